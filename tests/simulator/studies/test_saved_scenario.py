"""A results folder repeats its run from anywhere, or says why it cannot."""

import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

import simulator
from tests.cases import small_scenario
from yardsim.gym import AgentPolicy

PLUGINS = """
import numpy as np
from optimizer import Draft
from saved_prices import USUAL_KWH


class Place:
    def __init__(self, price_kwh=USUAL_KWH):
        self.price_kwh = price_kwh

    def __call__(self, problem, rng):
        draft = Draft(problem)
        for _ in problem.jobs.ids:
            stacks, reshuffles, kwh = draft.options()
            draft.place(stacks[np.argmin(kwh + self.price_kwh * reshuffles)])
        return [draft.plan]


def last(view, task, cranes):
    return cranes[-1]
"""


@pytest.fixture
def project(yardsim, tmp_path, monkeypatch):
    folder = small_scenario(tmp_path / "project").parent
    (folder / "saved_rules.py").write_text(PLUGINS)
    (folder / "saved_prices.py").write_text("USUAL_KWH = 0.0\n")
    monkeypatch.chdir(folder)
    monkeypatch.syspath_prepend(folder)
    yield folder
    forget_plugins()


def forget_plugins():
    for name in ("saved_rules", "saved_prices"):
        sys.modules.pop(name, None)


@pytest.mark.parametrize("module", ["./saved_rules.py", "saved_rules"])
def test_a_moved_folder_runs_without_the_project(module, project, yardsim, tmp_path, monkeypatch):
    rules = ("--policy", f"{module}:Place", "--set", f"dispatch={module}:last")
    first = yardsim("run", "small.yaml", *rules, "--out", "out", "--json").json
    assert str(tmp_path) not in Path("out/resolved-scenario.yaml").read_text()
    shutil.move("out", tmp_path / "elsewhere")
    monkeypatch.chdir(tmp_path / "elsewhere")
    shutil.rmtree(project)
    forget_plugins()
    again = yardsim("run", "resolved-scenario.yaml", "--json").json
    for name, policy in first["policies"].items():
        assert again["policies"][name]["realised"] == policy["realised"]


def test_a_folder_of_tables_is_copied_too(tmp_path):
    export = tmp_path / "export"
    shutil.copytree(Path(__file__).parents[1] / "inputs/records/data/conflowgen", export)
    scenario = {"layout": "large", "arrivals": {"conflowgen": export}, "policies": ["nearest"]}
    (result := simulator.run(scenario, overrides={"days": 5})).save(tmp_path / "out")
    shutil.rmtree(export)
    assert (
        simulator.run(tmp_path / "out/resolved-scenario.yaml").to_frame().equals(result.to_frame())
    )


def test_an_edited_copy_is_kept_and_a_changed_input_is_not_passed_off(project):
    result = simulator.run("small.yaml", workers=1)
    result.save("out")
    (copy,) = Path("out").glob("saved-inputs/*/yard.csv")
    copy.write_text("my notes")
    result.save("out")
    texts = {path.read_text() for path in Path("out").glob("saved-inputs/*/yard.csv")}
    assert texts == {"my notes", Path("yard.csv").read_text()}
    Path("yard.csv").write_text("containerID,position,weight\n")
    result.save("later")
    assert not list(Path("later").glob("saved-inputs/*/yard.csv"))
    assert "has changed since the run" in Path("later/resolved-scenario.yaml").read_text()


def test_an_object_repeats_if_its_name_gives_the_same(project):
    import saved_rules

    keys = {"overrides": {"dispatch": saved_rules.last}, "workers": 1}
    result = simulator.run("small.yaml", policies=[saved_rules.Place()], **keys)
    result.save("out")
    again = simulator.run("out/resolved-scenario.yaml", workers=1)
    pd.testing.assert_frame_equal(again.to_frame(), result.to_frame())


@pytest.mark.parametrize("kind", ["settings", "agent", "lambda"])
def test_any_other_object_makes_the_saved_scenario_refuse_to_run(kind, project):
    import saved_rules

    policy = {
        "settings": saved_rules.Place(price_kwh=1000),
        "agent": AgentPolicy(lambda observation, mask: mask.argmax()),
        "lambda": {"name": "levelling", "dispatch": lambda view, task, cranes: cranes[0]},
    }[kind]
    result = simulator.run("small.yaml", policies=[policy], workers=1)
    result.save("out")
    assert sum(len(note.values.get("unsaved", ())) for note in result.notes) == 1
    with pytest.raises(simulator.InputError, match="was an object of the program"):
        simulator.run("out/resolved-scenario.yaml")
    again = simulator.run("out/resolved-scenario.yaml", policies=[policy], workers=1)
    pd.testing.assert_frame_equal(again.to_frame(), result.to_frame())
