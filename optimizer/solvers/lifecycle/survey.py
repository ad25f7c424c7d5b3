"""One compiled pass over the yard: where its stock is, whose zone that is, and the batch's groups.

Each bay belongs to one crane's *zone*: its stretch, or where cranes roam, the bays nearest to it.
A *set* is a group or a call that has boxes in the batch.
"""

from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays, crane_m
from optimizer.jit import Bools, Floats, Ints, leaf, subroutine
from optimizer.objectives import nearest_crane
from optimizer.problem import Problem
from optimizer.site import FLOW_OF_KIND, FLOWS
from optimizer.stacking.placement import bays_of_batch

_SAMPLE = 24  # bays that stand for a zone's stock, so that the work does not grow with its square


class Survey(NamedTuple):
    zone: Ints  # [bay]
    ground: Floats  # [bay]: its stacks that hold boxes
    zone_stock: Floats
    zone_due: Floats  # boxes that have been asked for, or are on their way to it
    from_stock_m: Floats  # [bay]: the mean drive from its zone's stock, if the batch can use it
    within_zone_m: Floats  # [zone]: the mean drive between two boxes of its stock
    job_set: Ints  # [job, 2]: its group's and its call's, or -1
    # Each set's bays, as a chain of entries that ends in -1.
    set_entry: Ints
    next_entry: Ints
    entry_bay: Ints
    entry_boxes: Floats


class _Work(NamedTuple):
    """Made outside the compiled pass, which then compiles in half the time."""

    used: Bools  # [bay]: the batch can use it
    set_of: Ints  # [group or call, its code]
    stock: Floats  # [bay]
    sample: Ints  # [zone, n]: an empty zone lies where its crane is
    passed: Floats  # [zone]: its boxes that have been sampled from


def survey(problem: Problem) -> Survey:
    site, jobs, cranes = problem.site, problem.jobs, problem.cranes
    history, zones, bays = problem.outlook.known_history, len(cranes.bay), site.n_bays
    is_loaded = (FLOW_OF_KIND[jobs.kind] == FLOWS.index("export")) & (jobs.group >= 0)
    job_code = np.column_stack(
        (jobs.group, np.where(is_loaded, history.codes["call"][jobs.box], -1))
    )
    entries = 2 * int(problem.yard.height.sum()) if job_code.max() >= 0 else 0
    found = Survey(
        zone=np.full(bays, -1) if cranes.of_bay is None else cranes.of_bay.copy(),
        ground=np.zeros(bays),
        zone_stock=np.zeros(zones),
        zone_due=np.zeros(zones),
        from_stock_m=np.zeros(bays),
        within_zone_m=np.zeros(zones),
        job_set=np.full((len(jobs), 2), -1),
        set_entry=np.full(2 * len(jobs), -1),
        next_entry=np.empty(entries, np.int64),
        entry_bay=np.empty(entries, np.int64),
        entry_boxes=np.empty(entries),
    )
    facts = history.group, history.codes["call"], history.departure_s
    work = _Work(
        used=bays_of_batch(problem.arrays),
        set_of=np.full((2, job_code.max() + 1), -1),
        stock=np.zeros(bays),
        sample=np.repeat(cranes.bay[:, None], _SAMPLE, axis=1),
        passed=np.zeros(zones),
    )
    _survey(problem.arrays, problem.yard.box, *facts, job_code, cranes.of_bay is None, work, found)
    if cranes.arriving is not None:
        found.zone_due[:] += np.bincount(found.zone, cranes.arriving, zones)
    return found


@subroutine
def _survey(
    arrays: Arrays,
    yard_box: Ints,
    group: Ints,
    call: Ints,
    departure_s: Floats,
    job_code: Ints,
    roaming: bool,
    work: _Work,
    found: Survey,
) -> None:
    used, set_of, stock, sample, passed = work
    zone, codes = found.zone, set_of.shape[1]
    nearest, line = -1, -1
    for bay in range(len(zone)):
        if zone[bay] < 0:  # where cranes keep to stretches, a lane without one gets one as a whole
            if roaming or arrays.bay_edge[bay] != line:
                nearest = nearest_crane(arrays, arrays.crane_bay, bay)[0]
                line = arrays.bay_edge[bay]
            zone[bay] = nearest

    for job in range(len(job_code)):
        for level in range(2):
            code = job_code[job, level]
            if code >= 0:
                if set_of[level, code] < 0:
                    set_of[level, code] = 2 * job + level
                found.job_set[job, level] = set_of[level, code]

    entries = 0
    for stack in range(len(arrays.height)):
        bay = arrays.stack_bay[stack]
        found.ground[bay] += arrays.height[stack] > 0
        for tier in range(arrays.height[stack]):
            box = yard_box[stack, tier]
            if box < 0:
                break
            stock[bay] += 1
            found.zone_due[zone[bay]] += not np.isnan(departure_s[box])
            for level in range(2 if codes else 0):
                code = call[box] if level else group[box]
                own = set_of[level, code] if 0 <= code < codes else -1
                if own >= 0:
                    entry = found.set_entry[own]
                    if entry < 0 or found.entry_bay[entry] != bay:
                        found.next_entry[entries], found.set_entry[own] = entry, entries
                        found.entry_bay[entries], found.entry_boxes[entries] = bay, 0.0
                        entry, entries = entries, entries + 1
                    found.entry_boxes[entry] += 1

    # Every so many boxes of a zone, one stands for them.
    for bay in range(len(zone)):
        found.zone_stock[zone[bay]] += stock[bay]
    for bay in range(len(zone)):
        own, step = zone[bay], _SAMPLE / max(found.zone_stock[zone[bay]], 1.0)
        for at in range(
            int(passed[own] * step + 0.5), int((passed[own] + stock[bay]) * step + 0.5)
        ):
            sample[own, at] = bay
        passed[own] += stock[bay]
    for bay in range(len(zone)):
        if used[bay]:
            found.from_stock_m[bay] = _mean_drive_m(arrays, sample, zone[bay], bay)
    for crane in range(len(sample)):
        for at in range(_SAMPLE):
            found.within_zone_m[crane] += (
                _mean_drive_m(arrays, sample, crane, sample[crane, at]) / _SAMPLE
            )


@leaf
def _mean_drive_m(arrays: Arrays, sample: Ints, zone: int, bay: int) -> float:
    metres = 0.0
    for at in range(_SAMPLE):
        metres += crane_m(arrays, sample[zone, at], bay)
    return metres / _SAMPLE
