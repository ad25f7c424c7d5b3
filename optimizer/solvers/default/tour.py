"""A plan as the cranes' routes, and its exact price.

The routes are laid end to end in one array: a giant tour, as vehicle routing calls it. Each *node*
of it is a crane's start, or the slot of one job.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.arrays import Arrays, crane_m
from optimizer.jit import Floats, Ints, leaf
from optimizer.objectives import TIE_M, future_reshuffles, nearest_crane, truck_kwh
from optimizer.solvers.default.lookups import NONE, Lookups, kwh_per_m, lift_kwh


class Tour(NamedTuple):
    """All routes in one row of *nodes*: a crane's start, its jobs in order, the next crane...

    A last node closes the row. Nodes that are not jobs have the job NONE.
    """

    plan: Ints  # a stack for each job
    job_crane: Ints
    job_m: Floats  # how far its crane drives for it
    job_node: Ints
    node_job: Ints
    node_bay: Ints
    node_crane: Ints
    start_node: Ints  # of each crane, then the closing node
    bay_job: Ints  # some job that was in the bay lately; only a hint
    trial: Ints  # the plan after a move, until that is adopted or undone; else `plan`
    trial_crane: Ints
    trial_m: Floats
    height: Ints  # scratch space, like the next
    crane_bay: Ints


def new_tour(arrays: Arrays, plan: Ints | NDArray[np.int32]) -> Tour:
    """The plan starts as the trial: `price_trial` and `adopt_trial` lay out its routes."""
    n_jobs, n_cranes = len(plan), len(arrays.crane_bay)
    n_nodes = n_jobs + n_cranes + 1
    return Tour(
        plan=plan.astype(np.int64),
        job_crane=np.zeros(n_jobs, np.int64),
        job_m=np.zeros(n_jobs),
        job_node=np.zeros(n_jobs, np.int64),
        node_job=np.full(n_nodes, NONE, np.int64),
        node_bay=np.zeros(n_nodes, np.int64),
        node_crane=np.zeros(n_nodes, np.int64),
        start_node=np.zeros(n_cranes + 1, np.int64),
        bay_job=np.zeros(len(arrays.bay_tiers), np.int64),
        trial=plan.astype(np.int64),
        trial_crane=np.zeros(n_jobs, np.int64),
        trial_m=np.zeros(n_jobs),
        height=arrays.height.copy(),
        crane_bay=arrays.crane_bay.copy(),
    )


@leaf
def price_trial(
    arrays: Arrays, lookups: Lookups, tour: Tour, one: int, other: int
) -> tuple[float, float]:
    """Reshuffles and kWh of the trial plan, by the nearest-crane rule.

    Only the jobs of cranes `one` and `other` differ from the plan (NONE: any may), so the
    rest keep their crane until one of those two comes as near.
    """
    crane_bay, height = tour.crane_bay, tour.height
    for crane in range(len(crane_bay)):
        crane_bay[crane] = arrays.crane_bay[crane]
    rest_as_before = one != NONE
    reshuffles = kwh = 0.0
    for job in range(len(tour.trial)):
        stack = tour.trial[job]
        bay = arrays.stack_bay[stack]
        crane, metres = tour.job_crane[job], tour.job_m[job]
        unaffected = rest_as_before and crane != one and crane != other
        if not unaffected or (
            min(crane_m(arrays, crane_bay[one], bay), crane_m(arrays, crane_bay[other], bay))
            < metres + 2 * TIE_M
        ):
            earlier = tour.bay_job[bay]
            if (
                earlier < job
                and arrays.stack_bay[tour.trial[earlier]] == bay
                and crane_bay[tour.trial_crane[earlier]] == bay
            ):
                nearest, metres = tour.trial_crane[earlier], 0.0  # it has not left
            else:
                nearest, metres = nearest_crane(arrays, crane_bay, bay)
            if nearest != crane and (unaffected or (nearest != one and nearest != other)):
                rest_as_before = False
            crane = nearest
        tour.bay_job[bay], crane_bay[crane] = job, bay
        tour.trial_crane[job], tour.trial_m[job] = crane, metres
        reshuffles += future_reshuffles(arrays.count_rule, height[stack], arrays.height[stack])
        height[stack] += 1
        kwh += (
            truck_kwh(arrays, job, bay)
            + metres * kwh_per_m(arrays, crane)
            + lift_kwh(lookups, job, crane, arrays.stack_row[stack], height[stack])
        )
    for job in range(len(tour.trial)):
        height[tour.trial[job]] = arrays.height[tour.trial[job]]
    return reshuffles, kwh


@leaf
def adopt_trial(arrays: Arrays, tour: Tour) -> None:
    """Make the trial that was priced last the plan."""
    next_node = tour.crane_bay  # first each crane's count of jobs
    for crane in range(len(next_node)):
        next_node[crane] = 0
    for job in range(len(tour.plan)):
        next_node[tour.trial_crane[job]] += 1
    node = 0
    for crane in range(len(next_node)):
        tour.start_node[crane], tour.node_crane[node] = node, crane
        tour.node_job[node], tour.node_bay[node] = NONE, arrays.crane_bay[crane]
        next_node[crane], node = node + 1, node + 1 + next_node[crane]
    tour.start_node[len(next_node)] = node
    for job in range(len(tour.plan)):
        stack, crane = tour.trial[job], tour.trial_crane[job]
        node = tour.job_node[job] = next_node[crane]
        next_node[crane] += 1
        tour.plan[job], tour.job_crane[job], tour.job_m[job] = stack, crane, tour.trial_m[job]
        tour.node_job[node], tour.node_crane[node] = job, crane
        tour.node_bay[node] = arrays.stack_bay[stack]
