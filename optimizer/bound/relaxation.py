"""The relaxed problem behind the bound: cranes drive along stretches of lane, in no order of jobs.

A *visit* is what one crane does on one stretch before it leaves. Prices (Lagrange multipliers)
stand in for the rules that tie the stretches together, and are kept in this order: a crane that
comes from a stretch's end has left by it; a crane starts once; every job is placed; the
reshuffle limit holds; and a crane enters each region (a set of bays) that has a *claim* on one,
which is a box or a visit in it. A region's price is its *toll*. What remains is solved exactly,
by a dynamic program along each stretch.
"""

from typing import NamedTuple

import numpy as np

from optimizer.bound.regions import Regions
from optimizer.bound.stretches import BACKWARD, FORWARD, STEPS, TO_FIRST_PORT, Stretches
from optimizer.bound.subgradient import Ascent, climb
from optimizer.jit import Floats, Ints, leaf

_SETTLED_KWH = 1e-3  # once the prices move less, the bound has stopped rising


class StretchScratch(NamedTuple):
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
    visit_start: Ints  # of the visit that ends here; -1 without one
    visit_backward: Ints


def new_scratch(stretches: Stretches, n_prices: int) -> StretchScratch:
    n_bays, n_trips = stretches.truck_kwh.shape
    sizes = (
        [n_prices] * 2 + [len(stretches.arc_kwh)] * 2 + [(n_trips + 1) * n_bays] * 3 + [n_bays] * 4
    )
    return StretchScratch._make([*map(np.zeros, sizes), *np.zeros((5, n_bays), np.int64)])


@leaf
def raise_bounds(
    stretches: Stretches,
    regions: Regions,
    scratch: StretchScratch,
    ascent: Ascent,
    evaluations: int,
    limit: float,
    limits: Floats,
    bounds: Floats,
) -> None:
    """Seek the best prices for one reshuffle limit. Any prices give a bound at all `limits`."""
    price, gradient = scratch.price, scratch.gradient
    reshuffle = stretches.n_sources + len(stretches.demand)
    for evaluation in range(evaluations):
        for index in range(len(price)):
            price[index], gradient[index] = abs(ascent.point[index]), 0.0
        kwh = _relaxed_kwh(stretches, regions, scratch, (evaluation + 1.0) ** 2)
        for index in range(len(limits)):
            bounds[index] = max(bounds[index], kwh - price[reshuffle] * limits[index])
        gradient[reshuffle] -= limit
        for index in range(len(price)):
            if ascent.point[index] < 0.0:
                gradient[index] = -gradient[index]
        if climb(ascent, gradient) < _SETTLED_KWH:
            break


@leaf
def _relaxed_kwh(
    stretches: Stretches, regions: Regions, scratch: StretchScratch, weight: float
) -> float:
    """The relaxed problem's least cost at `scratch.price`. It also fills in the subgradient."""
    price, gradient = scratch.price, scratch.gradient
    kwh = 0.0
    for crane in range(len(stretches.ports), stretches.n_sources):
        kwh -= price[crane]
        gradient[crane] -= 1.0
    for trip in range(len(stretches.demand)):
        kwh += price[stretches.n_sources + trip] * stretches.demand[trip]
        gradient[stretches.n_sources + trip] += stretches.demand[trip]
    _apply_tolls(stretches, regions, scratch)
    _price_entries(stretches, scratch)
    for bay in range(len(scratch.gain)):
        _fill_bay(stretches, scratch, bay)
    for stretch in range(len(stretches.first_bay) - 1):
        kwh += _choose_visits(stretches, scratch, stretch)
        _count_visits(stretches, regions, scratch, stretch, weight)
    first_toll = len(price) - len(regions.inside)
    for term in range(len(regions.claim)):
        claimed = scratch.claimed[regions.claim[term]]
        gradient[first_toll + regions.claim_region[term]] += regions.claim_share[term] * claimed
    for claim in range(len(scratch.claimed)):
        scratch.all_claimed[claim] += weight * scratch.claimed[claim]
        scratch.claimed[claim] = scratch.claim_kwh[claim] = 0.0
    return kwh


@leaf
def _apply_tolls(stretches: Stretches, regions: Regions, scratch: StretchScratch) -> None:
    """A region's toll is paid by what claims a crane in it, to each crane that enters it."""
    toll = scratch.price[len(scratch.price) - len(regions.inside) :]
    for arc in range(len(stretches.arc_kwh)):
        scratch.arc_kwh[arc] = stretches.arc_kwh[arc]
    for term in range(len(regions.arc)):
        scratch.arc_kwh[regions.arc[term]] -= toll[regions.arc_region[term]]
    for term in range(len(regions.claim)):
        owed = regions.claim_share[term] * toll[regions.claim_region[term]]
        scratch.claim_kwh[regions.claim[term]] += owed


@leaf
def _price_entries(stretches: Stretches, scratch: StretchScratch) -> None:
    """The cheapest way to bring a crane to each bay."""
    entry_kwh, entry_source = scratch.entry_kwh, scratch.entry_source
    entry_kwh[:] = np.inf
    for source in range(stretches.n_sources):
        price, arc_kwh = scratch.price[source], scratch.arc_kwh[(STEPS + source) * len(entry_kwh) :]
        for bay in range(len(entry_kwh)):
            cheaper = price + arc_kwh[bay] < entry_kwh[bay]
            entry_source[bay] = source if cheaper else entry_source[bay]
            entry_kwh[bay] = price + arc_kwh[bay] if cheaper else entry_kwh[bay]


