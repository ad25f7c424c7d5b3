"""The Lagrangian bound on what the jobs still to come will take.

Each crane picks its cheapest jobs and places (bays), in job order. Each bay picks its cheapest
number of boxes. Prices (Lagrange multipliers) stand in for what ties them together: every job is
done once, a bay gets the boxes that cranes bring, the reshuffle limit holds, and a *region* (a
set of bays) without a crane gets no box unless a crane enters it. A region's price is its *toll*.
Any prices bound every partial plan at once, as a Benders cut does, so they are called a *cut*.

A partial plan is a *label*: each crane's place, then the places of the jobs done, sorted.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.bound.subgradient import Ascent, climb
from optimizer.jit import Floats, Ints, copy_row, kernel, leaf
from optimizer.solvers.exact.bay_model import BayModel

Labels = NDArray[np.int16]
MOST_CUTS = 48  # each new label is tried against all of them
_SETTLED_KWH = 1e-3  # once the prices move less, the bound has stopped rising
_FADE = 0.985  # at each evaluation, so that `usage` is the mean of about the last 70


class Cuts(NamedTuple):
    """The first index of each array is the cut."""

    price: Floats  # for each job, each place's boxes, each region's toll, and last the reshuffle
    to_come: Floats  # [job]: the prices of the jobs from here on, and what every label shares
    route: Floats  # [crane type, job, place]: the best that a crane can do from here on
    settled: Floats  # [place, boxes]: the cost of the boxes that the place has
    growth: Floats  # [place, boxes]: the best change from taking more
    idle: Floats  # [region]: the sum of its children's values in an empty yard without cranes
    tolls: Floats  # [region]: its own, and those of all regions that hold it


def new_cuts(model: BayModel) -> Cuts:
    n_types, n_jobs, n_places = model.job_kwh.shape
    n_regions, most = len(model.parent) + 1, model.first_pattern.shape[1] - 1
    sizes = [
        (n_jobs + n_places + n_regions,),
        (n_jobs + 1,),
        (n_types, n_jobs + 1, n_places),
        (n_places, most),
        (n_places, most),
        (n_regions,),
        (n_regions,),
    ]
    return Cuts(*(np.zeros((MOST_CUTS, *size)) for size in sizes))


class CutScratch(NamedTuple):
    gradient: Floats
    usage: Floats  # of each place, then 1: both in a fading sum over the evaluations
    move_kwh: Floats  # [type, to place, from place], less the tolls collected
    value: Floats  # of each region
    waiting: Floats  # for each cut: its bound on a label if no crane takes the next job
    cranes: Ints  # in each region
    boxes: Ints  # of each place
    pattern: Ints  # [place, boxes]: the best at this price of a reshuffle
    target: Ints  # [place, boxes]: the best number to end with


def new_scratch(model: BayModel) -> CutScratch:
    n_types, n_jobs, n_places = model.job_kwh.shape
    n_regions = len(model.parent) + 1
    return CutScratch(
        np.zeros(n_jobs + n_places + n_regions),
        np.zeros(n_places + 1),
        np.zeros((n_types, n_places, n_places)),
        np.zeros(n_regions),
        np.zeros(MOST_CUTS),
        np.zeros(n_regions, np.int64),
        np.zeros(n_places, np.int64),
        np.zeros_like(model.first_pattern),
        np.zeros_like(model.first_pattern),
    )


@leaf
def cut_value(
    model: BayModel, cuts: Cuts, cut: int, label: Labels, done: int, scratch: CutScratch
) -> float:
    """The bound on a label's slots and its jobs to come. `mark_label` must have seen the label."""
    n_cranes, n_places, n_regions = len(model.start), len(model.resources), len(model.parent)
    first_toll = cuts.price.shape[1] - 1 - n_regions
    value, total = scratch.value, cuts.to_come[cut, done]
    for region in range(n_places, n_regions + 1):
        value[region] = cuts.idle[cut, region]
    for index in range(n_cranes + done):
        place = label[index]
        if index < n_cranes:
            total += cuts.route[cut, model.crane_type[index], done, place]
            if scratch.cranes[place] != index + 1 or scratch.boxes[place]:
                continue
        elif index > n_cranes and place == label[index - 1]:
            continue
        boxes, toll = scratch.boxes[place], cuts.price[cut, first_toll + place]
        total += cuts.settled[cut, place, boxes] - cuts.settled[cut, place, 0]
        now = min(0.0, cuts.growth[cut, place, boxes] + (0.0 if scratch.cranes[place] else toll))
        value[model.parent[place]] += now - min(0.0, cuts.growth[cut, place, 0] + toll)
    for region in range(n_places, n_regions):
        toll = cuts.price[cut, first_toll + region]
        now = min(0.0, value[region] + (0.0 if scratch.cranes[region] else toll))
        value[model.parent[region]] += now - min(0.0, cuts.idle[cut, region] + toll)
    return float(total + value[n_regions])


