"""`plan`: reasons, learning from the past, and the user's own rows and codes."""

import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import simulator
from simulator.studies.result import page_of

PLAN = ("plan", "--layout", "teaching", "--jobs", "jobs.csv")
WITNESS = """
from optimizer import Proposal

def place(problem, rng):
    past = problem.outlook.earlier
    seen = "nothing" if past is None else f"{len(past.departure_s)} boxes"
    reasons = [f"{name} after {seen}" for name in problem.jobs.ids]
    return Proposal([problem.packed_plan], reasons=[reasons])
"""


def write_jobs(*rows):
    header = "containerID,weight,initialPosition,bill\n"
    Path("jobs.csv").write_text(header + "".join(f"{row}\n" for row in rows))


def test_reasons_reach_the_details_the_document_the_plan_and_the_page(yardsim):
    write_jobs("A,20000,BERTH,", "B,20000,BERTH,")
    Path("witness.py").write_text(WITNESS)
    Path("past.csv").write_text(
        "containerID,registryDate,departure\n"
        + "".join(f"OLD{n},2025-06-01 09:00,2025-06-0{n} 12:00\n" for n in (2, 3, 4))
    )
    plan = (*PLAN, "--optimizer", "./witness.py:place", "--learn-from", "past.csv")
    reasons = ["A after 3 boxes", "B after 3 boxes"]
    assert reasons[0] not in yardsim(*plan).out
    out = yardsim(*plan, "--details", "--out", "out").out
    document = json.loads(Path("out/summary.json").read_text())["front"][0]
    assert document["reasons"] == reasons
    assert re.search(rf"B +{document['slots'][1]} +{reasons[1]}", out)
    assert reasons[1] in Path("out/report.html").read_text("utf-8")
    table = pd.read_csv("out/plan.csv")
    assert table.iloc[:, -2:].to_dict("list") == {
        "finalPosition": document["slots"],
        "slotReason": reasons,
    }

    again = ("--layout", "teaching", "--jobs", "out/plan.csv")
    assert yardsim("validate", *again, "--replications", 1, "--workers", 1).status == 0
    yardsim("plan", *again, "--optimizer", "greedy", "--out", "again")
    replanned = pd.read_csv("again/plan.csv")
    assert list(replanned.columns) == list(table.columns) and replanned["slotReason"].isna().all()
    ignored = simulator.plan(
        layout="teaching", jobs="jobs.csv", optimizer="greedy", learn_from="past.csv"
    )
    assert ignored.notes[0].values == {"unused": "learn_from"}


def test_a_list_with_bills_is_also_compared_with_category(yardsim):
    write_jobs(*(f"BOX{n},20000,BERTH,bill {n % 2}" for n in range(6)))
    document = yardsim(*PLAN, "--optimizer", "greedy", "--json").json
    assert list(document["baselines"]) == ["current-practice", "category"]
    assert len({slot[:-1] for slot in document["baselines"]["category"]["slots"]}) == 2
    out = yardsim(*PLAN, "--optimizer", "greedy").out
    assert "category" in out.splitlines()[2] and out.count("\n──") == 1


def test_slots_go_out_in_the_users_pattern_and_skipped_rows_are_listed(yardsim):
    write_jobs("A,20000,BERTH,", "B,heavy,BERTH,")
    plan = (*PLAN, "--optimizer", "greedy", "--out", "out", "--json")
    plan += ("--set", "tables.slot_pattern=Y{block:2}{bay:2}{stack:2}.{tier}")
    document = yardsim(*plan, "--set", "tables.bad_rows=skip").json
    (slot,) = document["front"][0]["slots"]
    assert re.fullmatch(r"Y\d{6}\.1", slot) and slot in Path("out/plan.csv").read_text()
    assert list(document["accounting"].values()) == [1, 1]
    assert "heavy" in Path("out/skipped.csv").read_text()
    write_jobs("A,20000,BERTH,")
    assert yardsim(*plan).status == 0 and not Path("out/skipped.csv").exists()


