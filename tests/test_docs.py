"""The manual's commands run, and its links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import optimizer
import simulator

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SIZING = ROOT / "docs/guides/how-many-and-what-cost.md"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def lessons():
    """The tutorial and guides. The one `console` block needs several machines."""
    pages = [ROOT / "docs/tutorial.md", *sorted((ROOT / "docs/guides").glob("*.md"))]
    pages.remove(SIZING)
    return [pytest.param(page, id=page.stem) for page in pages if blocks(page, "sh")]


@pytest.mark.skipif(os.name == "nt" or not shutil.which("bash"), reason="the commands are bash")
@pytest.mark.parametrize("page", lessons())
def test_commands(page, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", "\n".join(blocks(page, "sh"))],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "Traceback" not in done.stderr


def test_the_sizing_guide_on_its_first_day(yardsim):
    """In full, its commands take a minute."""
    shorter = ("--replications", 1, "--set", "warmup_days=0", "--set", "days=1")
    answers = ("The cheapest design that meets", "The bottleneck is", "pays back in", "Money, USD")
    for command, answer in zip(blocks(SIZING, "sh"), answers, strict=True):
        status, out, err = yardsim(*shlex.split(command.replace("\\\n", ""))[1:], *shorter)
        assert status == 0 and answer in out, err + out


def test_the_experiments_on_one_instance(yardsim):
    (commands,) = blocks(ROOT / "docs/reference/experiment.md", "sh")
    for command in commands.splitlines():
        group = () if "--group" in command else ("--group", 1)
        shorter = (*group, "--per-group", 1, "--no-parameter-study", "--workers", 1)
        status, out, err = yardsim(*shlex.split(command)[1:], *shorter)
        assert status == 0 and "hypervolume" in out, err + out


def test_each_benchmark_that_is_named_can_be_loaded():
    text = " ".join(page.read_text("utf-8") for page in PAGES)
    names = set(re.findall(r"-m\s+benchmarks\.([a-z_]+)", text))
    assert len(names) > 10 and all(import_module(f"benchmarks.{name}") for name in names)


def test_the_api_examples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")
    exec("\n".join(blocks(ROOT / "docs/reference/api.md", "python")), {})
    assert (tmp_path / "results/report.html").exists() and (tmp_path / "front.pdf").exists()


@pytest.mark.parametrize("page", ["control-the-yard", "train-an-agent"])
def test_the_examples_in_python(page, capsys):
    exec("\n".join(blocks(ROOT / f"docs/guides/{page}.md", "python")), {"__name__": "example"})
    assert "policy" in capsys.readouterr().out


def test_the_api_page_names_all_that_is_exported():
    page = (ROOT / "docs/reference/api.md").read_text("utf-8")
    assert [name for name in simulator.__all__ + optimizer.__all__ if f"`{name}" not in page] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]*))?\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
