"""The baselines: what was recorded, and our assumption of how yards are commonly worked."""

import numpy as np

from optimizer.arrays import Arrays
from optimizer.jit import Ints, frozen, kernel, leaf
from optimizer.placement import State, can_hold, fits, free_slots, new_state, put
from optimizer.problem import Problem
from optimizer.site import KINDS

_SAME_M = 1e-6  # a smaller difference is rounding


class CurrentPractice:
    """Fill one working bay for each kind of box, lowest stack first.

    When it is full, open the bay with the most free slots, ties to the one nearest the gate.
    """

    def __init__(self) -> None:
        self._working_bay = np.full(len(KINDS), -1, np.int64)

    def __call__(self, problem: Problem, rng: np.random.Generator) -> list[Ints]:
        plan = _place(problem.arrays, self._fixed_stacks(problem), self._working_bay)
        # With several lengths or flows in a nearly full yard, early boxes can shut out later ones.
        return [plan if plan.min() >= 0 else problem.packed_plan]

    def _fixed_stacks(self, problem: Problem) -> Ints:
        return frozen(np.full(len(problem.jobs), -1), np.int64)


class Recorded(CurrentPractice):
    """Each box on its recorded stack; current practice where that stack cannot take it."""

    def _fixed_stacks(self, problem: Problem) -> Ints:
        return problem.jobs.recorded_stack


@kernel
def _place(arrays: Arrays, fixed_stacks: Ints, working_bay: Ints) -> Ints:
    state = new_state(arrays)
    plan = np.full(len(fixed_stacks), -1, np.int64)
    for job in range(len(plan)):
        stack = fixed_stacks[job]
        if stack >= 0 and can_hold(arrays, state, job, stack):
            plan[job] = stack
            put(arrays, state, job, stack)
    for job in range(len(plan)):
        if plan[job] >= 0:
            continue
        kind = arrays.job_kind[job]
        if working_bay[kind] < 0 or _lowest_stack(arrays, state, job, working_bay[kind]) < 0:
            working_bay[kind] = _emptiest_bay(arrays, state, job)
            if working_bay[kind] < 0:
                break
        plan[job] = _lowest_stack(arrays, state, job, working_bay[kind])
        put(arrays, state, job, plan[job])
    return plan


@leaf
def _lowest_stack(arrays: Arrays, state: State, job: int, bay: int) -> int:
    lowest = -1
    for stack in range(arrays.bay_first_stack[bay], arrays.bay_first_stack[bay + 1]):
        lower = lowest < 0 or state.height[stack] < state.height[lowest]
        if lower and fits(arrays, state, job, stack):
            lowest = stack
    return lowest


@leaf
def _emptiest_bay(arrays: Arrays, state: State, job: int) -> int:
    best, most_free, least_m = -1, 0, np.inf
    for bay in range(len(arrays.bay_tiers)):
        if not arrays.accepts[arrays.job_kind[job], bay]:
            continue
        free = free_slots(arrays, state.height, bay)
        metres = arrays.truck_m[arrays.job_gate[job], bay]
        better = free > most_free or (free == most_free and metres < least_m - _SAME_M)
        if better and _lowest_stack(arrays, state, job, bay) >= 0:
            best, most_free, least_m = bay, free, metres
    return best