@leaf
def mark_label(
    model: BayModel, label: Labels, done: int, scratch: CutScratch, present: int
) -> None:
    """Note where a label's boxes and cranes are (`present` 1), or wipe that again (0)."""
    n_cranes, n_regions = len(model.start), len(model.parent)
    for crane in range(n_cranes):
        region = np.int64(label[crane])
        while region < n_regions and (scratch.cranes[region] > 0) != (present > 0):
            scratch.cranes[region] = present * (crane + 1)
            region = model.parent[region]
    for index in range(n_cranes, n_cranes + done):
        scratch.boxes[label[index]] = present * (scratch.boxes[label[index]] + 1)


@kernel
def tune_cut(
    model: BayModel,
    cuts: Cuts,
    cut: int,
    label: Labels,
    done: int,
    limit: float,
    enough: float,
    ascent: Ascent,
    best_price: Floats,
    evaluations: int,
    scratch: CutScratch,
) -> tuple[float, bool]:
    """Climb towards the prices that bound this label best, and make the cut from the best seen.

    `best_price` carries over between calls. Returns the bound, and whether the climb has ended:
    at the top, or at a bound that is `enough`.
    """
    price, gradient = cuts.price[cut], scratch.gradient
    first_toll = len(price) - 1 - len(model.parent)
    mark_label(model, label, done, scratch, 1)
    best, last, settled = -np.inf, False, False
    for evaluation in range(evaluations + 2):
        revisit = evaluation == 0 or last
        for index in range(len(price)):
            point = best_price[index] if revisit else ascent.point[index]
            price[index], gradient[index] = abs(point) if index >= first_toll else point, 0.0
        _price_places(model, cuts, cut, scratch)
        _price_routes(model, cuts, cut, done, limit, scratch)
        value = cut_value(model, cuts, cut, label, done, scratch)
        if value > best:
            best = value
            copy_row(price, best_price)
        if last or value >= enough:
            break
        last = evaluation == evaluations
        if not revisit:
            _count_places(model, cuts, cut, limit, scratch)
            _count_routes(model, cuts, cut, label, done, scratch)
            for index in range(first_toll, len(price)):
                if ascent.point[index] < 0.0:
                    gradient[index] = -gradient[index]
            settled = climb(ascent, gradient) < _SETTLED_KWH
            last |= settled
    mark_label(model, label, done, scratch, 0)
    return best, settled or best >= enough


@leaf
def _price_places(model: BayModel, cuts: Cuts, cut: int, scratch: CutScratch) -> None:
    price, idle = cuts.price[cut], cuts.idle[cut]
    n_jobs, n_places = model.job_kwh.shape[1:]
    idle[:] = 0.0
    for place in range(n_places):
        fuller, target = np.inf, 0
        for boxes in range(model.room[place], -1, -1):
            settled = np.inf
            for pattern in range(
                model.first_pattern[place, boxes], model.first_pattern[place, boxes + 1]
            ):
                kwh = model.pattern_kwh[pattern] + price[-1] * model.pattern_reshuffles[pattern]
                if kwh < settled:
                    settled, scratch.pattern[place, boxes] = kwh, pattern
            net = settled - price[n_jobs + place] * boxes
            cuts.settled[cut, place, boxes], cuts.growth[cut, place, boxes] = settled, fuller - net
            scratch.target[place, boxes] = target
            if net <= fuller:
                fuller, target = net, boxes
        idle[place] = cuts.growth[cut, place, 0]
    for region in range(len(model.parent)):
        idle[model.parent[region]] += min(0.0, idle[region] + price[n_jobs + n_places + region])


