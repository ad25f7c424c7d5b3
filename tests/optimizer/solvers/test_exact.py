import numpy as np
import pytest

import optimizer
from optimizer.solvers.exact.bay_model import PricedBatch
from optimizer.solvers.exact.incumbents import Incumbents
from optimizer.solvers.exact.proof import prove
from tests.builders import generated
from tests.optimizer.brute_force import tiny_problem, true_front, unbeaten


def points(front):
    return np.array(unbeaten((plan.reshuffles, plan.energy_kwh) for plan in front))


@pytest.mark.parametrize("seed", range(45))
def test_it_equals_brute_force(seed):
    problem = tiny_problem(seed)
    front = optimizer.solve(problem, "exact")
    assert front.proved
    assert points(front) == pytest.approx(np.array(true_front(problem)), abs=1e-5)


@pytest.mark.parametrize("seed", range(100, 145))
def test_the_proof_finds_the_front_without_a_good_start(seed):
    """`default` is usually optimal on tiny batches, which would hide a proof that cuts too much."""
    problem = tiny_problem(seed)
    incumbents = Incumbents(PricedBatch(problem), [], is_late=lambda: False)
    assert prove(incumbents)
    assert points(incumbents.front) == pytest.approx(np.array(true_front(problem)), abs=1e-5)


def test_on_a_real_yard_the_proof_ends_alike_from_any_start():
    problem = generated(7)
    incumbents = Incumbents(PricedBatch(problem), [problem.packed_plan], is_late=lambda: False)
    assert prove(incumbents)
    assert points(incumbents.front) == pytest.approx(points(optimizer.solve(problem, "exact")))


@pytest.mark.parametrize(("boxes", "time_limit_s"), [(40, 1), (200, 0.1), (10, 0)])
def test_past_its_limit_it_returns_plans_and_says_that_they_are_not_proved(boxes, time_limit_s):
    front = optimizer.solve(generated(boxes), "exact", time_limit_s=time_limit_s)
    assert front.proved is False
    assert len(front[0].stacks) == boxes
