"""Results in a script or a notebook."""

import inspect
import os
import pickle
import re
import subprocess
import sys
from html import unescape
from importlib.metadata import version
from pathlib import Path
from typing import get_type_hints
from xml.etree import ElementTree

import pytest

import simulator
import yardsim as package  # `yardsim` is the command's fixture
from simulator.report.console import make_console, screen, text
from simulator.studies.result import page_of
from tests.simulator.report.samples import KINDS

SVG = "{http://www.w3.org/2000/svg}"


@pytest.mark.parametrize("kind", KINDS)
def test_every_plot_is_a_well_formed_picture(kind, result_of, tmp_path):
    result = result_of(kind)
    for name in set(result.plots) - {"parameters"}:  # those are of nsga2 and paes
        plot = result.plot(name)
        plot.save(tmp_path / "plot.svg")
        picture = ElementTree.parse(tmp_path / "plot.svg").getroot()
        assert picture.findall(f"{SVG}svg/{SVG}path")
        assert " ".join(result.notes).split()[-1] in picture.findall(f"{SVG}text")[-1].text
        assert "nan" not in plot._repr_svg_()


@pytest.mark.parametrize("kind", KINDS)
def test_a_notebook_shows_the_answer_without_a_script(kind, result_of):
    view = pickle.loads(pickle.dumps(result_of(kind)))._repr_html_()
    assert all(part in view for part in ("<h1>", "<figure", "Assumed or synthetic"))
    assert "<script" not in view


def test_bars_are_as_long_as_the_figures_they_show(result_of):
    result = result_of("plan")
    picture = ElementTree.fromstring(result.plot("energy").svg)
    widths = [float(bar.get("width")) for bar in picture.iter(f"{SVG}rect") if len(bar)]
    plan = result.baselines["current-practice"]
    parts = [kwh for kwh in (plan.truck_kwh, plan.crane_travel_kwh, plan.crane_stacking_kwh) if kwh]
    scales = [width / kwh for width, kwh in zip(widths, parts, strict=False)]
    assert scales == pytest.approx([scales[0]] * len(parts), rel=0.01)


def test_what_cannot_be_plotted_is_refused_with_the_reason(result_of, tmp_path):
    with pytest.raises(simulator.InputError, match="use one of front, savings"):
        result_of("plan").plot("pie")
    with pytest.raises(simulator.InputError, match="nothing to show"):
        result_of("experiment").plot("parameters")
    with pytest.raises(simulator.InputError, match=r"must end in \.svg"):
        result_of("plan").plot().save(tmp_path / "front.gif")


def test_save_writes_what_the_command_writes(yardsim, tmp_path):
    assert (
        yardsim("run", "teaching", "--replications", 1, "--workers", 1, "--out", "command").status
        == 0
    )
    simulator.run("teaching", overrides={"replications": 1}, workers=1).save("python")
    command, python = (
        {path.name: path.read_bytes() for path in (tmp_path / name).iterdir()}
        for name in ("command", "python")
    )
    assert "report.html" in command
    assert command == python


@pytest.mark.parametrize("kind", KINDS)
def test_each_study_is_a_plain_function_of_an_exported_class(kind, result_of):
    function, result = getattr(package, kind), result_of(kind)
    assert inspect.isfunction(function) and not vars(function)
    assert get_type_hints(function)["return"] is type(result)
    assert getattr(package, type(result).__name__) is type(result)
    assert isinstance(result, package.Result) and len(result.to_frame())


def test_yardsim_imports_beside_a_users_files_of_our_packages_names(tmp_path):
    for name in ("simulator.py", "optimizer.py"):
        (tmp_path / name).write_text("raise SystemExit('the user wrote this')")
    code = "from yardsim import *; print(plan.__name__, InputError.__name__)"
    environment = os.environ | {"PYTHONPATH": str(Path(package.__file__).parents[1])}
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=environment)
    assert printed.split() == [b"plan", b"InputError"]
    assert dir(package) == simulator.__all__


@pytest.fixture
def axes():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    return figure.subplots(2, 2)


def test_plots_on_matplotlibs_axes_hold_the_results_figures(result_of, axes):
    planned, run = result_of("plan"), result_of("run")
    planned.plot("front", ax=axes[0, 0])
    points = [[plan.reshuffles, plan.energy_kwh] for plan in planned.front]
    assert axes[0, 0].lines[0].get_xydata().tolist() == points
    plot = run.plot("energy", ax=axes[1])
    assert [ax.get_title().partition("\n")[0] for ax in axes[1]] == plot.titles[:2]
    realised = [policy["realised"] for policy in run.to_dict()["policies"].values()]
    for ax, key in zip(axes[1], ("total_kwh", "lifecycle_kwh"), strict=True):
        kwh = sum(bar.get_width() for bar in ax.patches)
        assert kwh == pytest.approx(sum(own[key] for own in realised))
    planned.plot("yard")[1].draw(axes[0, 1])
    assert axes[0, 1].get_title().startswith("chosen plan") and len(axes[0, 1].collections) == 2


def test_a_plot_is_saved_as_png_or_pdf_or_says_what_to_install(
    result_of, axes, tmp_path, monkeypatch
):
    plot = result_of("sweep").plot()[0]
    for name, start in (("plot.png", b"\x89PNG"), ("plot.PDF", b"%PDF")):
        plot.save(tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(simulator.InputError, match=r"yardsim\[plot\]"):
        plot.save(tmp_path / "plot.png")


@pytest.mark.parametrize("kind", KINDS)
def test_every_document_has_the_version_and_the_screen_has_every_table(kind, result_of, tmp_path):
    result = result_of(kind)
    assert result.to_dict()["yardsim_version"] == package.__version__ == version("yardsim")
    result.save(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    titles = re.findall(r'role="group" aria-label="(.*?)"', page)
    console, shown = make_console(), page_of(result)
    with console.capture() as printed:
        console.print(*screen(shown.answer(result), shown.sections(result)))
    assert titles and all(text(unescape(title)).plain in printed.get() for title in titles)


def test_a_plans_page_needs_none_of_the_simulators_heavy_imports():
    code = (
        "import sys, simulator, simulator.studies.plan.page; simulator.plan; "
        "print(*{'pandas', 'simpy', 'scipy.stats'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []
