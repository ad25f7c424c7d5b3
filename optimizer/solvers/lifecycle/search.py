"""Places a batch: a greedy start, then local search by moving one job and by swapping two."""

from math import exp
from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays
from optimizer.jit import Bools, Floats, Ints, leaf, subroutine
from optimizer.solvers.lifecycle.bay_costs import REACH, BayCosts, Neighbours, bay_kwh, look_around
from optimizer.solvers.lifecycle.stack_costs import (
    GROUND,
    Rents,
    belief_of,
    outstays,
    stack_on,
    with_box,
)
from optimizer.stacking.placement import State, fits, put, take

_GAIN_KWH = 1e-9
_STRIDE = 7919  # a prime, so that jobs in a row try different bays again
CHANCE, DRIVE_M = range(2)  # columns of `Placement.outcome`


class StackCosts(NamedTuple):
    """The batch's fixed figures."""

    rents: Rents
    stack_belief: Floats  # [stack, 6]: a `StackBelief`, for the candidates' stacks with room
    job_belief: Floats  # [job, 3]
    job_group: Ints
    job_interchangeable: Bools
    scarcity: Floats  # [bay]: the share of the rents that is due
    crowding: Floats  # [bay], in reshuffles for each box in it
    lift_kwh: Floats  # [row - 1, tier - 1]: in and out
    overtaking: float  # in places


class Candidates(NamedTuple):
    """The bays that each job tries, beside those of its group."""

    bays: Ints
    # [job, 4]: its own begin and end in `bays`; and those of all that are for its kind, if it must.
    spans: Ints
    tried_again: int  # how many of its own a job tries in each sweep, once it has a stack


class Placement(NamedTuple):
    """A plan in the making."""

    stack: Ints  # [job]; -1 while it is not placed
    bay: Ints
    stack_jobs: Ints  # [stack, n]: the batch's jobs on it, in their order
    stack_kwh: Floats  # their cost
    outcome: Floats  # [job, 2]: its chance of a reshuffle, and its cranes' drives


def new_placement(arrays: Arrays, last: Placement | None = None) -> Placement:
    """It takes over the last one's tables by stack, which are large beside a batch."""
    jobs, stacks = len(arrays.job_kind), len(arrays.height)
    if last and len(last.stack_kwh) == stacks:
        stack_jobs, stack_kwh = last.stack_jobs, last.stack_kwh
        stack_jobs[last.stack], stack_kwh[last.stack] = -1, 0.0
    else:
        stack_jobs, stack_kwh = np.full((stacks, arrays.bay_tiers.max() + 1), -1), np.zeros(stacks)
    return Placement(
        np.full(jobs, -1), np.full(jobs, -1), stack_jobs, stack_kwh, np.zeros((jobs, 2))
    )


@leaf
def believe_in_stacks(
    stacks: Ints, height: Ints, group: Ints, box_beliefs: Floats, stack_belief: Floats
) -> None:
    """`box_beliefs` has the boxes of these stacks in turn, each stack from the ground up."""
    row = 0
    for stack in stacks:
        below = GROUND
        for tier in range(height[stack]):
            below = with_box(below, belief_of(box_beliefs, row), group[stack, tier])[1]
            row += 1
        for column in range(6):
            stack_belief[stack, column] = below[column]


@subroutine
def _stack_kwh(
    arrays: Arrays,
    costs: StackCosts,
    plan: Placement,
    price_kwh: float,
    stack: int,
    added: int,
    removed: int,
) -> float:
    """The cost of the stack's new jobs, with one added and one removed; -1 is none."""
    row, bay = costs.stack_belief[stack], arrays.stack_bay[stack]
    below = (row[0], row[1], row[2], row[3], row[4], row[5])
    height, tiers = arrays.height[stack], arrays.bay_tiers[bay]
    kwh, at, previous = 0.0, 0, -1
    while True:
        job = plan.stack_jobs[stack, at]
        if added >= 0 and (job < 0 or added < job):
            job, added = added, -1
        elif job < 0:
            return kwh
        else:
            at += 1
        if job == removed:
            continue
        box, group = belief_of(costs.job_belief, job), costs.job_group[job]
        interchangeable, same = costs.job_interchangeable[job], group >= 0 and below[5] == group
        chance, rents, below = stack_on(
            costs.rents, below, box, group, interchangeable, height, tiers
        )
        if previous >= 0 and costs.overtaking > 0 and not same:
            # If its truck overtakes the one before, the two boxes stand the other way up.
            other = belief_of(costs.job_belief, previous)
            later = outstays(box[0], box[1], other[0], other[1], 0.0)[0]
            chance += 0.5 * exp((previous - job) / costs.overtaking) * (1 - 2 * later)
        plan.outcome[job, CHANCE] = chance
        kwh += price_kwh * (chance + costs.scarcity[bay] * rents)
        kwh += costs.lift_kwh[arrays.stack_row[stack] - 1, height]
        height, previous = height + 1, job


class Search(NamedTuple):
    """All that the search reads and changes."""

    arrays: Arrays
    costs: StackCosts
    bays: BayCosts
    candidates: Candidates
    around: Neighbours
    state: State
    plan: Placement
    price_kwh: float


