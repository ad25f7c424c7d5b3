"""A relay: give up the slots of a stretch of route, and find as many by a walk from bay to bay."""

from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays, crane_m
from optimizer.jit import leaf
from optimizer.objectives import truck_kwh
from optimizer.placement import State, fits, put, take
from optimizer.solvers.default.compiled import NONE, Dice, pick, uniform
from optimizer.solvers.default.deal import Table
from optimizer.solvers.default.model import Model, best_stack, kwh_per_m, neighbour, slot_figures
from optimizer.solvers.default.moves import Move, handover_kwh
from optimizer.solvers.default.tour import Tour

_BAYS_IN_SIGHT = 12


class Change(NamedTuple):
    """What a move does, before its jobs are dealt."""

    n_moved: int  # of `table.moved`
    n_laid: int  # of `table.laid`
    reshuffles: float
    slots_kwh: float  # infinite if the walk gave up
    routes_kwh: float  # truck and travel; an estimate
    bays_seen: int


@leaf
def relay(
    arrays: Arrays,
    model: Model,
    state: State,
    tour: Tour,
    table: Table,
    move: Move,
    dice: Dice,
    price: float,
    leeway_kwh: float,
) -> Change:
    """Change `state` and `tour.trial`; `undo_relay` changes them back.

    The walk takes every slot that is about as cheap as the dearest one given up. It gives up
    once it is `leeway_kwh` behind what it must win back.
    """
    giver, taker = tour.node_crane[move.a0], tour.node_crane[move.b0 - 1]
    one_group = uniform(dice) < 0.5  # lets a crane hand over all its boxes of one kind
    reshuffles = slots_kwh = metres = 0.0
    dearest, n_moved, at = -np.inf, 0, tour.node_bay[move.a0 - 1]
    for node in range(move.a0, move.a1):
        job = tour.node_job[node]
        metres -= tour.job_m[job]
        table.stays[node] = one_group and model.job_group[job] != model.job_group[move.job]
        if table.stays[node]:
            metres += crane_m(arrays, at, tour.node_bay[node])
            at = tour.node_bay[node]
        else:
            stack = tour.plan[job]
            take(arrays, state, stack)
            added, kwh = slot_figures(arrays, model, stack, state.height[stack])
            reshuffles, slots_kwh = reshuffles - added, slots_kwh - kwh
            dearest = max(dearest, kwh + price * added)
            table.moved[n_moved] = job
            n_moved += 1
    if move.b0 != move.a1:
        metres += _rejoin_m(arrays, tour, at, move.a1)
        at = tour.node_bay[move.b0 - 1]
    routes_kwh = metres * kwh_per_m(arrays, giver) + n_moved * handover_kwh(model, tour, move)

    # The deal may hand over other jobs than these, so try the gate of any job of the giver's.
    stand_in = NONE
    if giver != taker and uniform(dice) < 0.65:
        first = tour.start_node[giver] + 1
        stand_in = tour.node_job[first + pick(dice, tour.start_node[giver + 1] - first)]
    good_enough = dearest + model.hop_kwh * (1.1 * uniform(dice) - 0.3)
    bay, rate, seen = move.first_bay, kwh_per_m(arrays, taker), 0
    head_start = slots_kwh + price * reshuffles + routes_kwh + crane_m(arrays, at, bay) * rate
    for index in range(n_moved):
        job = table.moved[index]
        chosen, least, candidate = NONE, np.inf, bay
        for rank in range(_BAYS_IN_SIGHT):
            if rank == 0 or candidate != bay:
                seen += 1
                to_come = n_moved - index
                stack, cost = best_stack(arrays, model, state, job, candidate, price, to_come)
                if stack != NONE:
                    if cost <= good_enough or index == 0:
                        chosen = stack
                        break
                    cost += crane_m(arrays, bay, candidate) * rate
                    if cost < least:
                        chosen, least = stack, cost
            candidate = neighbour(arrays, model, model.job_group[job], bay, rank)
        if chosen == NONE:
            return Change(n_moved, index, 0.0, np.inf, 0.0, seen)
        bay = arrays.stack_bay[chosen]
        if n_moved == 1 and uniform(dice) < 0.07:  # plans that no price favours need this
            first = arrays.bay_first_stack[bay]
            stack = first + pick(dice, arrays.bay_first_stack[bay + 1] - first)
            chosen = stack if fits(arrays, state, job, stack) else chosen

        added, kwh = slot_figures(arrays, model, chosen, state.height[chosen])
        reshuffles, slots_kwh = reshuffles + added, slots_kwh + kwh
        carried, old_bay = job if stand_in == NONE else stand_in, tour.node_bay[tour.job_node[job]]
        routes_kwh += truck_kwh(arrays, carried, bay) - truck_kwh(arrays, carried, old_bay)
        routes_kwh += crane_m(arrays, at, bay) * rate
        at, share_left = bay, 1 - (index + 1) / n_moved
        behind = slots_kwh + price * reshuffles + routes_kwh - head_start * share_left
        if index and behind > leeway_kwh:
            return Change(n_moved, index, 0.0, np.inf, 0.0, seen)
        put(arrays, state, job, chosen)
        tour.trial[job] = table.laid[index] = chosen
    routes_kwh += _rejoin_m(arrays, tour, at, move.b0) * rate
    return Change(n_moved, n_moved, reshuffles, slots_kwh, routes_kwh, seen)


@leaf
def _rejoin_m(arrays: Arrays, tour: Tour, bay: int, node: int) -> float:
    """How much farther the crane drives to this node, coming from the bay."""
    job = tour.node_job[node]
    return 0.0 if job == NONE else crane_m(arrays, bay, tour.node_bay[node]) - tour.job_m[job]


@leaf
def undo_relay(arrays: Arrays, state: State, tour: Tour, table: Table, change: Change) -> None:
    for index in range(change.n_laid):
        take(arrays, state, table.laid[index])
    for index in range(change.n_moved):
        job = table.moved[index]
        tour.trial[job] = tour.plan[job]
        put(arrays, state, job, tour.plan[job])
