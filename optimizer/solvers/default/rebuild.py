"""Ruin and recreate: give up the slots of a segment of route, and find as many new ones.

The new ones are taken greedily, on a walk from each bay to its neighbours. A *node* is one slot of
a crane's route.
"""

from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays, crane_m
from optimizer.jit import leaf
from optimizer.objectives import truck_kwh
from optimizer.solvers.default.lookups import (
    NONE,
    Lookups,
    best_stack,
    kwh_per_m,
    neighbour,
    slot_figures,
)
from optimizer.solvers.default.moves import Move, handover_kwh
from optimizer.solvers.default.random_state import RandomState, pick, uniform
from optimizer.solvers.default.reassign import MoveScratch
from optimizer.solvers.default.tour import Tour
from optimizer.stacking.placement import State, fits, put, take

_BAYS_IN_SIGHT = 12  # of the walk, for each box; a farther one seldom pays for the drive
# Probabilities, set by trial.
_ONE_KIND_ONLY = 0.5  # lets a crane hand over all its boxes of one kind
_OTHER_JOBS_GATE = 0.65  # reassigning may hand over other jobs than these, from other gates
_RANDOM_STACK = 0.07  # for a single box: plans that are the cheapest at no price need this
# The walk takes the first slot that costs no more than the dearest one given up, plus a random
# margin from this range, in the kWh of a drive to the next bay. A wide margin saves drives.
_LEAST_MARGIN, _MARGIN_RANGE = -0.3, 1.1


class MoveEstimate(NamedTuple):
    """What a move does, before its jobs are reassigned."""

    n_moved: int  # of `scratch.moved`
    n_placed: int  # of `scratch.new_stacks`
    reshuffles: float
    slots_kwh: float  # infinite if the walk gave up
    routes_kwh: float  # truck and travel; an estimate
    bays_seen: int


@leaf
def rebuild_segment(
    arrays: Arrays,
    lookups: Lookups,
    state: State,
    tour: Tour,
    scratch: MoveScratch,
    move: Move,
    random: RandomState,
    price: float,
    most_behind_kwh: float,
) -> MoveEstimate:
    """Change `state` and `tour.trial`; `undo_rebuild` changes them back.

    Each new slot may use up an equal share of what the ruin saved. The walk gives up once it has
    spent `most_behind_kwh` more than that.
    """
    giver, taker = tour.node_crane[move.a_start], tour.node_crane[move.b_start - 1]
    one_kind = uniform(random) < _ONE_KIND_ONLY
    reshuffles = slots_kwh = metres = 0.0
    dearest, n_moved, last_bay = -np.inf, 0, tour.node_bay[move.a_start - 1]
    for node in range(move.a_start, move.a_end):
        job = tour.node_job[node]
        metres -= tour.job_m[job]
        scratch.stays[node] = one_kind and lookups.job_kind[job] != lookups.job_kind[move.job]
        if scratch.stays[node]:
            metres += crane_m(arrays, last_bay, tour.node_bay[node])
            last_bay = tour.node_bay[node]
        else:
            stack = tour.plan[job]
            take(arrays, state, stack)
            added, kwh = slot_figures(arrays, lookups, stack, state.height[stack])
            reshuffles, slots_kwh = reshuffles - added, slots_kwh - kwh
            dearest = max(dearest, kwh + price * added)
            scratch.moved[n_moved] = job
            n_moved += 1
    if move.b_start != move.a_end:
        metres += _rejoin_m(arrays, tour, last_bay, move.a_end)
        last_bay = tour.node_bay[move.b_start - 1]
    routes_kwh = metres * kwh_per_m(arrays, giver) + n_moved * handover_kwh(lookups, tour, move)

    gate_job = NONE  # if set, trucks are priced from this job's gate
    if giver != taker and uniform(random) < _OTHER_JOBS_GATE:
        first = tour.start_node[giver] + 1
        gate_job = tour.node_job[first + pick(random, tour.start_node[giver + 1] - first)]
    margin = _MARGIN_RANGE * uniform(random) + _LEAST_MARGIN
    aspiration_kwh = dearest + lookups.next_bay_kwh * margin
    bay, taker_kwh_per_m, seen = move.first_bay, kwh_per_m(arrays, taker), 0
    ruin_kwh = (
        slots_kwh
        + price * reshuffles
        + routes_kwh
        + crane_m(arrays, last_bay, bay) * taker_kwh_per_m
    )
    for index in range(n_moved):
        job = scratch.moved[index]
        chosen, least, candidate = NONE, np.inf, bay
        for rank in range(_BAYS_IN_SIGHT):
            if rank == 0 or candidate != bay:
                seen += 1
                to_come = n_moved - index
                stack, cost = best_stack(arrays, lookups, state, job, candidate, price, to_come)
                if stack != NONE:
                    if cost <= aspiration_kwh or index == 0:
                        chosen = stack
                        break
                    cost += crane_m(arrays, bay, candidate) * taker_kwh_per_m
                    if cost < least:
                        chosen, least = stack, cost
            candidate = neighbour(arrays, lookups, lookups.job_kind[job], bay, rank)
        if chosen == NONE:
            return MoveEstimate(n_moved, index, 0.0, np.inf, 0.0, seen)
        bay = arrays.stack_bay[chosen]
        if n_moved == 1 and uniform(random) < _RANDOM_STACK:
            first = arrays.bay_first_stack[bay]
            stack = first + pick(random, arrays.bay_first_stack[bay + 1] - first)
            chosen = stack if fits(arrays, state, job, stack) else chosen

        added, kwh = slot_figures(arrays, lookups, chosen, state.height[chosen])
        reshuffles, slots_kwh = reshuffles + added, slots_kwh + kwh
        carried, old_bay = job if gate_job == NONE else gate_job, tour.node_bay[tour.job_node[job]]
        routes_kwh += truck_kwh(arrays, carried, bay) - truck_kwh(arrays, carried, old_bay)
        routes_kwh += crane_m(arrays, last_bay, bay) * taker_kwh_per_m
        last_bay, share_left = bay, 1 - (index + 1) / n_moved
        behind = slots_kwh + price * reshuffles + routes_kwh - ruin_kwh * share_left
        if index and behind > most_behind_kwh:
            return MoveEstimate(n_moved, index, 0.0, np.inf, 0.0, seen)
        put(arrays, state, job, chosen)
        tour.trial[job] = scratch.new_stacks[index] = chosen
    routes_kwh += _rejoin_m(arrays, tour, last_bay, move.b_start) * taker_kwh_per_m
    return MoveEstimate(n_moved, n_moved, reshuffles, slots_kwh, routes_kwh, seen)


@leaf
def _rejoin_m(arrays: Arrays, tour: Tour, bay: int, node: int) -> float:
    """How much farther the crane drives to this node, coming from the bay."""
    job = tour.node_job[node]
    return 0.0 if job == NONE else crane_m(arrays, bay, tour.node_bay[node]) - tour.job_m[job]


@leaf
def undo_rebuild(
    arrays: Arrays, state: State, tour: Tour, scratch: MoveScratch, estimate: MoveEstimate
) -> None:
    for index in range(estimate.n_placed):
        take(arrays, state, scratch.new_stacks[index])
    for index in range(estimate.n_moved):
        job = scratch.moved[index]
        tour.trial[job] = tour.plan[job]
        put(arrays, state, job, tour.plan[job])
