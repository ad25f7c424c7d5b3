"""The moves of the search, drawn at random.

An *exchange* lets two stretches of route change places, so no slot changes. A *relay* gives up
the slots of one stretch, and lays as many new ones somewhere on a route. The shares below were
tuned on other batches than those of the benchmarks.
"""

from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays, crane_m
from optimizer.jit import leaf
from optimizer.objectives import truck_kwh
from optimizer.solvers.default.compiled import NONE, Dice, pick, pick_small, uniform
from optimizer.solvers.default.model import Model, base_kwh, kwh_per_m, neighbour
from optimizer.solvers.default.tour import Tour

_LONGEST_STRETCH = 64
_ONE_BOX_RELAYS = 0.32
_ALL_RELAYS = 0.65
_FROM_A_ROUTES_END = 0.22


class Move(NamedTuple):
    """Stretch a (nodes `a0` to `a1 - 1`) goes to where stretch b is, and b to where a is.

    Stretch b may be empty; with `b0 == a1`, stretch a stays in its place.
    """

    job: int  # one of stretch a
    a0: int
    a1: int
    b0: int
    b1: int
    reverse_a: bool
    reverse_b: bool
    first_bay: int  # where a relay starts; NONE for an exchange


@leaf
def draw_move(arrays: Arrays, model: Model, tour: Tour, dice: Dice) -> Move:
    job = pick(dice, len(tour.plan))
    if uniform(dice) < _FROM_A_ROUTES_END:
        last = tour.node_job[tour.start_node[1 + pick(dice, len(arrays.crane_bay))] - 1]
        job = job if last == NONE else last
    a0 = tour.job_node[job]
    a1, draw = a0 + 1, uniform(dice)
    relay = draw < _ALL_RELAYS
    if draw >= _ONE_BOX_RELAYS:
        a0, a1 = _draw_stretch(tour, dice, a0)

    first_bay, b0 = NONE, a1
    if relay and uniform(dice) < (0.35 if a1 - a0 > 1 else 0.02):
        first_bay, b0 = _draw_expedition(arrays, model, tour, dice, job, a0, a1)
    elif uniform(dice) > (0.18 if relay else 0.09):
        b0 = _draw_place(arrays, model, tour, dice, job, a0, a1, relay)
    b1 = b0
    if not relay and b0 != a1 and uniform(dice) < 0.45:
        node = b0 - int(tour.node_job[b0] == NONE)
        if tour.node_job[node] != NONE:
            b0, b1 = _draw_stretch(tour, dice, node)
    if b0 <= a1 and a0 <= b1:
        b0 = b1 = a1

    if relay and first_bay == NONE:
        node = (a0 if b0 == a1 else b0) - 1
        if tour.node_job[b0] != NONE and uniform(dice) < 0.4:
            node = b0
        rank = pick_small(dice, 9)
        first_bay = neighbour(arrays, model, model.job_group[job], tour.node_bay[node], rank)
    reverse_a = not relay and (b0 == a1 or uniform(dice) < 0.5)
    return Move(job, a0, a1, b0, b1, reverse_a, uniform(dice) < 0.5, first_bay)


@leaf
def _draw_stretch(tour: Tour, dice: Dice, node: int) -> tuple[int, int]:
    """From this node to its route's start or end, or part of the way; mostly whole visits."""
    crane = tour.node_crane[node]
    step = 1 if uniform(dice) < 0.6 else -1
    bound = tour.start_node[crane + 1] - 1 if step > 0 else tour.start_node[crane] + 1
    steps, draw = min(abs(bound - node), _LONGEST_STRETCH), uniform(dice)
    if draw > 0.55:
        steps = 0 if draw > 0.75 else pick_small(dice, steps + 1)
    far = node + step * steps
    if uniform(dice) < 0.7:
        node, far = _end_of_visit(tour, node, -step), _end_of_visit(tour, far, step)
    return min(node, far), max(node, far) + 1


@leaf
def _end_of_visit(tour: Tour, node: int, step: int) -> int:
    while tour.node_job[node + step] != NONE and tour.node_bay[node + step] == tour.node_bay[node]:
        node += step
    return node


