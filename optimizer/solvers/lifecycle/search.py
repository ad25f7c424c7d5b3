"""Beam search for the plan of least cost at one price: job by job, keeping the best beginnings."""

from math import isnan
from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays
from optimizer.jit import Bools, Floats, Ints, leaf
from optimizer.placement import State, fits, new_state, put, take
from optimizer.solvers.lifecycle.batch import Batch
from optimizer.solvers.lifecycle.beliefs import normal
from optimizer.solvers.lifecycle.drives import call_kwh, drive_kwh, find_leads
from optimizer.solvers.lifecycle.stacks import stack_on

_OPEN_JOBS = 24  # a job this far back is settled, as the best beginning has it
_FAR_STACKS = 12  # tried for each job, besides those near recent jobs
_KWH, _CHANCE, _MEAN, _VARIANCE = range(4)


class _Beam(NamedTuple):
    """A *step* is a job's stack after one of the steps of the job before."""

    stack: Ints  # [job, step]
    parent: Ints  # [job, step]
    figures: Floats  # [job, step, figure]: the cost so far, and as `stack_on` gives them
    # The beginning that is in the yard just now.
    path: Ints  # [job]: its steps
    under: Ints  # [job]: the job beneath, or -1
    top: Ints  # [stack]: the job on top, or -1
    recent: Ints  # the bays of its last jobs, newest first
    leads: Bools
    # For the job in hand.
    far: Ints
    far_kwh: Floats
    bay_seen: Ints
    alone: Floats  # [stack, figure], while no open job is on it
    alone_for: Ints  # [stack]: the job that `alone` is for


def search(
    arrays: Arrays, batch: Batch, price_kwh: float, width: int, forced: Ints
) -> tuple[Ints, float] | None:
    """A plan, and how many of its boxes are expected to block. None at a dead end.

    A job whose `forced` stack is not -1 goes there.
    """
    n_jobs, n_stacks = len(forced), len(arrays.height)
    beam = _Beam(
        stack=np.zeros((n_jobs, width), np.int64),
        parent=np.zeros((n_jobs, width), np.int64),
        figures=np.full((n_jobs, width, 4), np.inf),
        path=np.zeros(n_jobs, np.int64),
        under=np.zeros(n_jobs, np.int64),
        top=np.full(n_stacks, -1),
        recent=np.zeros(batch.drives.memory, np.int64),
        leads=np.zeros(batch.drives.memory, np.bool_),
        far=np.zeros(_FAR_STACKS, np.int64),
        far_kwh=np.zeros(_FAR_STACKS),
        bay_seen=np.full(len(arrays.bay_tiers), -1),
        alone=np.empty((n_stacks, 4)),
        alone_for=np.full(n_stacks, -1),
    )
    if not _search(arrays, batch, new_state(arrays), beam, price_kwh, forced):
        return None
    steps = (np.arange(n_jobs), beam.path)
    return beam.stack[steps], float(beam.figures[steps][:, _CHANCE].sum())


@leaf
def _search(
    arrays: Arrays, batch: Batch, state: State, beam: _Beam, price_kwh: float, forced: Ints
) -> bool:
    width, best = beam.stack.shape[1], 0
    for job in range(len(forced)):
        settled, worst = max(job - _OPEN_JOBS, 0), 0
        for turn in range(width if job else 1):
            step = (best + turn) % width
            so_far_kwh = beam.figures[job - 1, step, _KWH] if job else 0.0
            if so_far_kwh == np.inf:
                continue
            root = _trace_back(beam, job, step, settled)
            if turn == 0 and settled:
                beam.path[settled - 1] = root
                _enter(arrays, state, beam, settled - 1)
            elif settled and root != beam.path[settled - 1]:
                continue
            for earlier in range(settled, job):
                _enter(arrays, state, beam, earlier)
            if turn == 0:
                _find_far(arrays, batch, state, beam, price_kwh, job, forced[job])
            worst = _extend(
                arrays, batch, state, beam, price_kwh, job, step, so_far_kwh, worst, forced[job] < 0
            )
            for earlier in range(job - 1, settled - 1, -1):
                stack = beam.stack[earlier, beam.path[earlier]]
                take(arrays, state, stack)
                beam.top[stack] = beam.under[earlier]
        best = 0
        for step in range(width):
            if beam.figures[job, step, _KWH] < beam.figures[job, best, _KWH]:
                best = step
        if beam.figures[job, best, _KWH] == np.inf:
            return False
    _trace_back(beam, len(forced), best, 0)
    return True


@leaf
def _trace_back(beam: _Beam, job: int, step: int, settled: int) -> int:
    """Follow a step of the job before `job` back; returns its step of the last settled job."""
    for earlier in range(job - 1, settled - 1, -1):
        beam.path[earlier], step = step, beam.parent[earlier, step]
    return step


@leaf
def _enter(arrays: Arrays, state: State, beam: _Beam, job: int) -> None:
    stack = beam.stack[job, beam.path[job]]
    put(arrays, state, job, stack)
    beam.under[job], beam.top[stack] = beam.top[stack], job


