import itertools

import numpy as np
import pytest

from optimizer import Draft, OptimizerError, evaluate, solve
from optimizer.front import non_dominated
from optimizer.solvers.evolutionary.nsga2 import breed, construct
from optimizer.solvers.evolutionary.operators import prepare
from optimizer.solvers.evolutionary.ranking import sorted_rows, standings
from simulator.terminal.box import Box
from tests.builders import BERTH, at, build, line_layout, problem_of


def stepped_problem(n_jobs, count="pairs"):
    """The nearer a stack is to the berth, the higher it is."""
    terminal = build(line_layout(bays=3, stacks=2, tiers=4))
    codes = "001-011 001-012 001-021 001-022 003-011 003-021"
    yard = [at(terminal, f"01-{code}") for code in codes.split()]
    jobs = [Box(f"J{number}", 15.0 + number, gate=BERTH) for number in range(n_jobs)]
    return problem_of(terminal, yard, jobs, [0], count=count)


def member(problem, aim, rng):
    plan = np.empty(len(problem.jobs), np.int64)
    construct(*prepare(problem), rng, aim, 500, problem.packed_plan, plan)
    return plan.tolist()


def test_fronts_and_crowding_by_hand():
    scores = np.array([[4, 2], [0, 10], [5, 5], [10, 0], [1, 6], [6, 6]], float)
    inner = [(10 - 1) / 10 + (6 - 0) / 10, (4 - 0) / 10 + (10 - 2) / 10]
    fronts, crowding = standings(scores).T
    assert fronts.tolist() == [0, 0, 1, 0, 0, 2]
    assert -crowding == pytest.approx([inner[0], np.inf, np.inf, np.inf, inner[1], np.inf])


@pytest.mark.parametrize("seed", range(20))
def test_fronts_equal_those_found_by_peeling(seed):
    rng = np.random.default_rng(seed)
    scores = rng.integers(8, size=(rng.integers(1, 80), 2)).astype(float)
    left, expected = dict(enumerate(map(tuple, scores))), {}
    for front in itertools.takewhile(lambda _: left, itertools.count()):
        rivals = set(left.values())
        for row, (x, y) in list(left.items()):
            if not any(a <= x and b <= y and (a, b) != (x, y) for a, b in rivals):
                expected[row] = front
                del left[row]
    assert dict(enumerate(standings(scores)[:, 0])) == expected
    assert scores[sorted_rows(scores)].tolist() == sorted(scores.tolist())


@pytest.mark.parametrize("count", ["pairs", "existing", "expected"])
@pytest.mark.parametrize(("aim", "key"), [(0, lambda o: o[1:]), (1, lambda o: o[:0:-1])])
def test_the_single_minded_quarters_of_the_start_take_the_best_sampled_slot(count, aim, key):
    problem = stepped_problem(8, count)
    draft = Draft(problem)
    for _ in range(8):
        draft.place(min(zip(*draft.options(), strict=True), key=key)[0])
    assert member(problem, aim, np.random.default_rng(1)) == draft.plan


@pytest.mark.parametrize("aim", [2, 3])
def test_the_other_half_takes_any_non_dominated_slot(aim):
    rng = np.random.default_rng(1)
    assert {member(stepped_problem(1), aim, rng)[0] for _ in range(40)} == {0, 2, 4}


def test_a_child_has_one_parents_head_and_the_others_tail():
    yard, rng = prepare(stepped_problem(4)), np.random.default_rng(1)
    head, tail, child = np.array([0, 1, 2, 3]), np.array([5, 5, 4, 4]), np.empty(4, np.int64)
    breed(*yard, rng, head, tail, 1, 0.0, child)
    assert child.tolist() == [0, 5, 4, 4]
    mutated = 0
    for _ in range(1000):
        breed(*yard, rng, head, tail, 1, 0.2, child)
        mutated += np.count_nonzero(child != [0, 5, 4, 4])
    assert mutated == pytest.approx(200, abs=40)


def test_more_generations_never_lose_an_end_of_the_front():
    fronts = [
        solve(stepped_problem(12), "nsga2", generations=generations, sample_size=1)
        for generations in (0, 3, 10, 40)
    ]
    least_kwh = [front[-1].energy_kwh for front in fronts]
    fewest = [front[0].reshuffles for front in fronts]
    assert least_kwh == sorted(least_kwh, reverse=True) and least_kwh[-1] < least_kwh[0]
    assert fewest == sorted(fewest, reverse=True)


def test_it_finds_the_true_front_of_a_tiny_batch():
    problem, plans = stepped_problem(3), []
    for stacks in itertools.product(range(6), repeat=3):
        try:
            plans.append(evaluate(problem, stacks))
        except OptimizerError:
            continue
    true_front = np.array([plan.objectives for plan in non_dominated(plans)])
    found = solve(problem, "nsga2", sample_size=1, generations=300)
    assert len(true_front) > 3
    assert np.array([plan.objectives for plan in found]) == pytest.approx(true_front)
