"""Gathers a batch's costs for the search, from the layout, the machines and what was learned."""

from typing import NamedTuple

import numpy as np

from optimizer.equipment import SECONDS_PER_HOUR, TRAVEL_KWH_PER_M, lift
from optimizer.jit import Floats, Ints, frozen, kernel, leaf
from optimizer.problem import Problem
from optimizer.site import FLOW_OF_KIND, FLOWS, KINDS
from optimizer.solvers.lifecycle.bay_costs import REACH, BayCosts
from optimizer.solvers.lifecycle.departures import DepartureForecaster
from optimizer.solvers.lifecycle.parameters import LifecycleParameters
from optimizer.solvers.lifecycle.search import Candidates, StackCosts, believe_in_stacks
from optimizer.solvers.lifecycle.stack_costs import Rents
from optimizer.solvers.lifecycle.survey import Survey, survey

SWEEPS = 3  # of local search, at an effort of 1
# For each job, its first choice and the sweeps together: so a job costs the same in any yard.
_BAYS_TRIED, _LEAST_TRIED_AGAIN = 460, 10
_SLOTS_TRIED = 2300  # free slots for each job, in a large yard
_MORE_FOR_EACH_JOB = 10  # the later jobs of a large batch try slots so much farther down the list


class TypicalMove(NamedTuple):
    """For the fleet's mean crane and the batch's mean box."""

    lift_kwh: float
    lift_s: float
    reshuffle_kwh: float
    in_and_out_kwh: Floats  # [row - 1, tier - 1]


