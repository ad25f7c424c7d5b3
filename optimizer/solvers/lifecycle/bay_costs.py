"""What a box costs in a bay, in kWh: its trucks, and its crane's drives, idling and queue.

- To stack, a crane that keeps to its zone comes from its last job of the batch, unless other work
  has called it away. Where cranes roam, one is at hand only close to a job just before.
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
from optimizer.solvers.lifecycle.survey import Survey

REACH = 100  # places in the batch, beyond which jobs do not see each other: so time stays linear
_MOST_IN_LINE = 10


class BayCosts(NamedTuple):
    """The batch's fixed figures. Rates are jobs a second."""

    yard: Survey
    zone_rate: Floats
    zone_start_kwh: Floats  # the idling, or the start, that the batch's first job in a zone adds
    truck_kwh: Floats  # [route, bay]: all legs of the trucks, in and out
    job_route: Ints
    job_set_rate: Floats  # [job, 2]: the departures of its group and its call while it leaves
    job_comes_s: Floats  # when its truck comes
    job_wait_kwh: Floats  # [job, 2]: for the truck that brings it, or fetches it, to wait one lift
    kwh_per_m: float  # of a crane's drive
    lifts_per_m: float  # the time of that drive
    lift_s: float
    between_jobs_s: float
    under_way: int  # how many of the batch's trucks can be on the road at once
    engine_stop_s: float
    engine_stop_kwh: float  # of idling that long
    # Where cranes roam: the drive of one that is called from elsewhere, and how far from a job
    # before that becomes likely. Both are 0 where they do not.
    call_m: float
    at_hand_m: float
    roaming_weight: float


class Neighbours(NamedTuple):
    """The other jobs and boxes as one job sees them. `look_around` fills it."""

    before: Ints  # [zone]: the last job before it, or -1
    after: Ints
    zone_kwh: Floats  # what does not depend on the bay
    zone_rate: Floats  # while it leaves
    # Where its group and call stand, as a chain of entries for each zone that ends in -1.
    zone_entry: Ints
    next_entry: Ints
    entry_bay: Ints
    entry_rate: Floats  # their departures from there
    later_m: Floats  # where cranes roam: the drive to each job just after it, without its help


def new_neighbours(costs: BayCosts) -> Neighbours:
    zones, entries = len(costs.zone_rate), 2 * len(costs.yard.zone) + 4 * REACH
    return Neighbours(
        before=np.empty(zones, np.int64),
        after=np.empty(zones, np.int64),
        zone_kwh=np.empty(zones),
        zone_rate=np.empty(zones),
        zone_entry=np.empty(zones, np.int64),
        next_entry=np.empty(entries, np.int64),
        entry_bay=np.empty(entries, np.int64),
        entry_rate=np.empty(entries),
        later_m=np.empty(_MOST_IN_LINE),
    )


@leaf
def look_around(
    arrays: Arrays, costs: BayCosts, around: Neighbours, job_bay: Ints, job: int
) -> None:
    """For a job that is not placed itself. `job_bay` is -1 for such jobs."""
    yard, (wait_in_kwh, wait_out_kwh) = costs.yard, costs.job_wait_kwh[job]
    due = exp(-costs.job_comes_s[job] / costs.lift_s) * (job < costs.under_way)
    for zone in range(len(around.before)):
        around.before[zone] = around.after[zone] = around.zone_entry[zone] = -1
        around.zone_rate[zone] = costs.zone_rate[zone]
        around.zone_kwh[zone] = wait_in_kwh * yard.zone_due[zone] * due
    near = range(max(job - REACH, 0), min(job + REACH + 1, len(job_bay)))
    for other in near:
        if job_bay[other] >= 0:
            zone = yard.zone[job_bay[other]]
            if other < job:
                around.before[zone] = other
            elif around.after[zone] < 0:
                around.after[zone] = other
            if abs(other - job) < costs.under_way:
                apart_s = abs(costs.job_comes_s[other] - costs.job_comes_s[job])
                around.zone_kwh[zone] += wait_in_kwh * (
                    exp(-apart_s / costs.lift_s) if apart_s else 1.0
                )

    entries = 0
    for level in range(2):
        own = yard.job_set[job, level]
        if own < 0:
            continue
        first, boxes, entry = entries, 1.0, yard.set_entry[own]
        while entry >= 0:
            around.entry_bay[entries] = yard.entry_bay[entry]
            around.entry_rate[entries] = yard.entry_boxes[entry]
            entries, boxes = entries + 1, boxes + yard.entry_boxes[entry]
            entry = yard.next_entry[entry]
        for other in near:
            if job_bay[other] >= 0 and yard.job_set[other, level] == own:
                around.entry_bay[entries], around.entry_rate[entries] = job_bay[other], 1.0
                entries, boxes = entries + 1, boxes + 1
        for entry in range(first, entries):
            zone = yard.zone[around.entry_bay[entry]]
            around.entry_rate[entry] *= costs.job_set_rate[job, level] / boxes
            around.zone_rate[zone] += around.entry_rate[entry]
            around.next_entry[entry], around.zone_entry[zone] = around.zone_entry[zone], entry

    for zone in range(len(around.before)):
        if around.before[zone] < 0 and around.after[zone] < 0:
            around.zone_kwh[zone] += costs.zone_start_kwh[zone]
        load = around.zone_rate[zone] * costs.lift_s
        around.zone_kwh[zone] += wait_out_kwh * load * (1 + load) ** 2
        if costs.engine_stop_kwh:
            idles = exp(-around.zone_rate[zone] * costs.engine_stop_s)
            around.zone_kwh[zone] += costs.engine_stop_kwh * idles
    for ahead in range(1, _in_line(costs, len(job_bay) - job)):
        bay = job_bay[job + ahead]
        if bay >= 0:
            around.later_m[ahead] = _roaming_drive_m(arrays, costs, job_bay, job + ahead, bay)


