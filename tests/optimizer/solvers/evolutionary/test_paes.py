import numpy as np
import pytest

from optimizer import evaluate, solve
from optimizer.front import non_dominated
from optimizer.solvers.evolutionary.paes import CANDIDATE, CURRENT, Paes, new_archive, offer
from simulator.terminal.box import Box
from tests.builders import BERTH, build, line_layout, problem_of

CROWDED = [(0, 100), (1, 99), (2, 98), (100, 0)]  # on a 4 x 4 grid, three share a cell


def after_offer(archived, current, candidate, size):
    archive = new_archive(size, 1, 4)
    archive.scores[: len(archived)] = archived
    archive.plans[: len(archived), 0] = [reshuffles for reshuffles, _ in archived]
    archive.scores[CURRENT], archive.scores[CANDIDATE] = current, candidate
    held, moved = offer(np.random.default_rng(1), archive, len(archived), np.array(candidate[:1]))
    assert archive.plans[:held, 0].tolist() == archive.scores[:held, 0].tolist()
    return sorted(map(tuple, archive.scores[:held].tolist())), moved


def batch():
    jobs = [Box(f"J{number}", 20.0, gate=BERTH) for number in range(25)]
    return problem_of(build(line_layout()), [], jobs, [0])


@pytest.mark.parametrize(
    ("candidate", "archived", "moved"),
    [
        ((6, 6), [(1, 9), (5, 5), (9, 1)], False),  # dominated by the current plan
        ((5, 5), [(1, 9), (5, 5), (9, 1)], False),  # equal to it
        ((2, 9), [(1, 9), (5, 5), (9, 1)], False),  # dominated by the archive
        ((3, 7), [(1, 9), (3, 7), (5, 5), (9, 1)], False),
        ((1, 8), [(1, 8), (5, 5), (9, 1)], False),
        ((5, 1), [(1, 9), (5, 1)], True),
    ],
)
def test_the_cases_of_algorithm_1(candidate, archived, moved):
    assert after_offer([(1, 9), (5, 5), (9, 1)], (5, 5), candidate, 5) == (archived, moved)


def test_a_full_archive_gives_up_a_plan_of_its_most_crowded_cell():
    archived, _ = after_offer(CROWDED, (100, 0), (50, 50), size=4)
    assert len(archived) == 4
    assert {(50, 50), (100, 0)} < set(archived)


def test_a_full_archive_refuses_a_plan_in_its_most_crowded_cell():
    assert after_offer(CROWDED, (100, 0), (3, 97), size=4) == (CROWDED, False)


@pytest.mark.parametrize("size", [1, 2, 50])
def test_the_archive_is_bounded_and_non_dominated(size):
    problem = batch()
    archived = Paes(archive_size=size)(problem, np.random.default_rng(1))
    assert min(size, 2) <= len(archived) <= size
    assert len(non_dominated(evaluate(problem, plan) for plan in archived)) == len(archived)


def test_the_search_ends_on_plans_that_dominate_its_start():
    (start,) = solve(batch(), "paes", iterations=0)
    assert any(
        plan.reshuffles < start.reshuffles and plan.energy_kwh < 0.8 * start.energy_kwh
        for plan in solve(batch(), "paes")
    )