def test_a_scenario_gives_plan_and_validate_its_terminal_but_not_its_boxes(yardsim):
    Path("jobs.csv").write_text("Unit\nA\nB\nC\n")
    Path("cranes.csv").write_text("CraneId,Position\nOWN,02-003-011\n")
    tables = "{columns: {Unit: containerID}, defaults: {weight: 20000, initialPosition: BERTH}}"
    Path("port").mkdir()
    Path("port/s.yaml").write_text(
        f"layout: teaching\nequipment: electric\ntables: {tables}\ncranes: {{count: 3}}\n"
        "seed: 9\ndays: 0.001\nyard: {utilisation: 0.9}\narrivals: {jobs: gone.csv}\n"
        "departures: {dwell_days: 2, estimate_error: 0.1}\n"
    )
    batch = ("--cranes", "cranes.csv", "--json")
    plan = ("plan", *batch, "--jobs", "jobs.csv", "--optimizer", "greedy")
    taken = yardsim(*plan, "--scenario", "port/s.yaml", "--out", "out").json
    flags = ("--layout", "teaching", "--set", "equipment=electric", "--set", f"tables={tables}")
    assert (taken["front"], taken["seed"]) == (yardsim(*plan, *flags).json["front"], 1)
    again = ("validate", *batch, "--jobs", "out/plan.csv", "--workers", 1)
    checked = yardsim(*again, "--scenario", "port/s.yaml").json
    assert checked["static"]["energy_kwh"] == pytest.approx(taken["front"][0]["energy_kwh"])
    assert (checked["realised"]["retrievals"], checked["replications"]) == (3, 10)
    problem = simulator.plan(jobs="jobs.csv", scenario="port/s.yaml", optimizer="greedy").problem
    assert np.isnan(problem.jobs.expected_departure_s).all()

    Path("port/s.yaml").write_text(
        f"layout: teaching\ntables: {tables}\ndepartures: {{dwell_days: null}}\n"
    )
    assert yardsim(*again, "--scenario", "port/s.yaml").json["realised"]["retrievals"] == 3

    assert "give --layout, or a --scenario" in yardsim(*plan).err
    Path("port/s.yaml").write_text("layout: teaching\nequipment: steam\n")
    assert "s.yaml, line 2: equipment" in yardsim(*plan, "--scenario", "port/s.yaml").err


FORECASTER = """
from optimizer import Proposal

class Forecaster:
    def forecast(self, problem, stacks):
        return len(set(stacks)), 10.0 * len(stacks)

    def __call__(self, problem, rng):
        return Proposal([problem.packed_plan], [self.forecast(problem, problem.packed_plan)])
"""


@pytest.mark.parametrize("optimizer", ["lifecycle", "./forecaster.py:Forecaster"])
def test_an_optimizer_that_forecasts_is_compared_by_its_forecast_of_the_baselines(
    yardsim, optimizer
):
    Path("forecaster.py").write_text(FORECASTER)
    Path("jobs.csv").write_text(
        "containerID,weight,initialPosition,bill,oversize\n"
        + "".join(f"BOX{n},20000,BERTH,bill {n % 3},{'no' if n else 'yes'}\n" for n in range(12))
    )
    plan = (*PLAN, "--optimizer", optimizer, "--utilisation", 0.2)
    document = yardsim(*plan, "--json", "--out", "out").json
    chosen, baseline = (
        document["front"][document["chosen"]],
        document["baselines"]["current-practice"],
    )
    assert "forecast_reshuffles" in document["baselines"]["category"]
    headline = yardsim(*plan).out.splitlines()[2]
    percent = 100 * abs(chosen["forecast_reshuffles"] / baseline["forecast_reshuffles"] - 1)
    assert "forecast reshuffles" in headline and "stacking energy" not in headline
    shown = re.search(r"([0-9.]+)% [a-z]+ forecast reshuffles than|$", headline)[1]
    assert float(shown or 0) == pytest.approx(percent, abs=0.51)
    # In the same way: as a baseline, the chosen plan has the forecast that it was chosen by.
    again = yardsim(*plan, "--jobs", "out/plan.csv", "--json").json["baselines"]["recorded"]
    for key in ("forecast_reshuffles", "forecast_lifecycle_kwh"):
        assert again[key] == pytest.approx(chosen[key])


def test_a_plan_for_a_nearly_empty_yard_has_its_caveat_beside_it(yardsim):
    write_jobs(*(f"BOX{n},20000,BERTH," for n in range(6)))

    def occupancies(**batch):
        result = simulator.plan(jobs="jobs.csv", layout="teaching", optimizer="greedy", **batch)
        warnings = page_of(result).answer(result).warnings
        slots = result.inputs.terminal.capacity
        return [note.values["occupancy"] * slots for note in warnings if "occupancy" in note.values]

    assert occupancies() == [pytest.approx(6)]
    assert occupancies(utilisation=0.4) == []
