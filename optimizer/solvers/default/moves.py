"""The moves of the search, drawn at random.

A crane's route is a row of *nodes*: its start, then a slot for each of its jobs. All routes lie end
to end in one array, and a *segment* is a range of nodes within one route.

An *exchange* lets two segments change places, perhaps reversed, so no slot changes: this covers
2-opt, or-opt and CROSS exchange. A *rebuild* is ruin and recreate: it gives up the slots of one
segment, and finds as many new ones somewhere on a route. A *visit* is a crane's stay at one bay.
"""

from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays, crane_m
from optimizer.jit import leaf
from optimizer.objectives import truck_kwh
from optimizer.solvers.default.lookups import (
    NEIGHBOURS,
    NONE,
    Lookups,
    base_kwh,
    kwh_per_m,
    neighbour,
)
from optimizer.solvers.default.random_state import RandomState, pick, pick_small, uniform
from optimizer.solvers.default.tour import Tour

# Probabilities, set by trial. Where one draw picks among several cases, they are cumulative.
# The kind of move. The rest are exchanges, which only reorder the slots that rebuilds find.
_ONE_BOX_REBUILD, _ANY_REBUILD = 0.32, 0.65
_FROM_A_ROUTES_END = 0.22  # a crane need not come back, so the end is the freest part
# The extent of a segment: to the end of its route, part of the way, or else just one node.
_WHOLE_WAY, _PART_WAY = 0.55, 0.75
_TOWARDS_THE_END = 0.6  # of the route, and else towards its start
_WHOLE_VISITS = 0.7  # a split visit costs another drive
_LONGEST_SEGMENT = 64  # nodes; longer moves are slow and nearly always refused
# A rebuild goes to a distant bay. One box alone seldom pays for the drive.
_DISTANT_FOR_SEVERAL, _DISTANT_FOR_ONE = 0.35, 0.02
_REBUILD_IN_PLACE, _REVERSE_IN_PLACE = 0.18, 0.09  # the segment keeps its place in its route
_SWAP = 0.45  # an exchange brings a segment back, and so keeps both cranes' loads
_START_NEAR_NEXT = 0.4  # a rebuild starts near the bay after it, and else near the one before
_START_AMONG_NEAREST = 9  # bays; from farther ones the drive seldom pays
# Where a segment goes: a route's end, near in time, anywhere, or else near in space.
# An exchange keeps its bays, so it more often needs a place near them.
_TO_A_ROUTES_END, _TO_NEAR_IN_TIME = 0.17, 0.32
_REBUILD_ANYWHERE, _EXCHANGE_ANYWHERE = 0.77, 0.42
_NEAR_IN_TIME_JOBS = 8  # before or after in the job list, so that few jobs need reassigning


class Move(NamedTuple):
    """Segment a goes to where segment b is, and b to where a is. Ends are one past the last node.

    Segment b may be empty; with `b_start == a_end`, segment a stays in its place.
    """

    job: int  # one of segment a
    a_start: int
    a_end: int
    b_start: int
    b_end: int
    reverse_a: bool
    reverse_b: bool
    first_bay: int  # where a rebuild starts; NONE for an exchange


@leaf
def draw_move(arrays: Arrays, lookups: Lookups, tour: Tour, random: RandomState) -> Move:
    job = pick(random, len(tour.plan))
    if uniform(random) < _FROM_A_ROUTES_END:
        last = tour.node_job[tour.start_node[1 + pick(random, len(arrays.crane_bay))] - 1]
        job = job if last == NONE else last
    a_start = tour.job_node[job]
    a_end, draw = a_start + 1, uniform(random)
    is_rebuild = draw < _ANY_REBUILD
    if draw >= _ONE_BOX_REBUILD:
        a_start, a_end = _draw_segment(tour, random, a_start)

    first_bay, b_start = NONE, a_end
    distant = _DISTANT_FOR_SEVERAL if a_end - a_start > 1 else _DISTANT_FOR_ONE
    if is_rebuild and uniform(random) < distant:
        first_bay, b_start = _draw_distant_bay(arrays, lookups, tour, random, job, a_start, a_end)
    elif uniform(random) > (_REBUILD_IN_PLACE if is_rebuild else _REVERSE_IN_PLACE):
        b_start = _draw_place(arrays, lookups, tour, random, job, a_start, a_end, is_rebuild)
    b_end = b_start
    if not is_rebuild and b_start != a_end and uniform(random) < _SWAP:
        node = b_start - int(tour.node_job[b_start] == NONE)
        if tour.node_job[node] != NONE:
            b_start, b_end = _draw_segment(tour, random, node)
    if b_start <= a_end and a_start <= b_end:  # they touch or overlap
        b_start = b_end = a_end

    if is_rebuild and first_bay == NONE:
        node = (a_start if b_start == a_end else b_start) - 1
        if tour.node_job[b_start] != NONE and uniform(random) < _START_NEAR_NEXT:
            node = b_start
        rank = pick_small(random, _START_AMONG_NEAREST)
        first_bay = neighbour(arrays, lookups, lookups.job_kind[job], tour.node_bay[node], rank)
    reverse_a = not is_rebuild and (b_start == a_end or uniform(random) < 0.5)
    return Move(job, a_start, a_end, b_start, b_end, reverse_a, uniform(random) < 0.5, first_bay)


