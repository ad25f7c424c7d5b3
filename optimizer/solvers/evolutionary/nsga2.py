"""NSGA-II, the non-dominated sorting genetic algorithm, as section 4.2 of the paper adapts it.

A population of randomised greedy plans breeds by binary tournament, one-point crossover and
mutation. Parents and offspring survive by their front, then by crowding distance. The paper is
Bütün, Mansouri and Wang, "Energy-Efficient Container Stacking in Terminals".
"""

import time
from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays
from optimizer.jit import Floats, Ints, copy_row, kernel, leaf
from optimizer.objectives import future_reshuffles, price_job
from optimizer.plugins import options
from optimizer.problem import Problem
from optimizer.solvers.evolutionary.operators import (
    Budget,
    Workspace,
    below,
    copy_totals,
    draw_stack,
    mutate,
    prepare,
    repair,
    score,
    withdraw,
)
from optimizer.solvers.evolutionary.ranking import precedes, sorted_rows, standings
from optimizer.stacking.placement import State, put

# The paper's Table 5. Its population is the smaller one for a batch of up to that many boxes.
_GENERATIONS, _SMALL_POPULATION, _LARGE_POPULATION = 50, 50, 100
# Member m of the start pursues aim m % 4; the last two of each four weigh both objectives.
_FEWEST_RESHUFFLES, _LEAST_ENERGY = range(2)
_GENES_PER_SLICE = 100_000  # a few milliseconds between looks at the clock


