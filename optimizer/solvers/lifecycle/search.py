"""The search for the plan of least cost at one price: box by box, then annealing."""

from math import log
from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays, crane_m
from optimizer.jit import Floats, Ints, kernel, leaf
from optimizer.placement import State, fits, put, take
from optimizer.solvers.lifecycle.stacks import stack_on


class Costs(NamedTuple):
    T: Floats
    belief: Floats  # [job, 2]
    first: Floats  # [stack, 2]: the belief in its first departure, before the batch
    stacks: Ints  # those worth trying, in rising order
    bay_kwh: Floats  # [job, bay]: the truck, and the crane's drive to fetch the box
    lift_kwh: Floats  # [row, tier]: in and out
    bay_crane: Ints  # the nearest, when the batch is planned
    crane_kwh_per_m: Floats
    rent: float
    queue_kwh: float  # for two jobs in a row at one crane
    queue_jobs: float  # so many jobs later, the crane is free again


class Work(NamedTuple):
    """A plan in the making. Each stack's jobs form a list, from the lowest up."""

    plan: Ints
    lowest: Ints  # [stack]
    above: Ints  # [job]
    crane: Ints  # [job]; -1 while it has no stack
    chance: Floats  # [job] of blocking, as of the last `stack_kwh` of its stack


@leaf
def stack_kwh(arrays: Arrays, costs: Costs, work: Work, price: float, stack: int) -> float:
    """What the batch's boxes on this stack cost, but for the cranes' drives to stack them."""
    bay, height = arrays.stack_bay[stack], arrays.height[stack]
    first, kwh = (costs.first[stack, 0], costs.first[stack, 1]), 0.0
    job = work.lowest[stack]
    while job >= 0:
        box = (costs.belief[job, 0], costs.belief[job, 1])
        work.chance[job], cost, first = stack_on(
            costs.T, costs.rent, box, first, height, arrays.bay_tiers[bay]
        )
        kwh += price * cost + costs.bay_kwh[job, bay]
        kwh += costs.lift_kwh[arrays.stack_row[stack] - 1, height]
        job, height = work.above[job], height + 1
    return kwh


@leaf
def _leg_kwh(arrays: Arrays, costs: Costs, work: Work, before: int, job: int) -> float:
    crane = work.crane[job]
    from_bay = arrays.crane_bay[crane] if before < 0 else arrays.stack_bay[work.plan[before]]
    kwh = costs.crane_kwh_per_m[crane] * crane_m(arrays, from_bay, arrays.stack_bay[work.plan[job]])
    if before >= 0 and job - before < costs.queue_jobs:
        kwh += costs.queue_kwh * (1.0 - (job - before) / costs.queue_jobs) ** 2
    return float(kwh)


@leaf
def _detour_kwh(arrays: Arrays, costs: Costs, work: Work, job: int, last: int) -> float:
    """What the job adds to its crane's round. No job after `last` has a stack."""
    crane, before, after = work.crane[job], job - 1, job + 1
    while before >= 0 and work.crane[before] != crane:
        before -= 1
    while after <= last and work.crane[after] != crane:
        after += 1
    kwh = _leg_kwh(arrays, costs, work, before, job)
    if after <= last:
        kwh += _leg_kwh(arrays, costs, work, job, after)
        kwh -= _leg_kwh(arrays, costs, work, before, after)
    return kwh


@leaf
def _link(arrays: Arrays, costs: Costs, work: Work, job: int, stack: int) -> None:
    work.plan[job], work.crane[job] = stack, costs.bay_crane[arrays.stack_bay[stack]]
    below, above = -1, work.lowest[stack]
    while 0 <= above < job:
        below, above = above, work.above[above]
    work.above[job] = above
    if below < 0:
        work.lowest[stack] = job
    else:
        work.above[below] = job


