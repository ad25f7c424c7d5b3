"""The paper's two objectives: a plan's future reshuffles, and its static energy.

*Static* means that jobs are done one at a time, in list order, each by the crane that is nearest
then, whatever the dispatch rule. Every optimizer's plans are priced by `itemise`.
"""

import numpy as np

from optimizer.arrays import EXISTING, EXPECTED, Arrays, crane_m, way_m
from optimizer.equipment import TRAVEL_KWH_PER_M, lift
from optimizer.jit import Floats, Ints, copy_row, kernel, leaf
from optimizer.stacking.placement import first_fault_in, new_state

# Columns of `itemise`.
RESHUFFLES, EXPECTED_RESHUFFLES, TRUCK_KWH, TRAVEL_KWH, STACKING_KWH, CRANE, TIER = range(7)

TIE_M = 0.0005  # cranes that are equally near to the millimetre are tied


@leaf
def future_reshuffles(count_rule: int, height: int, height_before_batch: int) -> float:
    """What one new box on a stack of this height adds.

    `pairs`: each box below it. `existing`: the same, but only for a batch's first box on a stack.
    `expected`: the chance that some box below leaves before it, if they leave in random order.
    """
    if count_rule == EXPECTED:
        return 1.0 - 1.0 / (height + 1)
    if count_rule == EXISTING and height > height_before_batch:
        return 0.0
    return float(height)


@leaf
def nearest_crane(arrays: Arrays, crane_bay: Ints, bay: int) -> tuple[int, float]:
    """The crane that takes a job at the bay (ties: the first listed), and how far it drives."""
    nearest, nearest_m = 0, np.inf
    # The paper's cranes start and turn for free, and its algorithms mostly run this loop.
    has_surcharge = arrays.start_m + arrays.lane_change_m != 0
    for crane in range(len(crane_bay)):
        start = crane_bay[crane]
        metres = crane_m(arrays, start, bay) if has_surcharge else way_m(arrays, start, bay)
        if metres < nearest_m - TIE_M:
            nearest, nearest_m = crane, metres
    return nearest, nearest_m


@leaf
def truck_kwh(arrays: Arrays, job: int, bay: int) -> float:
    gate = arrays.job_gate[job]
    return float(arrays.truck_m[gate, bay] * arrays.gate_kwh_per_m[gate])


@leaf
def stacking_kwh(arrays: Arrays, crane: int, job: int, stack: int, tier: int) -> float:
    figures = arrays.crane_figures[crane]
    return lift(figures, arrays.job_weight_t[job], 0, 1, arrays.stack_row[stack], tier)[0]


@leaf
def price_job(
    arrays: Arrays, height: Ints, crane_bay: Ints, job: int, stack: int
) -> tuple[float, float, float, float, int]:
    """Reshuffles, truck, travel and stacking kWh, and the crane, if the job went there next."""
    bay = arrays.stack_bay[stack]
    crane, metres = nearest_crane(arrays, crane_bay, bay)
    return (
        future_reshuffles(arrays.count_rule, height[stack], arrays.height[stack]),
        truck_kwh(arrays, job, bay),
        metres * arrays.crane_figures[crane, TRAVEL_KWH_PER_M],
        stacking_kwh(arrays, crane, job, stack, height[stack] + 1),
        crane,
    )


@kernel
def itemise(arrays: Arrays, plan: Ints) -> Floats:
    """The static estimate of a feasible plan, a row for each job."""
    rows = np.empty((len(plan), 7))
    _itemise(arrays, arrays.height.copy(), arrays.crane_bay.copy(), plan, rows)
    return rows


@kernel
def price_all(arrays: Arrays, plans: Ints) -> Floats:
    """[plan, 2]: reshuffles and kWh; both infinite for a plan that breaks a rule."""
    state, crane_bay = new_state(arrays), arrays.crane_bay.copy()
    rows, totals = np.empty((plans.shape[1], 7)), np.full((len(plans), 2), np.inf)
    for at in range(len(plans)):
        if first_fault_in(arrays, state, plans[at]) >= 0:
            continue
        copy_row(arrays.crane_bay, crane_bay)
        _itemise(arrays, state.height, crane_bay, plans[at], rows)
        reshuffles = kwh = 0.0
        for job in range(len(rows)):
            state.height[plans[at, job]] -= 1
            reshuffles += rows[job, RESHUFFLES]
            kwh += rows[job, TRUCK_KWH] + rows[job, TRAVEL_KWH] + rows[job, STACKING_KWH]
        totals[at, 0], totals[at, 1] = reshuffles, kwh
    return totals


@leaf
def _itemise(arrays: Arrays, height: Ints, crane_bay: Ints, plan: Ints, rows: Floats) -> None:
    for job in range(len(plan)):
        stack = plan[job]
        added, truck, travel, stacking, crane = price_job(arrays, height, crane_bay, job, stack)
        rows[job, RESHUFFLES] = added
        rows[job, EXPECTED_RESHUFFLES] = future_reshuffles(EXPECTED, height[stack], height[stack])
        rows[job, TRUCK_KWH] = truck
        rows[job, TRAVEL_KWH] = travel
        rows[job, STACKING_KWH] = stacking
        rows[job, CRANE] = crane
        height[stack] += 1
        rows[job, TIER] = height[stack]
        crane_bay[crane] = arrays.stack_bay[stack]
