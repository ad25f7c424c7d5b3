"""Whether a batch fits, and how much of each bay it may use: first fit, longest boxes first.

The packed plan is also the fallback of each policy that runs out of room.
"""

import numpy as np

from optimizer.arrays import Arrays
from optimizer.jit import Bools, Ints, leaf, subroutine
from optimizer.site import FLOWS, KINDS
from optimizer.stacking.placement import (
    State,
    bays_of_batch,
    can_hold,
    free_slots,
    keeps_one_length,
    new_state,
    put,
)

_N_KINDS = len(KINDS)
_IN_OTHER_FLOW = tuple(
    KINDS.index(kind._replace(flow=FLOWS[1 - FLOWS.index(kind.flow)])) for kind in KINDS
)
_IS_EXPORT = tuple(kind.flow == "export" for kind in KINDS)
# Long boxes choose first, because short ones can use the scraps of ground that they leave.
_LONGEST_FIRST = tuple(sorted(range(_N_KINDS), key=lambda kind: -KINDS[kind].length_ft))


def pack(arrays: Arrays, keep_free: bool, has_quay: bool) -> tuple[Ints, Ints, bool]:
    """Pack the batch tightly, whatever it costs.

    Returns that plan (-1 for a job with no room), the room that any plan may use in each
    bay, and whether bays can keep one length each. With `keep_free`, `tiers - 1` slots of a
    bay are opened only as far as this packing needed them. At a quay they are never opened for
    exports: a ship whose next box cannot be dug out would lie there for ever.
    """
    state, plan = new_state(arrays), np.full(len(arrays.job_kind), -1)
    room = np.empty(len(arrays.bay_tiers), np.int64)
    return plan, room, _pack(arrays, state, bays_of_batch(arrays), keep_free, has_quay, plan, room)


@subroutine
def _pack(
    arrays: Arrays,
    state: State,
    used: Bools,
    keep_free: bool,
    has_quay: bool,
    plan: Ints,
    room: Ints,
) -> bool:
    n_bays, most_kept = len(room), 0
    for bay in range(n_bays):
        kept = arrays.bay_tiers[bay] - 1 if keep_free else 0
        most_kept = max(most_kept, kept)
        free = free_slots(arrays, state.height, bay) - kept if used[bay] else 0
        room[bay] = state.bay_room[bay] = free

    left = len(plan)
    one_length = keep_free
    # Each step opens one more of a bay's kept slots. The last also lets a bay mix lengths.
    for step in range(most_kept + 2):
        unmixed = keep_free and step <= most_kept
        placed = 0
        for stage in range(4):
            for kind in _LONGEST_FIRST:
                if left > placed and not (step and keep_free and has_quay and _IS_EXPORT[kind]):
                    placed += _fill(arrays, state, plan, kind, stage, step, unmixed)
        left -= placed
        if placed and not unmixed:
            one_length = False
    for bay in range(n_bays):
        room[bay] = max(room[bay], room[bay] - state.bay_room[bay])  # the latter: what it used
    return one_length


@leaf
def _fill(
    arrays: Arrays, state: State, plan: Ints, kind: int, stage: int, kept_slots: int, unmixed: bool
) -> int:
    """Place the kind's waiting jobs, first fit, using up to `kept_slots` of those that a bay keeps.

    What other kinds could use is taken last: only odd stages start new stacks, and only stages 2
    and 3 use bays that hold both flows.
    """
    placed, stack, segregation = 0, 0, 0
    for job in range(len(plan)):
        if arrays.job_kind[job] != kind or plan[job] >= 0:
            continue
        if arrays.job_segregation[job] != segregation:  # stacks that were passed may suit it
            stack, segregation = 0, arrays.job_segregation[job]
        while stack < len(state.height) and plan[job] < 0:
            bay = arrays.stack_bay[stack]
            if (
                not arrays.accepts[kind, bay]
                or (stage < 2 and arrays.accepts[_IN_OTHER_FLOW[kind], bay])
                or state.bay_room[bay] + kept_slots <= 0
            ):
                stack = arrays.bay_first_stack[bay + 1]
            elif (
                (stage % 2 == 1 or state.height[stack] > 0)
                and can_hold(arrays, state, job, stack)
                and (not unmixed or keeps_one_length(arrays, state, job, stack))
            ):
                plan[job] = stack
                put(arrays, state, job, stack)
                placed += 1
            else:
                stack += 1
    return placed
