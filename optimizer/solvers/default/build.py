"""A first plan, built box by box."""

import numpy as np

from optimizer.arrays import Arrays, crane_m
from optimizer.equipment import TRAVEL_KWH_PER_M
from optimizer.jit import Floats, Ints, leaf
from optimizer.objectives import nearest_crane, truck_kwh
from optimizer.placement import State, new_state, put
from optimizer.problem import Problem
from optimizer.solvers.default.compiled import NONE
from optimizer.solvers.default.model import Model, best_stack, kwh_per_m


def build_plan(problem: Problem, model: Model, price: float, travel_share: float) -> Ints:
    """Only a share of each drive is charged, since later boxes gain from it too."""
    arrays = problem.arrays
    plan, n_bays = np.empty_like(model.job_group), len(arrays.bay_tiers)
    built = _build(
        arrays,
        model,
        new_state(arrays),
        arrays.crane_bay.copy(),
        np.bincount(model.job_group),
        np.full(model.open_bays.shape, -np.inf),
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
    model: Model,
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

    Lower bounds on a bay's slot cost (`least_slot[group, bay]`) and on its distance from a crane
    rule most bays out unseen.
    """
    for job in range(len(plan)):
        group = model.job_group[job]
        chosen, chosen_crane, least = NONE, NONE, np.inf
        for index in range(model.n_open[group]):
            bay = model.open_bays[group, index]
            truck = truck_kwh(arrays, job, bay)
            travel = travel_share * least_m[bay] * least_kwh_per_m
            if truck + least_slot[group, bay] + travel >= least:
                continue
            stack, slot = best_stack(arrays, model, state, job, bay, price, to_come[group])
            crane, metres = nearest_crane(arrays, crane_bay, bay)
            least_slot[group, bay], least_m[bay] = slot, metres
            cost = truck + slot + travel_share * metres * kwh_per_m(arrays, crane)
            if cost < least:
                chosen, chosen_crane, least = stack, crane, cost
        if chosen == NONE:
            return False
        plan[job], bay = chosen, arrays.stack_bay[chosen]
        put(arrays, state, job, chosen)
        to_come[group] -= 1
        for group in range(len(to_come)):
            least_slot[group, bay] = -np.inf
            for index in range(model.n_open[group] if crane_bay[chosen_crane] != bay else 0):
                other = model.open_bays[group, index]
                least_m[other] = min(least_m[other], crane_m(arrays, bay, other))
        crane_bay[chosen_crane] = bay
    return True
