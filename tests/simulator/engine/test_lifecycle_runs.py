"""The baselines and lifecycle in whole simulations, on real records and on the season."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from simulator.engine.control.rules import with_rules
from simulator.engine.simulation import simulate
from simulator.inputs.load import load_scenario
from simulator.measures.figures import measure
from simulator.scenario.workload import SECONDS_PER_DAY, ArrivalBatch
from tests.builders import policy


def season(days, warmup_days=0):
    overrides = {"seed": 7, "days": days, "warmup_days": warmup_days}
    return load_scenario("season", overrides).workload(0)


@cache
def imports(example, name, pickup="named"):
    workload = load_scenario(example / "imports.yaml", {"departures.pickup": pickup}).workload(0)
    return measure(simulate(workload, policy(name)))


def with_departures_shuffled(workload, after_s):
    """The boxes that have come by then, and leave later, exchange their departures."""
    boxes = [replace(box) for box in workload.boxes]
    later = [box for box in boxes if box.dwell_start_s < after_s < box.departure_s]
    times_s = np.random.default_rng(1).permutation([box.departure_s for box in later])
    for box, time_s in zip(later, times_s.tolist(), strict=True):
        box.departure_s = time_s
    rest = iter(boxes[len(workload.yard) :])
    batches = [ArrivalBatch(at_s, [next(rest) for _ in old]) for at_s, old in workload.batches]
    return replace(workload, yard=boxes[: len(workload.yard)], batches=batches)


@pytest.mark.parametrize(
    ("name", "pickup", "day"),
    [("lifecycle", "named", 9.3), ("lifecycle", "any-of-group", 6.5), ("clairvoyant", "named", 4)],
)
def test_no_move_depends_on_a_later_departure(shared_example, name, pickup, day):
    overrides = {"departures.pickup": pickup, "warmup_days": 0, "days": day + 1}
    workload = load_scenario(shared_example / "imports.yaml", overrides).workload(0)
    moment_s = day * SECONDS_PER_DAY
    moves, other = (
        simulate(future, policy(name)).moves
        for future in (workload, with_departures_shuffled(workload, moment_s))
    )
    assert not moves.equals(other)
    moves, other = (each[each["start_s"] < moment_s] for each in (moves, other))
    assert len(moves) > 200
    assert moves.equals(other) == (name == "lifecycle")


@pytest.mark.parametrize(
    ("name", "pickup", "plain_trial"),
    [
        ("current-practice", "named", 0.99),
        ("current-practice", "any-of-group", 0.62),
        ("category", "named", 0.55),
        ("category", "any-of-group", 0.09),
    ],
)
def test_the_baselines_agree_with_a_trial_without_clock_or_cranes(
    shared_example, name, pickup, plain_trial
):
    realised = imports(shared_example, name, pickup)["realised"]
    assert realised["reshuffles_per_retrieval"] == pytest.approx(plain_trial, abs=0.06)


@pytest.mark.parametrize(("pickup", "most"), [("named", 1.0), ("any-of-group", 0.6)])
def test_lifecycle_beats_category_on_real_imports_and_foresees_its_figures(
    shared_example, pickup, most
):
    ours, theirs = (imports(shared_example, name, pickup) for name in ("lifecycle", "category"))
    realised = ours["realised"]
    assert realised["reshuffles"] <= most * theirs["realised"]["reshuffles"]
    for key in ("total_kwh", "truck_turn_s"):
        assert realised[key] <= theirs["realised"][key]
    for key, forecast in ours["forecast"].items():
        assert forecast == pytest.approx(realised[f"same_boxes_{key}"], rel=0.2)


def test_lifecycle_uses_good_estimates():
    ours, theirs = (
        measure(simulate(season(days=1, warmup_days=5), policy(name)))["realised"]
        for name in ("lifecycle", "current-practice")
    )
    assert ours["reshuffles"] < 0.4 * theirs["reshuffles"]
    assert ours["refused"] == 0


def test_it_relocates_by_its_own_model_unless_the_policy_names_a_rule():
    scenario = season(days=0.01).scenario
    assert with_rules(policy("lifecycle"), scenario).relocation == "own"
    assert with_rules(policy("lifecycle", relocation="nearest"), scenario).relocation == "nearest"
    assert with_rules(policy("lifecycle"), scenario).dispatch == scenario.dispatch
    assert with_rules(policy("greedy"), scenario).relocation == scenario.relocation
