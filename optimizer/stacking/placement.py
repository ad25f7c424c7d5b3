"""The stacking rules: which stack can take which box, as a plan is built up."""

from typing import NamedTuple

import numpy as np

from optimizer.arrays import OVERSIZE, Arrays
from optimizer.jit import Bools, Ints, kernel, leaf

MIXED = -1  # in place of a length


class State(NamedTuple):
    """The yard with part of a plan in it."""

    height: Ints
    length_ft: Ints  # of each stack's boxes; 0 while it is empty
    segregation: Ints
    bay_room: Ints
    bay_boxes: Ints
    bay_length_ft: Ints  # 0 while the bay is empty; MIXED with two lengths in it


@kernel
def new_state(arrays: Arrays) -> State:
    """The yard before the batch."""
    n_bays = len(arrays.bay_tiers)
    state = State(
        arrays.height.copy(),
        arrays.length_ft.copy(),
        arrays.segregation.copy(),
        arrays.bay_room.copy(),
        np.zeros(n_bays, np.int64),
        np.zeros(n_bays, np.int64),
    )
    for stack in range(len(arrays.height)):
        if arrays.height[stack]:
            _add_to_bay(
                state, arrays.stack_bay[stack], arrays.length_ft[stack], arrays.height[stack]
            )
    return state


def bays_of_batch(arrays: Arrays) -> Bools:
    """Those that take any of its kinds of box."""
    in_batch = np.bincount(arrays.job_kind, minlength=len(arrays.accepts)) > 0
    return np.asarray(arrays.accepts[in_batch].any(axis=0))


@leaf
def _add_to_bay(state: State, bay: int, length_ft: int, boxes: int) -> None:
    alike = state.bay_boxes[bay] == 0 or state.bay_length_ft[bay] == length_ft
    state.bay_length_ft[bay] = length_ft if alike else MIXED
    state.bay_boxes[bay] += boxes


@leaf
def ground_is_clear(arrays: Arrays, height: Ints, stack: int) -> bool:
    """Whether no box of an overlapping bay stands on this stack's ground."""
    bay = arrays.stack_bay[stack]
    for side in range(4):
        other = arrays.bay_overlaps[bay, side]
        if other >= 0 and height[arrays.bay_first_stack[other] + arrays.stack_row[stack] - 1]:
            return False
    return True


@leaf
def can_hold(arrays: Arrays, state: State, job: int, stack: int) -> bool:
    """Whether the job may physically go on the stack. Every plan is checked against this."""
    bay = arrays.stack_bay[stack]
    if not arrays.accepts[arrays.job_kind[job], bay]:
        return False
    if state.height[stack] == 0:
        return ground_is_clear(arrays, state.height, stack)
    if state.height[stack] >= arrays.bay_tiers[bay]:
        return False
    alike = state.length_ft[stack] == arrays.job_length_ft[job]
    return bool(alike and may_share(arrays.job_segregation[job], state.segregation[stack]))


@leaf
def may_share(box: int, stack: int) -> bool:
    """By their segregation: an oversize box stands alone, and two hazard classes never meet."""
    return min(box, stack) != OVERSIZE and (box == stack or box * stack == 0)


@leaf
def keeps_one_length(arrays: Arrays, state: State, job: int, stack: int) -> bool:
    """Whether the job leaves every bay to one length, so that reshuffles find room in it."""
    if state.height[stack]:
        return True
    bay = arrays.stack_bay[stack]
    if state.bay_boxes[bay] == 0:
        if not arrays.bay_aligned[bay]:
            return False
    elif state.bay_length_ft[bay] != arrays.job_length_ft[job]:
        return False
    for side in range(4):
        other = arrays.bay_overlaps[bay, side]
        if other >= 0 and state.bay_boxes[other]:
            return False
    return True


@leaf
def fits(arrays: Arrays, state: State, job: int, stack: int) -> bool:
    """`can_hold`, within the room that the batch is to leave for reshuffles."""
    if state.bay_room[arrays.stack_bay[stack]] <= 0 or not can_hold(arrays, state, job, stack):
        return False
    return not arrays.one_length_per_bay or keeps_one_length(arrays, state, job, stack)


@leaf
def put(arrays: Arrays, state: State, job: int, stack: int) -> None:
    bay = arrays.stack_bay[stack]
    state.height[stack] += 1
    state.length_ft[stack] = arrays.job_length_ft[job]
    if arrays.job_segregation[job]:
        state.segregation[stack] = arrays.job_segregation[job]
    state.bay_room[bay] -= 1
    _add_to_bay(state, bay, arrays.job_length_ft[job], 1)


@leaf
def take(arrays: Arrays, state: State, stack: int) -> None:
    """Undo one `put` of an ordinary box on the stack. Searches are given no others."""
    bay = arrays.stack_bay[stack]
    state.height[stack] -= 1
    if state.height[stack] == 0:
        state.length_ft[stack] = 0
    state.bay_room[bay] += 1
    state.bay_boxes[bay] -= 1
    if state.bay_boxes[bay] == 0:
        state.bay_length_ft[bay] = 0


@leaf
def free_slots(arrays: Arrays, height: Ints, bay: int) -> int:
    """The bay's slots that are neither filled nor covered from an overlapping bay."""
    free = 0
    for stack in range(arrays.bay_first_stack[bay], arrays.bay_first_stack[bay + 1]):
        if height[stack] or ground_is_clear(arrays, height, stack):
            free += arrays.bay_tiers[bay] - height[stack]
    return free


@leaf
def first_fault_in(arrays: Arrays, state: State, plan: Ints) -> int:
    """The first job that its stack cannot hold, or -1. The new `state` is left as it was."""
    placed = 0
    for stack in plan:
        if not 0 <= stack < len(state.height) or not can_hold(arrays, state, placed, stack):
            break
        put(arrays, state, placed, stack)
        placed += 1
    for job in range(placed):
        take(arrays, state, plan[job])
        state.segregation[plan[job]] = arrays.segregation[plan[job]]
    return placed if placed < len(plan) else -1


@kernel
def first_fault(arrays: Arrays, plan: Ints) -> int:
    return first_fault_in(arrays, new_state(arrays), plan)
