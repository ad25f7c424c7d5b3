"""The lifecycle optimizer and the dispatch rule `zones`, in whole simulations."""

from dataclasses import replace

import numpy as np
import pytest

from simulator.engine.dispatch.zoning import draw_zones, hand_out
from simulator.engine.logs import RETRIEVE
from simulator.engine.planning import with_rules
from simulator.engine.simulation import simulate
from simulator.inputs.load import load_scenario
from simulator.measures.figures import measure
from simulator.scenario.workload import ArrivalBatch
from tests.builders import at, build, line_layout, policy, workload_of
from tests.simulator.engine.audit import audit
from tests.simulator.engine.test_properties import random_workload

LINE = build(line_layout())


def season(days, warmup_days=0):
    return load_scenario("season", {"seed": 7, "days": days, "warmup_days": warmup_days}).workload(
        0
    )


def with_times_shuffled(workload, field):
    rng = np.random.default_rng(1)

    def shuffled(boxes):
        times = rng.permutation([getattr(box, field) for box in boxes]).tolist()
        return [replace(box, **{field: time}) for box, time in zip(boxes, times, strict=True)]

    batches = [ArrivalBatch(batch.release_s, shuffled(batch.boxes)) for batch in workload.batches]
    return replace(workload, yard=shuffled(workload.yard), batches=batches)


def first_plan(workload, name):
    """Each box's tier, and the truck and lift energy that its stack's bay and row give."""
    estimates = simulate(workload, policy(name)).estimates
    assert len(estimates) == 100
    return estimates.to_numpy().tolist()


def test_it_cannot_see_the_future():
    workload = season(days=0.01)
    other_future = with_times_shuffled(workload, "departure_s")
    other_estimates = with_times_shuffled(workload, "expected_departure_s")
    plan = first_plan(workload, "lifecycle")
    assert first_plan(other_future, "lifecycle") == plan
    assert first_plan(other_estimates, "lifecycle") != plan
    assert first_plan(other_future, "clairvoyant") != first_plan(workload, "clairvoyant")


def test_it_relocates_by_its_own_model_unless_the_policy_names_a_rule():
    scenario = season(days=0.01).scenario
    assert with_rules(policy("lifecycle"), scenario).relocation == "own"
    assert with_rules(policy("lifecycle", relocation="nearest"), scenario).relocation == "nearest"
    assert with_rules(policy("lifecycle"), scenario).dispatch == scenario.dispatch
    assert with_rules(policy("greedy"), scenario).relocation == scenario.relocation


@pytest.fixture(scope="module")
def baseline():
    return measure(simulate(season(days=2, warmup_days=6), policy("current-practice")))["realised"]


@pytest.mark.parametrize(("dispatch", "most_energy"), [("soonest", 1.05), ("zones", 0.82)])
def test_it_wins_on_realised_results_and_foresees_them(baseline, dispatch, most_energy):
    lifecycle = policy("lifecycle", effort=0.25, dispatch=dispatch)
    figures = measure(simulate(season(days=2, warmup_days=6), lifecycle))
    realised = figures["realised"]
    assert realised["reshuffles"] < 0.4 * baseline["reshuffles"]
    assert realised["lifecycle_kwh"] < most_energy * baseline["lifecycle_kwh"]
    assert realised["refused"] == 0
    for key, forecast in figures["forecast"].items():
        assert forecast == pytest.approx(realised[key], rel=0.2)


@pytest.mark.parametrize("seed", range(300, 330))
def test_own_relocation_and_zones_keep_every_invariant(seed):
    name = ("lifecycle", "current-practice", "clairvoyant")[seed % 3]
    audit(simulate(random_workload(seed, dispatch="zones"), policy(name)))


def retrievals(calls, cranes, **settings):
    """`calls` are pairs of a bay's index and a time. Returns the (bay, crane) of each lift."""
    yard = [
        at(LINE, f"01-{2 * bay + 1:03d}-0{n % 3 + 1}1", departure_s=time_s)
        for n, (bay, time_s) in enumerate(calls)
    ]
    moves = simulate(workload_of(LINE, yard, cranes=cranes, **settings), policy("random")).moves
    moves = moves[moves["kind"] == RETRIEVE]
    return list(zip(LINE.site.stack_bay[moves["from"]], moves["crane"], strict=True))


@pytest.mark.parametrize(("max_wait_s", "order"), [(600, [0, 1, 2, 9]), (100, [0, 1, 9, 2])])
def test_zones_take_the_nearest_job_until_a_truck_has_waited_too_long(max_wait_s, order):
    calls = [(0, 0), (9, 60), (2, 61), (1, 62)]
    lifts = retrievals(calls, cranes=(0,), dispatch="zones", max_wait_s=max_wait_s)
    assert [bay for bay, _ in lifts] == order


@pytest.mark.parametrize(("dispatch", "crane"), [("soonest", 1), ("zones", 0)])
def test_zones_let_a_job_wait_for_its_own_crane(dispatch, crane):
    calls = [(0, 0), (3, 10), (9, 5000), (7, 6000)]
    assert retrievals(calls, cranes=(0, 9), dispatch=dispatch)[1] == (3, crane)


@pytest.mark.parametrize("crane_bays", [[0, 9], [9, 0], [0, 2], [2, 0], [9, 7], [4, 5]])
def test_the_zones_of_a_lane_go_to_its_cranes_in_the_order_in_which_they_stand(crane_bays):
    site = LINE.site
    strays_m = draw_zones(site, 1 - site.bay_long[site.stack_bay], np.zeros((site.n_bays, 2)))
    centres = strays_m[:10].argmin(axis=0)[hand_out(strays_m, crane_bays)]
    assert sorted(centres) == [2, 7]
    assert centres.argmin() == np.argmin(crane_bays)