@leaf
def _fill_bay(stretches: Stretches, scratch: StretchScratch, bay: int) -> None:
    """What the bay gains if a crane comes: each stack rises as far as pays."""
    box_gain = -np.inf
    for trip in range(len(stretches.demand)):
        net = scratch.price[stretches.n_sources + trip] - stretches.truck_kwh[bay, trip]
        net -= scratch.claim_kwh[(trip + 1) * len(scratch.gain) + bay]
        if net > box_gain:
            box_gain, scratch.trip[bay] = net, trip
    per_reshuffle = scratch.price[stretches.n_sources + len(stretches.demand)]
    bay_gain = bay_boxes = bay_reshuffles = 0.0
    for stack in range(stretches.first_stack[bay], stretches.first_stack[bay + 1]):
        gain = boxes = reshuffles = best_gain = best_boxes = best_reshuffles = 0.0
        for slot in range(stretches.first_slot[stack], stretches.first_slot[stack + 1]):
            gain += (
                box_gain
                - stretches.slot_kwh[slot]
                - per_reshuffle * stretches.slot_reshuffles[slot]
            )
            boxes += 1.0
            reshuffles += stretches.slot_reshuffles[slot]
            if gain > best_gain:
                best_gain, best_boxes, best_reshuffles = gain, boxes, reshuffles
        bay_gain += best_gain
        bay_boxes += best_boxes
        bay_reshuffles += best_reshuffles
    bay_gain -= stretches.start_kwh[bay]
    if bay_gain < 0.0:  # the crane had better pass
        bay_gain = bay_boxes = bay_reshuffles = 0.0
    scratch.gain[bay], scratch.boxes[bay] = bay_gain - scratch.claim_kwh[bay], bay_boxes
    scratch.reshuffles[bay] = bay_reshuffles


@leaf
def _choose_visits(stretches: Stretches, scratch: StretchScratch, stretch: int) -> float:
    """The cheapest set of visits that share no bay, each driven forward or backward."""
    arc_kwh, n_bays = scratch.arc_kwh, len(scratch.gain)
    closed, forward, backward = 0.0, np.inf, np.inf
    forward_start = backward_start = 0
    for bay in range(stretches.first_bay[stretch], stretches.first_bay[stretch + 1]):
        enter, leave, scratch.exit_side[bay] = scratch.entry_kwh[bay], 0.0, -1
        for side in range(2):
            kwh = arc_kwh[(TO_FIRST_PORT + side) * n_bays + bay] - scratch.price[2 * stretch + side]
            if kwh < leave:
                leave, scratch.exit_side[bay] = kwh, side
        forward += arc_kwh[FORWARD * n_bays + bay]
        backward += arc_kwh[BACKWARD * n_bays + bay]
        if closed + enter < forward:
            forward, forward_start = closed + enter, bay
        if closed + leave < backward:
            backward, backward_start = closed + leave, bay
        forward -= scratch.gain[bay]
        backward -= scratch.gain[bay]
        scratch.visit_start[bay] = -1
        if forward + leave < closed:
            closed = forward + leave
            scratch.visit_start[bay], scratch.visit_backward[bay] = forward_start, 0
        if backward + enter < closed:
            closed = backward + enter
            scratch.visit_start[bay], scratch.visit_backward[bay] = backward_start, 1
    return closed


@leaf
def _count_visits(
    stretches: Stretches, regions: Regions, scratch: StretchScratch, stretch: int, weight: float
) -> None:
    """Add what the chosen visits use to the subgradient."""
    gradient, n_bays = scratch.gradient, len(scratch.gain)
    end = stretches.first_bay[stretch + 1] - 1
    while end >= stretches.first_bay[stretch]:
        start = scratch.visit_start[end]
        if start < 0:
            end -= 1
            continue
        enter, leave, way = (
            (end, start, BACKWARD) if scratch.visit_backward[end] else (start, end, FORWARD)
        )
        source, side = scratch.entry_source[enter], scratch.exit_side[leave]
        gradient[source] += 1.0
        _drive(stretches, regions, scratch, (STEPS + source) * n_bays + enter, weight)
        if side >= 0:
            gradient[2 * stretch + side] -= 1.0
            _drive(stretches, regions, scratch, (TO_FIRST_PORT + side) * n_bays + leave, weight)
        for bay in range(start, end + 1):
            if bay > start:
                _drive(stretches, regions, scratch, way * n_bays + bay, weight)
            gradient[stretches.n_sources + scratch.trip[bay]] -= scratch.boxes[bay]
            gradient[stretches.n_sources + len(stretches.demand)] += scratch.reshuffles[bay]
            scratch.claimed[bay] = 1.0
            scratch.claimed[(scratch.trip[bay] + 1) * n_bays + bay] = scratch.boxes[bay]
        end = start - 1


@leaf
def _drive(
    stretches: Stretches, regions: Regions, scratch: StretchScratch, arc: int, weight: float
) -> None:
    scratch.flow[arc] += weight
    inside, tail, head = regions.inside, stretches.arc_tail[arc], stretches.arc_head[arc]
    for region in range(len(inside)):
        enters = inside[region, head] and not inside[region, tail]
        scratch.gradient[len(scratch.price) - len(inside) + region] -= enters
