from collections import Counter

import numpy as np
import pytest

import optimizer
from optimizer.plugins.solver import Solver
from simulator.terminal.box import Box
from tests import reference
from tests.builders import BERTH, ROAD, at, build, line_layout, problem_of, random_case, two_lanes

RULES = ["current-practice", "random", "levelling", "nearest", "greedy", "min-max"]
SMALL = build(line_layout(bays=3, stacks=2, tiers=2))


def jobs(count, **facts):
    return [Box(f"J{n}", 20.0, **{"gate": BERTH, **facts}) for n in range(count)]


def slots(rule, yard, boxes, terminal=SMALL, options=None, **settings):
    problem = problem_of(terminal, yard, boxes, [0], **settings)
    return [code[3:] for code in optimizer.solve(problem, rule, **options or {})[0].slots]


def test_current_practice_fills_the_emptiest_bay_nearest_the_gate():
    yard = [at(SMALL, "01-001-011")]
    assert slots("current-practice", yard, jobs(5)) == [
        *("003-011", "003-021", "003-012", "003-022", "005-011")
    ]
    assert slots("current-practice", yard, jobs(1, gate=ROAD)) == ["005-011"]


def test_current_practice_keeps_its_working_bay_between_batches():
    solver, rng = Solver("current-practice", {}), np.random.default_rng(1)
    first = solver.solve(problem_of(SMALL, [], jobs(1), [0]), rng)[0].slots
    second = solver.solve(problem_of(SMALL, [at(SMALL, first[0])], jobs(1), [0]), rng)[0].slots
    assert first + second == ["01-001-011", "01-001-021"]


def test_levelling_nearest_and_greedy():
    yard = [at(SMALL, f"01-001-0{stack}1") for stack in (1, 2)]
    assert slots("levelling", yard, jobs(1)) == ["003-011"]
    assert slots("nearest", yard, jobs(1)) == ["001-012"]
    # The next bay costs 2.09 kWh of driving, and the ground 0.26 kWh more than tier 2.
    assert slots("greedy", yard, jobs(1), options={"kwh_per_reshuffle": 2.3}) == ["001-012"]
    assert slots("greedy", yard, jobs(1), options={"kwh_per_reshuffle": 2.4}) == ["003-011"]


@pytest.mark.parametrize(("leaves_s", "slot"), [(5, "001-012"), (15, "003-012"), (35, "001-021")])
def test_min_max_takes_the_tightest_stack_that_it_does_not_block(leaves_s, slot):
    yard = [
        at(SMALL, f"01-00{b}-011", expected_departure_s=t) for b, t in ((1, 10), (3, 20), (5, 30))
    ]
    assert slots("min-max", yard, jobs(1, expected_departure_s=leaves_s)) == [slot]


def test_min_max_does_not_take_an_equal_departure_for_safe():
    yard = [at(SMALL, f"01-00{b}-011", expected_departure_s=t) for b, t in ((1, 10), (3, 20))]
    assert slots("min-max", yard, jobs(1, expected_departure_s=10)) == ["003-012"]


@pytest.mark.parametrize("rule", ["current-practice", "category"])
def test_spread_turns_to_another_block_after_three_boxes(rule):
    def blocks(spread):
        problem = problem_of(two_lanes(), [], jobs(7, bill="A"), [0])
        return "".join(slot[1] for slot in optimizer.solve(problem, rule, spread=spread)[0].slots)

    assert blocks(False) == "1111111" and blocks(True) in ("1112221", "1112222")


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize(("count", "per_bay"), [(14, [7, 7]), (16, [8, 8]), (18, [9, 9])])
def test_room_for_reshuffles_is_kept_while_it_can_be(rule, count, per_bay):
    terminal = build(line_layout(bays=2, stacks=3, tiers=3))
    placed = slots(rule, [], jobs(count), terminal, keep_free=True)
    assert list(Counter(code[:3] for code in placed).values()) == per_bay


@pytest.mark.parametrize("seed", range(36))
def test_every_rule_is_feasible_in_tight_mixed_yards(seed):
    case = random_case(np.random.default_rng(seed), 40, fill=0.8, keep_free=seed % 4 < 2)
    reference.evaluate(*case, optimizer.solve(case[-1], RULES[seed % 6], seed=seed)[0].slots)


def test_a_batch_that_does_not_fit_is_refused_by_kind():
    terminal = build(line_layout(bays=2, stacks=1, tiers=2, reefer_bays=[{"from": 1, "to": 1}]))
    with pytest.raises(optimizer.NoRoomError, match=r"3 reefer import .* plugs for 2"):
        slots("greedy", [], jobs(3, reefer=True), terminal)
