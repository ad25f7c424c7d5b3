"""After a move: which job goes to which slot of the two routes that changed.

A crane must meet its slots in the order of the job list. So a move only says in what order
each crane visits its slots, and the jobs are then dealt out again.
"""

from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays, crane_m
from optimizer.jit import Bools, Floats, Ints, leaf
from optimizer.objectives import truck_kwh
from optimizer.solvers.default.model import Model, base_kwh, kwh_per_m
from optimizer.solvers.default.moves import Move
from optimizer.solvers.default.tour import Tour

WIDEST_BAND = 24  # the choices of one step fit a 64-bit word
_STAY_KWH = 1e-4  # a job changes crane only for a gain


class Table(NamedTuple):
    """Scratch space. Jobs and slots are listed for one crane, then from `split` for the other."""

    moved: Ints  # the jobs whose slots the move takes from stretch a, in their new order
    laid: Ints  # the new stacks of a relay
    stays: Bools  # [node of stretch a]: whether the move leaves it where it is
    jobs: Ints
    slots: Ints
    slot_bay: Ints
    slot_group: Ints
    merged: Ints
    choices: Ints
    least_kwh: Floats


def new_table(tour: Tour) -> Table:
    moved, laid, *lists = np.zeros((8, len(tour.plan)), np.int64)
    jobs, slots, slot_bay, slot_group, merged, choices = lists
    stays, least_kwh = np.zeros(len(tour.node_job), np.bool_), np.zeros((2, 2 * WIDEST_BAND + 3))
    return Table(moved, laid, stays, jobs, slots, slot_bay, slot_group, merged, choices, least_kwh)


@leaf
def deal(
    arrays: Arrays,
    model: Model,
    tour: Tour,
    table: Table,
    move: Move,
    n_moved: int,
    cranes: tuple[int, int],
    band: int,
) -> tuple[int, float]:
    """Put the move on trial.

    Returns how many of `table.jobs` were dealt, and the change in truck, travel and base kWh if
    each goes to the crane that it is meant for; infinity if the plan stays the same.
    """
    one, other = cranes
    split = dealt = 0
    for side in range(1 + (one != other)):
        dealt = _list_route(tour, table, move, n_moved, cranes[side], split)
        if side == 0:
            split = dealt

    jobs, slots = table.jobs, table.slots
    kwh, crane, at = 0.0, one, arrays.crane_bay[one]
    for index in range(dealt):
        if index == split:
            crane, at = other, arrays.crane_bay[other]
        # Each job takes the route's next slot for its kind of box.
        job, place, holder = jobs[index], index, slots[index]
        while model.job_group[holder] != model.job_group[job]:
            place += 1
            holder, slots[place] = slots[place], holder
        slots[index], table.slot_group[index] = tour.trial[holder], model.job_group[job]
        bay = table.slot_bay[index] = arrays.stack_bay[slots[index]]
        kwh += crane_m(arrays, at, bay) * kwh_per_m(arrays, crane)
        at, was = bay, tour.job_crane[job]
        kwh -= tour.job_m[job] * kwh_per_m(arrays, was) + base_kwh(model, job, was)
        kwh -= truck_kwh(arrays, job, tour.node_bay[tour.job_node[job]])
    if 0 < split < dealt:
        _share_jobs(arrays, model, table, cranes, split, dealt, band)

    changed = False
    for index in range(dealt):
        job = jobs[index]
        tour.trial[job] = slots[index]
        changed |= slots[index] != tour.plan[job]
        kwh += truck_kwh(arrays, job, table.slot_bay[index])
        kwh += base_kwh(model, job, one if index < split else other)
    return dealt, kwh if changed else np.inf


@leaf
def _list_route(tour: Tour, table: Table, move: Move, n_moved: int, crane: int, first: int) -> int:
    """List the crane's slots after the move (by the jobs that hold them), and those jobs sorted."""
    jobs, slots, stop = table.jobs, table.slots, first
    end = tour.start_node[crane + 1]
    for node in range(tour.start_node[crane] + 1, end + 1):
        if node == move.a0:
            for index in range(move.b1 - move.b0):
                held = move.b1 - 1 - index if move.reverse_b else move.b0 + index
                slots[stop] = tour.node_job[held]
                stop += 1
        if node == move.b0:
            for index in range(n_moved):
                slots[stop] = table.moved[index]
                stop += 1
        gone = move.b0 <= node < move.b1 or (move.a0 <= node < move.a1 and not table.stays[node])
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
    model: Model,
    table: Table,
    cranes: tuple[int, int],
    split: int,
    dealt: int,
    band: int,
) -> None:
    """Share the jobs between the two routes at the least kWh, by a dynamic program.

    Its state is how many slots the first crane has filled. That may be up to `band` more or
    fewer than in the present deal, which is the middle cell of `least_kwh`.
    """
    jobs, least_kwh, middle = table.jobs, table.least_kwh, band + 1
    for cell in range(2 * band + 3):
        least_kwh[0, cell] = least_kwh[1, cell] = np.inf
    least_kwh[0, middle] = 0.0
    next_0, next_1 = 0, split
    for step in range(dealt):
        was_0 = int(next_1 == dealt or (next_0 < split and jobs[next_0] < jobs[next_1]))
        job = table.merged[step] = jobs[next_0 if was_0 else next_1]
        next_0, next_1 = next_0 + was_0, next_1 + 1 - was_0
        base_0 = base_kwh(model, job, cranes[0]) - was_0 * _STAY_KWH
        base_1 = base_kwh(model, job, cranes[1]) - (1 - was_0) * _STAY_KWH
        group, old, choices = model.job_group[job], step & 1, was_0
        for cell in range(1, 2 * band + 2):
            slot_0, slot_1 = next_0 + cell - middle - 1, next_1 - cell + middle - 1
            has_0, has_1 = (slot_0 >= 0) & (slot_0 < split), (slot_1 >= split) & (slot_1 < dealt)
            slot_0, slot_1 = slot_0 * has_0, slot_1 * has_1
            by_0 = base_0 + truck_kwh(arrays, job, table.slot_bay[slot_0])
            by_1 = base_1 + truck_kwh(arrays, job, table.slot_bay[slot_1])
            by_0 += least_kwh[old, cell - 1 + was_0]
            by_1 += least_kwh[old, cell + was_0]
            by_0 = by_0 if has_0 & (table.slot_group[slot_0] == group) else np.inf
            by_1 = by_1 if has_1 & (table.slot_group[slot_1] == group) else np.inf
            least_kwh[1 - old, cell] = min(by_0, by_1)
            choices |= int(by_0 < by_1) << cell
        table.choices[step] = choices  # bit 0 is `was_0`
    cell = middle
    for step in range(dealt - 1, -1, -1):
        is_0 = (table.choices[step] >> cell) & 1
        cell += (table.choices[step] & 1) - is_0
        next_0, next_1 = next_0 - is_0, next_1 - 1 + is_0
        jobs[next_0 if is_0 else next_1] = table.merged[step]
