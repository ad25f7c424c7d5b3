"""Pricing many plans at once, and repairing one."""

import numpy as np
import pytest

from optimizer import Draft, OptimizerError, evaluate, evaluate_many, repair, solve
from simulator.terminal.box import Box
from tests.builders import BERTH, build, generated, line_layout, problem_of, random_case


@pytest.mark.parametrize("seed", range(30))
def test_any_stacks_are_repaired_and_priced_as_one_plan_is(seed):
    rng = np.random.default_rng(seed)
    *_, problem = random_case(rng, n_jobs=12, fill=rng.choice([0.3, 3.0]))
    drawn = rng.integers(-2, problem.site.n_stacks + 2, (6, len(problem.jobs)))
    repaired = np.array([repair(problem, stacks) for stacks in drawn])
    both = np.stack((drawn, repaired), axis=1).reshape(12, -1)
    for stacks, priced in zip(both, evaluate_many(problem, both), strict=True):
        try:
            assert priced == pytest.approx(evaluate(problem, stacks).objectives)
            assert (repair(problem, stacks) == stacks).all()
        except OptimizerError:
            assert np.isinf(priced).all()
    assert np.isfinite(evaluate_many(problem, repaired)).all()


def test_a_draft_moves_the_box_that_shuts_out_a_later_one():
    terminal = build(line_layout(bays=3, stacks=1, tiers=1))
    jobs = [Box("short", 10.0, gate=BERTH), Box("long", 10.0, length_ft=40, gate=BERTH)]
    draft = Draft(problem := problem_of(terminal, [], jobs, [0]))
    draft.place(1)  # the middle bay, which both long bays need
    draft.place(draft.options()[0][0])
    assert evaluate(problem, draft.plan).slots == ["01-005-011", "01-002-011"]


def test_the_pymoo_example_improves_on_its_first_generation():
    from pymoo_nsga3 import search

    first, later = (solve(generated(10), search, generations=n) for n in (1, 25))
    assert later[-1].energy_kwh < 0.9 * first[-1].energy_kwh
