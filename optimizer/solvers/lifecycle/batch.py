"""A batch as the search sees it: beliefs, prices, and the bays worth trying."""

from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays
from optimizer.equipment import SECONDS_PER_HOUR, lift
from optimizer.jit import Floats, Ints, kernel, leaf
from optimizer.placement import State, fits, new_state
from optimizer.problem import Problem
from optimizer.solvers.lifecycle.beliefs import Knowledge, believe
from optimizer.solvers.lifecycle.drives import Drives
from optimizer.solvers.lifecycle.ground import Ground
from optimizer.solvers.lifecycle.stacks import Room, first_departure
from optimizer.solvers.lifecycle.tuning import tuning

_STACKS_TRIED, _MORE_FOR_EACH_JOB = 200, 20  # of each kind, in a large yard
_MOST_IN_LINE = 16
_DISORDER = 0.26  # the spread of a box's place in the order of arrival, for each truck


class Batch(NamedTuple):
    room: Room
    drives: Drives
    belief: Floats  # [job, 2]
    first: Floats  # [stack, 2]: the belief in its first departure; NaN if it is not tried
    bays: Ints  # those that are tried
    neighbours: Ints
    scarcity: Floats  # [bay]
    lure: Floats  # [bay], in reshuffles
    lift_kwh: Floats  # [row - 1, tier - 1]: in and out
    place: Floats  # [job]: its expected place in the order of arrival at the stacks
    disorder: float


class Stock(NamedTuple):
    """The figures that both placement and relocation take from the last batch."""

    crane: Floats  # the fleet's mean figures
    scarcity: Floats
    beat_kwh: float
    reshuffle_kwh: float
    lift_s: float


def prepare(problem: Problem, ground: Ground, known: Knowledge) -> tuple[Batch, Stock]:
    site, yard, jobs, arrays = problem.site, problem.yard, problem.jobs, problem.arrays
    boxes, cranes = ground.boxes(yard.height), problem.cranes.bay
    kinds, first_jobs, counts = np.unique(jobs.kind, return_index=True, return_counts=True)
    kwh_per_m = float(np.mean([crane.kwh_per_m for crane in problem.cranes.types]))
    beat_m = ground.beat_m(site.accepts[kinds].any(axis=0) | (boxes > 0), len(cranes))
    crane, weight_t = arrays.crane_figures.mean(axis=0), float(jobs.weight_t.mean())
    rows, tiers = int(site.stack_row.max()), int(site.bay_tiers.max())
    middle = ((rows + 1) // 2, (tiers + 1) // 2)
    stock = Stock(
        crane=crane,
        scarcity=ground.scarcity(boxes),
        beat_kwh=beat_m * kwh_per_m,
        reshuffle_kwh=lift(crane, weight_t, 1, tiers, *middle)[0],
        lift_s=lift(crane, weight_t, 0, 1, *middle)[1],
    )
    room, habits = tuning(problem)
    nearest_kwh = site.crane_m(cranes[:, None], np.arange(site.n_bays)).min(axis=0) * kwh_per_m
    memory = min(len(problem.trucks), _MOST_IN_LINE)
    truck_kwh = (site.truck_m * arrays.gate_kwh_per_m[:, None])[jobs.gate[first_jobs]]
    batch = Batch(
        room=room,
        drives=Drives(habits, stock.beat_kwh, ground.pitch_m, nearest_kwh, memory),
        belief=np.empty((len(jobs), 2)),
        first=np.full((site.n_stacks, 2), np.nan),
        bays=np.empty(0, np.int64),
        neighbours=ground.neighbours,
        scarcity=stock.scarcity,
        lure=habits.lure * (1 - 1 / len(jobs)) * ground.room_around(arrays.bay_room),
        lift_kwh=np.empty((rows, tiers)),
        place=np.arange(len(jobs)) + _delays(problem, stock.lift_s),
        disorder=_DISORDER * len(problem.trucks),
    )
    order = np.argsort(nearest_kwh + truck_kwh, axis=1, kind="stable")
    wanted = _STACKS_TRIED + _MORE_FOR_EACH_JOB * counts
    tried = np.zeros(site.n_bays, np.bool_)
    tried[site.stack_bay[problem.packed_plan]] = True
    state = new_state(arrays)
    for job, bays, stacks in zip(first_jobs.tolist(), order, wanted.tolist(), strict=True):
        tried[bays[: _enough_bays(arrays, state, job, bays, stacks)]] = True
    batch = batch._replace(bays=np.flatnonzero(tried))
    facts = (yard.dwell_start_s, yard.expected_departure_s)
    job_facts = (jobs.dwell_start_s, jobs.expected_departure_s)
    _fill(arrays, batch, known, *facts, *job_facts, crane, weight_t)
    return batch, stock


def _delays(problem: Problem, lift_s: float) -> Floats:
    """By how many places each job falls behind, because its gate is far away."""
    gates, gate, counts = np.unique(problem.jobs.gate, return_inverse=True, return_counts=True)
    if len(gates) == 1:
        return np.zeros(len(gate))
    to_bays_m = problem.site.truck_m[gates]
    to_bays_m = np.where(np.isfinite(to_bays_m), to_bays_m, 0.0)
    between_m = np.array([np.abs(to_bays_m - one).max(axis=1) for one in to_bays_m])
    metres = to_bays_m.mean(axis=1) + between_m @ counts / len(gate)
    seconds = metres / problem.trucks[0].speed_m_per_h * SECONDS_PER_HOUR
    between_jobs_s = lift_s / max(1.0, len(problem.cranes.bay) / 3)
    delays: Floats = seconds[gate] / between_jobs_s
    return delays


@leaf
def _enough_bays(arrays: Arrays, state: State, job: int, bays: Ints, stacks: int) -> int:
    for index in range(len(bays)):
        bay = bays[index]
        if arrays.accepts[arrays.job_kind[job], bay]:
            for stack in range(arrays.bay_first_stack[bay], arrays.bay_first_stack[bay + 1]):
                stacks -= fits(arrays, state, job, stack)
            if stacks <= 0:
                return index + 1
    return len(bays)


@kernel
def _fill(
    arrays: Arrays,
    batch: Batch,
    known: Knowledge,
    start_s: Floats,
    expected_s: Floats,
    job_start_s: Floats,
    job_expected_s: Floats,
    crane: Floats,
    weight_t: float,
) -> None:
    for job in range(len(job_start_s)):
        batch.belief[job, 0], batch.belief[job, 1] = believe(
            known, job_start_s[job], job_expected_s[job]
        )
    for bay in batch.bays:
        for stack in range(arrays.bay_first_stack[bay], arrays.bay_first_stack[bay + 1]):
            batch.first[stack, 0], batch.first[stack, 1] = first_departure(
                known, start_s, expected_s, stack, arrays.height[stack]
            )
    for row in range(1, batch.lift_kwh.shape[0] + 1):
        for tier in range(1, batch.lift_kwh.shape[1] + 1):
            batch.lift_kwh[row - 1, tier - 1] = (
                lift(crane, weight_t, 0, 1, row, tier)[0]
                + lift(crane, weight_t, row, tier, 0, 1)[0]
            )
