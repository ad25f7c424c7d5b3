"""The bays that are open to a batch, as the lower bound sees them: stretch by stretch.

A *stretch* of lane lies between two junctions. Its *ports* are its first and last open bay: a
crane that leaves the stretch passes one of them. A *trip* is the jobs of one gate and kind.
"""

from typing import NamedTuple

import numpy as np

from optimizer.bound.costs import Costs
from optimizer.equipment import STANDING_M, TRAVEL_KWH_PER_M
from optimizer.jit import Bools, Floats, Ints
from optimizer.problem import Problem

# To a bay from the one before it, from a bay to that one, and from a bay to its two ports.
FORWARD, BACKWARD, TO_FIRST_PORT, TO_LAST_PORT = range(STEPS := 4)


class Stretches(NamedTuple):
    """Bays are in order along each stretch. *Sources* are the ports, then the cranes' starts.

    Arcs are a crane's moves, in rows with an arc for each bay: `STEPS`, then from each source.
    """

    first_bay: Ints  # of each stretch, and one more
    truck_kwh: Floats  # [bay, trip]
    start_kwh: Floats  # of each bay: the least that cranes spend on starting, if it is used
    first_stack: Ints  # of each bay, and one more
    first_slot: Ints  # of each stack, and one more
    slot_kwh: Floats
    slot_reshuffles: Floats
    ports: Ints  # two for each stretch
    n_sources: int
    arc_tail: Ints  # -1 for a crane's start
    arc_head: Ints
    arc_kwh: Floats
    port_kwh: Floats  # [port, bay]
    demand: Floats  # jobs of each trip


def find_stretches(problem: Problem, costs: Costs) -> Stretches:
    site, arrays, crane_bay = problem.site, problem.arrays, problem.cranes.bay
    kwh_per_m = arrays.crane_figures[:, TRAVEL_KWH_PER_M].min()
    stacks = np.flatnonzero(costs.free)
    bay = site.stack_bay[stacks]
    stacks = stacks[np.lexsort((bay, site.bay_lane_m[bay], site.bay_edge[bay]))]
    first_stack = _starts(site.stack_bay[stacks])
    bays = site.stack_bay[stacks[first_stack[:-1]]]
    first_bay = _starts(site.bay_edge[bays])

    slot_stack = np.repeat(stacks, costs.free[stacks])
    first_slot = _starts(slot_stack)
    height = problem.yard.height[slot_stack]
    tier = height + np.arange(len(slot_stack)) - np.repeat(first_slot[:-1], costs.free[stacks])

    ports = np.column_stack([first_bay[:-1], first_bay[1:] - 1]).ravel()
    every = np.arange(len(bays))
    stretch = np.repeat(np.arange(len(first_bay) - 1), np.diff(first_bay))
    before = np.maximum(every - 1, first_bay[stretch])
    tail = np.array([before, every, every, every])
    head = np.array([every, before, ports[2 * stretch], ports[2 * stretch + 1]])
    step_m = site.crane_m(bays[tail], bays[head])
    source_m = site.crane_m(np.concatenate([bays[ports], crane_bay])[:, None], bays)
    port_kwh = source_m[: len(ports)] * kwh_per_m
    source_m[: len(ports)][stretch[ports, None] == stretch] = np.inf  # it has not left the stretch

    start_m = arrays.start_m * _share_of_a_start(step_m[FORWARD], before == every, source_m)
    line = _sure_lines(site.bay_line[bays], first_bay)[stretch]
    source_line = np.concatenate([line[ports], site.bay_line[crane_bay]])[:, None]
    source_m += arrays.lane_change_m * ((source_line != line) & (source_line >= 0) & (line >= 0))

    source_tail = np.concatenate([ports, np.full(len(crane_bay), -1)])
    return Stretches(
        first_bay=first_bay,
        truck_kwh=costs.truck_kwh.T[bays].copy(),
        start_kwh=start_m * kwh_per_m,
        first_stack=first_stack,
        first_slot=first_slot,
        slot_kwh=costs.slot_kwh[site.stack_row[slot_stack] - 1, tier],
        slot_reshuffles=costs.reshuffles[height, tier],
        ports=ports,
        n_sources=len(source_m),
        arc_tail=np.concatenate([tail.ravel(), source_tail.repeat(len(bays))]),
        arc_head=np.concatenate([head.ravel(), np.tile(every, len(source_m))]),
        arc_kwh=np.concatenate([step_m, source_m]).ravel() * kwh_per_m,
        port_kwh=port_kwh,
        demand=np.bincount(costs.job_trip).astype(np.float64),
    )


def _share_of_a_start(from_previous_m: Floats, is_first: Bools, source_m: Floats) -> Floats:
    """Using a bay costs a crane one start, which bays at one spot share.

    At a spot that is also a source, a crane may be standing already.
    """
    spot = np.cumsum((from_previous_m > STANDING_M) | is_first) - 1
    return np.where((source_m <= STANDING_M).any(axis=0), 0.0, 1 / np.bincount(spot)[spot])


def _sure_lines(bay_line: Ints, first_bay: Ints) -> Ints:
    """Each stretch's `Site.bay_line`; -1 if it has several, as no change of lane is sure then."""
    lowest = np.minimum.reduceat(bay_line, first_bay[:-1])
    return np.where(lowest == np.maximum.reduceat(bay_line, first_bay[:-1]), lowest, -1)


def _starts(values: Ints) -> Ints:
    """Where each series of equal values starts, and the end of the last."""
    return np.flatnonzero(np.diff(values, prepend=-1, append=-1))
