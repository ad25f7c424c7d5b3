"""Gathers a batch's costs for the search, from the layout, the machines and what was learned."""

from statistics import fmean
from typing import NamedTuple

import numpy as np

from optimizer.equipment import SECONDS_PER_HOUR, TRAVEL_KWH_PER_M, lift
from optimizer.jit import Floats, Ints
from optimizer.problem import Problem
from optimizer.site import FLOW_OF_KIND, FLOWS, Site
from optimizer.solvers.lifecycle.bay_costs import BayCosts, measure_zones
from optimizer.solvers.lifecycle.departures import DepartureForecaster
from optimizer.solvers.lifecycle.parameters import LifecycleParameters
from optimizer.solvers.lifecycle.search import StackCosts, believe_in_stacks
from optimizer.solvers.lifecycle.stack_costs import Rents

_SLOTS_TRIED, _MORE_FOR_EACH_JOB = 3000, 20  # free slots for each kind, in a large yard


class TypicalMove(NamedTuple):
    """For the fleet's mean crane and the batch's mean box."""

    crane: Floats  # the figures that `lift` reads
    lift_kwh: float
    lift_s: float
    reshuffle_kwh: float


class YardAreas:
    """The bays that take the same flows and plugs, and so compete for the same boxes."""

    def __init__(self, site: Site) -> None:
        self.site = site
        uses = np.column_stack((site.bay_holds, site.bay_reefer))
        self._area = np.unique(uses, axis=0, return_inverse=True)[1].ravel()
        ground = np.diff(site.bay_first_stack) * ~site.bay_long
        self._ground_teu = np.maximum(np.bincount(self._area, ground), 1)

    def ground_taken(self, problem: Problem) -> Floats:
        """For each bay, the share of its area's ground that is covered once the batch is in."""
        site = self.site
        height = problem.yard.height + np.bincount(problem.packed_plan, minlength=site.n_stacks)
        stacks = np.bincount(site.stack_bay[height > 0], minlength=site.n_bays)
        taken_teu = np.bincount(self._area, stacks * (1 + site.bay_long))
        return np.asarray((taken_teu / self._ground_teu)[self._area])


def typical_move(problem: Problem) -> TypicalMove:
    crane, weight_t = problem.arrays.crane_figures.mean(axis=0), float(problem.jobs.weight_t.mean())
    crane.flags.writeable = False
    rows, tiers = int(problem.site.stack_row.max()), int(problem.site.bay_tiers.max())
    middle = (rows + 1) // 2, (tiers + 1) // 2
    reshuffle_kwh = lift(crane, weight_t, 1, min(middle[1] + 1, tiers), *middle)[0]
    return TypicalMove(crane, *lift(crane, weight_t, 0, 1, *middle), reshuffle_kwh)