@subroutine
def _take_out(search: Search, job: int) -> None:
    arrays, costs, _, _, _, state, plan, price_kwh = search
    stack = plan.stack[job]
    take(arrays, state, stack)
    for at in range(state.height[stack] - arrays.height[stack] + 1):
        if plan.stack_jobs[stack, at] >= job:
            plan.stack_jobs[stack, at] = plan.stack_jobs[stack, at + 1]
    plan.stack[job] = plan.bay[job] = -1
    plan.stack_kwh[stack] = _stack_kwh(arrays, costs, plan, price_kwh, stack, -1, -1)


@subroutine
def _insert(search: Search, job: int, first: int, anywhere: bool) -> float:
    """Place the job on `first`, or if `anywhere` on the best stack. Returns what that adds."""
    arrays, costs, bays, candidates, around, state, plan, price_kwh = search
    look_around(arrays, bays, around, plan.bay, job)
    best, least_kwh, best_stack_kwh, best_m = -1, np.inf, 0.0, 0.0
    group = bays.yard.job_set[job, 0]
    entry = bays.yard.set_entry[group] if anywhere and group >= 0 else -1
    at, end, all_at, all_end = candidates.spans[job]
    if first >= 0 and end - at > candidates.tried_again:
        at += (job * _STRIDE + first) % (end - at - candidates.tried_again)
        end = at + candidates.tried_again
    while first >= 0 or entry >= 0 or (anywhere and at < end):
        given = first >= 0
        if given:
            bay, low, high, first = arrays.stack_bay[first], first, first + 1, -1
        else:
            if entry >= 0:
                bay, entry = bays.yard.entry_bay[entry], bays.yard.next_entry[entry]
            else:
                bay, at = candidates.bays[at], at + 1
            low, high = arrays.bay_first_stack[bay], arrays.bay_first_stack[bay + 1]
        if given or state.bay_room[bay] > 0:
            kwh, drive_m = bay_kwh(arrays, bays, around, plan.bay, job, bay)
            kwh += price_kwh * costs.crowding[bay] * state.bay_boxes[bay]
            for stack in range(low, high if kwh < least_kwh else low):
                if given or fits(arrays, state, job, stack):
                    stack_kwh = _stack_kwh(arrays, costs, plan, price_kwh, stack, job, -1)
                    added_kwh = kwh + stack_kwh - plan.stack_kwh[stack]
                    if added_kwh < least_kwh - _GAIN_KWH:
                        best, least_kwh = stack, added_kwh
                        best_stack_kwh, best_m = stack_kwh, drive_m
        if at == end and best < 0:
            at, end, all_at = all_at, all_end, all_end
    if best >= 0:
        put(arrays, state, job, best)
        at = state.height[best] - arrays.height[best] - 1
        while at and plan.stack_jobs[best, at - 1] > job:
            plan.stack_jobs[best, at] = plan.stack_jobs[best, at - 1]
            at -= 1
        plan.stack_jobs[best, at] = job
        plan.stack[job], plan.bay[job] = best, arrays.stack_bay[best]
        plan.stack_kwh[best], plan.outcome[job, DRIVE_M] = best_stack_kwh, best_m
    return least_kwh


@subroutine
def improve(search: Search, start: Ints, sweeps: int) -> bool:
    """From the plan `start`, in which -1 is a free choice. False if a job found no room."""
    arrays, costs, _, _, _, _, plan, price_kwh = search
    n_jobs = len(start)
    for job in range(n_jobs):
        _insert(search, job, start[job], start[job] < 0)
        if plan.stack[job] < 0:
            return False
    for sweep in range(sweeps + 1):
        last, improved = sweep == sweeps, False
        for job in range(n_jobs):
            for other in range(job + 1, 0 if last else min(n_jobs, job + REACH)):
                one, two = plan.stack[job], plan.stack[other]
                if one == two or arrays.job_kind[job] != arrays.job_kind[other]:
                    continue
                change_kwh = -plan.stack_kwh[one] - plan.stack_kwh[two]
                change_kwh += _stack_kwh(arrays, costs, plan, price_kwh, one, other, job)
                change_kwh += _stack_kwh(arrays, costs, plan, price_kwh, two, job, other)
                if change_kwh > -_GAIN_KWH:
                    continue
                # The stacks gain. Price both ways in full: as it is, swapped, and back if worse.
                kept_kwh = 0.0
                for way in range(3):
                    _take_out(search, job)
                    _take_out(search, other)
                    own, others = (two, one) if way == 1 else (one, two)
                    kwh = _insert(search, job, own, False) + _insert(search, other, others, False)
                    if way == 1 and kwh < kept_kwh - _GAIN_KWH:
                        improved = True
                        break
                    kept_kwh = kwh
            stack = plan.stack[job]
            _take_out(search, job)
            _insert(search, job, stack, not last)
            improved |= plan.stack[job] != stack
        if not improved:
            break
    for job in range(n_jobs):  # the chances of trial moves are still in `outcome`
        _stack_kwh(arrays, costs, plan, price_kwh, plan.stack[job], -1, -1)
    return True
