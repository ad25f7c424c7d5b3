"""The relaxation behind the bound: cranes sweep stretches of lane, in no order of jobs.

A *stretch* lies between two junctions, and its *ports* are its first and last open bay. A *run*
is what one crane does on one stretch before it leaves. Prices stand in for four rules: every
job is placed, the reshuffle limit holds, a crane starts once, and a crane that comes from a
port has left by it. What remains is solved exactly, stretch by stretch.
"""

from typing import NamedTuple

import numpy as np

from optimizer.bound.ascent import Ascent, climb
from optimizer.bound.costs import Costs
from optimizer.equipment import TRAVEL_KWH_PER_M
from optimizer.jit import Floats, Ints, kernel, leaf
from optimizer.problem import Problem

_SETTLED_KWH = 1e-4


class Sweeps(NamedTuple):
    """The open bays, stretch by stretch and along each.

    Prices are ordered: ports (two a stretch), cranes, trips, and last the reshuffle.
    """

    first_bay: Ints  # of each stretch, and one more
    along_kwh: Floats  # each bay's place on its lane, in crane travel
    truck_kwh: Floats  # [bay, trip]
    first_stack: Ints  # of each bay, and one more
    first_slot: Ints  # of each stack, and one more
    slot_kwh: Floats
    slot_reshuffles: Floats
    way_source: Ints  # a way leads from a port or a crane's start to a bay
    way_bay: Ints
    way_kwh: Floats
    n_sources: int
    demand: Floats  # jobs of each trip


def lay_out(problem: Problem, costs: Costs) -> Sweeps:
    site, crane_bay = problem.site, problem.cranes.bay
    kwh_per_m = problem.arrays.crane_figures[:, TRAVEL_KWH_PER_M].min()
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
    sources = np.concatenate([bays[ports], crane_bay])
    same_stretch = site.bay_edge[sources, None] == site.bay_edge[bays]
    is_way = np.zeros_like(same_stretch)
    is_way[:, ports] = ~same_stretch[:, ports]
    is_way[len(ports) :] |= same_stretch[len(ports) :]
    way_source, way_bay = np.divmod(np.flatnonzero(is_way), len(bays))
    return Sweeps(
        first_bay=first_bay,
        along_kwh=site.bay_lane_m[bays] * kwh_per_m,
        truck_kwh=costs.truck_kwh.T[bays].copy(),
        first_stack=first_stack,
        first_slot=first_slot,
        slot_kwh=costs.slot_kwh[site.stack_row[slot_stack] - 1, tier],
        slot_reshuffles=costs.reshuffles[height, tier],
        way_source=way_source,
        way_bay=way_bay,
        way_kwh=site.crane_m(sources[way_source], bays[way_bay]) * kwh_per_m,
        n_sources=len(sources),
        demand=np.bincount(costs.job_trip).astype(np.float64),
    )


def _starts(values: Ints) -> Ints:
    """Where each run of equal values starts, and the end of the last."""
    return np.flatnonzero(np.diff(values, prepend=-1, append=-1))


class Scratch(NamedTuple):
    """A value for each bay, unless it says otherwise."""

    price: Floats  # for each price
    gradient: Floats  # for each price
    gain: Floats
    boxes: Floats
    reshuffles: Floats
    trip: Ints
    entry_kwh: Floats
    entry_source: Ints
    exit_kwh: Floats
    exit_port: Ints  # -1 if the crane had better stay
    run_start: Ints  # of the run that ends here; -1 without one
    run_backward: Ints


def new_scratch(sweeps: Sweeps) -> Scratch:
    n_bays, n_prices = len(sweeps.along_kwh), sweeps.n_sources + len(sweeps.demand) + 1
    dtypes = {Floats: np.float64, Ints: np.int64}
    return Scratch(
        *(
            np.zeros(n_prices if name in ("price", "gradient") else n_bays, dtypes[kind])
            for name, kind in Scratch.__annotations__.items()
        )
    )


@kernel
def raise_bounds(
    sweeps: Sweeps,
    scratch: Scratch,
    ascent: Ascent,
    evaluations: int,
    limit: float,
    limits: Floats,
    bounds: Floats,
) -> None:
    """Seek the best prices for one reshuffle limit. Any prices give a bound at all `limits`."""
    price, gradient = scratch.price, scratch.gradient
    for _ in range(evaluations):
        for index in range(len(price)):
            price[index], gradient[index] = abs(ascent.point[index]), 0.0
        kwh = _relaxed_kwh(sweeps, scratch)
        for index in range(len(limits)):
            bounds[index] = max(bounds[index], kwh - price[-1] * limits[index])
        gradient[-1] -= limit
        for index in range(len(price)):
            if ascent.point[index] < 0.0:
                gradient[index] = -gradient[index]
        if climb(ascent, gradient) < _SETTLED_KWH:
            break


