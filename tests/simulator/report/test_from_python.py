"""Results in a script or a notebook."""

import pickle
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import simulator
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


def test_a_plans_page_needs_none_of_the_simulators_heavy_imports():
    code = (
        "import sys, simulator, simulator.studies.plan.page; simulator.plan; "
        "print(*{'pandas', 'simpy', 'scipy.stats'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == []
