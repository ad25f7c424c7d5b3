"""What a box costs in a bay, in kWh: its trucks, and its crane's drives, idling and queue.

Each bay belongs to one crane's *zone*: its stretch, or where cranes roam, the bays nearest to it.

- To stack, the crane comes from its last job of the batch, unless other work has called it away.
- To retrieve, it comes from the job before, which is of the box's own group or call as often as
  those leave together, and otherwise anywhere in the zone's stock.
- An engine that would have stopped must run on after the job, and a busy crane makes trucks wait.
  Both follow from the rate of jobs in the zone, taken as a Poisson stream.
"""

from math import exp
from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays, crane_m
from optimizer.jit import Floats, Ints, leaf


class BayCosts(NamedTuple):
    """The batch's fixed figures. Rates are jobs a second."""

    zone: Ints  # [bay]
    from_stock_m: Floats  # [bay]: the mean drive from the zone's stock
    within_zone_m: Floats  # [zone]: the mean drive between two boxes of its stock
    zone_rate: Floats
    zone_start_kwh: Floats  # the idling that the batch's first job in the zone adds
    zone_due: Floats  # trucks that are already on their way to it
    truck_kwh: Floats  # [route, bay]: all legs of the yard trucks, in and out
    job_route: Ints
    job_set: Ints  # [job, 2]: its group's and its call's row in `set_boxes`, or -1
    job_set_rate: Floats  # [job, 2]: their departures while it leaves
    kwh_per_m: float
    lift_s: float
    between_jobs_s: float
    under_way: int  # how many of the batch's trucks can be on the road at once
    wait_kwh: float  # for one truck to wait for one lift
    engine_stop_s: float
    engine_stop_kwh: float  # of idling that long


class Neighbours(NamedTuple):
    """The other jobs and boxes as one job sees them. `look_around` fills it."""

    set_boxes: Floats  # [set, bay]: the boxes of a group or call, with the jobs that are placed
    before: Ints  # [zone]: the last job before it, or -1
    after: Ints
    zone_kwh: Floats  # what does not depend on the bay
    zone_rate: Floats  # while it leaves
    set_bays: Ints  # where its group and call stand ...
    set_rates: Floats  # ... and their departures from there
    n_set_bays: Ints  # [1]


def new_neighbours(set_boxes: Floats, zones: int) -> Neighbours:
    bays = set_boxes.shape[1]
    return Neighbours(
        set_boxes.copy(),
        before=np.empty(zones, np.int64),
        after=np.empty(zones, np.int64),
        zone_kwh=np.empty(zones),
        zone_rate=np.empty(zones),
        set_bays=np.empty(bays, np.int64),
        set_rates=np.empty(bays),
        n_set_bays=np.zeros(1, np.int64),
    )


@leaf
def measure_zones(arrays: Arrays, costs: BayCosts, stock: Floats, stocked_bays: Ints) -> None:
    """Fill in the mean drives. `stock` is each bay's share of its zone's boxes."""
    for bay in range(len(costs.zone)):
        metres = 0.0
        for other in stocked_bays:
            if costs.zone[other] == costs.zone[bay]:
                metres += stock[other] * crane_m(arrays, other, bay)
        costs.from_stock_m[bay] = metres
        costs.within_zone_m[costs.zone[bay]] += stock[bay] * metres


@leaf
def count_in_sets(costs: BayCosts, around: Neighbours, job: int, bay: int, boxes: float) -> None:
    for level in range(2):
        if costs.job_set[job, level] >= 0:
            around.set_boxes[costs.job_set[job, level], bay] += boxes


@leaf
def look_around(costs: BayCosts, around: Neighbours, job_bay: Ints, job: int) -> None:
    """For a job that is not placed itself. `job_bay` is -1 for such jobs."""
    for zone in range(len(around.before)):
        around.before[zone] = around.after[zone] = -1
        around.zone_rate[zone] = costs.zone_rate[zone]
        around.zone_kwh[zone] = costs.wait_kwh * costs.zone_due[zone] * (job < costs.under_way)
    for other in range(len(job_bay)):
        if job_bay[other] >= 0:
            zone = costs.zone[job_bay[other]]
            if other < job:
                around.before[zone] = other
            elif around.after[zone] < 0:
                around.after[zone] = other
            around.zone_kwh[zone] += costs.wait_kwh * (abs(other - job) < costs.under_way)

    found, (group, call) = 0, costs.job_set[job]
    if group >= 0:
        in_group = in_call = 0.0
        for bay in range(len(costs.zone)):
            in_group += around.set_boxes[group, bay]
            in_call += around.set_boxes[call, bay] if call >= 0 else 0.0
        for bay in range(len(costs.zone)):
            own = around.set_boxes[group, bay]
            rate = costs.job_set_rate[job, 0] * own / (in_group + 1)
            if call >= 0:
                others = around.set_boxes[call, bay] - own
                rate += costs.job_set_rate[job, 1] * others / (in_call - in_group + 1)
            if rate > 0:
                around.set_bays[found], around.set_rates[found] = bay, rate
                around.zone_rate[costs.zone[bay]] += rate
                found += 1
    around.n_set_bays[0] = found

    for zone in range(len(around.before)):
        if around.before[zone] < 0 and around.after[zone] < 0:
            around.zone_kwh[zone] += costs.zone_start_kwh[zone]
        load = around.zone_rate[zone] * costs.lift_s
        around.zone_kwh[zone] += (
            costs.engine_stop_kwh * exp(-around.zone_rate[zone] * costs.engine_stop_s)
            + costs.wait_kwh * load * (1 + load) ** 2
        )


@leaf
def _stacking_drive_m(
    arrays: Arrays, costs: BayCosts, from_job: int, from_bay: int, job: int, bay: int
) -> float:
    """`from_job` is -1 for where the crane stands now."""
    zone = costs.zone[bay]
    start = from_bay if from_job >= 0 else arrays.crane_bay[zone]
    stays = 1 / (1 + costs.zone_rate[zone] * costs.between_jobs_s * (job - from_job))
    return float(stays * crane_m(arrays, start, bay) + (1 - stays) * costs.from_stock_m[bay])


@leaf
def bay_kwh(
    arrays: Arrays, costs: BayCosts, around: Neighbours, job_bay: Ints, job: int, bay: int
) -> tuple[float, float]:
    """All that the job adds in this bay, and the metres that cranes drive for the box itself."""
    zone = costs.zone[bay]
    before, after = around.before[zone], around.after[zone]
    added_m = own_m = _stacking_drive_m(arrays, costs, before, job_bay[before], job, bay)
    if after >= 0:
        added_m += _stacking_drive_m(arrays, costs, job, bay, after, job_bay[after])
        added_m -= _stacking_drive_m(arrays, costs, before, job_bay[before], after, job_bay[after])

    rate_m = costs.zone_rate[zone] * costs.from_stock_m[bay]
    for at in range(around.n_set_bays[0]):
        if costs.zone[around.set_bays[at]] == zone:
            rate_m += around.set_rates[at] * crane_m(arrays, around.set_bays[at], bay)
    retrieval_m = rate_m / around.zone_rate[zone]
    # The crane's next job starts from here too, and not from a typical place.
    onward_m = costs.from_stock_m[bay] - costs.within_zone_m[zone]
    added_m += retrieval_m + onward_m * costs.zone_rate[zone] / around.zone_rate[zone]
    kwh = costs.truck_kwh[costs.job_route[job], bay] + around.zone_kwh[zone]
    return float(kwh + added_m * costs.kwh_per_m), own_m + retrieval_m