def bay_costs(
    problem: Problem,
    forecaster: DepartureForecaster,
    move: TypicalMove,
    parameters: LifecycleParameters,
) -> tuple[BayCosts, Floats]:
    """The costs, and by set and bay the yard's boxes of the batch's groups and calls."""
    site, yard, jobs, cranes = problem.site, problem.yard, problem.jobs, problem.cranes
    history, zones = problem.outlook.known_history, len(cranes.bay)
    zone = np.full(site.n_bays, -1) if cranes.of_bay is None else cranes.of_bay.copy()
    unserved = np.flatnonzero(zone < 0)
    zone[unserved] = problem.drive_m(cranes.bay[:, None], unserved).argmin(axis=0)

    in_yard = np.flatnonzero(yard.box >= 0)
    box, bay = yard.box.ravel()[in_yard], site.stack_bay[in_yard // yard.box.shape[1]]
    stock = np.bincount(bay, minlength=site.n_bays).astype(np.float64)
    stock[cranes.bay] += 1.0  # so that an empty zone lies where its crane is
    zone_stock = np.maximum(np.bincount(zone, stock, zones), 1.0)
    # By Little's law; each box is a job when it comes, and again when it goes.
    zone_rate = 2 * zone_stock / forecaster.mean_dwell_s * forecaster.hours.peak_factor
    due = np.bincount(zone[bay[~np.isnan(history.departure_s[box])]], minlength=zones)
    if cranes.arriving is not None:
        due = due + np.bincount(zone, cranes.arriving, zones)

    stop_s = fmean(crane.engine_stop_s or 0.0 for crane in cranes.types)
    idle_kwh_per_s = fmean(crane.idle_kw for crane in cranes.types) / SECONDS_PER_HOUR
    idle_s = np.full(zones, stop_s) if cranes.idle_s is None else np.minimum(cranes.idle_s, stop_s)
    flow = FLOW_OF_KIND[jobs.kind]
    routes, job_route = np.unique(jobs.gate * len(FLOWS) + flow, return_inverse=True)
    by_road = bool(site.gate_by_road[jobs.gate].mean() > 0.5)
    truck_idle_kw = 0.0 if by_road else fmean(truck.idle_kw for truck in problem.trucks)
    round_trip_s = 2 * _finite(site.truck_m[jobs.gate[0]]).mean() / problem.trucks[0].speed_m_per_h
    round_trip_s = round_trip_s * SECONDS_PER_HOUR + move.lift_s

    call = np.where((flow == 1) & (jobs.group >= 0), history.codes["call"][jobs.box], -1)
    job_set, set_boxes = np.empty((len(jobs), 2), np.int64), np.zeros((0, site.n_bays))
    for level, (of_job, of_box) in enumerate(
        ((jobs.group, history.group[box]), (call, history.codes["call"][box]))
    ):
        sets, row = np.unique(of_job, return_inverse=True)
        job_set[:, level] = np.where(of_job < 0, -1, len(set_boxes) + row)
        at = np.minimum(np.searchsorted(sets, of_box), len(sets) - 1)
        cells = (at * site.n_bays + bay)[(sets[at] == of_box) & (of_box >= 0)]
        counts = np.bincount(cells, minlength=len(sets) * site.n_bays)
        set_boxes = np.vstack((set_boxes, counts.reshape(len(sets), -1)))

    costs = BayCosts(
        zone=zone,
        from_stock_m=np.zeros(site.n_bays),
        within_zone_m=np.zeros(zones),
        zone_rate=zone_rate,
        zone_start_kwh=idle_kwh_per_s * idle_s * (due == 0),
        zone_due=due.astype(np.float64),
        truck_kwh=np.array([_truck_kwh(problem, *divmod(route, len(FLOWS))) for route in routes]),
        job_route=job_route,
        job_set=job_set,
        job_set_rate=forecaster.joint_rates[flow],
        kwh_per_m=float(move.crane[TRAVEL_KWH_PER_M]),
        lift_s=move.lift_s,
        between_jobs_s=move.lift_s / zones
        if by_road
        else float(round_trip_s) / len(problem.trucks),
        under_way=len(jobs) if by_road else len(problem.trucks),
        wait_kwh=parameters.wait_price * move.lift_kwh
        + truck_idle_kw * move.lift_s / SECONDS_PER_HOUR,
        engine_stop_s=stop_s,
        engine_stop_kwh=idle_kwh_per_s * stop_s,
    )
    measure_zones(problem.arrays, costs, stock / zone_stock[zone], np.flatnonzero(stock))
    return costs, set_boxes


def stack_costs(
    problem: Problem,
    forecaster: DepartureForecaster,
    move: TypicalMove,
    scarcity: Floats,
    bays: Ints,
    parameters: LifecycleParameters,
) -> StackCosts:
    site, yard, jobs, outlook = problem.site, problem.yard, problem.jobs, problem.outlook
    tried = np.zeros(site.n_bays, np.bool_)
    tried[bays] = True
    stacks = np.flatnonzero(tried[site.stack_bay] & (yard.height < site.bay_tiers[site.stack_bay]))
    boxes = yard.box[stacks]
    beliefs = forecaster.beliefs(outlook, np.append(boxes[boxes >= 0], jobs.box))
    stack_belief = np.empty((site.n_stacks, 6))
    believe_in_stacks(stacks, yard.height, yard.group, beliefs, stack_belief)

    weight_t = float(jobs.weight_t.mean())
    lift_kwh = [
        [
            lift(move.crane, weight_t, 0, 1, row, tier)[0]
            + lift(move.crane, weight_t, row, tier, 0, 1)[0]
            for tier in range(1, int(site.bay_tiers.max()) + 1)
        ]
        for row in range(1, int(site.stack_row.max()) + 1)
    ]
    # Yard trucks from one gate keep their order.
    in_order = (jobs.gate == jobs.gate[0]).all() and not site.gate_by_road[jobs.gate[0]]
    return StackCosts(
        rents=Rents(
            parameters.slot_rent,
            parameters.overstay_rent,
            parameters.short_stay,
            parameters.group_rent_share,
        ),
        bays=bays,
        stack_belief=stack_belief,
        job_belief=beliefs[-len(jobs) :],
        job_group=jobs.group,
        job_interchangeable=problem.interchangeable[jobs.kind],
        scarcity=scarcity,
        crowding=parameters.crowding
        / np.maximum(np.diff(site.bay_first_stack) * site.bay_tiers, 1),
        lift_kwh=np.array(lift_kwh),
        overtaking=0.0 if in_order else parameters.overtaking * len(problem.trucks),
    )


def bays_to_try(problem: Problem, costs: BayCosts, set_boxes: Floats, effort: float) -> Ints:
    """All with room; in a large yard, those near trucks and cranes or with the batch's groups."""
    site, jobs, room = problem.site, problem.jobs, problem.arrays.bay_room
    tried = np.zeros(site.n_bays, np.bool_)
    tried[site.stack_bay[problem.packed_plan]] = True
    kinds, firsts, counts = np.unique(jobs.kind, return_index=True, return_counts=True)
    for kind, job, count in zip(kinds, firsts, counts, strict=True):
        bays = np.flatnonzero(site.accepts[kind] & (room > 0))
        kwh = costs.truck_kwh[costs.job_route[job]] + costs.zone_start_kwh[costs.zone]
        bays = bays[(kwh + costs.kwh_per_m * costs.from_stock_m)[bays].argsort(kind="stable")]
        wanted = max(effort, 1.0) * (_SLOTS_TRIED + _MORE_FOR_EACH_JOB * count)
        tried[bays[(room[bays].cumsum() < wanted) | set_boxes[:, bays].any(axis=0)]] = True
    return np.flatnonzero(tried)


def _truck_kwh(problem: Problem, gate: int, flow: int) -> Floats:
    """By bay. Road trucks are not the terminal's, and exports are taken to leave by a berth."""
    site = problem.site
    round_trip_m = site.truck_m + site.to_gate_m
    metres = _finite(round_trip_m[gate]) * (not site.gate_by_road[gate])
    if FLOWS[flow] == "export" and site.gate_is_berth.any():
        metres = metres + _finite(round_trip_m[site.gate_is_berth].min(axis=0))
    return metres * problem.truck_kwh_per_m


def _finite(metres: Floats) -> Floats:
    """A bay that a truck cannot reach is one that its boxes cannot use anyway."""
    return np.where(np.isfinite(metres), metres, 0.0)
