"""The paper's start, crossover, repair and mutation, and the evaluator, in two forms for pymoo.

Both work on a whole population in one call, which is the fastest way to use pymoo.
"""

import numba
import numpy as np

from benchmarks.quick_score import quick_score
from optimizer import Problem
from optimizer.equipment import TRAVEL_KWH_PER_M, lift
from optimizer.objectives import TIE_M
from optimizer.solvers.evolutionary.nsga2 import breed, construct
from optimizer.solvers.evolutionary.operators import below, prepare

SAMPLE_SIZE, MUTATION = 50, 0.2  # as `nsga2`


class Compiled:
    """`nsga2`'s own operators and yardsim's evaluator; only selection and survival are pymoo's."""

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        self._yard, self._rng, self._fallback = prepare(problem), rng, problem.packed_plan

    def start(self, size):
        plans = np.empty((size, len(self._fallback)), np.int64)
        for member, plan in enumerate(plans):
            construct(*self._yard, self._rng, member % 4, SAMPLE_SIZE, self._fallback, plan)
        return plans

    def offspring(self, parents):
        return _offspring(*self._yard, self._rng, np.ascontiguousarray(parents))

    def scores(self, plans):
        return _scores(self._yard[0], self._yard[2], np.ascontiguousarray(plans))


@numba.njit(error_model="numpy")
def _offspring(arrays, state, space, rng, parents):
    children = np.empty_like(parents)
    for pair in range(parents.shape[1]):
        cut = 1 + below(rng, parents.shape[2] - 1)
        for side in range(2):
            head, tail = parents[side, pair], parents[1 - side, pair]
            breed(arrays, state, space, rng, head, tail, cut, MUTATION, children[side, pair])
    return children


@numba.njit(error_model="numpy")
def _scores(arrays, space, plans):
    scores = np.empty((len(plans), 2))
    for row in range(len(plans)):
        scores[row] = quick_score(arrays, plans[row], space.height, space.crane_bay)
    return scores


class Vectorised:
    """The same steps in numpy on precomputed tables: what a careful user of pymoo would write.

    It knows only the paper's case: 20-ft boxes, identical cranes and the count `pairs`.
    """

    def __init__(self, problem: Problem, rng: np.random.Generator) -> None:
        site, jobs, figures = problem.site, problem.jobs, problem.cranes.types[0].figures
        bays = np.arange(site.n_bays)
        self._rng, self._bay, self._row = rng, site.stack_bay, site.stack_row
        self._height, self._tiers = problem.yard.height, site.bay_tiers[site.stack_bay]
        self._cranes = problem.cranes.bay
        self._crane_m, self._per_m = site.crane_m(bays[:, None], bays), figures[TRAVEL_KWH_PER_M]
        self._truck_kwh = site.truck_m[jobs.gate] * problem.truck_kwh_per_m
        self._lift_kwh = lift.py_func(  # [job, row, height]
            figures,
            jobs.weight_t[:, None, None],
            0,
            1,
            np.arange(self._row.max() + 1)[:, None],
            np.arange(self._tiers.max()) + 1,
        )[0]
        has_room = site.accepts[:, self._bay] & (self._height < self._tiers)
        by_kind = [np.flatnonzero(row) for row in has_room]
        self._open = [by_kind[kind] for kind in jobs.kind]

    def start(self, size):
        members, plans = np.arange(size), np.empty((size, len(self._open)), np.int64)
        height, cranes = np.tile(self._height, (size, 1)), np.tile(self._cranes, (size, 1))
        aim, levels = members % 4, np.arange(self._tiers.max())
        for job, choices in enumerate(self._open):
            stacks = self._rng.choice(choices, (size, SAMPLE_SIZE))
            while (
                full := (heights := height[members[:, None], stacks]) == self._tiers[stacks]
            ).any():
                stacks[full] = self._rng.choice(choices, full.sum())
            metres = self._crane_m[cranes[:, :, None], self._bay[stacks][:, None, :]].min(axis=1)
            kwh = self._kwh(job, stacks, heights, metres)
            by_level = np.where(heights[:, None, :] == levels[:, None], kwh[:, None, :], np.inf)
            least = by_level.min(axis=2)
            non_dominated = least < np.inf
            non_dominated[:, 1:] &= least[:, 1:] < np.minimum.accumulate(least, axis=1)[:, :-1]
            liking = self._rng.random(least.shape)
            liking[aim == 0], liking[aim == 1] = -levels, levels
            level = np.where(non_dominated, liking, -np.inf).argmax(axis=1)
            plans[:, job] = stacks[members, by_level[members, level].argmin(axis=1)]
            self._place(members, plans[:, job], height, cranes)
        return plans

    def offspring(self, parents):
        _, pairs, n_jobs = parents.shape
        in_head = np.arange(n_jobs) < self._rng.integers(1, n_jobs, (pairs, 1))
        children = np.ascontiguousarray(np.where(in_head, parents, parents[::-1]))
        for child in children.reshape(-1, n_jobs):
            height = self._height + np.bincount(child, minlength=len(self._height))
            for stack in np.flatnonzero(height > self._tiers):
                for job in np.flatnonzero(child == stack)[self._tiers[stack] - height[stack] :]:
                    self._move(child, job, height)
            if self._rng.random() < MUTATION:
                self._move(child, self._rng.integers(n_jobs), height)
        return children

    def scores(self, plans):
        size = len(plans)
        members, scores = np.arange(size), np.zeros((size, 2))
        height, cranes = np.tile(self._height, (size, 1)), np.tile(self._cranes, (size, 1))
        for job, stacks in enumerate(plans.T):
            heights = height[members, stacks]
            metres = self._place(members, stacks, height, cranes)
            scores[:, 0] += heights
            scores[:, 1] += self._kwh(job, stacks, heights, metres)
        return scores

    def _kwh(self, job, stacks, heights, metres):
        stacking = self._lift_kwh[job, self._row[stacks], heights]
        return self._truck_kwh[job, self._bay[stacks]] + metres * self._per_m + stacking

    def _place(self, members, stacks, height, cranes):
        """Returns how far each member's crane drives."""
        metres = self._crane_m[cranes, self._bay[stacks][:, None]]
        least = metres.min(axis=1)
        cranes[members, (metres < least[:, None] + TIE_M).argmax(axis=1)] = self._bay[stacks]
        height[members, stacks] += 1
        return least

    def _move(self, plan, job, height):
        former = stack = plan[job]
        while stack == former or height[stack] >= self._tiers[stack]:
            stack = self._open[job][self._rng.integers(len(self._open[job]))]
        plan[job] = stack
        height[former] -= 1
        height[stack] += 1