@leaf
def _price_routes(
    model: BayModel, cuts: Cuts, cut: int, done: int, limit: float, scratch: CutScratch
) -> None:
    price, tolls = cuts.price[cut], cuts.tolls[cut]
    n_types, n_jobs, n_places = model.job_kwh.shape
    for region in range(len(model.parent) - 1, -1, -1):
        tolls[region] = tolls[model.parent[region]] + price[n_jobs + n_places + region]
    cuts.to_come[cut, n_jobs] = -price[-1] * limit
    for place in range(n_places):
        cuts.to_come[cut, n_jobs] += cuts.settled[cut, place, 0]
    for job in range(n_jobs - 1, done - 1, -1):
        cuts.to_come[cut, job] = cuts.to_come[cut, job + 1] + price[job]
    for crane_type in range(n_types):
        route, move_kwh = cuts.route[cut, crane_type], scratch.move_kwh[crane_type]
        for place in range(n_places):
            route[n_jobs, place] = model.stay_kwh[place]
            for origin in range(n_places):
                collected = tolls[place] - tolls[model.common_region[place, origin]]
                kwh = (
                    model.kwh_per_m[crane_type] * model.metres[place, origin]
                    + model.leave_kwh[origin]
                )
                move_kwh[place, origin] = kwh - collected
        for job in range(n_jobs - 1, done - 1, -1):
            best, later = route[job], route[job + 1]
            for place in range(n_places):
                best[place] = later[place]
            for place in range(n_places):
                there = model.job_kwh[crane_type, job, place] + price[n_jobs + place] - price[job]
                if there < np.inf:
                    there += later[place]
                    to_place_kwh = move_kwh[place]
                    for origin in range(n_places):
                        best[origin] = min(best[origin], to_place_kwh[origin] + there)


@leaf
def _count_places(model: BayModel, cuts: Cuts, cut: int, limit: float, scratch: CutScratch) -> None:
    """The bays' part of the subgradient. It turns `value` into a flag: does the region grow?"""
    gradient, value = scratch.gradient, scratch.value
    n_jobs, n_places = model.job_kwh.shape[1:]
    gradient[-1] -= limit
    value[len(model.parent)] = 1.0
    for region in range(len(model.parent) - 1, -1, -1):
        toll = n_jobs + n_places + region
        inside = (
            cuts.growth[cut, region, scratch.boxes[region]] if region < n_places else value[region]
        )
        owed = scratch.cranes[region] == 0
        grows = value[model.parent[region]] > 0.0 and inside + owed * cuts.price[cut, toll] < 0.0
        value[region] = grows
        gradient[toll] += grows and owed
    for place in range(n_places):
        boxes = scratch.boxes[place]
        target = scratch.target[place, boxes] if value[place] else boxes
        gradient[n_jobs + place] -= target - boxes
        gradient[-1] += model.pattern_reshuffles[scratch.pattern[place, target]]
        scratch.usage[place] = _FADE * scratch.usage[place] + value[place]
    scratch.usage[-1] = _FADE * scratch.usage[-1] + 1.0


@leaf
def _count_routes(
    model: BayModel, cuts: Cuts, cut: int, label: Labels, done: int, scratch: CutScratch
) -> None:
    """The cranes' part of the subgradient."""
    gradient, price = scratch.gradient, cuts.price[cut]
    n_jobs, n_places = model.job_kwh.shape[1:]
    for job in range(done, n_jobs):
        gradient[job] += 1.0
    for crane in range(len(model.start)):
        crane_type, origin = model.crane_type[crane], int(np.int64(label[crane]))
        route = cuts.route[cut, crane_type]
        for job in range(done, n_jobs):
            if route[job, origin] >= route[job + 1, origin]:
                continue
            best, best_kwh = 0, np.inf
            for place in range(n_places):
                kwh = model.job_kwh[crane_type, job, place] + price[n_jobs + place]
                kwh += scratch.move_kwh[crane_type, place, origin] + route[job + 1, place]
                if kwh < best_kwh:
                    best, best_kwh = place, kwh
            gradient[job] -= 1.0
            gradient[n_jobs + best] += 1.0
            region = best
            while region != model.common_region[best, origin]:
                gradient[n_jobs + n_places + region] -= 1.0
                region = model.parent[region]
            origin = best
        scratch.usage[label[crane]] += origin != label[crane]
