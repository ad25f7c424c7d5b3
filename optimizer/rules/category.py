"""The baseline `category`: category stacking, which keeps the boxes of one group together.

It is our assumption of how terminals stack when they know the groups, and is fixed by rule. Each
box goes on the first of these that exists:

1. A stack with room that holds only its group.
2. For an export: an empty stack in a bay that holds only its call; else an empty bay, in the
   block with the fewest boxes of its call.
3. The lowest stack that can take it.

Ties go to the bay nearest the last box of its group, or of its flow if it is the first.
"""

from typing import NamedTuple

import numpy as np

from optimizer.arrays import Arrays, way_m
from optimizer.jit import Bools, Ints, frozen, leaf, subroutine
from optimizer.plugins import options
from optimizer.problem import Outlook, Problem, Yard
from optimizer.rules.spread import BOXES_A_ROUND, blocks_and_arriving
from optimizer.site import FLOW_OF_KIND, FLOWS, Site
from optimizer.stacking.placement import (
    State,
    bays_of_batch,
    fits,
    keeps_one_length,
    new_state,
    put,
)

_EMPTY, _MIXED = -2, -1  # in place of the one group of a stack, or the one call of a bay
_OWN_GROUP, _OWN_CALL, _EMPTY_BAY, _LOWEST = 0.0, 1.0, 2.0, 3.0  # the steps, best first


class Category:
    relocation = "own"
    options_at_quay = (("spread", True),)

    def __init__(self, spread: bool = False) -> None:
        self._spread = options.flag("spread", spread)
        self._last_bay_of_group: dict[int, int] = {}
        self._last_bay_of_flow = np.full(len(FLOWS), -1, np.int64)

    def __call__(self, problem: Problem, rng: np.random.Generator) -> list[Ints]:
        jobs, yard, history = problem.jobs, problem.yard, problem.outlook.history
        call_of_box = history.codes["call"] if history else frozen([-1], np.int64)
        is_export = FLOW_OF_KIND[jobs.kind] == FLOWS.index("export")
        groups = jobs.group.tolist()
        last_bay = [self._last_bay(problem, group) for group in groups]
        job_call, plan = np.where(is_export, call_of_box[jobs.box], -1), np.full(len(jobs), -1)
        _place(
            problem.arrays,
            _new_tables(problem, job_call),
            problem.site.bay_block,
            yard.group,
            yard.box,
            call_of_box,
            jobs.group,
            job_call,
            np.array(last_bay, np.int64),
            self._last_bay_of_flow,
            *blocks_and_arriving(problem, self._spread),
            plan,
        )
        # With several lengths or flows in a nearly full yard, early boxes can shut out later ones.
        plan = plan if plan.min() >= 0 else problem.packed_plan
        self._last_bay_of_group.update(
            zip(groups, problem.site.stack_bay[plan].tolist(), strict=True)
        )
        return [plan]

    def relocate(
        self,
        site: Site,
        yard: Yard,
        outlook: Outlook,
        source: int,
        tier: int,
        candidates: list[int],
    ) -> int:
        """Steps 1 and 3 within the bay; ties go to the nearest stack."""
        groups, heights, rows = yard.group, yard.height, site.stack_row
        group = groups.item(source, tier - 1)

        def rank(stack: int) -> tuple[int, int]:
            height = heights.item(stack)
            own = group >= 0 and height > 0 and groups[stack].tolist().count(group) == height
            return -1 if own else height, abs(rows.item(stack) - rows.item(source))

        return min(candidates, key=rank)

    def _last_bay(self, problem: Problem, group: int) -> int:
        """Where the group's last box went, or stands if it is of the initial yard; else -1."""
        if not self._last_bay_of_group:
            stacks, tiers = np.nonzero(problem.yard.group >= 0)
            groups, bays = problem.yard.group[stacks, tiers], problem.site.stack_bay[stacks]
            self._last_bay_of_group = dict(zip(groups.tolist(), bays.tolist(), strict=True))
        return self._last_bay_of_group.get(group, -1) if group >= 0 else -1


class _Tables(NamedTuple):
    """Made outside the compiled rule, which then compiles in half the time."""

    state: State
    used: Bools  # [bay]: the batch can use it
    stack_group: Ints
    bay_call: Ints
    # Each call of the batch has a row that counts its boxes by block; row 0 is for all others.
    call_row: Ints
    call_in_block: Ints


