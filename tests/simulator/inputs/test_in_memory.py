"""A frame stands for a table's file, and a mapping for a layout's."""

import io

import numpy as np
import pandas as pd
import pytest
import yaml

import yardsim
from simulator.inputs.documents.locate import find
from simulator.inputs.documents.overrides import plain_copy
from simulator.inputs.load import load_scenario
from tests.simulator.inputs.samples import CRANES, JOBS, YARD, as_csv, facts, faults, has, load

PAST = pd.DataFrame({"containerID": ["P"], "registryDate": "2025-05-01", "departure": "2025-05-03"})


def frame(rows, **options):
    return pd.read_csv(io.StringIO(as_csv(rows)), **options)


def layout():
    return yaml.safe_load(find("layouts", "teaching").read_text())


def scenario(jobs=None, **keys):
    return {
        "layout": layout(),
        "arrivals": {"jobs": frame(JOBS) if jobs is None else jobs},
        "yard": {"file": frame(YARD)},
        "cranes": {"file": frame(CRANES)},
        "policies": ["current-practice"],
    } | keys


def typed_jobs():
    jobs = frame(JOBS, parse_dates=["registryDate"], dayfirst=True)
    return jobs.assign(reeferPlug=jobs.reeferPlug == "YES", weight=jobs.weight / 1000)


FRAMES = {
    "as read": lambda: frame(JOBS),
    "text": lambda: frame(JOBS, dtype=str),
    "dates, flags and tonnes": typed_jobs,
    "pandas' own types": lambda: typed_jobs().convert_dtypes().astype({"length": "category"}),
    "a time zone": lambda: typed_jobs().pipe(
        lambda jobs: jobs.assign(registryDate=jobs.registryDate.dt.tz_localize("+02:00"))
    ),
    "gaps": lambda: frame(JOBS).assign(length=[np.nan, 40, None], departure=pd.NaT, bill=pd.NA),
    "the ID as index": lambda: frame(JOBS, index_col="containerID"),
    "two frames": lambda: [frame(JOBS)[:1], frame(JOBS)[1:]],
}


@pytest.mark.parametrize("kind", FRAMES)
def test_frames_and_a_mapping_give_what_the_files_give(tmp_path, kind):
    inputs = load_scenario(scenario(FRAMES[kind]()))
    assert facts(inputs) == facts(load(tmp_path))
    assert not any("built-in layout" in note for note in inputs.notes)


def test_a_fault_names_the_argument_the_row_and_the_column():
    jobs = frame(JOBS).set_axis([10, 20, 30]).assign(weight=[9000, -5, 9000])
    (fault,) = faults(load_scenario, scenario(jobs))
    assert fault.startswith("arrivals.jobs (a frame), row at index 20: weight: '-5'")
    (fault,) = faults(yardsim.plan, jobs=jobs.set_index("containerID"), layout="teaching")
    assert fault.startswith("jobs (a frame), row at position 1: weight")
    (fault,) = faults(load_scenario, scenario(), {"yard.file": frame(YARD).drop(columns="weight")})
    assert has(fault, "yard.file (a frame)", "column weight is missing")
    assert has(faults(load_scenario, scenario(pd.DataFrame()))[0], "arrivals.jobs", "empty")
    assert has(faults(load_scenario, scenario(frame(JOBS).weight))[0], "arrivals.jobs", "should be")
    (fault,) = faults(load_scenario, scenario(), {"layout.blocks.1.tiers": 12})
    assert has(fault, "layout: blocks[1].tiers", "9")


def test_a_saved_run_of_frames_runs_again(tmp_path):
    jobs = frame(JOBS).assign(containerID=["=1+1", 'a "b",\nc', "007"])
    first = yardsim.run(scenario(jobs, learn_from=PAST, replications=2), workers=2)
    first.save(tmp_path / "out")
    first.save(tmp_path / "out")
    moved = (tmp_path / "out").rename(tmp_path / "moved")
    again = yardsim.run(moved / "resolved-scenario.yaml", workers=1)
    pd.testing.assert_frame_equal(again.moves(), first.moves())
    assert again.inputs.fingerprint == first.inputs.fingerprint
    assert set(jobs.containerID) <= set(again.moves().container)


def test_saved_runs_of_a_sweep_follow_the_frames_content(tmp_path):
    light, heavy = frame(JOBS), frame(JOBS).assign(weight=30_000)

    def sweep(*frames):
        return yardsim.sweep(scenario(), {"arrivals.jobs": frames}, store=tmp_path, workers=1)

    assert sweep(light).reused == 0
    both = sweep(light.copy(), heavy)
    assert both.reused == 1
    assert (
        both.to_frame()["total_kwh"].is_monotonic_increasing
        and both.to_frame()["total_kwh"].is_unique
    )


def test_plan_validate_and_replay_take_them():
    given = {"layout": layout(), "yard": frame(YARD), "cranes": frame(CRANES)}
    plan = yardsim.plan(jobs=frame(JOBS), optimizer="nearest", learn_from=PAST, **given)
    planned = frame(JOBS).assign(finalPosition=plan.chosen.slots)
    checked = yardsim.validate(jobs=planned, overrides={"replications": 1}, workers=1, **given)
    stacked = checked.moves().query("policy == 'your-plan' and kind == 'stack'")
    assert sorted(stacked.to) == sorted(plan.chosen.slots)
    case = {"layout": layout(), "history": planned, "yard": {"file": given["yard"]}}
    replayed = yardsim.replay(case, overrides={"optimizer": "nearest"}, workers=1)
    assert replayed.to_dict()["accounting"] == {"simulated": 3}


def test_copying_a_scenario_passes_plug_ins_and_frames_on():
    class Rule(dict):
        def __call__(self):
            pass

    given = [Rule(), Rule, print, frame(JOBS)]
    copied = plain_copy({"policies": tuple(given)})["policies"]
    assert all(one is other for one, other in zip(copied, given, strict=True))
