"""`validate`: its faults' page, the boxes that miss their slots, and the plan's own period."""

from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import simulator
from simulator.report.content import Table
from simulator.studies.result import page_of

HEADER = "containerID,weight,initialPosition,reeferPlug,finalPosition"
MENDED = f"""{HEADER}
NEW1,24000,BERTH,NO,01-005-012
NEW2,18500,BERTH,NO,01-007-011
NEW3,27000,BERTH,YES,01-003-011
"""
YARD = "containerID,position,weight\nOLD1,01-005-011,21000\n"
VALIDATE = ("validate", "--layout", "teaching", "--yard", "yard.csv", "--jobs", "plan.csv")
VALIDATE += ("--replications", 1, "--workers", 1, "--out", "out")


def write_plan(text=MENDED):
    Path("yard.csv").write_text(YARD)
    Path("plan.csv").write_text(text)


def files_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def job_list(boxes):
    names = [f"BOX{n:02d}" for n in range(boxes)]
    return pd.DataFrame({"containerID": names, "weight": 20_000, "initialPosition": "BERTH"})


def planned(boxes, **batch):
    result = simulator.plan(jobs=job_list(boxes), optimizer="greedy", **batch)
    return result, job_list(boxes).assign(finalPosition=result.slots(result.chosen))


@pytest.mark.parametrize(
    ("faulty", "rows"),
    [
        (MENDED.replace("005-012", "005-011").replace("007-011", "007-012"), [2, 3]),
        (MENDED.replace("27000", "heavy"), [4]),
    ],
    ids=["breaks the rules", "cannot be read"],
)
def test_a_faulty_plan_replaces_the_earlier_page_and_loses_nothing(yardsim, faulty, rows):
    write_plan()
    assert yardsim(*VALIDATE).status == 0
    earlier = files_in("out")
    Path("out/mine.txt").write_text("mine")
    write_plan(faulty)
    alone = yardsim(*VALIDATE[:-2])
    for _ in range(2):
        done = yardsim(*VALIDATE)
        assert (done.status, done.out) == (2, "") and done.err.endswith(alone.err)
        page = Path("out/report.html").read_text("utf-8")
        assert [row for row in range(6) if f"plan.csv, row {row}" in page] == rows
        assert "plan is valid" not in page
        assert set(files_in("out")) == {".yardsim.json", "report.html", "mine.txt"}
        assert [files_in(folder) for folder in Path("out").glob("earlier-*")] == [earlier]
    write_plan()
    assert yardsim(*VALIDATE).status == 0
    assert files_in("out") == earlier | {"mine.txt": b"mine"}


def test_faults_are_raised_also_where_their_page_cannot_be_written(yardsim):
    write_plan(MENDED.replace("005-012", "005-011"))
    Path("out").mkdir()
    Path("out/report.html").write_text("mine")
    done = yardsim(*VALIDATE)
    assert done.status == 2 and "row 2" in done.err and "report.html" in done.err
    assert files_in("out") == {"report.html": b"mine"}
    assert yardsim(*VALIDATE[:-1], "new", "--set", "trucks.cuont=1").status == 2
    assert not Path("new").exists()


def tables_of(result):
    return [part for part in page_of(result).answer(result).figures if isinstance(part, Table)]


