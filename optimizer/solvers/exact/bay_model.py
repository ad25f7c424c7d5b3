"""A batch seen bay by bay: which bay each job goes to, and not yet which stack.

A *resource* is what the proof may branch on: an open bay, or a crane, numbered on from the last
bay. A *pattern* is a way to spread a bay's new boxes over its stacks.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays
from optimizer.bound.costs import split_costs
from optimizer.equipment import TRAVEL_KWH_PER_M
from optimizer.jit import Bools, Floats, Ints, kernel
from optimizer.problem import Problem
from optimizer.solvers.exact.patterns import Patterns
from optimizer.solvers.exact.regions import common_regions, grow_regions
from optimizer.stacking.placement import fits, new_state

_FORBIDDING = 10.0  # times the dearest plan: the cost of breaking a branch's rule


class BayModel(NamedTuple):
    """*Places* are the bays still worth a look, and then one for each crane's start.

    *Regions* form a tree: the places, then nested groups of them, each before its parent.
    """

    resources: Ints  # of each place
    metres: Floats  # [to place, from place]
    start: Ints  # each crane's place
    crane_type: Ints
    kwh_per_m: Floats  # of each type
    leave_kwh: Floats  # for each place: forbidding at the start of a crane that must not work
    stay_kwh: Floats  # the same, for one that must
    job_kwh: Floats  # [type, job, place]: the truck, and the job's part of the lift
    room: Ints
    first_pattern: Ints  # [place, boxes]; the next entry ends the range
    pattern_reshuffles: Floats  # rising within a range
    pattern_kwh: Floats
    parent: Ints  # of each region but the last
    common_region: Ints  # [place, place]: the smallest region that holds both


class PricedBatch:
    """The batch's costs and patterns, which the proofs at all reshuffle limits share."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.costs = problem, split_costs(problem)
        site, costs = problem.site, self.costs
        takes = self.takes = _open_stacks(problem.arrays)
        self.patterns = Patterns(problem, costs, costs.free * takes.any(axis=0))
        job, stack = takes.nonzero()
        self.truck_kwh = np.full((len(takes), site.n_bays), np.inf)
        bay = site.stack_bay[stack]
        self.truck_kwh[job, bay] = costs.truck_kwh[costs.job_trip[job], bay]
        cranes = site.n_bays + np.arange(len(problem.cranes.bay))
        self.resources = np.concatenate([np.unique(bay), cranes])

        # By the triangle inequality, no drive is longer than twice the longest from any one bay.
        farthest_m = 2 * problem.drive_m(0, np.arange(site.n_bays)).max()
        travel_kwh = farthest_m * problem.arrays.crane_figures[:, TRAVEL_KWH_PER_M].max()
        truck_kwh = np.nan_to_num(self.truck_kwh, posinf=0.0).max()
        lift_kwh = np.abs(costs.lift_kwh).max()
        self.ceiling_kwh = float(len(takes) * (truck_kwh + travel_kwh + lift_kwh) + 1.0)

    def fewest_units(self) -> float:
        """No plan has fewer reshuffles. Jobs with no bay in common are counted apart."""
        groups: list[tuple[set[int], int]] = []
        for truck_kwh in self.truck_kwh:
            bays, boxes = set(np.flatnonzero(np.isfinite(truck_kwh)).tolist()), 1
            for other in [group for group in groups if group[0] & bays]:
                groups.remove(other)
                bays, boxes = bays | other[0], boxes + other[1]
            groups.append((bays, boxes))
        return sum(self.patterns.fewest_units(bays, boxes) for bays, boxes in groups)

    def model(self, allowed: Ints, needed: Sequence[int], centres: Ints) -> BayModel:
        """The model of the plans that use no resource but `allowed`, and all of `needed`."""
        site, patterns, crane_bay = self.problem.site, self.patterns, self.problem.cranes.bay
        bays = allowed[allowed < site.n_bays]
        start = len(bays) + np.arange(len(crane_bay))
        resources = np.concatenate([bays, self.resources[-len(crane_bay) :]])
        at_bay = np.concatenate([bays, crane_bay])
        metres = self.problem.drive_m(at_bay, at_bay[:, None])
        figures = self.problem.arrays.crane_figures
        _, example, crane_type = np.unique(figures, axis=0, return_index=True, return_inverse=True)
        job_kwh = np.full((len(example), len(self.takes), len(resources)), np.inf)
        job_kwh[:, :, : len(bays)] = self.costs.job_kwh[example, :, None] + self.truck_kwh[:, bays]
        room = np.array([patterns.room(bay) for bay in bays.tolist()] + [0] * len(start))

        first_pattern = np.zeros((len(resources), room.max() + 2), np.int64)
        points: list[tuple[int, float]] = []
        for place, bay in enumerate(at_bay.tolist()):
            for boxes in range(room[place] + 1):
                first_pattern[place, boxes] = len(points)
                points += patterns.trade_off(bay, boxes)
            first_pattern[place, room[place] + 1 :] = len(points)
        units, pattern_kwh = np.array(points).T.copy()

        forbidding_kwh = _FORBIDDING * self.ceiling_kwh
        is_needed, is_start = np.isin(resources, needed), resources >= site.n_bays
        pattern_kwh[first_pattern[is_needed & ~is_start, 0]] = forbidding_kwh
        parent = grow_regions(metres, np.flatnonzero(np.isin(bays, centres)))
        return BayModel(
            resources=resources,
            metres=metres,
            start=start,
            crane_type=crane_type.ravel(),
            kwh_per_m=figures[example, TRAVEL_KWH_PER_M].copy(),
            leave_kwh=np.where(np.isin(resources, allowed), 0.0, forbidding_kwh),
            stay_kwh=np.where(is_needed & is_start, forbidding_kwh, 0.0),
            job_kwh=job_kwh,
            room=room,
            first_pattern=first_pattern,
            pattern_reshuffles=units / patterns.units_per_reshuffle,
            pattern_kwh=pattern_kwh,
            parent=parent,
            common_region=common_regions(parent, len(resources)),
        )


@kernel
def _open_stacks(arrays: Arrays) -> Bools:
    """[job, stack]. A stack that is shut to a job now stays so, as boxes are only added."""
    state = new_state(arrays)
    takes = np.empty((len(arrays.job_kind), len(arrays.height)), np.bool_)
    for job in range(len(takes)):
        for stack in range(len(arrays.height)):
            takes[job, stack] = fits(arrays, state, job, stack)
    return takes