@leaf
def _relaxed_kwh(sweeps: Sweeps, scratch: Scratch) -> float:
    price, gradient = scratch.price, scratch.gradient
    n_stretches = len(sweeps.first_bay) - 1
    kwh = 0.0
    for crane in range(2 * n_stretches, sweeps.n_sources):
        kwh -= price[crane]
        gradient[crane] -= 1.0
    for trip in range(len(sweeps.demand)):
        kwh += price[sweeps.n_sources + trip] * sweeps.demand[trip]
        gradient[sweeps.n_sources + trip] += sweeps.demand[trip]
    for bay in range(len(sweeps.along_kwh)):
        _fill_bay(sweeps, scratch, bay)
        scratch.entry_kwh[bay] = np.inf
    for way in range(len(sweeps.way_kwh)):
        source, bay = sweeps.way_source[way], sweeps.way_bay[way]
        if price[source] + sweeps.way_kwh[way] < scratch.entry_kwh[bay]:
            scratch.entry_kwh[bay] = price[source] + sweeps.way_kwh[way]
            scratch.entry_source[bay] = source
    for stretch in range(n_stretches):
        _price_ends(sweeps, scratch, stretch)
        kwh += _choose_runs(sweeps, scratch, stretch)
        _count_runs(sweeps, scratch, stretch)
    return kwh


@leaf
def _fill_bay(sweeps: Sweeps, scratch: Scratch, bay: int) -> None:
    """What the bay gains if a crane comes: each stack rises as far as pays."""
    worth = -np.inf
    for trip in range(len(sweeps.demand)):
        net = scratch.price[sweeps.n_sources + trip] - sweeps.truck_kwh[bay, trip]
        if net > worth:
            worth, scratch.trip[bay] = net, trip
    per_reshuffle = scratch.price[-1]
    bay_gain = bay_boxes = bay_reshuffles = 0.0
    for stack in range(sweeps.first_stack[bay], sweeps.first_stack[bay + 1]):
        gain = boxes = reshuffles = best_gain = best_boxes = best_reshuffles = 0.0
        for slot in range(sweeps.first_slot[stack], sweeps.first_slot[stack + 1]):
            gain += worth - sweeps.slot_kwh[slot] - per_reshuffle * sweeps.slot_reshuffles[slot]
            boxes += 1.0
            reshuffles += sweeps.slot_reshuffles[slot]
            if gain > best_gain:
                best_gain, best_boxes, best_reshuffles = gain, boxes, reshuffles
        bay_gain += best_gain
        bay_boxes += best_boxes
        bay_reshuffles += best_reshuffles
    scratch.gain[bay], scratch.boxes[bay] = bay_gain, bay_boxes
    scratch.reshuffles[bay] = bay_reshuffles


@leaf
def _price_ends(sweeps: Sweeps, scratch: Scratch, stretch: int) -> None:
    """What it costs to bring a crane to each bay, and to send it on from there."""
    first, last = sweeps.first_bay[stretch], sweeps.first_bay[stretch + 1] - 1
    along, entry, source = sweeps.along_kwh, scratch.entry_kwh, scratch.entry_source
    for offset in range(2 * (last - first)):
        forward = offset < last - first
        bay = first + offset + 1 if forward else 2 * last - first - offset - 1
        before = bay - 1 if forward else bay + 1
        kwh = entry[before] + abs(along[bay] - along[before])
        if kwh < entry[bay]:
            entry[bay], source[bay] = kwh, source[before]
    for bay in range(first, last + 1):
        scratch.exit_kwh[bay], scratch.exit_port[bay] = 0.0, -1
        for port in range(2 * stretch, 2 * stretch + 2):
            kwh = abs(along[bay] - along[last if port % 2 else first]) - scratch.price[port]
            if kwh < scratch.exit_kwh[bay]:
                scratch.exit_kwh[bay], scratch.exit_port[bay] = kwh, port


@leaf
def _choose_runs(sweeps: Sweeps, scratch: Scratch, stretch: int) -> float:
    """The cheapest set of runs that share no bay, each driven forward or backward."""
    closed, forward, backward = 0.0, np.inf, np.inf
    forward_start = backward_start = 0
    for bay in range(sweeps.first_bay[stretch], sweeps.first_bay[stretch + 1]):
        along, come, go = sweeps.along_kwh[bay], scratch.entry_kwh[bay], scratch.exit_kwh[bay]
        if closed + come - along < forward:
            forward, forward_start = closed + come - along, bay
        if closed + go - along < backward:
            backward, backward_start = closed + go - along, bay
        forward -= scratch.gain[bay]
        backward -= scratch.gain[bay]
        scratch.run_start[bay] = -1
        if forward + along + go < closed:
            closed = forward + along + go
            scratch.run_start[bay], scratch.run_backward[bay] = forward_start, 0
        if backward + along + come < closed:
            closed = backward + along + come
            scratch.run_start[bay], scratch.run_backward[bay] = backward_start, 1
    return closed


@leaf
def _count_runs(sweeps: Sweeps, scratch: Scratch, stretch: int) -> None:
    """Add what the chosen runs use to the subgradient."""
    gradient, end = scratch.gradient, sweeps.first_bay[stretch + 1] - 1
    while end >= sweeps.first_bay[stretch]:
        start = scratch.run_start[end]
        if start < 0:
            end -= 1
            continue
        come, go = (end, start) if scratch.run_backward[end] else (start, end)
        gradient[scratch.entry_source[come]] += 1.0
        if scratch.exit_port[go] >= 0:
            gradient[scratch.exit_port[go]] -= 1.0
        for bay in range(start, end + 1):
            gradient[sweeps.n_sources + scratch.trip[bay]] -= scratch.boxes[bay]
            gradient[-1] += scratch.reshuffles[bay]
        end = start - 1
