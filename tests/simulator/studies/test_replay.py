import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import simulator
from simulator.studies.result import page_of
from tests.cases import CRANES, HISTORY, YARD, history_case, jobs, small_scenario, write_files

QUICK = {"optimizer": "greedy"}
PARTS = ("truck_kwh", "crane_travel_kwh", "crane_stacking_kwh", "energy_kwh")


def replay(case, carry=False, **overrides):
    return simulator.replay(case, carry=carry, overrides=overrides, workers=1)


def assumed_dwells(result):
    return [note.values["dwell_days"] for note in result.notes if "dwell_days" in note.values]


def one_batch(folder, job_list, yard=YARD):
    return write_files(folder, {"yard.csv": yard, "cranes.csv": CRANES, "jobs.csv": job_list})


def test_the_recorded_estimate_is_the_hand_calculation(tmp_path):
    result = replay(history_case(tmp_path), **QUICK)
    static = result.to_dict()["policies"]["recorded"]["static"]
    assert static["reshuffles"] == 1 + 2 + 1
    # Bays 5 and 17 are 60 and 120 m from the inspection gate; the cranes drive 20 and 10 m.
    assert static["truck_kwh"] == approx((60 + 60 + 120) * 0.00905)
    assert static["crane_travel_kwh"] == approx((20 + 10) * 0.2)
    assert static["fuel_l"] == approx(static["energy_kwh"] / (10.7 * 0.25))


def test_the_three_plans_are_the_ends_and_the_choice_of_one_front(tmp_path):
    rows = [f"N{n},01-0{9 + 2 * (n // 3):02}-01{1 + n % 3}" for n in range(9)]
    case = one_batch(tmp_path, jobs(*rows))
    (batch,) = replay(case).batches
    assert len(batch.front) > 2
    assert batch.plans["fewest-reshuffles"] is batch.front[0]
    assert batch.plans["least-energy"] is batch.front[-1]
    assert batch.plans["compromise"] is batch.front.choose("knee")
    for name, plan in batch.plans.items():
        static = batch.figures[name]["static"]
        assert {key: static[key] for key in plan.figures()} == approx(plan.figures())
    (dear,) = replay(case, choose={"kwh_per_reshuffle": 1000}).batches
    assert dear.figures["compromise"] == dear.figures["fewest-reshuffles"]


@pytest.mark.parametrize("carry", [False, True])
def test_ideal_operations_realise_the_static_estimate(tmp_path, carry):
    case = write_files(
        tmp_path,
        {
            "1/yard.csv": YARD,
            "1/jobs.csv": jobs("D,01-005-012", "E,01-019-011"),
            "2/jobs.csv": jobs("F,01-011-011"),
        },
    )
    for policy in replay(case, carry, operations="ideal", **QUICK).to_dict()["policies"].values():
        assert policy["realised"]["arrivals"] == 3
        assert [policy["realised"][k] for k in PARTS] == approx(
            [policy["static"][k] for k in PARTS]
        )


def test_realised_figures_are_the_moves_of_the_batchs_own_boxes(tmp_path):
    """A leaves from under B, and then C from under D. Only D is the batch's, and it stays."""
    days = ("departure", "2025-06-03", "", "2025-06-04")
    yard = "\n".join(map(",".join, zip(YARD.splitlines(), days, strict=True)))
    case = one_batch(tmp_path, jobs("D,01-005-012"), yard)
    result = replay(case, **{"departures.dwell_days": None}, **QUICK)
    realised = result.batches[0].figures["recorded"]["realised"]
    assert (realised["reshuffles"], realised["retrievals"]) == (1, 0)
    # One lift of 23 t from stack 1, tier 2 to stack 2, tier 1; the drive there was for C.
    move = (
        simulator.validate(
            layout=case / "layout.yaml",
            **{name: case / f"{name}.csv" for name in ("jobs", "cranes", "yard")},
            overrides={"departures.dwell_days": None, "replications": 1},
            workers=1,
        )
        .moves()
        .query("policy == 'your-plan' and container == 'D' and kind == 'reshuffle'")
    )
    assert move["crane_travel_kwh"].item() > 0
    assert realised["lifecycle_kwh"] - realised["energy_kwh"] == approx(move["lift_kwh"].item())
    assert assumed_dwells(result) == [None]
    warnings = page_of(result).answer(result).warnings
    assert [note.values["never_left"] for note in warnings if "never_left" in note.values] == [
        realised["arrivals"] - realised["retrievals"]
    ]


