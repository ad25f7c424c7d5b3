"""The dispatch rule `zones`: cranes keep to their own part of the yard, and drive little."""

from collections.abc import Sequence

import numpy as np

from simulator.engine.control.dispatch.dispatcher import Dispatcher
from simulator.engine.control.dispatch.zoning import draw_zones, hand_out
from simulator.engine.control.view import CraneView, View
from simulator.engine.work import Task

_WAIT_WEIGHT = 0.1  # of a second that a truck waits, against one that a crane drives
_TASKS_BETWEEN_DRAWINGS = 100  # for each crane


class Zones(Dispatcher):
    """A task goes to the crane for which it is cheapest; a crane takes its nearest task first."""

    def __init__(self, view: View) -> None:
        super().__init__(view)
        self._next_drawing = self._tasks = 0
        self._zone = np.arange(len(view.cranes))
        self._strays_m = np.zeros((view.site.n_bays, len(view.cranes)))

    def choose_crane(self, task: Task, cranes: Sequence[CraneView]) -> CraneView:
        view = self.view
        if self._tasks % len(view.cranes) == 0:
            self._review()
        self._tasks += 1
        strays_m: list[float] = self._strays_m[task.bay, self._zone].tolist()

        def cost_m(crane: CraneView) -> float:
            stops = [(crane.task or crane).bay, *(other.bay for other in self.queues[crane.index])]
            drive_m = min(view.drive_m(bay, task.bay) for bay in stops)
            wait_m = max(self.free_s[crane.index] - view.env.now, 0.0) / crane.s_per_m
            return drive_m + strays_m[crane.index] + _WAIT_WEIGHT * wait_m

        return min(cranes, key=cost_m)

    def choose_task(self, crane: CraneView, tasks: Sequence[Task]) -> Task:
        oldest = min(tasks, key=lambda task: task.asked_s)
        if self.view.env.now - oldest.asked_s >= self.view.scenario.max_wait_s:
            return oldest
        return min(tasks, key=lambda task: self.view.crane_m(crane.bay, task.bay))

    def _review(self) -> None:
        """Draw the zones again now and then, but hand them out each time.

        Two cranes can change places in a lane by way of the streets. If each kept its zone, they
        would push each other along the lane for ever.
        """
        view = self.view
        if self._tasks >= self._next_drawing:
            drawn = draw_zones(view.site, view.yard.height, self._strays_m)
            if drawn is not None:
                self._strays_m = drawn
                self._next_drawing = self._tasks + _TASKS_BETWEEN_DRAWINGS * len(view.cranes)
        self._zone = hand_out(self._strays_m, [crane.bay for crane in view.cranes])
