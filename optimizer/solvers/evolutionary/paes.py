"""PAES, the Pareto archived evolution strategy, as section 4.1 of the paper adapts it.

One current plan is mutated again and again. Non-dominated plans go into an archive of fixed size,
where a grid over the two objectives decides which are too crowded to keep. The paper is Bütün,
Mansouri and Wang, "Energy-Efficient Container Stacking in Terminals".
"""

from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays
from optimizer.jit import Floats, Ints, copy_row, kernel, leaf
from optimizer.plugins import options
from optimizer.problem import Problem
from optimizer.solvers.evolutionary.operators import (
    Budget,
    Workspace,
    below,
    dominates,
    mutate,
    prepare,
    repair,
    score,
)
from optimizer.stacking.placement import State, put, take

CURRENT, CANDIDATE = -2, -1  # their rows in `GridArchive.scores`
_ITERATIONS = 1000  # the paper's Table 5
_GENES_PER_SLICE = 20_000  # about a millisecond between looks at the clock


class Paes:
    """Defaults are the paper's Table 5, but for `grid_divisions`, which it does not give.

    There are 1000 iterations, or as many as `time_limit_s` allows.
    """

    def __init__(
        self,
        iterations: int | None = None,
        archive_size: int = 50,
        grid_divisions: int = 8,
        time_limit_s: float | None = None,
    ) -> None:
        self._budget = Budget("iterations", iterations, _ITERATIONS, time_limit_s)
        self._archive_size = options.whole("archive_size", archive_size, 1, 100_000)
        self._divisions = options.whole("grid_divisions", grid_divisions, 1, 1000)

    def __call__(self, problem: Problem, rng: np.random.Generator) -> Ints:
        deadline = self._budget.deadline()
        arrays, _, space = yard = prepare(problem)
        plan = np.full(len(problem.jobs), -1, np.int64)
        if not repair(*yard, rng, plan):
            # With several lengths or flows in a nearly full yard, early boxes shut out later ones.
            plan = problem.packed_plan.copy()
            repair(*yard, rng, plan)
        archive = new_archive(self._archive_size, len(plan), self._divisions)
        score(arrays, space, plan, 0, np.empty((len(plan), 3)), archive.scores[CURRENT])
        archive.plans[0], archive.scores[0], held = plan, archive.scores[CURRENT], 1
        for iterations in self._budget.slices(deadline, _GENES_PER_SLICE // len(plan) + 1):
            held = _walk(*yard, rng, plan, archive, held, iterations)
        return archive.plans[:held]


class GridArchive(NamedTuple):
    """Non-dominated plans, on a grid that stretches over them."""

    plans: Ints
    scores: Floats  # a row for each plan, then CURRENT and CANDIDATE
    cell: Ints  # of each row of `scores`
    crowd: Ints  # archived plans in each cell
    divisions: int


def new_archive(size: int, n_jobs: int, divisions: int) -> GridArchive:
    return GridArchive(
        np.zeros((size, n_jobs), np.int64),
        np.zeros((size + 2, 2)),
        np.zeros(size + 2, np.int64),
        np.zeros(divisions**2, np.int64),
        divisions,
    )


@kernel
def _walk(
    arrays: Arrays,
    state: State,
    space: Workspace,
    rng: np.random.Generator,
    plan: Ints,
    archive: GridArchive,
    held: int,
    iterations: int,
) -> int:
    """Go on from `plan`, which stays in `state`. Returns how many plans the archive holds."""
    scores, totals = archive.scores, np.empty((len(plan), 3))
    known = 0  # jobs for which `totals` is that of `plan`
    for _ in range(iterations):
        job, former = mutate(arrays, state, space, rng, plan)
        score(arrays, space, plan, min(known, job), totals, scores[CANDIDATE])
        held, accepted = offer(rng, archive, held, plan)
        known = len(plan) if accepted else job
        if accepted:
            copy_row(scores[CANDIDATE], scores[CURRENT])
        else:
            take(arrays, state, plan[job])
            plan[job] = former
            put(arrays, state, job, former)
    return held


@leaf
def offer(
    rng: np.random.Generator, archive: GridArchive, held: int, plan: Ints
) -> tuple[int, bool]:
    """Archive the candidate if it deserves it; say too whether it replaces the current plan.

    As in the paper's Algorithm 1, only a candidate that dominates the current plan does that.
    """
    scores, cell, crowd = archive.scores, archive.cell, archive.crowd
    current, candidate = len(scores) + CURRENT, len(scores) + CANDIDATE
    if dominates(scores, current, candidate):
        return held, False
    better = dominates(scores, candidate, current)
    for member in range(held):
        if scores[member, 0] <= scores[candidate, 0] and scores[member, 1] <= scores[candidate, 1]:
            return held, better
    for member in range(held - 1, -1, -1):
        if dominates(scores, candidate, member):
            held -= 1
            copy_row(archive.plans[held], archive.plans[member])
            copy_row(scores[held], scores[member])

    _lay_grid(archive, held)
    place = held
    if held == len(archive.plans):
        place = _most_crowded(rng, archive, held)
        if not better and crowd[cell[candidate]] >= crowd[cell[place]]:
            return held, False
    copy_row(plan, archive.plans[place])
    copy_row(scores[candidate], scores[place])
    return max(held, place + 1), better


@leaf
def _lay_grid(archive: GridArchive, held: int) -> None:
    """Find the cells of the archived plans and the candidate, and count the archived."""
    scores, cell, crowd = archive.scores, archive.cell, archive.crowd
    for row in range(len(cell)):
        crowd[cell[row]] = 0
        cell[row] = 0
    for objective in range(2):
        least, most = np.inf, -np.inf
        for row in range(CANDIDATE, held):
            least, most = min(least, scores[row, objective]), max(most, scores[row, objective])
        for row in range(CANDIDATE, held):
            share = (scores[row, objective] - least) / (most - least) if most > least else 0.0
            division = min(int(share * archive.divisions), archive.divisions - 1)
            cell[row] = cell[row] * archive.divisions + division
    for member in range(held):
        crowd[cell[member]] += 1


@leaf
def _most_crowded(rng: np.random.Generator, archive: GridArchive, held: int) -> int:
    """A random one of the archived plans in the fullest cells."""
    chosen, most, ties = 0, 0, 0
    for member in range(held):
        crowd = archive.crowd[archive.cell[member]]
        if crowd > most:
            most, ties = crowd, 0
        if crowd == most:
            ties += 1
            if below(rng, ties) == 0:
                chosen = member
    return chosen