@leaf
def _in_line(costs: BayCosts, most: int) -> int:
    """Where cranes roam: how many jobs in a row can keep a crane at their bays."""
    return min(costs.under_way, _MOST_IN_LINE, most) if costs.call_m else 0


@leaf
def _following_m(arrays: Arrays, costs: BayCosts, from_bay: int, bay: int) -> float:
    """The farther a job is from the one before, the likelier it is given to another crane."""
    metres = crane_m(arrays, from_bay, bay)
    return float(costs.call_m * min(metres / costs.at_hand_m, 1.0))


@leaf
def _roaming_drive_m(arrays: Arrays, costs: BayCosts, job_bay: Ints, job: int, bay: int) -> float:
    metres = costs.call_m
    for back in range(1, _in_line(costs, job + 1)):
        if job_bay[job - back] >= 0:
            metres = min(metres, _following_m(arrays, costs, job_bay[job - back], bay))
    return metres


@leaf
def _zone_drive_m(
    arrays: Arrays, costs: BayCosts, from_job: int, from_bay: int, job: int, bay: int
) -> float:
    """`from_job` is -1 for where the crane stands now."""
    zone = costs.yard.zone[bay]
    start = from_bay if from_job >= 0 else arrays.crane_bay[zone]
    stays = 1 / (1 + costs.zone_rate[zone] * costs.between_jobs_s * (job - from_job))
    return float(stays * crane_m(arrays, start, bay) + (1 - stays) * costs.yard.from_stock_m[bay])


@leaf
def bay_kwh(
    arrays: Arrays, costs: BayCosts, around: Neighbours, job_bay: Ints, job: int, bay: int
) -> tuple[float, float]:
    """All that the job adds in this bay, and the metres that cranes drive for the box itself."""
    yard, (wait_in_kwh, wait_out_kwh) = costs.yard, costs.job_wait_kwh[job]
    zone = yard.zone[bay]
    before, after = around.before[zone], around.after[zone]
    in_m = own_m = _zone_drive_m(arrays, costs, before, job_bay[before], job, bay)
    if after >= 0:
        in_m += _zone_drive_m(arrays, costs, job, bay, after, job_bay[after])
        in_m -= _zone_drive_m(arrays, costs, before, job_bay[before], after, job_bay[after])
    if costs.call_m:
        in_m *= costs.roaming_weight
        in_m += _roaming_drive_m(arrays, costs, job_bay, job, bay)
        for ahead in range(1, _in_line(costs, len(job_bay) - job)):
            if job_bay[job + ahead] >= 0:
                following_m = _following_m(arrays, costs, bay, job_bay[job + ahead])
                in_m += min(following_m - around.later_m[ahead], 0.0)

    rate_m, entry = costs.zone_rate[zone] * yard.from_stock_m[bay], around.zone_entry[zone]
    while entry >= 0:
        rate_m += around.entry_rate[entry] * crane_m(arrays, around.entry_bay[entry], bay)
        entry = around.next_entry[entry]
    retrieval_m = rate_m / around.zone_rate[zone]
    # The crane's next job starts from here too, and not from a typical place.
    onward_m = yard.from_stock_m[bay] - yard.within_zone_m[zone]
    out_m = retrieval_m + onward_m * costs.zone_rate[zone] / around.zone_rate[zone]
    kwh = costs.truck_kwh[costs.job_route[job], bay] + around.zone_kwh[zone]
    kwh += in_m * (costs.kwh_per_m + costs.lifts_per_m * wait_in_kwh)
    kwh += out_m * (costs.kwh_per_m + costs.lifts_per_m * wait_out_kwh)
    return float(kwh), own_m + retrieval_m