@leaf
def _price(
    arrays: Arrays, batch: Batch, state: State, beam: _Beam, price_kwh: float, job: int, stack: int
) -> tuple[float, float, float, float]:
    """The figures of the job on this stack, without the cranes' drives."""
    under, alone = beam.top[stack], beam.alone
    if under < 0 and beam.alone_for[stack] == job:
        return alone[stack, 0], alone[stack, 1], alone[stack, 2], alone[stack, 3]
    bay, height = arrays.stack_bay[stack], state.height[stack]
    below = (batch.first[stack, 0], batch.first[stack, 1])
    if under >= 0:
        step = beam.path[under]
        below = (beam.figures[under, step, _MEAN], beam.figures[under, step, _VARIANCE])
    box = (batch.belief[job, 0], batch.belief[job, 1])
    chance, cost, first = stack_on(
        batch.room, batch.scarcity[bay], box, below, height, arrays.bay_tiers[bay]
    )
    if under >= 0:
        # Its truck may overtake the other's, and turn a good pair into a bad one.
        overtakes = normal((batch.place[under] - batch.place[job]) / batch.disorder)[0]
        spoilt = (1.0 - beam.figures[under, beam.path[under], _CHANCE]) * (1.0 - 2.0 * chance)
        chance += overtakes * max(spoilt, 0.0)
        cost += overtakes * max(spoilt, 0.0)
    gate = arrays.job_gate[job]
    kwh = price_kwh * (cost - batch.lure[bay]) + batch.lift_kwh[arrays.stack_row[stack] - 1, height]
    kwh += arrays.truck_m[gate, bay] * arrays.gate_kwh_per_m[gate]
    if under < 0:
        beam.alone_for[stack] = job
        alone[stack, 0], alone[stack, 1], alone[stack, 2], alone[stack, 3] = (
            kwh,
            chance,
            first[0],
            first[1],
        )
    return kwh, chance, first[0], first[1]


@leaf
def _find_far(
    arrays: Arrays, batch: Batch, state: State, beam: _Beam, price_kwh: float, job: int, forced: int
) -> None:
    """The best stack of each of the bays that are best for the job on its own."""
    for slot in range(_FAR_STACKS):
        beam.far[slot], beam.far_kwh[slot] = forced if slot == 0 else -1, np.inf
    worst = 0
    for bay in batch.bays:
        if forced >= 0 or not arrays.accepts[arrays.job_kind[job], bay]:
            continue
        best, least_kwh = -1, np.inf
        for stack in range(arrays.bay_first_stack[bay], arrays.bay_first_stack[bay + 1]):
            if fits(arrays, state, job, stack):
                kwh = _price(arrays, batch, state, beam, price_kwh, job, stack)[_KWH]
                if kwh < least_kwh:
                    best, least_kwh = stack, kwh
        least_kwh += call_kwh(arrays, batch.drives, job, bay)
        if least_kwh < beam.far_kwh[worst]:
            beam.far[worst], beam.far_kwh[worst] = best, least_kwh
            for slot in range(_FAR_STACKS):
                if beam.far_kwh[slot] > beam.far_kwh[worst]:
                    worst = slot


@leaf
def _extend(
    arrays: Arrays,
    batch: Batch,
    state: State,
    beam: _Beam,
    price_kwh: float,
    job: int,
    parent: int,
    so_far_kwh: float,
    worst: int,
    free: bool,
) -> int:
    """Offer the job's steps after `parent` to the beam; returns the worst step that it holds."""
    drives, figures, width = batch.drives, beam.figures, beam.stack.shape[1]
    recent = beam.recent[: min(job, drives.memory)]
    for back in range(len(recent)):
        recent[back] = arrays.stack_bay[beam.stack[job - 1 - back, beam.path[job - 1 - back]]]
    find_leads(arrays, drives, recent, beam.leads)

    span, stamp = batch.neighbours.shape[1], job * width + parent
    n_near = len(recent) * span if free else 0
    for option in range(n_near + _FAR_STACKS):
        if option < n_near:
            if not beam.leads[option // span]:
                continue
            bay = batch.neighbours[recent[option // span], option % span]
            low, high = arrays.bay_first_stack[bay], arrays.bay_first_stack[bay + 1]
        else:
            low = beam.far[option - n_near]
            bay, high = arrays.stack_bay[low], low + 1
        if low < 0 or low == high or beam.bay_seen[bay] == stamp or isnan(batch.first[low, 0]):
            continue
        beam.bay_seen[bay], before_kwh = stamp, np.nan
        for stack in range(low, high):
            if free and not fits(arrays, state, job, stack):
                continue
            kwh, chance, mean, variance = _price(arrays, batch, state, beam, price_kwh, job, stack)
            if so_far_kwh + kwh >= figures[job, worst, _KWH]:
                continue
            if isnan(before_kwh):
                call = call_kwh(arrays, drives, job, bay)
                before_kwh = so_far_kwh + drive_kwh(arrays, drives, recent, beam.leads, bay, call)
            if before_kwh + kwh < figures[job, worst, _KWH]:
                beam.stack[job, worst], beam.parent[job, worst] = stack, parent
                figures[job, worst, _KWH], figures[job, worst, _CHANCE] = before_kwh + kwh, chance
                figures[job, worst, _MEAN], figures[job, worst, _VARIANCE] = mean, variance
                for step in range(width):
                    if figures[job, step, _KWH] > figures[job, worst, _KWH]:
                        worst = step
    return worst
