"""Where lifecycle puts boxes: cases with a plain answer, and the stacking rules on random ones."""

from math import nan

import numpy as np
import pytest

from optimizer.errors import OptimizerError
from optimizer.plugins.solver import solve
from optimizer.problem import Outlook
from optimizer.solvers.lifecycle import Lifecycle
from optimizer.solvers.lifecycle.relocation import BayContents, further_reshuffles
from optimizer.stacking.placement import fits, new_state, put
from simulator.inputs.load import load_scenario
from simulator.terminal.box import Box
from tests.builders import BERTH, at, build, generated, line_layout, problem_of, random_case

DAY_S = 86_400.0
ONE_BAY = build(line_layout(bays=1, stacks=3, tiers=3))


def leaving(days):
    return {"dwell_start_s": 0.0, "expected_departure_s": days * DAY_S}


def job(name, days=nan, **facts):
    return Box(name, 20.0, gate=BERTH, **leaving(days), **facts)


def on_the_ground(*days):
    return [at(ONE_BAY, f"01-001-0{row}1", **leaving(d)) for row, d in enumerate(days, 1) if d]


def planned(yard, jobs, **settings):
    return solve(problem_of(ONE_BAY, yard, jobs, [0], **settings), "lifecycle").choose()


def test_a_box_goes_on_one_that_leaves_later():
    plan = planned(on_the_ground(1, 2, 9), [job("A", 4)])
    assert plan.slots == ["01-001-032"]
    assert plan.reasons == ("on boxes that are likely to stay longer",)
    assert plan.forecast.reshuffles < 0.05


def test_a_box_that_must_be_in_the_way_goes_on_the_one_that_leaves_last():
    plan = planned(on_the_ground(1, 3, 2), [job("A", 9)])
    assert (plan.slots, plan.reasons) == (["01-001-022"], ("where a likely reshuffle costs least",))


def test_the_ground_is_kept_for_the_box_that_needs_it():
    plan = planned(on_the_ground(None, 4, 4), [job("brief", 1), job("long", 9)])
    assert plan.slots == ["01-001-022", "01-001-011"]
    assert plan.reasons[1] == "on the ground"


@pytest.mark.parametrize("any_of_group", [False, True])
def test_without_estimates_a_box_goes_on_its_own_bill(any_of_group):
    yard = on_the_ground(nan, nan, nan)
    for box, bill in zip(yard, "ABC", strict=True):
        box.bill = bill
    plan = planned(yard, [job("new", bill="C")], outlook=Outlook(any_of_group=(any_of_group,) * 2))
    assert (plan.slots, plan.reasons) == (["01-001-032"], ("on its own bill",))
    # Of two boxes that are alike, the upper one leaves last half the time, and moves 1.4 times.
    assert plan.forecast.reshuffles == pytest.approx(0 if any_of_group else 0.5 * 1.4, abs=0.01)


def test_relocation_avoids_a_second_reshuffle():
    slots = (("011", 0), ("012", 3), ("021", 1), ("031", 9), ("032", 8))
    boxes = [at(ONE_BAY, f"01-001-{slot}", **leaving(days)) for slot, days in slots]
    problem = problem_of(ONE_BAY, boxes, [], [0])
    assert Lifecycle().relocate(ONE_BAY.site, problem.yard, problem.outlook, 0, 2, [1, 2]) == 2


def rolled_out(heights, means, variance, group=None, interchangeable=False):
    group = np.array(group or [-1] * len(means))
    beliefs = np.array([(mean, variance if mean else 1e-12, 0.0) for mean in means])
    bay = BayContents(
        3, len(heights) - 1, np.array(heights), group, beliefs, np.where(interchangeable, group, -1)
    )
    return further_reshuffles(bay, heights[0])


def test_rollouts_count_what_a_hand_counts():
    # The box stands on the one that is asked for. On a box like itself it is in the way half
    # the time.
    on_nothing, on_one = rolled_out([2, 0, 1], [0, 2, 2], 0.01)
    assert (on_nothing, on_one) == pytest.approx((0, 0.5))
    # With certain departures: on the first stack it moves again; on the second it never does.
    assert rolled_out([2, 1, 1], [0, 2, 1, 3], 1e-12).tolist() == [1, 0]


def test_rollouts_know_that_any_box_of_a_group_will_do():
    bay = [2, 1, 1], [0, 2, 1, 0.5], 1e-12, [0, 1, 1, 2]
    assert rolled_out(*bay).tolist() == [1, 1]
    assert rolled_out(*bay, interchangeable=True).tolist() == [0, 1]


@pytest.mark.parametrize("seed", range(40))
def test_plans_keep_the_stacking_rules_whatever_is_known(seed):
    rng = np.random.default_rng(seed)
    settings = {"keep_free": bool(seed % 2), "outlook": Outlook(any_of_group=(seed % 3 == 0, True))}
    terminal, yard, jobs, first = random_case(rng, 60, rng.choice([0, 0.5, 4]), **settings)
    for box in yard + jobs:
        if rng.random() < seed % 5 / 4:
            box.expected_departure_s = rng.uniform(-1, 9) * DAY_S
        box.bill = box.call = str(rng.choice(["", "A", "B"]))
    problem = problem_of(terminal, yard, jobs, first.cranes.bay, first.cranes.types, **settings)
    arrays = problem.arrays
    for plan in solve(problem, "lifecycle", effort=0.4):
        state, packed = new_state(arrays), np.array_equal(plan.stacks, problem.packed_plan)
        for number, stack in enumerate(plan.stacks):
            assert packed or fits(arrays, state, number, stack)
            put(arrays, state, number, stack)


@pytest.fixture(scope="module")
def season_batch():
    return load_scenario("season", {"days": 1, "warmup_days": 0}).workload(0).first_problem()


def test_a_front_trades_reshuffles_for_energy(season_batch):
    front = solve(season_batch, "lifecycle")
    assert len(front) >= 3
    assert front[0].forecast.reshuffles < 0.7 * front[-1].forecast.reshuffles
    assert front[-1].forecast.lifecycle_kwh < 0.9 * front[0].forecast.lifecycle_kwh


def test_a_price_gives_one_plan_and_a_higher_one_fewer_reshuffles(season_batch):
    cheap, dear = (solve(season_batch, "lifecycle", choose=price) for price in (1.0, 1000.0))
    assert len(cheap) == len(dear) == 1
    assert dear[0].forecast.reshuffles < cheap[0].forecast.reshuffles


def test_a_bad_effort_is_refused(season_batch):
    with pytest.raises(OptimizerError, match="effort must be a number"):
        solve(season_batch, "lifecycle", effort=-1)


def test_another_plan_is_forecast_as_its_own_are():
    problem = generated(30)
    own, heaped = solve(problem, "lifecycle").choose(), solve(problem, "nearest")[0]
    assert Lifecycle().forecast(problem, own.stacks) == pytest.approx(own.forecast, rel=0.01)
    assert Lifecycle().forecast(problem, heaped.stacks)[0] > 2 * own.forecast.reshuffles
