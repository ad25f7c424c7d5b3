"""After a move: which job goes to which slot of the two routes that changed.

A crane must meet its slots in the order of the job list. So a move only says in what order
each crane visits its slots, and the jobs are then assigned to those slots anew. A *node* is one
slot of a route.
"""

from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays, crane_m
from optimizer.jit import Bools, Floats, Ints, leaf
from optimizer.objectives import truck_kwh
from optimizer.solvers.default.lookups import Lookups, base_kwh, kwh_per_m
from optimizer.solvers.default.moves import Move
from optimizer.solvers.default.tour import Tour

WIDEST_BAND = 24  # slots; the choices of one step must fit a 64-bit word
_STAY_KWH = 1e-4  # breaks ties, so that a job changes crane only for a gain


class MoveScratch(NamedTuple):
    """Scratch space. Jobs and slots are listed for one crane, then from `split` for the other."""

    moved: Ints  # the jobs whose slots the move takes from segment a, in their new order
    new_stacks: Ints  # the new stacks of a rebuild
    stays: Bools  # [node of segment a]: whether the move leaves it where it is
    jobs: Ints
    slots: Ints  # first as the jobs that hold them, then as stacks
    slot_bay: Ints
    slot_kind: Ints
    merged: Ints  # both cranes' jobs in list order; this and the rest are for `_share_jobs`
    choices: Ints
    least_kwh: Floats


def new_scratch(tour: Tour) -> MoveScratch:
    moved, new_stacks, *lists = np.zeros((8, len(tour.plan)), np.int64)
    jobs, slots, slot_bay, slot_kind, merged, choices = lists
    stays, least_kwh = np.zeros(len(tour.node_job), np.bool_), np.zeros((2, 2 * WIDEST_BAND + 3))
    return MoveScratch(
        moved, new_stacks, stays, jobs, slots, slot_bay, slot_kind, merged, choices, least_kwh
    )


@leaf
def reassign_jobs(
    arrays: Arrays,
    lookups: Lookups,
    tour: Tour,
    scratch: MoveScratch,
    move: Move,
    n_moved: int,
    cranes: tuple[int, int],
    band: int,
) -> tuple[int, float]:
    """Write the plan after the move into `tour.trial`.

    Returns how many of `scratch.jobs` it listed, and the change in truck, travel and base kWh if
    each goes to the crane that it is meant for; infinity if the plan stays the same.
    """
    one, other = cranes
    split = n_listed = 0
    for side in range(1 + (one != other)):
        n_listed = _list_route(tour, scratch, move, n_moved, cranes[side], split)
        if side == 0:
            split = n_listed

    jobs, slots = scratch.jobs, scratch.slots
    kwh, crane, last_bay = 0.0, one, arrays.crane_bay[one]
    for index in range(n_listed):
        if index == split:
            crane, last_bay = other, arrays.crane_bay[other]
        # Each job takes the route's next slot for its kind of box.
        job, place, holder = jobs[index], index, slots[index]
        while lookups.job_kind[holder] != lookups.job_kind[job]:
            place += 1
            holder, slots[place] = slots[place], holder
        slots[index], scratch.slot_kind[index] = tour.trial[holder], lookups.job_kind[job]
        bay = scratch.slot_bay[index] = arrays.stack_bay[slots[index]]
        kwh += crane_m(arrays, last_bay, bay) * kwh_per_m(arrays, crane)
        last_bay, old_crane = bay, tour.job_crane[job]
        kwh -= tour.job_m[job] * kwh_per_m(arrays, old_crane) + base_kwh(lookups, job, old_crane)
        kwh -= truck_kwh(arrays, job, tour.node_bay[tour.job_node[job]])
    if 0 < split < n_listed:
        _share_jobs(arrays, lookups, scratch, cranes, split, n_listed, band)

    changed = False
    for index in range(n_listed):
        job = jobs[index]
        tour.trial[job] = slots[index]
        changed |= slots[index] != tour.plan[job]
        kwh += truck_kwh(arrays, job, scratch.slot_bay[index])
        kwh += base_kwh(lookups, job, one if index < split else other)
    return n_listed, kwh if changed else np.inf


