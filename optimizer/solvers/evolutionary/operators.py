"""What NSGA-II and PAES share: random slots, repair, mutation and when to stop.

A chromosome is a plan: one stack for each job. Tiers follow from the order of the jobs, so two
genes clash only when their stack overflows or their ground is taken.
"""

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays
from optimizer.jit import Floats, Ints, copy_row, leaf
from optimizer.objectives import price_job
from optimizer.plugins import options
from optimizer.problem import Problem
from optimizer.site import KINDS
from optimizer.stacking.placement import State, fits, new_state, put, take

_BLIND_DRAWS = 32  # tries at a random stack; so many misses mean that scanning all is quicker


class Workspace(NamedTuple):
    """The stacks worth drawing for each kind of box, and scratch space."""

    kind_first: Ints  # kind k has `stacks[kind_first[k]:kind_first[k + 1]]`
    stacks: Ints
    height: Ints
    crane_bay: Ints


def prepare(problem: Problem) -> tuple[Arrays, State, Workspace]:
    """The first three arguments of every operator."""
    arrays = problem.arrays
    bay = arrays.stack_bay
    has_room = (arrays.height < arrays.bay_tiers[bay]) & (arrays.bay_room[bay] > 0)
    kinds, stacks = np.nonzero(arrays.accepts[:, bay] & has_room)
    kind_first = np.searchsorted(kinds, np.arange(len(KINDS) + 1))
    space = Workspace(kind_first, stacks.copy(), arrays.height.copy(), arrays.crane_bay.copy())
    return arrays, new_state(arrays), space


class Budget:
    """A count of steps, a time limit, or whichever ends first. With neither: the paper's count."""

    def __init__(self, name: str, steps: int | None, usual: int, time_limit_s: float | None):
        self._time_limit_s = options.time_limit(time_limit_s)
        self._steps: float = usual if time_limit_s is None else math.inf
        if steps is not None:
            self._steps = options.whole(name, steps, 0)

    def deadline(self) -> float:
        """On `time.perf_counter`, for a search that starts now."""
        limit_s = self._time_limit_s
        return math.inf if limit_s is None else time.perf_counter() + limit_s

    def slices(self, deadline: float, most: int) -> Iterator[int]:
        """Steps to take between looks at the clock; one slice at least."""
        left = self._steps
        while True:
            yield int(min(left, most))
            left -= most
            if left <= 0 or time.perf_counter() >= deadline:
                return


@leaf
def below(rng: np.random.Generator, limit: int) -> int:
    """A random whole number below the limit. `Generator.integers` takes seconds to compile."""
    return int(rng.random() * limit)


@leaf
def dominates(scores: Floats, a: int, b: int) -> bool:
    """Whether row `a` of (reshuffles, kWh) is nowhere worse than row `b`, and somewhere better."""
    if scores[a, 0] > scores[b, 0] or scores[a, 1] > scores[b, 1]:
        return False
    return bool(scores[a, 0] < scores[b, 0] or scores[a, 1] < scores[b, 1])


@leaf
def score(
    arrays: Arrays, space: Workspace, plan: Ints, known: int, totals: Floats, into: Floats
) -> None:
    """The plan's reshuffles and kWh. What it shares with its parent is not priced again.

    `totals` has a row for each job: its crane, and both totals so far. The first `known` are given.
    """
    height, crane_bay = space.height, space.crane_bay
    copy_row(arrays.crane_bay, crane_bay)
    reshuffles = kwh = 0.0
    for job in range(len(plan)):
        stack = plan[job]
        if job < known:
            crane, reshuffles, kwh = int(totals[job, 0]), totals[job, 1], totals[job, 2]
        else:
            added, truck, travel, lift, crane = price_job(arrays, height, crane_bay, job, stack)
            reshuffles += added
            kwh += truck + travel + lift
            totals[job, 0], totals[job, 1], totals[job, 2] = crane, reshuffles, kwh
        height[stack] += 1
        crane_bay[crane] = arrays.stack_bay[stack]
    for job in range(len(plan)):
        height[plan[job]] -= 1
    into[0], into[1] = np.rint(reshuffles * 1e9) / 1e9, kwh  # sums of thirds depend on their order


@leaf
def copy_totals(source: Floats, target: Floats, jobs: int) -> None:
    for job in range(jobs):
        for column in range(3):
            target[job, column] = source[job, column]


@leaf
def draw_stack(
    arrays: Arrays, state: State, space: Workspace, rng: np.random.Generator, job: int, but: int
) -> int:
    """One of the stacks that fit the job, other than `but`, all equally likely; -1 if none does."""
    first = space.kind_first[arrays.job_kind[job]]
    choices = space.kind_first[arrays.job_kind[job] + 1] - first
    chosen, found = -1, 0
    for attempt in range(-_BLIND_DRAWS, choices):
        stack = space.stacks[first + (below(rng, choices) if attempt < 0 else attempt)]
        if stack != but and fits(arrays, state, job, stack):
            if attempt < 0:
                return int(stack)
            found += 1
            if below(rng, found) == 0:
                chosen = stack
    return chosen


@leaf
def repair(
    arrays: Arrays, state: State, space: Workspace, rng: np.random.Generator, plan: Ints
) -> bool:
    """Put the plan into `state`; a job whose stack is -1 or cannot take it gets a random one.

    Returns False, with `state` as it was, if some job then finds no room.
    """
    for job in range(len(plan)):
        if plan[job] >= 0 and fits(arrays, state, job, plan[job]):
            put(arrays, state, job, plan[job])
        else:
            plan[job] = -1
    for job in range(len(plan)):
        if plan[job] < 0:
            plan[job] = draw_stack(arrays, state, space, rng, job, plan[job])
            if plan[job] < 0:
                withdraw(arrays, state, plan)
                return False
            put(arrays, state, job, plan[job])
    return True


@leaf
def mutate(
    arrays: Arrays, state: State, space: Workspace, rng: np.random.Generator, plan: Ints
) -> tuple[int, int]:
    """Move one random job of a plan that is in `state`. Returns the job and its former stack."""
    job = below(rng, len(plan))
    former = plan[job]
    take(arrays, state, former)
    stack = draw_stack(arrays, state, space, rng, job, former)
    if stack >= 0:
        plan[job] = stack
    put(arrays, state, job, plan[job])
    return job, former


@leaf
def withdraw(arrays: Arrays, state: State, plan: Ints) -> None:
    """Take the plan's placed jobs out of `state`."""
    for job in range(len(plan)):
        if plan[job] >= 0:
            take(arrays, state, plan[job])
