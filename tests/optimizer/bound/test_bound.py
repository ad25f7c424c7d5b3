import numpy as np
import pytest

import optimizer
from optimizer.bound import energy_bounds
from optimizer.equipment_sets import EQUIPMENT_SETS
from simulator.terminal.box import Box
from tests.builders import BERTH, build, line_layout, problem_of, random_case
from tests.optimizer.brute_force import COUNTS, tiny_problem, true_front, with_surcharge


@pytest.mark.parametrize("seed", range(200, 260))
def test_no_plan_of_a_tiny_batch_is_below_the_bound(seed):
    problem = tiny_problem(seed)
    truth, front = true_front(problem), optimizer.solve(problem, "default", effort=0.1)
    for plan, bound in zip(front, energy_bounds(problem, front), strict=True):
        assert bound <= min(kwh for count, kwh in truth if count <= plan.reshuffles + 1e-6)


@pytest.mark.parametrize("seed", range(24))
def test_no_good_plan_of_a_larger_batch_is_below_the_bound(seed):
    rng = np.random.default_rng(seed)
    settings = {"count": COUNTS[seed % 3], "keep_free": seed % 4 == 0}
    problem = random_case(rng, 30, mixed=seed % 2 == 0, **settings)[-1]
    problem = with_surcharge(problem, rng) if seed % 5 < 2 else problem
    front = optimizer.solve(problem, "default", effort=0.2)
    bounds = energy_bounds(problem, front)
    assert np.isfinite(bounds).all()
    assert (bounds <= [plan.energy_kwh for plan in front]).all()


def test_the_bound_counts_the_drive_of_the_only_crane():
    """The crane is 90 m from the one bay that takes reefers: 18 kWh of the plan's 22."""
    terminal = build(line_layout(reefer_bays=[{"from": 1, "to": 1}]))
    problem = problem_of(terminal, [], [Box("A", 20.0, reefer=True, gate=BERTH)], [9])
    front = optimizer.solve(problem, "exact")
    assert energy_bounds(problem, front)[0] == pytest.approx(front[0].energy_kwh, rel=0.01)


def test_the_bound_counts_the_start_and_the_change_of_lane():
    """The only crane is in a parallel lane."""
    layout = line_layout(reefer_bays=[{"from": 1, "to": 1}])
    layout["junctions"]["far"] = [110, 30]
    layout["blocks"].append(line_layout(id=2, lane=["inspection", "far"])["blocks"][0])
    crane, jobs = EQUIPMENT_SETS["diesel"].crane, [Box("A", 20.0, reefer=True, gate=BERTH)]
    problem = problem_of(build(layout), [], jobs, [10], [crane])
    front = optimizer.solve(problem, "exact")
    # 50 m at 0.015 kWh, and 0.1 kWh to start. The engine takes 30 kW for the drive's time, for
    # 10 s to start and for 120 s to turn.
    assert front[0].crane_travel_kwh == pytest.approx(0.75 + 0.1 + 30 * (50 / 7800 + 130 / 3600))
    # The relaxation may share the start among all the boxes that the bay could take.
    start_kwh = 0.1 + 30 * 10 / 3600
    assert 0 <= front[0].energy_kwh - energy_bounds(problem, front)[0] < 0.9 * start_kwh