@leaf
def _draw_expedition(
    arrays: Arrays, model: Model, tour: Tour, dice: Dice, job: int, a0: int, a1: int
) -> tuple[int, int]:
    """Any bay, more likely near the job's gate, and the end of the route that ends nearest."""
    group = model.job_group[job]
    bay = model.open_bays[group, pick(dice, model.n_open[group])]
    rival = model.open_bays[group, pick(dice, model.n_open[group])]
    if truck_kwh(arrays, job, rival) < truck_kwh(arrays, job, bay):
        bay = rival
    place, least_m = a1, np.inf
    for crane in range(len(arrays.crane_bay)):
        end = tour.start_node[crane + 1]
        metres = crane_m(arrays, tour.node_bay[(a0 if end == a1 else end) - 1], bay)
        if metres < least_m:
            place, least_m = end, metres
    return bay, place


@leaf
def _draw_place(
    arrays: Arrays, model: Model, tour: Tour, dice: Dice, job: int, a0: int, a1: int, relay: bool
) -> int:
    """The node before which stretch a goes: a route's end, or near in time or space, or any."""
    n_jobs, n_cranes, draw = len(tour.plan), len(arrays.crane_bay), uniform(dice)
    if draw < 0.17:
        return int(tour.start_node[1 + pick(dice, n_cranes)])
    if draw < 0.32:
        other = min(max(job + pick(dice, 17) - 8, 0), n_jobs - 1)
        return int(tour.job_node[other] + int(other < job))
    if draw < (0.77 if relay else 0.42):
        return 1 + pick(dice, n_jobs + n_cranes)
    bay = tour.node_bay[a0 if uniform(dice) < 0.5 else a1 - 1]
    bay = neighbour(arrays, model, model.job_group[job], bay, pick_small(dice, 16))
    node = int(tour.job_node[tour.bay_job[bay]])
    return _end_of_visit(tour, node, -1) if uniform(dice) < 0.5 else node + 1


@leaf
def exchange_kwh(arrays: Arrays, model: Model, tour: Tour, move: Move) -> float:
    """About what an exchange adds: the travel at its joints, and lifts by another crane."""
    a0, a1, b0, b1 = move.a0, move.a1, move.b0, move.b1
    first, last = tour.node_bay[a0], tour.node_bay[a1 - 1]
    kwh = -_joints_kwh(arrays, tour, a0 - 1, first, last, a1)
    if move.reverse_a:
        first, last = last, first
    kwh += _joints_kwh(arrays, tour, (a0 if b0 == a1 else b0) - 1, first, last, b1)
    if b0 != a1:
        first = last = NONE
        if b1 > b0:
            first, last = tour.node_bay[b0], tour.node_bay[b1 - 1]
        kwh -= _joints_kwh(arrays, tour, b0 - 1, first, last, b1)
        if move.reverse_b:
            first, last = last, first
        kwh += _joints_kwh(arrays, tour, a0 - 1, first, last, a1)
        kwh += (a1 - a0 - b1 + b0) * handover_kwh(model, tour, move)
    return kwh


@leaf
def handover_kwh(model: Model, tour: Tour, move: Move) -> float:
    """How much more a lift takes on the crane of stretch b than on that of stretch a."""
    giver, taker = tour.node_crane[move.a0], tour.node_crane[move.b0 - 1]
    return base_kwh(model, move.job, taker) - base_kwh(model, move.job, giver)


@leaf
def _joints_kwh(
    arrays: Arrays, tour: Tour, before: int, first_bay: int, last_bay: int, after: int
) -> float:
    """Travel from one node to a stretch (NONE: an empty one), and from it to another node."""
    metres, bay = 0.0, tour.node_bay[before]
    if first_bay != NONE:
        metres, bay = crane_m(arrays, bay, first_bay), last_bay
    if tour.node_job[after] != NONE:
        metres += crane_m(arrays, bay, tour.node_bay[after])
    return metres * kwh_per_m(arrays, tour.node_crane[before])
