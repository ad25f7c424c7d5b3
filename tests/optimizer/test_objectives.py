import numpy as np
import pytest

import optimizer
from benchmarks.quick_score import quick_score
from optimizer.equipment import CraneType, Fuel, TruckType, lift
from simulator.terminal.box import Box
from tests import reference
from tests.builders import BERTH, at, build, line_layout, problem_of, random_case


def boxes(count):
    return [Box(f"C{n + 1}", 20.0, gate=BERTH) for n in range(count)]


def figure_4(count, stacks):
    terminal = build(line_layout(bays=1, stacks=6, tiers=4))
    yard = [
        at(terminal, f"01-001-0{stack}{tier + 1}")
        for stack, height in enumerate((3, 2, 1, 2), start=1)
        for tier in range(height)
    ]
    return optimizer.evaluate(problem_of(terminal, yard, boxes(4), [0], count=count), stacks)


@pytest.mark.parametrize("count", ["pairs", "existing"])
def test_figure_4_has_eight_reshuffles(count):
    assert figure_4(count, [0, 1, 2, 3]).reshuffles == 8


@pytest.mark.parametrize(
    ("count", "reshuffles"), [("pairs", 6), ("existing", 1), ("expected", 1 / 2 + 2 / 3 + 3 / 4)]
)
def test_the_counts_differ_for_new_boxes_on_new_boxes(count, reshuffles):
    assert figure_4(count, [2, 2, 2, 4]).reshuffles == pytest.approx(reshuffles)


def test_equations_2_and_3():
    assert TruckType().kwh_per_m == pytest.approx(0.00905, rel=1e-12)
    assert CraneType().kwh_per_m == pytest.approx(0.2, rel=1e-12)


@pytest.mark.parametrize("weight_t", [0.0, 15.0, 31.5, 40.6])
def test_equations_4_to_8(weight_t):
    for stack in range(1, 7):
        for tier in range(1, 5):
            kwh, _ = lift(CraneType().figures, weight_t, 0, 1, stack, tier)
            assert kwh == pytest.approx(reference.paper_stacking_kwh(weight_t, stack, tier), 1e-12)


def test_23_tonnes_to_the_first_slot():
    assert lift(CraneType().figures, 23.0, 0, 1, 1, 1)[0] == pytest.approx(3.97, abs=0.005)


@pytest.mark.parametrize(("kwh", "litres", "co2_kg"), [(4236, 1584, 4245), (3146, 1176, 3152)])
def test_fuel_and_co2_of_table_9(kwh, litres, co2_kg):
    figures = Fuel().figures(kwh)
    assert round(figures["fuel_l"]) == litres
    assert figures["co2_kg"] == pytest.approx(co2_kg, abs=1.5)  # the paper rounds litres first


def test_a_tie_goes_to_the_first_listed_crane():
    # Bay 5 is 20 m from both. The second job then finds crane 2 where it was, or not.
    terminal = build(line_layout(stacks=1))
    for cranes, metres in (([0, 4], 20), ([4, 0], 40)):
        plan = optimizer.evaluate(problem_of(terminal, [], boxes(2), cranes), [2, 4])
        assert plan.crane_travel_kwh == pytest.approx(0.2 * metres)


@pytest.mark.parametrize("seed", range(40))
def test_the_compiled_evaluator_equals_the_plain_one(seed):
    count = ("pairs", "existing", "expected")[seed % 3]
    terminal, yard, jobs, problem = random_case(np.random.default_rng(seed), 15, count=count)
    plan = optimizer.solve(problem, "random", seed=seed)[0]
    plain = reference.evaluate(terminal, yard, jobs, problem, plan.slots)
    assert plan.reshuffles == pytest.approx(plain[count])
    assert plan.expected_reshuffles == pytest.approx(plain["expected"])
    assert plan.truck_kwh == pytest.approx(plain["truck"], rel=1e-9)
    assert plan.crane_travel_kwh == pytest.approx(plain["travel"], rel=1e-9)
    assert plan.crane_stacking_kwh == pytest.approx(plain["stacking"], rel=1e-9)

    arrays = problem.arrays
    scratch = arrays.height.copy(), arrays.crane_bay.copy()
    quick = quick_score(arrays, plan.stacks, *scratch)
    assert quick == pytest.approx((plan.reshuffles, plan.energy_kwh))
    assert quick_score.signatures, "it did not run compiled"
