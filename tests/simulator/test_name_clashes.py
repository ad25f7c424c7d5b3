"""A user's own optimizer.py or simulator.py, and plug-ins that are named by their path."""

import subprocess
import sys
from pathlib import Path

import pytest

import optimizer
from optimizer.plugins.loader import load
from simulator.execution.code_digests import plugin_digest

PLUG_IN = """
from optimizer import solve as ours
import shared_rule

def solve(problem, rng):
    return [ours(problem, shared_rule.NAME)[0].stacks]
"""


@pytest.fixture(autouse=True)
def own_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("optimizer.py").write_text(PLUG_IN)
    Path("shared_rule.py").write_text("NAME = 'current-practice'")
    yield
    sys.modules.pop("shared_rule", None)


def python(script):
    root = str(Path(optimizer.__file__).parents[1])
    script = f"import sys; sys.path.insert(1, {root!r})\n{script}"
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)


def test_a_plug_in_named_by_its_path_runs(yardsim):
    flags = ["--policy", "current-practice", "--policy", "./optimizer.py:solve", "--workers", 1]
    practice, mine = yardsim("run", "teaching", *flags, "--json").json["policies"].values()
    assert mine["realised"] == practice["realised"]


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("optimizer:solve", "name your file by its path: ./optimizer.py:solve"),
        ("json:place", "name your file by its path: ./json.py:place"),
        ("./missing.py:place", "No such file"),
        ("./optimizer.py:place", "./optimizer.py has no attribute 'place'"),
    ],
)
def test_a_name_that_gives_the_wrong_file_or_none_is_explained(yardsim, name, cause):
    Path("json.py").touch()
    done = yardsim("run", "teaching", "--policy", name)
    assert done.status == 2
    assert cause in done.err


def test_importing_from_the_hidden_file_is_explained():
    Path("optimizer.py").write_text("def place(problem, rng): ...")
    with pytest.raises(ImportError, match=r"\./optimizer\.py:place"):
        from optimizer import place  # noqa: F401
    assert not hasattr(optimizer, "other")


def test_a_change_to_the_file_or_its_neighbour_is_noticed():
    name = "./optimizer.py:solve"
    digests, first = {plugin_digest(name), plugin_digest(f"{Path.cwd()}/{name}")}, load(name)
    assert len(digests) == 1
    assert load(name) is first
    for file in ("shared_rule.py", "optimizer.py"):
        Path(file).write_text(Path(file).read_text() + "\nMORE = 1")
        digests.add(plugin_digest(name))
    assert len(digests) == 3
    assert load(name) is not first
