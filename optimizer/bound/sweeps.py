"""The relaxation behind the bound: cranes sweep stretches of lane, in no order of jobs.

A *run* is what one crane does on one stretch before it leaves. Prices stand in for the rules
that tie the stretches together: a crane that comes from a port has left by it, a crane starts
once, every job is placed, the reshuffle limit holds, and cranes enter the zones. They are kept
in that order. What remains is solved exactly, stretch by stretch.
"""

from typing import NamedTuple

import numpy as np

from optimizer.bound.ascent import Ascent, climb
from optimizer.bound.stretches import BACKWARD, FORWARD, STEPS, TO_FIRST_PORT, Stretches
from optimizer.bound.zones import Zones
from optimizer.jit import Floats, Ints, leaf

_SETTLED_KWH = 1e-3


class Scratch(NamedTuple):
    """A value for each bay, unless it says otherwise."""

    price: Floats  # for each price
    gradient: Floats  # for each price
    arc_kwh: Floats  # for each arc, less the tolls that it collects
    flow: Floats  # for each arc: a sum over the evaluations, in which later ones weigh more
    claim_kwh: Floats  # for each claim: the tolls on it
    claimed: Floats  # for each claim
    all_claimed: Floats  # for each claim, summed as `flow` is
    gain: Floats
    boxes: Floats
    reshuffles: Floats
    entry_kwh: Floats
    trip: Ints
    entry_source: Ints
    exit_side: Ints  # of the port to leave by; -1 if the crane had better stay
    run_start: Ints  # of the run that ends here; -1 without one
    run_backward: Ints


def new_scratch(yard: Stretches, n_prices: int) -> Scratch:
    n_bays, n_trips = yard.truck_kwh.shape
    sizes = [n_prices] * 2 + [len(yard.arc_kwh)] * 2 + [(n_trips + 1) * n_bays] * 3 + [n_bays] * 4
    return Scratch._make([*map(np.zeros, sizes), *np.zeros((5, n_bays), np.int64)])


@leaf
def raise_bounds(
    yard: Stretches,
    zones: Zones,
    scratch: Scratch,
    ascent: Ascent,
    evaluations: int,
    limit: float,
    limits: Floats,
    bounds: Floats,
) -> None:
    """Seek the best prices for one reshuffle limit. Any prices give a bound at all `limits`."""
    price, gradient = scratch.price, scratch.gradient
    reshuffle = yard.n_sources + len(yard.demand)
    for evaluation in range(evaluations):
        for index in range(len(price)):
            price[index], gradient[index] = abs(ascent.point[index]), 0.0
        kwh = _relaxed_kwh(yard, zones, scratch, (evaluation + 1.0) ** 2)
        for index in range(len(limits)):
            bounds[index] = max(bounds[index], kwh - price[reshuffle] * limits[index])
        gradient[reshuffle] -= limit
        for index in range(len(price)):
            if ascent.point[index] < 0.0:
                gradient[index] = -gradient[index]
        if climb(ascent, gradient) < _SETTLED_KWH:
            break


@leaf
def _relaxed_kwh(yard: Stretches, zones: Zones, scratch: Scratch, weight: float) -> float:
    price, gradient = scratch.price, scratch.gradient
    kwh = 0.0
    for crane in range(len(yard.ports), yard.n_sources):
        kwh -= price[crane]
        gradient[crane] -= 1.0
    for trip in range(len(yard.demand)):
        kwh += price[yard.n_sources + trip] * yard.demand[trip]
        gradient[yard.n_sources + trip] += yard.demand[trip]
    _levy_tolls(yard, zones, scratch)
    _price_entries(yard, scratch)
    for bay in range(len(scratch.gain)):
        _fill_bay(yard, scratch, bay)
    for stretch in range(len(yard.first_bay) - 1):
        kwh += _choose_runs(yard, scratch, stretch)
        _count_runs(yard, zones, scratch, stretch, weight)
    first_toll = len(price) - len(zones.inside)
    for term in range(len(zones.claim)):
        claimed = scratch.claimed[zones.claim[term]]
        gradient[first_toll + zones.claim_zone[term]] += zones.claim_share[term] * claimed
    for claim in range(len(scratch.claimed)):
        scratch.all_claimed[claim] += weight * scratch.claimed[claim]
        scratch.claimed[claim] = scratch.claim_kwh[claim] = 0.0
    return kwh


@leaf
def _levy_tolls(yard: Stretches, zones: Zones, scratch: Scratch) -> None:
    """A zone's toll is paid by what claims a crane in it, to each crane that enters it."""
    toll = scratch.price[len(scratch.price) - len(zones.inside) :]
    for arc in range(len(yard.arc_kwh)):
        scratch.arc_kwh[arc] = yard.arc_kwh[arc]
    for term in range(len(zones.arc)):
        scratch.arc_kwh[zones.arc[term]] -= toll[zones.arc_zone[term]]
    for term in range(len(zones.claim)):
        owed = zones.claim_share[term] * toll[zones.claim_zone[term]]
        scratch.claim_kwh[zones.claim[term]] += owed


