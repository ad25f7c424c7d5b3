import numpy as np
import pytest

import optimizer
from optimizer.errors import OptimizerError
from tests.builders import generated, random_case
from tests.optimizer.brute_force import COUNTS, tiny_problem, true_front


@pytest.fixture(scope="module")
def problem():
    return generated(50)


@pytest.fixture(scope="module")
def front(problem):
    return optimizer.solve(problem)


def cost(front, price):
    plan = front.choose(price)
    return plan.energy_kwh + price * plan.reshuffles


def test_it_is_close_to_brute_force_at_every_reshuffle_level():
    gaps = []
    for problem in map(tiny_problem, range(300, 345)):
        front = optimizer.solve(problem)
        for reshuffles, kwh in true_front(problem):
            found = [plan.energy_kwh for plan in front if plan.reshuffles <= reshuffles + 1e-6]
            gaps.append(min(found, default=np.inf) / kwh - 1)
    assert min(gaps) > -1e-9
    assert np.mean(gaps) < 0.001


@pytest.mark.parametrize("seed", range(30))
def test_its_plans_fit_nearly_full_yards_of_mixed_boxes(seed):
    """`solve` refuses a plan that breaks a stacking rule."""
    rng, settings = np.random.default_rng(seed), {"count": COUNTS[seed % 3], "keep_free": seed % 2}
    problem = random_case(rng, 40, fill=1.0, **settings)[-1]
    front = optimizer.solve(problem, effort=0.1)
    packed = optimizer.evaluate(problem, problem.packed_plan)
    assert front[0].reshuffles <= packed.reshuffles + 1e-9
    assert front[-1].energy_kwh <= packed.energy_kwh + 1e-9


def test_threads_do_not_change_the_result(problem):
    one, three = (optimizer.solve(problem, effort=0.3, threads=count) for count in (1, 3))
    assert [plan.stacks.tolist() for plan in one] == [plan.stacks.tolist() for plan in three]


@pytest.mark.parametrize("price", [0, 1, 4])
def test_it_beats_greedy_and_nsga2_at_each_price(problem, front, price):
    greedy = optimizer.solve(problem, "greedy", kwh_per_reshuffle=price)
    assert cost(front, price) < cost(greedy, price)
    assert cost(front, price) < cost(optimizer.solve(problem, "nsga2"), price)


def test_the_front_is_filled_between_the_supported_points(front):
    assert len(front) > 0.9 * (front[-1].reshuffles - front[0].reshuffles + 1) > 20


@pytest.mark.parametrize("price", [0, 2])
def test_a_search_for_one_price_is_as_good_there_as_the_whole_front(problem, front, price):
    assert cost(optimizer.solve(problem, choose=price), price) < 1.01 * cost(front, price)


def test_with_no_time_at_all_it_still_gives_a_plan(problem):
    assert len(optimizer.solve(problem, time_limit_s=0)[0].stacks) == 50


@pytest.mark.parametrize("option", [{"effort": -1}, {"threads": 0}, {"choose": "best"}])
def test_a_bad_option_is_refused_by_name(problem, option):
    with pytest.raises(OptimizerError, match=next(iter(option))):
        optimizer.solve(problem, **option)