@leaf
def _list_route(
    tour: Tour, scratch: MoveScratch, move: Move, n_moved: int, crane: int, first: int
) -> int:
    """List the crane's slots after the move (by the jobs that hold them), and those jobs sorted."""
    jobs, slots, stop = scratch.jobs, scratch.slots, first
    end = tour.start_node[crane + 1]
    for node in range(tour.start_node[crane] + 1, end + 1):
        if node == move.a_start:
            for index in range(move.b_end - move.b_start):
                held = move.b_end - 1 - index if move.reverse_b else move.b_start + index
                slots[stop] = tour.node_job[held]
                stop += 1
        if node == move.b_start:
            for index in range(n_moved):
                slots[stop] = scratch.moved[index]
                stop += 1
        gone = move.b_start <= node < move.b_end or (
            move.a_start <= node < move.a_end and not scratch.stays[node]
        )
        if node < end and not gone:
            slots[stop] = tour.node_job[node]
            stop += 1
    for index in range(first, stop):  # nearly sorted already
        place, job = index, slots[index]
        while place > first and jobs[place - 1] > job:
            jobs[place] = jobs[place - 1]
            place -= 1
        jobs[place] = job
    return stop


@leaf
def _share_jobs(
    arrays: Arrays,
    lookups: Lookups,
    scratch: MoveScratch,
    cranes: tuple[int, int],
    split: int,
    n_listed: int,
    band: int,
) -> None:
    """Share the jobs between the two routes at the least kWh, by a banded dynamic program.

    Its state is how many slots the first crane has filled. That may be up to `band` more or
    fewer than at present, which is the middle cell of `least_kwh`.
    """
    jobs, least_kwh, middle = scratch.jobs, scratch.least_kwh, band + 1
    for cell in range(2 * band + 3):
        least_kwh[0, cell] = least_kwh[1, cell] = np.inf
    least_kwh[0, middle] = 0.0
    next_0, next_1 = 0, split
    for step in range(n_listed):
        was_0 = int(next_1 == n_listed or (next_0 < split and jobs[next_0] < jobs[next_1]))
        job = scratch.merged[step] = jobs[next_0 if was_0 else next_1]
        next_0, next_1 = next_0 + was_0, next_1 + 1 - was_0
        base_0 = base_kwh(lookups, job, cranes[0]) - was_0 * _STAY_KWH
        base_1 = base_kwh(lookups, job, cranes[1]) - (1 - was_0) * _STAY_KWH
        kind, old, choices = lookups.job_kind[job], step & 1, was_0
        for cell in range(1, 2 * band + 2):
            slot_0, slot_1 = next_0 + cell - middle - 1, next_1 - cell + middle - 1
            has_0, has_1 = (slot_0 >= 0) & (slot_0 < split), (slot_1 >= split) & (slot_1 < n_listed)
            slot_0, slot_1 = slot_0 * has_0, slot_1 * has_1
            by_0 = base_0 + truck_kwh(arrays, job, scratch.slot_bay[slot_0])
            by_1 = base_1 + truck_kwh(arrays, job, scratch.slot_bay[slot_1])
            by_0 += least_kwh[old, cell - 1 + was_0]
            by_1 += least_kwh[old, cell + was_0]
            by_0 = by_0 if has_0 & (scratch.slot_kind[slot_0] == kind) else np.inf
            by_1 = by_1 if has_1 & (scratch.slot_kind[slot_1] == kind) else np.inf
            least_kwh[1 - old, cell] = min(by_0, by_1)
            choices |= int(by_0 < by_1) << cell
        scratch.choices[step] = choices  # bit 0 is `was_0`
    cell = middle
    for step in range(n_listed - 1, -1, -1):
        is_0 = (scratch.choices[step] >> cell) & 1
        cell += (scratch.choices[step] & 1) - is_0
        next_0, next_1 = next_0 - is_0, next_1 - 1 + is_0
        jobs[next_0 if is_0 else next_1] = scratch.merged[step]