class Nsga2:
    """Defaults are the paper's Table 5, but for `sample_size`, its n, which it does not give.

    The population is 50 for up to 50 boxes and 100 above. There are 50 generations, or as many
    as `time_limit_s` allows.
    """

    def __init__(
        self,
        population: int | None = None,
        generations: int | None = None,
        mutation_probability: float = 0.2,
        sample_size: int = 50,
        time_limit_s: float | None = None,
    ) -> None:
        if population is not None:
            options.whole("population", population, 2, 100_000)
        self._population = population
        self._budget = Budget("generations", generations, _GENERATIONS, time_limit_s)
        self._mutation = options.number("mutation_probability", mutation_probability, most=1.0)
        self._sample_size = options.whole("sample_size", sample_size, 1, 100_000)

    def __call__(self, problem: Problem, rng: np.random.Generator) -> Ints:
        deadline = self._budget.deadline()
        arrays, _, space = yard = prepare(problem)
        n_jobs = len(problem.jobs)
        size = self._population or (
            _SMALL_POPULATION if n_jobs <= _SMALL_POPULATION else _LARGE_POPULATION
        )
        plans, scores = np.empty((2 * size, n_jobs), np.int64), np.empty((2 * size, 2))
        totals = np.empty((2 * size, n_jobs, 3))
        for member in range(size):
            construct(*yard, rng, member % 4, self._sample_size, problem.packed_plan, plans[member])
            score(arrays, space, plans[member], 0, totals[member], scores[member])
            if time.perf_counter() >= deadline:
                size = member + 1
                break
        population = _Population(
            plans[: 2 * size], totals, scores[: 2 * size], standings(scores[:size])
        )
        for generations in self._budget.slices(deadline, _GENES_PER_SLICE // plans.size + 1):
            _evolve(*yard, rng, population, self._mutation, generations)
        best = np.flatnonzero(population.standing[:, 0] == 0)
        distinct: Ints = plans[best[np.unique(scores[best, 0], return_index=True)[1]]]
        return distinct


class _Population(NamedTuple):
    """The parents, then as many rows for their offspring."""

    plans: Ints
    totals: Floats  # [member, job]: the running totals of `score`
    scores: Floats
    standing: Floats  # of the parents only


@kernel
def construct(
    arrays: Arrays,
    state: State,
    space: Workspace,
    rng: np.random.Generator,
    aim: int,
    sample_size: int,
    fallback: Ints,
    plan: Ints,
) -> None:
    """Fill in one member of the start: each job takes a non-dominated one of n random stacks."""
    # Reshuffles rise with a stack's height, so only the cheapest of each height can be chosen.
    levels = 1
    for tiers in arrays.bay_tiers:
        levels = max(levels, tiers)
    least_kwh, best = np.empty(levels), np.empty((levels, 2), np.int64)
    copy_row(arrays.crane_bay, space.crane_bay)
    placed = 0
    for job in range(len(plan)):
        for level in range(levels):
            least_kwh[level] = np.inf
        lowest = levels
        for _sample in range(sample_size):
            stack = draw_stack(arrays, state, space, rng, job, len(state.height))
            if stack < 0:
                break
            level = state.height[stack]
            if not future_reshuffles(arrays.count_rule, level, arrays.height[stack]):
                level = 0
            if aim == _FEWEST_RESHUFFLES and level > lowest:
                continue
            lowest = min(lowest, level)
            _, truck, travel, lift, crane = price_job(
                arrays, state.height, space.crane_bay, job, stack
            )
            if truck + travel + lift < least_kwh[level]:
                least_kwh[level] = truck + travel + lift
                best[level, 0], best[level, 1] = stack, crane
        level = _choose_level(rng, least_kwh, aim)
        if level < 0:
            break
        plan[job] = best[level, 0]
        put(arrays, state, job, plan[job])
        space.crane_bay[best[level, 1]] = arrays.stack_bay[plan[job]]
        placed += 1
    withdraw(arrays, state, plan[:placed])
    if placed < len(plan):
        # With several lengths or flows in a nearly full yard, early boxes can shut out later ones.
        copy_row(fallback, plan)


@leaf
def _choose_level(rng: np.random.Generator, least_kwh: Floats, aim: int) -> int:
    """Of the non-dominated levels: the first, the last, or any with equal chance."""
    chosen, found, to_beat = -1, 0, np.inf
    for level in range(len(least_kwh)):
        if least_kwh[level] < to_beat:
            to_beat = least_kwh[level]
            found += 1
            if aim == _FEWEST_RESHUFFLES:
                return level
            if aim == _LEAST_ENERGY or below(rng, found) == 0:
                chosen = level
    return chosen


@leaf
def breed(
    arrays: Arrays,
    state: State,
    space: Workspace,
    rng: np.random.Generator,
    head: Ints,
    tail: Ints,
    cut: int,
    mutation: float,
    child: Ints,
) -> None:
    """One child of a one-point crossover, repaired and perhaps mutated."""
    for job in range(len(child)):
        child[job] = head[job] if job < cut else tail[job]
    if not repair(arrays, state, space, rng, child):
        copy_row(head, child)
        return
    if rng.random() < mutation:
        mutate(arrays, state, space, rng, child)
    withdraw(arrays, state, child)


@kernel
def _evolve(
    arrays: Arrays,
    state: State,
    space: Workspace,
    rng: np.random.Generator,
    population: _Population,
    mutation: float,
    generations: int,
) -> None:
    plans, totals, scores, standing = population
    size, n_jobs = len(standing), plans.shape[1]
    head = tail = cut = 0
    for _ in range(generations):
        for child in range(size, 2 * size):
            if (child - size) % 2:
                head, tail = tail, head
            else:
                head, tail = _tournament(rng, standing), _tournament(rng, standing)
                cut = 1 + below(rng, n_jobs - 1)
            breed(arrays, state, space, rng, plans[head], plans[tail], cut, mutation, plans[child])
            alike = 0
            while alike < n_jobs and plans[child, alike] == plans[head, alike]:
                alike += 1
            copy_totals(totals[head], totals[child], alike)
            score(arrays, space, plans[child], alike, totals[child], scores[child])
        _select_survivors(population)


@kernel
def _select_survivors(population: _Population) -> None:
    """The better half stays; offspring take the rows of parents that go."""
    plans, totals, scores, standing = population
    size, merged = len(standing), standings(scores)
    order, loser = sorted_rows(merged), size
    for winner in order[:size]:
        row = winner
        if winner >= size:
            while order[loser] >= size:
                loser += 1
            row, loser = order[loser], loser + 1
            copy_row(plans[winner], plans[row])
            copy_totals(totals[winner], totals[row], plans.shape[1])
            copy_row(scores[winner], scores[row])
        copy_row(merged[winner], standing[row])


@leaf
def _tournament(rng: np.random.Generator, standing: Floats) -> int:
    first, second = below(rng, len(standing)), below(rng, len(standing))
    return second if precedes(standing, second, first) else first