@leaf
def _price_entries(yard: Stretches, scratch: Scratch) -> None:
    """The cheapest way to bring a crane to each bay."""
    entry_kwh, entry_source = scratch.entry_kwh, scratch.entry_source
    entry_kwh[:] = np.inf
    for source in range(yard.n_sources):
        price, arc_kwh = scratch.price[source], scratch.arc_kwh[(STEPS + source) * len(entry_kwh) :]
        for bay in range(len(entry_kwh)):
            cheaper = price + arc_kwh[bay] < entry_kwh[bay]
            entry_source[bay] = source if cheaper else entry_source[bay]
            entry_kwh[bay] = price + arc_kwh[bay] if cheaper else entry_kwh[bay]


@leaf
def _fill_bay(yard: Stretches, scratch: Scratch, bay: int) -> None:
    """What the bay gains if a crane comes: each stack rises as far as pays."""
    worth = -np.inf
    for trip in range(len(yard.demand)):
        net = scratch.price[yard.n_sources + trip] - yard.truck_kwh[bay, trip]
        net -= scratch.claim_kwh[(trip + 1) * len(scratch.gain) + bay]
        if net > worth:
            worth, scratch.trip[bay] = net, trip
    per_reshuffle = scratch.price[yard.n_sources + len(yard.demand)]
    bay_gain = bay_boxes = bay_reshuffles = 0.0
    for stack in range(yard.first_stack[bay], yard.first_stack[bay + 1]):
        gain = boxes = reshuffles = best_gain = best_boxes = best_reshuffles = 0.0
        for slot in range(yard.first_slot[stack], yard.first_slot[stack + 1]):
            gain += worth - yard.slot_kwh[slot] - per_reshuffle * yard.slot_reshuffles[slot]
            boxes += 1.0
            reshuffles += yard.slot_reshuffles[slot]
            if gain > best_gain:
                best_gain, best_boxes, best_reshuffles = gain, boxes, reshuffles
        bay_gain += best_gain
        bay_boxes += best_boxes
        bay_reshuffles += best_reshuffles
    bay_gain -= yard.start_kwh[bay]
    if bay_gain < 0.0:  # the crane had better pass
        bay_gain = bay_boxes = bay_reshuffles = 0.0
    scratch.gain[bay], scratch.boxes[bay] = bay_gain - scratch.claim_kwh[bay], bay_boxes
    scratch.reshuffles[bay] = bay_reshuffles


@leaf
def _choose_runs(yard: Stretches, scratch: Scratch, stretch: int) -> float:
    """The cheapest set of runs that share no bay, each driven forward or backward."""
    arc_kwh, n_bays = scratch.arc_kwh, len(scratch.gain)
    closed, forward, backward = 0.0, np.inf, np.inf
    forward_start = backward_start = 0
    for bay in range(yard.first_bay[stretch], yard.first_bay[stretch + 1]):
        come, go, scratch.exit_side[bay] = scratch.entry_kwh[bay], 0.0, -1
        for side in range(2):
            kwh = arc_kwh[(TO_FIRST_PORT + side) * n_bays + bay] - scratch.price[2 * stretch + side]
            if kwh < go:
                go, scratch.exit_side[bay] = kwh, side
        forward += arc_kwh[FORWARD * n_bays + bay]
        backward += arc_kwh[BACKWARD * n_bays + bay]
        if closed + come < forward:
            forward, forward_start = closed + come, bay
        if closed + go < backward:
            backward, backward_start = closed + go, bay
        forward -= scratch.gain[bay]
        backward -= scratch.gain[bay]
        scratch.run_start[bay] = -1
        if forward + go < closed:
            closed = forward + go
            scratch.run_start[bay], scratch.run_backward[bay] = forward_start, 0
        if backward + come < closed:
            closed = backward + come
            scratch.run_start[bay], scratch.run_backward[bay] = backward_start, 1
    return closed


@leaf
def _count_runs(
    yard: Stretches, zones: Zones, scratch: Scratch, stretch: int, weight: float
) -> None:
    """Add what the chosen runs use to the subgradient."""
    gradient, n_bays = scratch.gradient, len(scratch.gain)
    end = yard.first_bay[stretch + 1] - 1
    while end >= yard.first_bay[stretch]:
        start = scratch.run_start[end]
        if start < 0:
            end -= 1
            continue
        come, go, way = (
            (end, start, BACKWARD) if scratch.run_backward[end] else (start, end, FORWARD)
        )
        source, side = scratch.entry_source[come], scratch.exit_side[go]
        gradient[source] += 1.0
        _drive(yard, zones, scratch, (STEPS + source) * n_bays + come, weight)
        if side >= 0:
            gradient[2 * stretch + side] -= 1.0
            _drive(yard, zones, scratch, (TO_FIRST_PORT + side) * n_bays + go, weight)
        for bay in range(start, end + 1):
            if bay > start:
                _drive(yard, zones, scratch, way * n_bays + bay, weight)
            gradient[yard.n_sources + scratch.trip[bay]] -= scratch.boxes[bay]
            gradient[yard.n_sources + len(yard.demand)] += scratch.reshuffles[bay]
            scratch.claimed[bay] = 1.0
            scratch.claimed[(scratch.trip[bay] + 1) * n_bays + bay] = scratch.boxes[bay]
        end = start - 1


@leaf
def _drive(yard: Stretches, zones: Zones, scratch: Scratch, arc: int, weight: float) -> None:
    scratch.flow[arc] += weight
    inside, tail, head = zones.inside, yard.arc_tail[arc], yard.arc_head[arc]
    for zone in range(len(inside)):
        enters = inside[zone, head] and not inside[zone, tail]
        scratch.gradient[len(scratch.price) - len(inside) + zone] -= enters
