"""The dispatch rule `nearest-available`: the nearest idle crane gets the job.

With none idle, jobs wait in one line for the next crane to finish.
"""

from collections import deque

from simulator.engine.cranes.crane import Crane
from simulator.engine.dispatch import DispatchView
from simulator.engine.dispatch.rules.nearest import Nearest
from simulator.engine.work import CraneJob


class NearestAvailable(Nearest):
    def __init__(self, view: DispatchView) -> None:
        super().__init__(view)
        self._line: deque[CraneJob] = deque()

    def submit(self, job: CraneJob) -> None:
        idle = [crane for crane in self._running() if crane.resting]
        if idle:
            self._assign(job, self._nearest(job, idle))
            return
        self._line.append(job)
        for crane in self._cranes:  # broken ones, so that they come for it once repaired
            crane.wake()

    def next_job(self, crane: Crane) -> CraneJob | None:
        if self._line and not crane.queue:
            self._assign(self._line.popleft(), crane)
        return super().next_job(crane)

    def waits(self) -> list[str]:
        line = [f"box {job.order.visit.box.id} waits for any crane" for job in self._line]
        return super().waits() + line


RULE = NearestAvailable