class Pricing:
    """What stays the same from batch to batch: the layout, and the fleet's mean machines."""

    def __init__(self, problem: Problem, parameters: LifecycleParameters) -> None:
        self.site, self.cranes, self._parameters = problem.site, problem.cranes.types, parameters
        site, trucks = problem.site, problem.trucks

        def mean(machines: tuple[object, ...], figure: str) -> float:
            return sum(getattr(machine, figure) or 0.0 for machine in machines) / len(machines)

        self.crane = frozen(problem.arrays.crane_figures.mean(axis=0), np.float64)
        self._crane_s_per_m = SECONDS_PER_HOUR / mean(self.cranes, "speed_m_per_h")
        self._idle_kwh_per_s = mean(self.cranes, "idle_kw") / SECONDS_PER_HOUR
        self._stop_s, self._start_s, self._start_kwh = (
            mean(self.cranes, f"engine_{figure}") for figure in ("stop_s", "start_s", "start_kwh")
        )
        self._truck_s_per_m = SECONDS_PER_HOUR / mean(trucks, "speed_m_per_h")
        self._truck_idle_kwh_per_s = mean(trucks, "idle_kw") / SECONDS_PER_HOUR
        self._truck_kwh_per_m = problem.truck_kwh_per_m
        # A bay that a truck cannot reach is one that its boxes cannot use anyway.
        round_trip_m = site.truck_m + site.to_gate_m
        self._in_m = np.nan_to_num(round_trip_m, posinf=0.0)
        self._out_m = [
            np.nan_to_num(round_trip_m[gates].min(axis=0, initial=np.inf), posinf=0.0)
            for gates in (site.gate_by_road, site.gate_is_berth)
        ]
        # An area's bays take the same kinds of box, which compete for its ground.
        uses = (site.bay_holds, site.bay_holds_empties, site.bay_reefer, site.bay_hazardous)
        self._area = np.unique(np.column_stack(uses), axis=0, return_inverse=True)[1].ravel()
        stacks = np.diff(site.bay_first_stack)
        self._ground_teu = np.maximum(np.bincount(self._area, stacks * ~site.bay_long), 1)
        self._crowding = parameters.crowding / np.maximum(stacks * site.bay_tiers, 1)
        self._slots = int(site.stack_row.max()), int(site.bay_tiers.max())

    def typical_move(self, problem: Problem) -> TypicalMove:
        weight_t, (rows, tiers) = float(problem.jobs.weight_t.mean()), self._slots
        middle = (rows + 1) // 2, (tiers + 1) // 2
        reshuffle_kwh = lift(self.crane, weight_t, 1, min(middle[1] + 1, tiers), *middle)[0]
        _tabulate_lifts(self.crane, weight_t, table := np.empty(self._slots))
        return TypicalMove(*lift(self.crane, weight_t, 0, 1, *middle), reshuffle_kwh, table)

    def bay_costs(
        self, problem: Problem, forecaster: DepartureForecaster, move: TypicalMove
    ) -> BayCosts:
        site, jobs, cranes, parameters = self.site, problem.jobs, problem.cranes, self._parameters
        yard, flow = survey(problem), FLOW_OF_KIND[jobs.kind]
        # What a second is worth of the truck that brings a box, and of the one that fetches it:
        # [0] of a road truck, [1] of a yard truck.
        usual, urgent = parameters.wait_price, parameters.urgent_price
        bringing, fetching = (
            np.array(prices) * move.lift_kwh / move.lift_s + (0.0, self._truck_idle_kwh_per_s)
            for prices in ((urgent, urgent if problem.outlook.has_quay else usual), (usual, urgent))
        )
        comes_by = np.where(site.gate_by_road[jobs.gate], 0, 1)
        routes, job_route = np.unique(jobs.gate * len(FLOWS) + flow, return_inverse=True)
        # A road truck's drive takes its time, and a yard truck's takes fuel.
        in_kwh, out_kwh = (
            (second_kwh[0] * self._truck_s_per_m, self._truck_kwh_per_m)
            for second_kwh in (bringing, fetching)
        )
        truck_kwh = [
            self._in_m[gate] * in_kwh[int(not site.gate_by_road[gate])]
            + self._out_m[out] * out_kwh[out]
            for gate, out in (divmod(route, len(FLOWS)) for route in routes.tolist())
        ]

        idle_s = np.full(len(cranes.bay), np.inf) if cranes.idle_s is None else cranes.idle_s
        start_kwh = self._start_kwh + self._start_s * float(bringing[comes_by].mean())
        woken_kwh = self._idle_kwh_per_s * np.minimum(idle_s, self._stop_s)
        woken_kwh += start_kwh * (idle_s > self._stop_s) * (self._stop_s > 0)
        by_road, trucks = comes_by.mean() < 0.5, len(problem.trucks)
        round_trip_s = self._in_m[jobs.gate[0]].mean() * self._truck_s_per_m + move.lift_s
        stock = np.maximum(yard.zone_stock, 1.0)
        beat_m = float(yard.within_zone_m @ stock / stock.sum())
        roam = cranes.of_bay is None and len(stock) > 1
        wait_kwh = move.lift_s * np.column_stack((bringing[comes_by], fetching[flow]))
        wait_kwh[:, 0] = wait_kwh[:, 0].clip(
            min=roam * parameters.roaming_queue_price * move.lift_kwh
        )
        comes_s = np.nan_to_num(jobs.dwell_start_s - np.fmin.reduce(jobs.dwell_start_s))
        return BayCosts(
            yard=yard,
            # By Little's law; each box is a job when it comes, and again when it goes.
            zone_rate=2 * stock / forecaster.mean_dwell_s * forecaster.hours.peak_factor,
            zone_start_kwh=woken_kwh * (yard.zone_due == 0),
            truck_kwh=np.array(truck_kwh),
            job_route=job_route,
            job_set_rate=forecaster.joint_rates[flow],
            job_comes_s=comes_s,
            job_wait_kwh=wait_kwh,
            kwh_per_m=float(self.crane[TRAVEL_KWH_PER_M]),
            lifts_per_m=self._crane_s_per_m / move.lift_s,
            lift_s=move.lift_s,
            between_jobs_s=float(move.lift_s / len(stock) if by_road else round_trip_s / trucks),
            under_way=len(jobs) if by_road else trucks,
            engine_stop_s=self._stop_s,
            engine_stop_kwh=self._idle_kwh_per_s * self._stop_s,
            call_m=parameters.roaming_drive * beat_m * roam,
            at_hand_m=parameters.at_hand_m,
            roaming_weight=parameters.roaming_weight,
        )

    def stack_costs(
        self,
        problem: Problem,
        forecaster: DepartureForecaster,
        move: TypicalMove,
        found: Survey,
        bays: Ints,
    ) -> StackCosts:
        """For the stacks of these bays."""
        site, yard, jobs, parameters = self.site, problem.yard, problem.jobs, self._parameters
        tried = np.zeros(site.n_bays, np.bool_)
        tried[bays] = True
        stacks = np.flatnonzero(tried[site.stack_bay])
        stacks = stacks[yard.height[stacks] < site.bay_tiers[site.stack_bay[stacks]]]
        boxes = yard.box[stacks]
        beliefs = forecaster.beliefs(problem.outlook, np.append(boxes[boxes >= 0], jobs.box))
        stack_belief = np.empty((site.n_stacks, 6))
        believe_in_stacks(stacks, yard.height, yard.group, beliefs, stack_belief)

        new = np.unique(problem.packed_plan[yard.height[problem.packed_plan] == 0])
        ground = found.ground + np.bincount(site.stack_bay[new], minlength=site.n_bays)
        taken = np.bincount(self._area, ground * (1 + site.bay_long)) / self._ground_teu
        # Yard trucks from one gate keep their order.
        in_order = (jobs.gate == jobs.gate[0]).all() and not site.gate_by_road[jobs.gate[0]]
        return StackCosts(
            rents=Rents(*(getattr(parameters, name) for name in Rents._fields)),
            stack_belief=stack_belief,
            job_belief=beliefs[-len(jobs) :],
            job_group=jobs.group,
            job_interchangeable=problem.interchangeable[jobs.kind],
            scarcity=(taken**parameters.scarcity_exponent)[self._area],
            crowding=self._crowding,
            lift_kwh=move.in_and_out_kwh,
            overtaking=0.0 if in_order else parameters.overtaking * len(problem.trucks),
        )


