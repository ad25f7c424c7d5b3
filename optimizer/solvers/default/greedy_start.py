"""A plan to start annealing from: each box in turn takes the slot that is cheapest for it."""

import numpy as np

from optimizer.arrays import Arrays, crane_m
from optimizer.equipment import TRAVEL_KWH_PER_M
from optimizer.jit import Floats, Ints, leaf
from optimizer.objectives import nearest_crane, truck_kwh
from optimizer.problem import Problem
from optimizer.solvers.default.lookups import NONE, Lookups, best_stack, kwh_per_m
from optimizer.stacking.placement import State, new_state, put


def greedy_plan(problem: Problem, lookups: Lookups, price: float, travel_share: float) -> Ints:
    """Only `travel_share` of each drive is charged, since later boxes gain from it too."""
    arrays = problem.arrays
    plan, n_bays = np.empty_like(lookups.job_kind), len(arrays.bay_tiers)
    built = _build(
        arrays,
        lookups,
        new_state(arrays),
        arrays.crane_bay.copy(),
        np.bincount(lookups.job_kind),
        np.full(lookups.open_bays.shape, -np.inf),
        np.zeros(n_bays),
        float(arrays.crane_figures[:, TRAVEL_KWH_PER_M].min()),
        price,
        travel_share,
        plan,
    )
    # In a nearly full yard, early boxes can shut out later ones of another kind.
    return plan if built else problem.packed_plan


@leaf
def _build(
    arrays: Arrays,
    lookups: Lookups,
    state: State,
    crane_bay: Ints,
    to_come: Ints,
    least_slot: Floats,
    least_m: Floats,
    least_kwh_per_m: float,
    price: float,
    travel_share: float,
    plan: Ints,
) -> bool:
    """Fill the plan, or say that it got stuck.

    Lower bounds on a bay's slot cost (`least_slot[kind, bay]`) and on its distance from a crane
    rule most bays out unseen.
    """
    for job in range(len(plan)):
        kind = lookups.job_kind[job]
        chosen, chosen_crane, least = NONE, NONE, np.inf
        for index in range(lookups.n_open[kind]):
            bay = lookups.open_bays[kind, index]
            truck = truck_kwh(arrays, job, bay)
            travel = travel_share * least_m[bay] * least_kwh_per_m
            if truck + least_slot[kind, bay] + travel >= least:
                continue
            stack, slot = best_stack(arrays, lookups, state, job, bay, price, to_come[kind])
            crane, metres = nearest_crane(arrays, crane_bay, bay)
            least_slot[kind, bay], least_m[bay] = slot, metres
            cost = truck + slot + travel_share * metres * kwh_per_m(arrays, crane)
            if cost < least:
                chosen, chosen_crane, least = stack, crane, cost
        if chosen == NONE:
            return False
        plan[job], bay = chosen, arrays.stack_bay[chosen]
        put(arrays, state, job, chosen)
        to_come[kind] -= 1
        for kind in range(len(to_come)):
            least_slot[kind, bay] = -np.inf
        if crane_bay[chosen_crane] != bay:
            for other in lookups.any_open:
                least_m[other] = min(least_m[other], crane_m(arrays, bay, other))
        crane_bay[chosen_crane] = bay
    return True
