"""The operators that NSGA-II and PAES share, and what both must get right."""

import importlib
import itertools
from collections import Counter

import numpy as np
import pytest

from optimizer import OptimizerError, evaluate, solve
from optimizer.plugins.loader import load
from optimizer.solvers.evolutionary import operators
from optimizer.solvers.evolutionary.operators import (
    Budget,
    draw_stack,
    mutate,
    prepare,
    repair,
    score,
)
from optimizer.stacking.placement import fits, new_state, put
from simulator.terminal.box import Box
from tests import reference
from tests.builders import BERTH, at, build, line_layout, problem_of, random_case
from tests.optimizer.brute_force import with_surcharge

BOTH = pytest.mark.parametrize("name", ["nsga2", "paes"])
SHORT = {"nsga2": {"population": 9, "generations": 8, "sample_size": 3}, "paes": {"iterations": 99}}


def boxes(count):
    return [Box(f"J{number}", 20.0, gate=BERTH) for number in range(count)]


def line_problem(n_jobs, **layout):
    return problem_of(build(line_layout(**layout)), [], boxes(n_jobs), [0])


def keeps_the_rules(problem, plan):
    state = new_state(problem.arrays)
    for job, stack in enumerate(plan):
        if not fits(problem.arrays, state, job, stack):
            return False
        put(problem.arrays, state, job, stack)
    return True


@BOTH
@pytest.mark.parametrize("seed", range(36))
def test_plans_fit_with_long_boxes_exports_and_crowded_yards(name, seed):
    rng, count = np.random.default_rng(seed), ("pairs", "existing", "expected")[seed % 3]
    n_jobs = 150 if seed % 4 < 2 else 10  # 150 is cut down to all that the yard can take
    terminal, yard, jobs, problem = random_case(rng, n_jobs, count=count, keep_free=bool(seed % 2))
    plans = load(name)(**SHORT[name])(problem, rng)
    assert all(keeps_the_rules(problem, plan) for plan in plans)
    plan = solve(problem, name, **SHORT[name])[0]
    figures = reference.evaluate(terminal, yard, jobs, problem, plan.slots)
    assert plan.reshuffles == pytest.approx(figures[count])


@BOTH
def test_a_batch_that_fills_the_yard_exactly(name):
    front = solve(line_problem(12, bays=2, stacks=2, tiers=3), name)
    assert [plan.reshuffles for plan in front] == [4 * (0 + 1 + 2)]


@BOTH
def test_a_single_box_gets_the_nearest_slot(name):
    assert [plan.slots for plan in solve(line_problem(1), name)] == [["01-001-011"]]


@BOTH
def test_the_seed_decides_the_front(name):
    def stacks(seed):
        return [plan.stacks.tolist() for plan in solve(problem, name, seed=seed, **SHORT[name])]

    problem = line_problem(20)
    assert stacks(1) == stacks(1) != stacks(2)


@pytest.mark.parametrize(("name", "steps"), [("nsga2", "generations"), ("paes", "iterations")])
def test_looking_at_the_clock_does_not_change_the_search(name, steps, monkeypatch):
    def stacks():
        return [plan.stacks.tolist() for plan in solve(line_problem(20), name, **{steps: 30})]

    at_once = stacks()
    monkeypatch.setattr(f"optimizer.solvers.evolutionary.{name}._GENES_PER_SLICE", 0)
    assert stacks() == at_once


@BOTH
def test_no_time_at_all_still_gives_a_plan(name):
    assert len(solve(line_problem(20), name, time_limit_s=0)[0].slots) == 20


@pytest.mark.parametrize(
    ("steps", "limit_s", "taken"),
    [(None, None, 50), (0, None, 0), (25, None, 25), (None, 30, 300), (25, 30, 25), (500, 3, 30)],
)
def test_a_time_limit_replaces_the_usual_count_but_not_a_given_one(
    steps, limit_s, taken, monkeypatch
):
    monkeypatch.setattr(operators.time, "perf_counter", itertools.count().__next__)
    budget = Budget("steps", steps, 50, limit_s)
    assert sum(budget.slices(budget.deadline(), 10)) == taken