def test_departures_are_assumed_and_said_to_be_unless_the_case_has_its_own(tmp_path):
    result = replay(one_batch(tmp_path, jobs("D,01-005-012")), replications=30, **QUICK)
    assert assumed_dwells(result) == [4]
    # With equal chances, the one box below leaves first half of the time.
    realised = result.batches[0].figures["recorded"]["realised"]
    assert realised["arrivals_reshuffled"] == approx(0.5, abs=0.25)
    dated = jobs("D,01-005-011,2025-06-03", columns=",departure")
    own = replay(one_batch(tmp_path, dated, "containerID,position,weight\n"), **QUICK)
    assert assumed_dwells(own) == []
    assert own.batches[0].figures["recorded"]["realised"]["retrievals"] == 1


PLUG_IN = """
SEEN = []

def one_stack(problem, rng):
    SEEN.append((problem.jobs.ids, problem.jobs.recorded_stack.max(), problem.yard.height.copy()))
    return [[3] * len(problem.jobs)]  # bay 3, stack 1
"""


def test_carrying_the_state_builds_on_the_plans_own_choices(tmp_path, monkeypatch):
    (tmp_path / "spy.py").write_text(PLUG_IN)
    monkeypatch.syspath_prepend(tmp_path)
    case = history_case(tmp_path)
    alone = replay(case, optimizer="spy:one_stack")
    carried = replay(case, True, optimizer="spy:one_stack")
    assert [b.figures["compromise"]["static"]["reshuffles"] for b in alone.batches] == [1, 0]
    assert [b.figures["compromise"]["static"]["reshuffles"] for b in carried.batches] == [1, 2]
    assert [b.figures["recorded"]["static"]["reshuffles"] for b in carried.batches] == [3, 1]
    from spy import SEEN

    # It plans the inspection boxes only, never sees their slots, and finds S where it was put.
    assert {ids for ids, _, _ in SEEN} == {("D", "E"), ("A",)}
    assert {recorded for _, recorded, _ in SEEN} == {-1}
    assert SEEN[-1][2][8 * 3] == 1


@pytest.mark.parametrize("carry", [False, True])
def test_a_simulations_own_move_log_replays_to_what_it_cost(tmp_path, carry):
    """With reshuffles and retrievals between and within the batches."""
    arrivals = {"generate": {"containers": 8, "batches": 5, "every_hours": 6, "reefer_share": 0}}
    keys = {"arrivals": arrivals, "policies": ["current-practice"], "replications": 1}
    run = simulator.run(small_scenario(tmp_path, **keys), workers=1)
    moves = run.moves()
    assert (moves["kind"] == "reshuffle").sum() > 5
    moves["registryDate"] = pd.Timestamp("2025-06-02") + pd.to_timedelta(moves["start_s"], "s")
    moves["registryDate"] = moves["registryDate"].dt.floor("s")
    moves.to_csv(tmp_path / "moves.csv", index=False)
    ours = ("containerID", "initialPosition", "finalPosition", "CraneId")
    case = {
        "layout": "layout.yaml",
        "yard": {"file": "yard.csv"},
        "history": "moves.csv",
        "tables": {"columns": dict(zip(("container", "from", "to", "crane"), ours, strict=True))},
    }
    result = replay(write_files(tmp_path, {"case.yaml": case}), carry, **QUICK)
    recorded = result.to_dict()["policies"]["recorded"]
    was = run.to_dict()["policies"]["current-practice"]["realised"]
    assert recorded["realised"]["arrivals"] == recorded["realised"]["retrievals"] == 40
    assert recorded["static"]["truck_kwh"] == approx(was["truck_kwh"])
    if not carry:
        assert recorded["static"]["crane_stacking_kwh"] == approx(was["crane_stacking_kwh"])