@leaf
def _unlink(work: Work, job: int) -> None:
    stack, work.crane[job] = work.plan[job], -1
    below = work.lowest[stack]
    if below == job:
        work.lowest[stack] = work.above[job]
        return
    while work.above[below] != job:
        below = work.above[below]
    work.above[below] = work.above[job]


@leaf
def _move(arrays: Arrays, costs: Costs, work: Work, job: int, stack: int) -> float:
    """Returns the change in the cranes' rounds."""
    last = len(work.plan) - 1
    saved = _detour_kwh(arrays, costs, work, job, last)
    _unlink(work, job)
    _link(arrays, costs, work, job, stack)
    return _detour_kwh(arrays, costs, work, job, last) - saved


@leaf
def build(
    arrays: Arrays, costs: Costs, state: State, work: Work, kwh: Floats, price: float, forced: Ints
) -> bool:
    """Give each job in turn its cheapest stack, or its `forced` one. False if one has none."""
    for job in range(len(work.plan)):
        best, least = forced[job], np.inf
        for stack in costs.stacks[: len(costs.stacks) * (best < 0)]:
            if fits(arrays, state, job, stack):
                _link(arrays, costs, work, job, stack)
                added = _detour_kwh(arrays, costs, work, job, job) - kwh[stack]
                added += stack_kwh(arrays, costs, work, price, stack)
                _unlink(work, job)
                if added < least:
                    best, least = stack, added
        if best < 0:
            return False
        put(arrays, state, job, best)
        _link(arrays, costs, work, job, best)
        kwh[best] = stack_kwh(arrays, costs, work, price, best)
    return True


@leaf
def anneal(
    arrays: Arrays,
    costs: Costs,
    state: State,
    work: Work,
    kwh: Floats,
    price: float,
    draws: Floats,
    heat_kwh: float,
) -> None:
    """One step for each row of `draws`: move a job, or swap the stacks of two."""
    plan, stacks, n_jobs = work.plan, costs.stacks, len(work.plan)
    for step in range(len(draws)):
        job, way, draw = int(draws[step, 0] * n_jobs), draws[step, 1], draws[step, 2]
        source, other = plan[job], int(draw * n_jobs)
        if way < 0.8:  # a job close in the order, whose crane passes by at about that time
            reach = 2 * len(arrays.crane_bay) + 1
            other = (job + int(draw * 2 * reach) - reach) % n_jobs
        if way < 0.3 or way > 0.9:
            to = plan[other]
            if arrays.job_kind[job] != arrays.job_kind[other]:
                continue
        else:
            bay = arrays.stack_bay[plan[other]]
            width = arrays.bay_first_stack[bay + 1] - arrays.bay_first_stack[bay]
            to = plan[other] + int((way * 1e3 % 1.0 - 0.5) * 6 * width)
            if way > 0.8:
                to = stacks[int(draw * len(stacks))]
            other = -1
            if not 0 <= to < len(kwh) or costs.first[to, 1] < 0:
                continue
        if to == source:
            continue
        if other < 0:
            take(arrays, state, source)
            room = fits(arrays, state, job, to)
            put(arrays, state, job, source)
            if not room:
                continue

        change = _move(arrays, costs, work, job, to)
        if other >= 0:
            change += _move(arrays, costs, work, other, source)
        source_kwh = stack_kwh(arrays, costs, work, price, source)
        to_kwh = stack_kwh(arrays, costs, work, price, to)
        change += source_kwh + to_kwh - kwh[source] - kwh[to]
        if change < -heat_kwh * (1.0 - step / len(draws)) * log(draws[step, 3] + 1e-12):
            kwh[source], kwh[to] = source_kwh, to_kwh
            if other < 0:
                take(arrays, state, source)
                put(arrays, state, job, to)
            continue
        _unlink(work, job)
        _link(arrays, costs, work, job, source)
        if other >= 0:
            _unlink(work, other)
            _link(arrays, costs, work, other, to)
    for stack in plan:
        stack_kwh(arrays, costs, work, price, stack)