@leaf
def _draw_segment(tour: Tour, random: RandomState, node: int) -> tuple[int, int]:
    """From this node to its route's start or end, or part of the way; mostly whole visits."""
    crane = tour.node_crane[node]
    step = 1 if uniform(random) < _TOWARDS_THE_END else -1
    bound = tour.start_node[crane + 1] - 1 if step > 0 else tour.start_node[crane] + 1
    steps, draw = min(abs(bound - node), _LONGEST_SEGMENT), uniform(random)
    if draw > _WHOLE_WAY:
        steps = 0 if draw > _PART_WAY else pick_small(random, steps + 1)
    far = node + step * steps
    if uniform(random) < _WHOLE_VISITS:
        node, far = _end_of_visit(tour, node, -step), _end_of_visit(tour, far, step)
    return min(node, far), max(node, far) + 1


@leaf
def _end_of_visit(tour: Tour, node: int, step: int) -> int:
    while tour.node_job[node + step] != NONE and tour.node_bay[node + step] == tour.node_bay[node]:
        node += step
    return node


@leaf
def _draw_distant_bay(
    arrays: Arrays,
    lookups: Lookups,
    tour: Tour,
    random: RandomState,
    job: int,
    a_start: int,
    a_end: int,
) -> tuple[int, int]:
    """Any bay, more likely near the job's gate, and the end of the route that ends nearest."""
    kind = lookups.job_kind[job]
    bay = lookups.open_bays[kind, pick(random, lookups.n_open[kind])]
    rival = lookups.open_bays[kind, pick(random, lookups.n_open[kind])]
    if truck_kwh(arrays, job, rival) < truck_kwh(arrays, job, bay):
        bay = rival
    place, least_m = a_end, np.inf
    for crane in range(len(arrays.crane_bay)):
        end = tour.start_node[crane + 1]
        metres = crane_m(arrays, tour.node_bay[(a_start if end == a_end else end) - 1], bay)
        if metres < least_m:
            place, least_m = end, metres
    return bay, place


@leaf
def _draw_place(
    arrays: Arrays,
    lookups: Lookups,
    tour: Tour,
    random: RandomState,
    job: int,
    a_start: int,
    a_end: int,
    is_rebuild: bool,
) -> int:
    """The node before which segment a goes: a route's end, or near in time or space, or any."""
    n_jobs, n_cranes, draw = len(tour.plan), len(arrays.crane_bay), uniform(random)
    if draw < _TO_A_ROUTES_END:
        return int(tour.start_node[1 + pick(random, n_cranes)])
    if draw < _TO_NEAR_IN_TIME:
        other = job + pick(random, 2 * _NEAR_IN_TIME_JOBS + 1) - _NEAR_IN_TIME_JOBS
        other = min(max(other, 0), n_jobs - 1)
        return int(tour.job_node[other] + int(other < job))
    if draw < (_REBUILD_ANYWHERE if is_rebuild else _EXCHANGE_ANYWHERE):
        return 1 + pick(random, n_jobs + n_cranes)
    bay = tour.node_bay[a_start if uniform(random) < 0.5 else a_end - 1]
    bay = neighbour(arrays, lookups, lookups.job_kind[job], bay, pick_small(random, NEIGHBOURS))
    node = int(tour.job_node[tour.bay_job[bay]])
    return _end_of_visit(tour, node, -1) if uniform(random) < 0.5 else node + 1


@leaf
def exchange_kwh(arrays: Arrays, lookups: Lookups, tour: Tour, move: Move) -> float:
    """About what an exchange adds: the travel at its ends, and lifts by another crane."""
    a_start, a_end, b_start, b_end = move.a_start, move.a_end, move.b_start, move.b_end
    first, last = tour.node_bay[a_start], tour.node_bay[a_end - 1]
    kwh = -_links_kwh(arrays, tour, a_start - 1, first, last, a_end)
    if move.reverse_a:
        first, last = last, first
    kwh += _links_kwh(
        arrays, tour, (a_start if b_start == a_end else b_start) - 1, first, last, b_end
    )
    if b_start != a_end:
        first = last = NONE
        if b_end > b_start:
            first, last = tour.node_bay[b_start], tour.node_bay[b_end - 1]
        kwh -= _links_kwh(arrays, tour, b_start - 1, first, last, b_end)
        if move.reverse_b:
            first, last = last, first
        kwh += _links_kwh(arrays, tour, a_start - 1, first, last, a_end)
        kwh += (a_end - a_start - b_end + b_start) * handover_kwh(lookups, tour, move)
    return kwh


@leaf
def handover_kwh(lookups: Lookups, tour: Tour, move: Move) -> float:
    """How much more a lift takes on the crane of segment b than on that of segment a."""
    giver, taker = tour.node_crane[move.a_start], tour.node_crane[move.b_start - 1]
    return base_kwh(lookups, move.job, taker) - base_kwh(lookups, move.job, giver)


@leaf
def _links_kwh(
    arrays: Arrays, tour: Tour, before: int, first_bay: int, last_bay: int, after: int
) -> float:
    """Travel from one node to a segment (NONE: an empty one), and from it to another node."""
    metres, bay = 0.0, tour.node_bay[before]
    if first_bay != NONE:
        metres, bay = crane_m(arrays, bay, first_bay), last_bay
    if tour.node_job[after] != NONE:
        metres += crane_m(arrays, bay, tour.node_bay[after])
    return metres * kwh_per_m(arrays, tour.node_crane[before])