def _new_tables(problem: Problem, job_call: Ints) -> _Tables:
    site, exports = problem.site, np.flatnonzero(job_call >= 0)
    call_row = np.zeros(job_call.max() + 1, np.int64)
    call_row[job_call[exports]] = exports + 1
    return _Tables(
        new_state(problem.arrays),
        bays_of_batch(problem.arrays),
        np.full(site.n_stacks, _EMPTY),
        np.full(site.n_bays, _EMPTY),
        call_row,
        np.zeros((len(job_call) + 1, site.bay_block.max() + 1), np.int64),
    )


@subroutine
def _place(
    arrays: Arrays,
    tables: _Tables,
    bay_block: Ints,
    yard_group: Ints,
    yard_box: Ints,
    call_of_box: Ints,
    job_group: Ints,
    job_call: Ints,
    last_bay_of_job: Ints,
    last_bay_of_flow: Ints,
    spread_block: Ints,
    arriving: Ints,
    plan: Ints,
) -> None:
    state, used, stack_group, bay_call, call_row, call_in_block = tables
    n_bays, n_jobs = len(bay_block), len(job_group)
    for stack in range(len(arrays.height)):
        bay = arrays.stack_bay[stack]
        for tier in range(arrays.height[stack] if used[bay] or len(call_row) else 0):
            stack_group[stack] = _joined(stack_group[stack], yard_group[stack, tier])
            if len(call_row) and yard_box[stack, tier] >= 0:
                call = call_of_box[yard_box[stack, tier]]
                bay_call[bay] = _joined(bay_call[bay], call)
                if 0 <= call < len(call_row):
                    call_in_block[call_row[call], bay_block[bay]] += 1

    for job in range(n_jobs):
        group, call, kind = job_group[job], job_call[job], arrays.job_kind[job]
        flow, row = FLOW_OF_KIND[kind], call_row[call] if call >= 0 else 0
        last_bay = last_bay_of_job[job] if last_bay_of_job[job] >= 0 else last_bay_of_flow[flow]
        best_key = (np.inf, np.inf, np.inf, np.inf)
        for bay in range(n_bays):
            if not arrays.accepts[kind, bay] or state.bay_room[bay] <= 0:
                continue
            own_round = float(arriving[spread_block[bay]] // BOXES_A_ROUND)
            if own_round > best_key[0]:
                continue
            if last_bay >= 0:
                metres = way_m(arrays, last_bay, bay)
            else:
                metres = arrays.truck_m[arrays.job_gate[job], bay]
            millimetres = np.rint(metres * 1000)
            for stack in range(arrays.bay_first_stack[bay], arrays.bay_first_stack[bay + 1]):
                height = state.height[stack]
                step, rank = _LOWEST, height
                if group >= 0 and stack_group[stack] == group:
                    step, rank = _OWN_GROUP, 0
                elif call >= 0 and height == 0 and bay_call[bay] == call:
                    step = _OWN_CALL
                elif (
                    call >= 0
                    and bay_call[bay] == _EMPTY
                    and keeps_one_length(arrays, state, job, stack)
                ):
                    step, rank = _EMPTY_BAY, call_in_block[row, bay_block[bay]]
                key = (own_round, step, float(rank), millimetres)
                if key < best_key and fits(arrays, state, job, stack):
                    best_key, plan[job] = key, stack
        stack = plan[job]
        if stack < 0:
            break
        put(arrays, state, job, stack)
        bay = last_bay_of_flow[flow] = arrays.stack_bay[stack]
        stack_group[stack] = _joined(stack_group[stack], group)
        bay_call[bay] = _joined(bay_call[bay], call)
        call_in_block[row, bay_block[bay]] += 1
        arriving[spread_block[bay]] += 1
        for later in range(job + 1, n_jobs):
            if group >= 0 and job_group[later] == group:
                last_bay_of_job[later] = bay


@leaf
def _joined(so_far: int, added: int) -> int:
    """The one group or call after a box is added. A box that is alone (-1) makes it mixed."""
    return added if so_far == _EMPTY or so_far == added else _MIXED  # noqa: SIM109