def test_the_interval_of_a_change_is_students_over_the_batches(tmp_path):
    result = replay(history_case(tmp_path), **QUICK)
    energy = result.to_frame().pivot(index="batch", columns="policy", values="energy_kwh")
    first, second = energy["least-energy"] - energy["recorded"]
    row = result.summary().set_index(["policy", "kind", "figure"])
    row = row.loc["least-energy", "realised", "energy_kwh"]
    assert row["total"] == approx(energy["least-energy"].sum())
    assert row["change"] == approx(first + second)
    assert row["change_ci95"] == approx(12.7062 * abs(first - second), rel=1e-5)


def test_many_batches_are_joined_into_spans_and_carried_ones_need_a_long_record():
    overrides = {"optimizer": "levelling", "simulate": "own-bays"}
    result = simulator.replay("inspections", overrides=overrides, workers=1)
    kwh = result.to_frame().pivot(index="batch", columns="policy", values="energy_kwh")
    kwh = kwh.loc[[batch.name for batch in result.batches]]
    sums = (kwh["compromise"] - kwh["recorded"]).groupby(np.arange(30) * 8 // 30).sum()
    change = result.to_dict()["policies"]["compromise"]["vs_baseline"]["realised"]["energy_kwh"]
    assert change["ci95"] == approx(2.3646 * sums.std() * 8**0.5, rel=1e-4)
    carried = replace(result, carry=True).to_dict()["policies"]["compromise"]
    assert carried["vs_baseline"]["realised"]["energy_kwh"]["significant"] is None


def test_the_command_labels_a_synthetic_case_and_is_the_same_on_two_workers(yardsim, tmp_path):
    case = history_case(tmp_path / "case", synthetic=True, **QUICK)
    shown = yardsim("replay", case, "--workers", 1, "--out", "one", "--details")
    assert "Static estimate (synthetic case)" in shown.out
    assert "Realised (synthetic case)" in shown.out
    printed = yardsim("replay", case, "--workers", 2, "--out", "two", "--json").json
    assert printed["synthetic"] is True
    assert printed == json.loads((tmp_path / "one/summary.json").read_text())
    for name in ("summary.csv", "batches.csv", "slots.csv"):
        assert (tmp_path / "one" / name).read_bytes() == (tmp_path / "two" / name).read_bytes()
    slots = pd.read_csv(tmp_path / "one/slots.csv")
    assert slots["recorded"].tolist() == ["01-005-012", "01-005-013", "01-017-012"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--optimizer", "pase"], "did you mean 'paes'"),
        (["--optimizer", "clairvoyant"], "cannot be compared"),
        (["--set", "options.prize=1"], "has no option 'prize'"),
        (["--set", "options.count=pairs"], "a key of the case itself"),
    ],
)
def test_a_wrong_optimizer_is_bad_input(yardsim, tmp_path, arguments, cause):
    status, out, err = yardsim("replay", history_case(tmp_path / "case"), *arguments)
    assert (status, out) == (2, "")
    assert cause in err


@pytest.mark.parametrize("carry", [False, True])
def test_an_optimizers_own_relocation_is_used_for_its_plans_alone(yardsim, tmp_path, carry):
    (tmp_path / "piler.py").write_text(
        "class Piler:\n"
        "    def __call__(self, problem, rng):\n"
        "        return [[0]]\n"
        "    def relocate(self, site, yard, outlook, source, tier, candidates):\n"
        "        return max(candidates)\n"
    )
    yard = "containerID,position,weight,departure\nA,01-001-011,20000,2025-06-03 08:00\n"
    history = HISTORY.splitlines()[0] + "\n2025-06-02 09:00,D,INSPECTION,01-001-012,West,23000\n"
    case = history_case(tmp_path / "case", history, optimizer="piler:Piler")
    (case / "yard.csv").write_text(yard)

    def lifecycle_kwh(**options):
        result = replay(case, carry, options=options)
        return [one["realised"]["lifecycle_kwh"] for one in result.to_dict()["policies"].values()]

    # The plan is the record's slot, so only the trolley's way to a farther stack can differ.
    recorded, *plans = lifecycle_kwh(relocation="own")
    assert lifecycle_kwh() == approx([recorded] * 4)
    assert all(plan > recorded for plan in plans)
