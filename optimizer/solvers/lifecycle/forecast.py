"""The energy that a plan's boxes will take, from a rehearsal of the cranes' work.

The batch is stacked while road trucks call at random for the boxes in the yard, until as many
have left as came. Each job goes to the crane that can start it first.
"""

from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays, crane_m
from optimizer.equipment import SECONDS_PER_HOUR, TRAVEL_KWH_PER_M, lift
from optimizer.jit import Floats, Ints, leaf
from optimizer.problem import Problem
from optimizer.solvers.lifecycle.batch import Stock

_RETRIEVALS_IN_ALL, _FEWEST_RETRIEVALS = 1200, 30
_IN_THE_WAY_BAYS = 1.9


class _Fleet(NamedTuple):
    bay: Ints
    free_s: Floats
    s_per_m: Floats
    truck_free_s: Floats
    truck_s_per_m: float
    lift_s: float
    gap_m: float
    patience: float  # the weight of a second's wait against one of driving


class Rehearsal:
    """Every plan of a batch meets the same calls."""

    def __init__(
        self,
        problem: Problem,
        stock: Stock,
        dwell_s: float,
        pitch_m: float,
        rng: np.random.Generator,
    ) -> None:
        self._problem, self._stock, self._dwell_s = problem, stock, dwell_s
        calls = max(len(problem.jobs), _FEWEST_RETRIEVALS)
        rounds = max(1, _RETRIEVALS_IN_ALL * len(problem.jobs) // calls**2)
        self._box_draws = rng.random((rounds, calls))
        self._time_draws = rng.standard_exponential((rounds, calls)).cumsum(axis=1)
        speeds = np.array([crane.speed_m_per_h for crane in problem.cranes.types], np.float64)
        self._fleet = _Fleet(
            bay=np.empty(len(speeds), np.int64),
            free_s=np.empty(len(speeds)),
            s_per_m=SECONDS_PER_HOUR / speeds,
            truck_free_s=np.empty(len(problem.trucks)),
            truck_s_per_m=SECONDS_PER_HOUR / problem.trucks[0].speed_m_per_h,
            lift_s=stock.lift_s,
            gap_m=_IN_THE_WAY_BAYS * pitch_m,
            patience=0.1 if problem.outlook.zoned else 1.0,
        )

    def lifecycle_kwh(self, plan: Ints, reshuffles: float) -> float:
        arrays, stock = self._problem.arrays, self._stock
        height = arrays.height + np.bincount(plan, minlength=len(arrays.height))
        up_to = height.cumsum()
        stacks = np.searchsorted(up_to, self._box_draws * up_to[-1], "right")
        call_s = self._time_draws * self._dwell_s / up_to[-1]
        lifts = 1.0 + reshuffles / len(plan)
        travel_kwh = _rehearse(arrays, self._fleet, plan, arrays.stack_bay[stacks], call_s, lifts)
        handling_kwh = _handling_kwh(arrays, stock.crane, plan, arrays.height.copy())
        return travel_kwh + handling_kwh + reshuffles * stock.reshuffle_kwh


@leaf
def _handling_kwh(arrays: Arrays, crane: Floats, plan: Ints, height: Ints) -> float:
    """The truck, and the lifts in and out."""
    kwh = 0.0
    for job in range(len(plan)):
        stack, gate, weight_t = plan[job], arrays.job_gate[job], arrays.job_weight_t[job]
        height[stack] += 1
        kwh += arrays.truck_m[gate, arrays.stack_bay[stack]] * arrays.gate_kwh_per_m[gate]
        kwh += lift(crane, weight_t, 0, 1, arrays.stack_row[stack], height[stack])[0]
        kwh += lift(crane, weight_t, arrays.stack_row[stack], height[stack], 0, 1)[0]
    return kwh


@leaf
def _rehearse(
    arrays: Arrays, fleet: _Fleet, plan: Ints, call_bay: Ints, call_s: Floats, lifts: float
) -> float:
    """The cranes' travel to stack the plan's boxes, and to retrieve as many."""
    rounds, calls = call_bay.shape
    kwh = 0.0
    for round_ in range(rounds):
        for crane in range(len(fleet.bay)):
            fleet.bay[crane], fleet.free_s[crane] = arrays.crane_bay[crane], 0.0
        for truck in range(len(fleet.truck_free_s)):
            fleet.truck_free_s[truck] = 0.0
        job = call = 0
        while job < len(plan) or call < calls:
            truck, bay, drive_s, at_s = 0, 0, 0.0, np.inf
            if job < len(plan):
                for other in range(len(fleet.truck_free_s)):
                    if fleet.truck_free_s[other] < fleet.truck_free_s[truck]:
                        truck = other
                bay = arrays.stack_bay[plan[job]]
                drive_s = arrays.truck_m[arrays.job_gate[job], bay] * fleet.truck_s_per_m
                at_s = fleet.truck_free_s[truck] + drive_s
            if call < calls and call_s[round_, call] < at_s:
                bay, at_s = call_bay[round_, call], call_s[round_, call]
                kwh += _serve(arrays, fleet, bay, at_s, lifts)[0] * len(plan) / calls
                call += 1
            else:
                drive_kwh, done_s = _serve(arrays, fleet, bay, at_s, 1.0)
                fleet.truck_free_s[truck] = done_s + drive_s
                kwh += drive_kwh
                job += 1
    return float(kwh / rounds)


@leaf
def _serve(
    arrays: Arrays, fleet: _Fleet, bay: int, at_s: float, lifts: float
) -> tuple[float, float]:
    """The kWh of the drive to the bay, and when the job is done."""
    clear_s = at_s
    for crane in range(len(fleet.bay)):
        if crane_m(arrays, fleet.bay[crane], bay) < fleet.gap_m:
            clear_s = max(clear_s, fleet.free_s[crane])
    best, least_s, best_m, best_start_s = 0, np.inf, 0.0, at_s
    for crane in range(len(fleet.bay)):
        metres = crane_m(arrays, fleet.bay[crane], bay)
        drive_s = metres * fleet.s_per_m[crane]
        start_s = max(at_s, fleet.free_s[crane]) + drive_s
        start_s = max(start_s, clear_s + min(metres, fleet.gap_m) * fleet.s_per_m[crane])
        cost_s = drive_s + fleet.patience * (start_s - drive_s)
        if cost_s < least_s:
            best, least_s, best_m, best_start_s = crane, cost_s, metres, start_s
    fleet.bay[best], fleet.free_s[best] = bay, best_start_s + lifts * fleet.lift_s
    return best_m * arrays.crane_figures[best, TRAVEL_KWH_PER_M], fleet.free_s[best]
