"""The baselines: what was recorded, and our assumption of how yards are commonly worked."""

import numpy as np

from optimizer.arrays import Arrays
from optimizer.jit import Ints, frozen, leaf, subroutine
from optimizer.plugins import options
from optimizer.problem import Problem
from optimizer.rules.spread import BOXES_A_ROUND, blocks_and_arriving
from optimizer.site import KINDS
from optimizer.stacking.placement import State, can_hold, fits, free_slots, new_state, put

_SAME_M = 1e-6  # a smaller difference is rounding
_ANY_ROUND = 10**9


class CurrentPractice:
    """Fill one working bay for each kind of box, lowest stack first.

    When it is full, open the bay with the most free slots, ties to the one nearest the gate. With
    `spread`, each block has its own working bays.
    """

    options_at_quay = (("spread", True),)

    def __init__(self, spread: bool = False) -> None:
        self._spread = options.flag("spread", spread)
        self._working_bay: Ints | None = None  # [kind, block]
        self._last_block = np.zeros(len(KINDS), np.int64)

    def __call__(self, problem: Problem, rng: np.random.Generator) -> list[Ints]:
        block, arriving = blocks_and_arriving(problem, self._spread)
        if self._working_bay is None:
            self._working_bay = np.full((len(KINDS), len(arriving)), -1, np.int64)
        fixed = self._fixed_stacks(problem)
        state, plan = new_state(problem.arrays), np.full(len(fixed), -1)
        memory = self._working_bay, self._last_block
        _place(problem.arrays, state, fixed, block, arriving, *memory, plan)
        # With several lengths or flows in a nearly full yard, early boxes can shut out later ones.
        return [plan if plan.min() >= 0 else problem.packed_plan]

    def _fixed_stacks(self, problem: Problem) -> Ints:
        return frozen(np.full(len(problem.jobs), -1), np.int64)


class Recorded(CurrentPractice):
    """Each box on its recorded stack; current practice where that stack cannot take it."""

    follows_records = True

    def _fixed_stacks(self, problem: Problem) -> Ints:
        return problem.jobs.recorded_stack


@subroutine
def _place(
    arrays: Arrays,
    state: State,
    fixed_stacks: Ints,
    bay_block: Ints,
    arriving: Ints,
    working_bay: Ints,
    last_block: Ints,
    plan: Ints,
) -> None:
    for job in range(len(plan)):
        stack = fixed_stacks[job]
        if stack >= 0 and can_hold(arrays, state, job, stack):
            plan[job] = stack
            put(arrays, state, job, stack)
    for job in range(len(plan)):
        if plan[job] >= 0:
            continue
        kind = arrays.job_kind[job]
        # Of the working bays with room: the one last used, else the nearest to the gate.
        bay, best_key = -1, (_ANY_ROUND, True, np.inf)
        for block in range(len(arriving)):
            working = working_bay[kind, block]
            if working >= 0 and _lowest_stack(arrays, state, job, working) >= 0:
                metres = arrays.truck_m[arrays.job_gate[job], working]
                key = (arriving[block] // BOXES_A_ROUND, block != last_block[kind], metres)
                if key < best_key:
                    bay, best_key = working, key
        new_bay = _emptiest_bay(arrays, state, job, bay_block, arriving, best_key[0])
        bay = new_bay if new_bay >= 0 else bay
        if bay < 0:
            break
        block = last_block[kind] = bay_block[bay]
        working_bay[kind, block] = bay
        arriving[block] += 1
        plan[job] = _lowest_stack(arrays, state, job, bay)
        put(arrays, state, job, plan[job])


@leaf
def _lowest_stack(arrays: Arrays, state: State, job: int, bay: int) -> int:
    lowest = -1
    for stack in range(arrays.bay_first_stack[bay], arrays.bay_first_stack[bay + 1]):
        lower = lowest < 0 or state.height[stack] < state.height[lowest]
        if lower and fits(arrays, state, job, stack):
            lowest = stack
    return lowest


@leaf
def _emptiest_bay(
    arrays: Arrays, state: State, job: int, bay_block: Ints, arriving: Ints, below_round: int
) -> int:
    """In the blocks of the lowest round, if that is below this one; else -1."""
    best, least_round, most_free, least_m = -1, below_round - 1, 0, np.inf
    for bay in range(len(arrays.bay_tiers) if below_round else 0):
        own_round = arriving[bay_block[bay]] // BOXES_A_ROUND
        if own_round > least_round or not arrays.accepts[arrays.job_kind[job], bay]:
            continue
        free = free_slots(arrays, state.height, bay)
        metres = arrays.truck_m[arrays.job_gate[job], bay]
        better = free > most_free or (free == most_free and metres < least_m - _SAME_M)
        if (better or own_round < least_round) and _lowest_stack(arrays, state, job, bay) >= 0:
            best, least_round, most_free, least_m = bay, own_round, free, metres
    return best
