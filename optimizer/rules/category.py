"""The baseline `category`: category stacking, which keeps the boxes of one group together.

It is our assumption of how terminals stack when they know the groups, and is fixed by rule. Each
box goes on the first of these that exists:

1. A stack with room that holds only its group.
2. For an export: an empty stack in a bay that holds only its call; else an empty bay, in the
   block with the fewest boxes of its call.
3. The lowest stack that can take it.

Ties go to the bay nearest the last box of its group, or of its flow if it is the first.
"""

import numpy as np

from optimizer.arrays import Arrays, way_m
from optimizer.jit import Ints, frozen, kernel, leaf
from optimizer.placement import fits, keeps_one_length, new_state, put
from optimizer.problem import Outlook, Problem, Yard
from optimizer.site import FLOWS, KINDS_PER_FLOW, Site

_EMPTY, _MIXED = -2, -1  # in place of the one group of a stack, or the one call of a bay
_OWN_GROUP, _OWN_CALL, _EMPTY_BAY, _LOWEST = 0.0, 1.0, 2.0, 3.0  # the steps, best first


class Category:
    relocation = "own"

    def __init__(self) -> None:
        self._last_bay_of_group: dict[int, int] = {}
        self._last_bay_of_flow = np.full(len(FLOWS), -1, np.int64)

    def __call__(self, problem: Problem, rng: np.random.Generator) -> list[Ints]:
        jobs, yard, history = problem.jobs, problem.yard, problem.outlook.history
        call_of_box = history.codes["call"] if history else frozen([-1], np.int64)
        is_export = jobs.kind >= KINDS_PER_FLOW
        groups = jobs.group.tolist()
        last_bay = [self._last_bay(problem, group) for group in groups]
        plan = _place(
            problem.arrays,
            problem.site.bay_block,
            yard.group,
            yard.box,
            call_of_box,
            jobs.group,
            np.where(is_export, call_of_box[jobs.box], -1),
            np.array(last_bay, np.int64),
            self._last_bay_of_flow,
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
        group = yard.group[source, tier - 1]

        def rank(stack: int) -> tuple[int, int]:
            height = yard.height[stack]
            own = group >= 0 and height > 0 and (yard.group[stack, :height] == group).all()
            return -1 if own else height, abs(site.stack_row[stack] - site.stack_row[source])

        return min(candidates, key=rank)

    def _last_bay(self, problem: Problem, group: int) -> int:
        """Where the group's last box went, or stands if it is of the initial yard; else -1."""
        if group < 0:
            return -1
        if group not in self._last_bay_of_group:
            stacks, _ = np.nonzero(problem.yard.group == group)
            self._last_bay_of_group[group] = (
                problem.site.stack_bay[stacks[-1]] if len(stacks) else -1
            )
        return self._last_bay_of_group[group]


@kernel
def _place(
    arrays: Arrays,
    bay_block: Ints,
    yard_group: Ints,
    yard_box: Ints,
    call_of_box: Ints,
    job_group: Ints,
    job_call: Ints,
    last_bay_of_job: Ints,
    last_bay_of_flow: Ints,
) -> Ints:
    state, n_stacks, n_jobs = new_state(arrays), len(arrays.height), len(job_group)
    stack_group = np.full(n_stacks, _EMPTY, np.int64)
    bay_call = np.full(len(bay_block), _EMPTY, np.int64)
    for stack in range(n_stacks):
        bay = arrays.stack_bay[stack]
        for tier in range(arrays.height[stack]):
            stack_group[stack] = _joined(stack_group[stack], yard_group[stack, tier])
            bay_call[bay] = _joined(bay_call[bay], call_of_box[yard_box[stack, tier]])

    plan = np.full(n_jobs, -1, np.int64)
    call_in_block = np.zeros(len(bay_block), np.int64)
    for job in range(n_jobs):
        group, call = job_group[job], job_call[job]
        flow = arrays.job_kind[job] // KINDS_PER_FLOW
        last_bay = last_bay_of_job[job] if last_bay_of_job[job] >= 0 else last_bay_of_flow[flow]
        if call >= 0:
            for block in range(len(call_in_block)):
                call_in_block[block] = 0
            for stack in range(n_stacks):
                for tier in range(arrays.height[stack]):
                    same = call_of_box[yard_box[stack, tier]] == call
                    call_in_block[bay_block[arrays.stack_bay[stack]]] += same
            for earlier in range(job):
                same = job_call[earlier] == call
                call_in_block[bay_block[arrays.stack_bay[plan[earlier]]]] += same

        best_key = (np.inf, np.inf, np.inf)
        for stack in range(n_stacks):
            if not fits(arrays, state, job, stack):
                continue
            bay, height = arrays.stack_bay[stack], state.height[stack]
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
                step, rank = _EMPTY_BAY, call_in_block[bay_block[bay]]
            if last_bay >= 0:
                metres = way_m(arrays, last_bay, bay)
            else:
                metres = arrays.truck_m[arrays.job_gate[job], bay]
            key = (step, float(rank), np.rint(metres * 1000))  # equally near to the millimetre
            if key < best_key:
                best_key, plan[job] = key, stack
        stack = plan[job]
        if stack < 0:
            break
        put(arrays, state, job, stack)
        bay = last_bay_of_flow[flow] = arrays.stack_bay[stack]
        stack_group[stack] = _joined(stack_group[stack], group)
        bay_call[bay] = _joined(bay_call[bay], call)
        for later in range(job + 1, n_jobs):
            if group >= 0 and job_group[later] == group:
                last_bay_of_job[later] = bay
    return plan


@leaf
def _joined(so_far: int, added: int) -> int:
    """The one group or call after a box is added. A box that is alone (-1) makes it mixed."""
    return added if so_far == _EMPTY or so_far == added else _MIXED  # noqa: SIM109
