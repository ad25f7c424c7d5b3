"""A batch seen bay by bay: which bay each job goes to, and not yet which stack."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays
from optimizer.bound.costs import split_costs
from optimizer.equipment import TRAVEL_KWH_PER_M
from optimizer.jit import Bools, Floats, Ints, kernel
from optimizer.placement import fits, new_state
from optimizer.problem import Problem
from optimizer.solvers.exact.shapes import Shapes
from optimizer.solvers.exact.zones import grow_zones, meetings

_FORBIDDING = 10.0  # times the dearest plan: the cost of breaking a branch's rule


class Model(NamedTuple):
    """*Places* are the bays still worth a look, and then one for each crane's start.

    *Zones* form a tree: the places, then nested groups of them, each before its parent.
    """

    means: Ints  # of each place: see `Batch.means`
    metres: Floats  # [to place, from place]
    start: Ints  # each crane's place
    crane_type: Ints
    kwh_per_m: Floats  # of each type
    leave_kwh: Floats  # for each place: forbidding at the start of a crane that must not work
    stay_kwh: Floats  # the same, for one that must
    job_kwh: Floats  # [type, job, place]: the truck, and the job's part of the lift
    room: Ints
    first_shape: Ints  # [place, boxes]; the next entry ends the range
    shape_reshuffles: Floats  # rising within a range
    shape_kwh: Floats
    parent: Ints  # of each zone but the last
    meeting: Ints  # [place, place]: the smallest zone that holds both


class Batch:
    """What the proofs at all reshuffle limits share."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.costs = problem, split_costs(problem)
        site, costs = problem.site, self.costs
        takes = self.takes = _open_stacks(problem.arrays)
        self.shapes = Shapes(problem, costs, costs.free * takes.any(axis=0))
        job, stack = takes.nonzero()
        self.truck_kwh = np.full((len(takes), site.n_bays), np.inf)
        bay = site.stack_bay[stack]
        self.truck_kwh[job, bay] = costs.truck_kwh[costs.job_trip[job], bay]
        # What a plan may use: the open bays, and then the cranes, numbered on from the last bay.
        cranes = site.n_bays + np.arange(len(problem.cranes.bay))
        self.means = np.concatenate([np.unique(bay), cranes])

        # By the triangle rule, no drive is longer than twice the longest from any one bay.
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
        return sum(self.shapes.fewest_units(bays, boxes) for bays, boxes in groups)

    def model(self, allowed: Ints, needed: Sequence[int], centres: Ints) -> Model:
        """The model of the plans that use no means but `allowed`, and all of `needed`."""
        site, shapes, crane_bay = self.problem.site, self.shapes, self.problem.cranes.bay
        bays = allowed[allowed < site.n_bays]
        start = len(bays) + np.arange(len(crane_bay))
        means = np.concatenate([bays, self.means[-len(crane_bay) :]])
        at_bay = np.concatenate([bays, crane_bay])
        metres = self.problem.drive_m(at_bay, at_bay[:, None])
        figures = self.problem.arrays.crane_figures
        _, example, crane_type = np.unique(figures, axis=0, return_index=True, return_inverse=True)
        job_kwh = np.full((len(example), len(self.takes), len(means)), np.inf)
        job_kwh[:, :, : len(bays)] = self.costs.job_kwh[example, :, None] + self.truck_kwh[:, bays]
        room = np.array([shapes.room(bay) for bay in bays.tolist()] + [0] * len(start))

        first_shape = np.zeros((len(means), room.max() + 2), np.int64)
        points: list[tuple[int, float]] = []
        for place, bay in enumerate(at_bay.tolist()):
            for boxes in range(room[place] + 1):
                first_shape[place, boxes] = len(points)
                points += shapes.trade(bay, boxes)
            first_shape[place, room[place] + 1 :] = len(points)
        units, shape_kwh = np.array(points).T.copy()

        forbidding_kwh = _FORBIDDING * self.ceiling_kwh
        is_needed, is_start = np.isin(means, needed), means >= site.n_bays
        shape_kwh[first_shape[is_needed & ~is_start, 0]] = forbidding_kwh
        parent = grow_zones(metres, np.flatnonzero(np.isin(bays, centres)))
        return Model(
            means=means,
            metres=metres,
            start=start,
            crane_type=crane_type.ravel(),
            kwh_per_m=figures[example, TRAVEL_KWH_PER_M].copy(),
            leave_kwh=np.where(np.isin(means, allowed), 0.0, forbidding_kwh),
            stay_kwh=np.where(is_needed & is_start, forbidding_kwh, 0.0),
            job_kwh=job_kwh,
            room=room,
            first_shape=first_shape,
            shape_reshuffles=units / shapes.units_per_reshuffle,
            shape_kwh=shape_kwh,
            parent=parent,
            meeting=meetings(parent, len(means)),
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