@pytest.mark.parametrize(
    ("name", "option", "value"),
    [
        ("nsga2", "population", 1),
        ("nsga2", "generations", -1),
        ("nsga2", "mutation_probability", 1.5),
        ("nsga2", "sample_size", 0),
        ("paes", "iterations", 2.5),
        ("paes", "archive_size", 0),
        ("paes", "grid_divisions", "many"),
        ("paes", "time_limit_s", -1),
    ],
)
def test_a_bad_option_is_named(name, option, value):
    with pytest.raises(OptimizerError, match=f"optimizer {name}: {option} must be"):
        solve(line_problem(1), name, **{option: value})


@pytest.mark.parametrize("taken", [0, 296])
def test_draws_are_even_over_the_stacks_that_fit(taken):
    problem, rng = line_problem(1, bays=100, stacks=3, tiers=1), np.random.default_rng(1)
    arrays, state, space = prepare(problem)
    state.height[:taken] = 1
    drawn = np.array([draw_stack(arrays, state, space, rng, 0, 299) for _ in range(3000)])
    assert (drawn.min(), drawn.max()) == (taken, 298)
    assert np.bincount(drawn % 3) == pytest.approx([1000] * 3, abs=100)


def test_repair_moves_only_the_boxes_that_clash():
    terminal = build(line_layout(bays=3, stacks=2, tiers=2, reefer_bays=[{"from": 5, "to": 5}]))
    jobs = [*boxes(3), Box("cold", 20.0, reefer=True, gate=BERTH)]
    yard = prepare(problem_of(terminal, [at(terminal, "01-001-011")], jobs, [0]))
    plan = np.array([0, 0, 3, 2])
    assert repair(*yard, np.random.default_rng(1), plan)
    assert (plan[0], plan[2]) == (0, 3)
    assert plan[1] in (1, 2, 3)  # the stack overflowed
    assert plan[3] in (4, 5)  # a reefer in a dry bay


def test_a_repair_that_fails_leaves_the_yard_as_it_was():
    jobs = [*boxes(1), Box("long", 20.0, length_ft=40, gate=BERTH)]
    problem = problem_of(build(line_layout(bays=3, stacks=1, tiers=1)), [], jobs, [0])
    arrays, state, space = prepare(problem)
    assert not repair(arrays, state, space, np.random.default_rng(1), np.array([1, -1]))
    assert all(map(np.array_equal, state, new_state(arrays)))


def test_a_mutation_moves_exactly_one_box():
    rng, yard, plan = np.random.default_rng(1), prepare(line_problem(5)), np.full(5, -1)
    repair(*yard, rng, plan)
    moved = Counter()
    for _ in range(100):
        before = plan.copy()
        job, former = mutate(*yard, rng, plan)
        assert (np.flatnonzero(plan != before).tolist(), former) == ([job], before[job])
        moved[job] += 1
    assert len(moved) == 5


@pytest.mark.parametrize("seed", range(9))
def test_scoring_on_from_a_shared_beginning_equals_the_evaluator(seed):
    rng = np.random.default_rng(seed)
    *_, problem = random_case(rng, 12, count=("pairs", "existing", "expected")[seed % 3])
    problem = with_surcharge(problem, rng) if seed % 2 else problem
    arrays, _, space = yard = prepare(problem)
    plan, totals, scores = problem.packed_plan.copy(), np.empty((12, 3)), np.empty(2)
    repair(*yard, rng, plan)
    changed = 0
    for _ in range(20):
        score(arrays, space, plan, changed, totals, scores)
        assert scores == pytest.approx(evaluate(problem, plan).objectives, rel=1e-12)
        changed, _ = mutate(*yard, rng, plan)


@BOTH
def test_the_scores_that_steer_the_search_are_the_true_ones(name, monkeypatch):
    problem, kernel = line_problem(20), {"nsga2": "_evolve", "paes": "_walk"}[name]
    module, pairs = importlib.import_module(f"optimizer.solvers.evolutionary.{name}"), []
    search = getattr(module, kernel)

    def watched(*arguments):
        held = search(*arguments)
        kept = next(argument for argument in arguments if hasattr(argument, "scores"))
        pairs.extend(zip(kept.plans[:held].copy(), kept.scores[:held].copy(), strict=True))
        return held

    monkeypatch.setattr(module, kernel, watched)
    solve(problem, name)
    assert pairs
    for plan, scores in pairs:
        assert scores == pytest.approx(evaluate(problem, plan).objectives, rel=1e-12)
