"""The dispatch rule `nearest-available`: the nearest idle crane gets the task.

With none idle, tasks wait in one line for the next crane to finish.
"""

from collections import deque

from simulator.engine.control.dispatch.dispatcher import Dispatcher
from simulator.engine.control.view import CraneView, View
from simulator.engine.work import Task


class NearestAvailable(Dispatcher):
    def __init__(self, view: View) -> None:
        super().__init__(view)
        self._line: deque[Task] = deque()

    def submit(self, task: Task) -> None:
        idle = [crane for crane in self.view.available_cranes() if crane.resting]
        if idle:
            self._assign(task, self.choose_crane(task, idle))
            return
        self._line.append(task)
        for crane in self.view.cranes:  # broken ones, so that they come for it once repaired
            crane.wake()

    def next_task(self, crane: CraneView) -> Task | None:
        if self._line and not self.queues[crane.index]:
            self._assign(self._line.popleft(), crane)
        return super().next_task(crane)
