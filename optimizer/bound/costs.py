"""A plan's cost, split into what depends on the job and what depends on the slot.

The bound and `exact` can then choose jobs and slots apart. The split never overstates a lift.
"""

from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays
from optimizer.equipment import lift
from optimizer.jit import Floats, Ints, leaf
from optimizer.objectives import future_reshuffles
from optimizer.problem import Problem
from optimizer.stacking.placement import ground_is_clear


class Costs(NamedTuple):
    """No lift takes less than its `job_kwh` plus its `slot_kwh`. Rows and tiers count from 0."""

    lift_kwh: Floats  # [crane, job, row, tier]
    job_kwh: Floats  # [crane, job]
    slot_kwh: Floats  # [row, tier]
    reshuffles: Floats  # [height before the batch, tier]
    free: Ints  # of each stack; 0 if no job of the batch can go there
    truck_kwh: Floats  # [trip, bay]; infinite where the bay is not for that box
    job_trip: Ints  # jobs of one gate and kind make the same trip


def split_costs(problem: Problem) -> Costs:
    site, arrays = problem.site, problem.arrays
    n_kinds = len(site.accepts)
    trips, job_trip = np.unique(arrays.job_gate * n_kinds + arrays.job_kind, return_inverse=True)
    gate, kind = np.divmod(trips, n_kinds)
    allowed = site.accepts[kind] & np.isfinite(site.truck_m[gate])
    metres = np.where(allowed, site.truck_m[gate], 0.0)
    truck_kwh = np.where(allowed, metres * arrays.gate_kwh_per_m[gate, None], np.inf)

    wanted = allowed[:, site.stack_bay].any(axis=0)
    rows, tiers = site.stack_row[wanted].max(), site.bay_tiers[site.stack_bay[wanted]].max()
    figures, crane_type = np.unique(arrays.crane_figures, axis=0, return_inverse=True)
    lift_kwh = np.empty((len(figures), len(job_trip), rows, tiers))
    reshuffles, free = np.empty((tiers, tiers)), np.array(wanted, np.int64)
    _tabulate(arrays, figures, lift_kwh, reshuffles, free)
    slot_kwh = lift_kwh.mean(axis=(0, 1))
    job_kwh = (lift_kwh - slot_kwh).min(axis=(2, 3))
    crane_type = crane_type.ravel()
    return Costs(
        lift_kwh[crane_type], job_kwh[crane_type], slot_kwh, reshuffles, free, truck_kwh, job_trip
    )


@leaf
def _tabulate(
    arrays: Arrays, figures: Floats, lift_kwh: Floats, reshuffles: Floats, free: Ints
) -> None:
    n_crane_types, n_jobs, n_rows, n_tiers = lift_kwh.shape
    for crane in range(n_crane_types):
        for job in range(n_jobs):
            for row in range(n_rows):
                for tier in range(n_tiers):
                    kwh, _ = lift(figures[crane], arrays.job_weight_t[job], 0, 1, row + 1, tier + 1)
                    lift_kwh[crane, job, row, tier] = kwh
    for before in range(len(reshuffles)):
        for tier in range(len(reshuffles)):
            reshuffles[before, tier] = future_reshuffles(arrays.count_rule, tier, before)
    for stack in range(len(free)):
        height = arrays.height[stack]
        usable = height > 0 or ground_is_clear(arrays, arrays.height, stack)
        free[stack] *= usable * (arrays.bay_tiers[arrays.stack_bay[stack]] - height)
