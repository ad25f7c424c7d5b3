"""A plan in the making, for plug-ins written in plain Python."""

import numpy as np

from optimizer.arrays import Arrays
from optimizer.errors import OptimizerError
from optimizer.jit import Floats, Ints, kernel
from optimizer.objectives import nearest_crane, price_job
from optimizer.problem import Problem
from optimizer.stacking.placement import State, can_hold, fits, new_state, put
from optimizer.stacking.repair import repair


class Draft:
    """Places a problem's jobs one after another, and knows the stacking rules and prices."""

    def __init__(self, problem: Problem) -> None:
        self.plan: list[int] = []
        self._problem, self._arrays = problem, problem.arrays
        self._start()

    def options(self) -> tuple[Ints, Floats, Floats]:
        """The stacks open to the next job, and the reshuffles and kWh that each would add.

        There always is one. If need be, the room that is left for reshuffles is opened, and then
        earlier jobs of `plan` are moved out of the way.
        """
        job = self._next_job()
        for leave_room in (True, False):
            options = _options(self._arrays, self._state, self._crane_bay, job, leave_room)
            if len(options[0]):
                return options
        unplaced = [-1] * (len(self._problem.jobs) - job)
        repaired = repair(self._problem, self.plan + unplaced)
        self._start()
        for stack in repaired[:job]:
            self.place(stack)
        return self.options()

    def place(self, stack: int) -> None:
        """Put the next job on this stack."""
        arrays, job, stack = self._arrays, self._next_job(), int(stack)
        if not 0 <= stack < len(arrays.height) or not can_hold(arrays, self._state, job, stack):
            raise OptimizerError(f"stack index {stack} cannot take job {job}")
        put(arrays, self._state, job, stack)
        bay = arrays.stack_bay[stack]
        self._crane_bay[nearest_crane(arrays, self._crane_bay, bay)[0]] = bay
        self.plan.append(stack)

    def _start(self) -> None:
        self.plan.clear()
        self._state = new_state(self._arrays)
        self._crane_bay = self._arrays.crane_bay.copy()

    def _next_job(self) -> int:
        if len(self.plan) == len(self._arrays.job_kind):
            raise OptimizerError("every job of the draft is placed already")
        return len(self.plan)


@kernel
def _options(
    arrays: Arrays, state: State, crane_bay: Ints, job: int, leave_room: bool
) -> tuple[Ints, Floats, Floats]:
    n_stacks = len(state.height)
    stacks, reshuffles, kwh = np.empty(n_stacks, np.int64), np.empty(n_stacks), np.empty(n_stacks)
    found = 0
    for stack in range(n_stacks):
        if fits(arrays, state, job, stack) if leave_room else can_hold(arrays, state, job, stack):
            added, truck, travel, lift, _ = price_job(arrays, state.height, crane_bay, job, stack)
            stacks[found], reshuffles[found], kwh[found] = stack, added, truck + travel + lift
            found += 1
    return stacks[:found], reshuffles[:found], kwh[:found]