def candidates(problem: Problem, costs: BayCosts, effort: float) -> Candidates:
    """For each job, all bays with room; in a large yard, those near its trucks and a free crane."""
    site, jobs, room, yard = problem.site, problem.jobs, problem.arrays.bay_room, costs.yard
    zone_kwh = costs.zone_start_kwh + costs.job_wait_kwh[0, 0] * yard.zone_due
    bay_kwh = costs.kwh_per_m * yard.from_stock_m + zone_kwh[yard.zone]
    slots, keys = max(effort, 1.0) * _SLOTS_TRIED, costs.job_route * len(KINDS) + jobs.kind
    lists, spans, listed = [], np.empty((len(jobs), 4), np.int64), 0
    for key in set(keys.tolist()):
        (route, kind), own = divmod(key, len(KINDS)), np.flatnonzero(keys == key)
        bays = np.flatnonzero(site.accepts[kind] & (room > 0))
        bays = bays[(bay_kwh + costs.truck_kwh[route])[bays].argsort(kind="stable")]
        up_to = room[bays].cumsum()
        passed = _MORE_FOR_EACH_JOB * np.maximum(np.arange(len(own)) - REACH, 0.0)
        passed *= min(1.0, max(up_to[-1] - slots, 0.0) / max(passed[-1], 1.0))
        ends = np.minimum(up_to.searchsorted(passed + slots) + 1, len(bays))
        lists += [bays[: ends[-1]], site.stack_bay[problem.packed_plan[own]]]
        spans[own, 0], spans[own, 1] = listed + up_to.searchsorted(passed, "right"), listed + ends
        spans[own, 2], listed = listed, listed + ends[-1] + len(own)
        spans[own, 3] = listed
    of_groups = _group_bays(yard, np.zeros(site.n_bays, np.int64))
    spare = max(effort, 1.0) * _BAYS_TRIED - (spans[:, 1] - spans[:, 0]).mean()
    again = max(int(spare / (SWEEPS * max(effort, 1.0))), _LEAST_TRIED_AGAIN)
    return Candidates(np.concatenate([*lists, np.flatnonzero(of_groups)]), spans, again)


@kernel
def _group_bays(yard: Survey, marks: Ints) -> Ints:
    for own in range(0, len(yard.set_entry), 2):
        entry = yard.set_entry[own]
        while entry >= 0:
            marks[yard.entry_bay[entry]], entry = 1, yard.next_entry[entry]
    return marks


@leaf
def _tabulate_lifts(crane: Floats, weight_t: float, kwh: Floats) -> None:
    for row in range(1, kwh.shape[0] + 1):
        for tier in range(1, kwh.shape[1] + 1):
            kwh[row - 1, tier - 1] = (
                lift(crane, weight_t, 0, 1, row, tier)[0]
                + lift(crane, weight_t, row, tier, 0, 1)[0]
            )
