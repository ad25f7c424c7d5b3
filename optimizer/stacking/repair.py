"""From any stack for each job to a plan that keeps the stacking rules, and as much of it as can."""

from typing import Any

import numpy as np

from optimizer.arrays import Arrays, way_m
from optimizer.jit import Ints, kernel, leaf
from optimizer.plan import as_indices
from optimizer.problem import Problem
from optimizer.stacking.placement import State, can_hold, fits, new_state, put


def repair(problem: Problem, stacks: Any) -> Ints:
    """A job keeps its stack if that can hold it, and otherwise gets the nearest one that can."""
    problem.check_room()
    wanted = as_indices(stacks, len(problem.jobs))
    pinned = np.full(len(wanted), -1)
    while (plan := _repair(problem.arrays, wanted, pinned)).min(initial=0) < 0:
        # Earlier jobs shut these out, so they go first: to their places in a plan that fits.
        pinned[plan < 0] = problem.packed_plan[plan < 0]
    return plan


@kernel
def _repair(arrays: Arrays, wanted: Ints, pinned: Ints) -> Ints:
    state, plan = new_state(arrays), pinned.copy()
    for turn in range(3):
        for job in range(len(plan)):
            stack = wanted[job]
            exists = 0 <= stack < len(state.height)
            if turn == 0:
                stack = plan[job]
            elif plan[job] >= 0:
                continue
            elif turn == 2:
                stack = _nearest(arrays, state, job, arrays.stack_bay[stack] if exists else -1)
            elif not (exists and can_hold(arrays, state, job, stack)):
                continue
            if stack >= 0:
                plan[job] = stack
                put(arrays, state, job, stack)
    return plan


@leaf
def _nearest(arrays: Arrays, state: State, job: int, near_bay: int) -> int:
    """To the bay, or with -1 to the job's gate; ties to the lowest. Room for reshuffles is last."""
    best, best_key = -1, (2, np.inf, 0)
    for bay in range(len(arrays.bay_tiers)):
        if not arrays.accepts[arrays.job_kind[job], bay]:
            continue
        gate_m = arrays.truck_m[arrays.job_gate[job], bay]
        metres = way_m(arrays, near_bay, bay) if near_bay >= 0 else gate_m
        if (0, metres, 0) > best_key:
            continue
        for stack in range(arrays.bay_first_stack[bay], arrays.bay_first_stack[bay + 1]):
            if can_hold(arrays, state, job, stack):
                key = (int(not fits(arrays, state, job, stack)), metres, state.height[stack])
                if key < best_key:
                    best, best_key = stack, key
    return best