@pytest.mark.parametrize("pattern", [None, "Y{block:2}{bay:2}{stack:2}.{tier}"])
def test_boxes_that_miss_their_slots_are_on_the_first_screen(pattern):
    """One truck is so slow that reshuffled boxes take the plan's room."""
    batch = {"layout": "teaching", "utilisation": 0.8}
    keys = {"tables.slot_pattern": pattern, "trucks.count": 1}
    keys["departures.dwell_days"] = {"distribution": "exponential", "mean": 0.2}
    _, plan = planned(20, **batch, overrides=keys)
    result = simulator.validate(jobs=plan, **batch, overrides=keys | {"replications": 3}, workers=1)
    document = result.to_dict()
    missed = pd.DataFrame(document["missed_slots"]).set_index("box")
    # The engine keeps its own count of the boxes that it placed again.
    assert missed["replications"].sum() / 3 == approx(document["realised"]["replanned"]) != 0
    assert missed["planned"].equals(
        plan.set_index("containerID").loc[missed.index, "finalPosition"]
    )
    assert (missed["went_to"].str[:-1] != missed["planned"].str[:-1]).all()
    assert missed["went_to"].str.startswith("Y").all() == bool(pattern)
    answer = page_of(result).answer(result)
    (warning,) = [note for note in answer.warnings if "missed_slots" in note.values]
    (table,) = tables_of(result)
    assert warning.values["missed_slots"] == [row[0] for row in table.rows] == list(missed.index)

    ideal = keys | {"replications": 1, "departures.after_hours": 24}
    undisturbed = simulator.validate(jobs=plan, **batch, overrides=ideal, workers=1)
    assert undisturbed.to_dict()["missed_slots"] == tables_of(undisturbed) == []


@pytest.mark.parametrize("equipment", ["paper", "electric"])
def test_the_first_screen_has_the_energy_of_the_plans_own_period(yardsim, equipment):
    write_plan()

    def validated(mean_days):
        keys = {"equipment": equipment, "costs": {}, "replications": 2}
        keys["departures"] = {"after_hours": 24, "dwell_days": mean_days}
        keys["cranes.figures.engine_stop_s"] = 1e9
        return simulator.validate(
            layout="teaching", yard="yard.csv", jobs="plan.csv", overrides=keys, workers=1
        )

    soon, late = validated(1), validated(30)
    whole, period = soon.to_dict()["realised"], soon.to_dict()["own_period"]["realised"]
    assert late.to_dict()["realised"]["total_kwh"] > 5 * whole["total_kwh"]
    assert (period["arrivals"], period["retrievals"]) == (3, 0)
    last_lift_s = soon.moves().query("policy == 'your-plan' and kind == 'stack'")["end_s"].max()
    assert period["period_hours"] * 3600 == approx(last_lift_s, abs=0.01)
    assert whole["energy_kwh"] == approx(period["energy_kwh"])
    assert period["energy_kwh"] < period["total_kwh"] < whole["total_kwh"] / 50

    def first_screen(result):
        own_boxes, _, money, whole_yard = page_of(result).answer(result).figures
        return own_boxes.as_table().rows, money.rows, whole_yard.as_table().rows

    # How long the yard then takes to empty changes nothing that is shown.
    assert first_screen(soon) == first_screen(late)
    per_move = period["total_kwh" if equipment == "paper" else "grid_kwh"] / 3
    assert f"{per_move:.2f}" in first_screen(soon)[0][1]


@pytest.mark.parametrize(("utilisation", "differ"), [(0.7, True), (0.6, True), (None, False)])
def test_plan_and_validate_each_give_the_others_baseline(utilisation, differ):
    batch = {"layout": "teaching", "utilisation": utilisation}
    first, plan = planned(14 if differ else 3, **batch)
    second = simulator.validate(jobs=plan, **batch, overrides={"replications": 1}, workers=1)
    keys = ("reshuffles", "energy_kwh")
    in_plan = {key: first.to_dict()["baselines"]["current-practice"][key] for key in keys}
    in_validate = {key: second.to_dict()["current_practice"]["static"][key] for key in keys}
    assert (in_plan != approx(in_validate)) == differ
    said = {"policy": "current-practice", "in_plan": approx(in_plan)}
    said["in_validate"] = approx(in_validate)
    for result in (first, second):
        notes = [note.values for note in result.notes if "in_plan" in note.values]
        assert notes == ([said] if differ else [])


def test_the_starters_two_baselines_are_explained_on_both_screens(yardsim):
    yardsim("init", "port")
    batch = ("--scenario", "port/scenario.yaml", "--utilisation", 0.7, "--jobs")
    first = yardsim("plan", *batch, "port/jobs.csv", "--optimizer", "greedy", "--out", "planned")
    second = yardsim("validate", *batch, "planned/plan.csv", "--replications", 1, "--workers", 1)
    for screen in (first.out, second.out):
        assert any("97 static" in line and "87 static" in line for line in screen.splitlines())
