"""The base of every dispatch rule. By itself it is the rule `nearest`."""

from array import array
from collections import deque
from collections.abc import Sequence
from math import inf

from optimizer.errors import OptimizerError
from optimizer.jit import Ints
from optimizer.objectives import TIE_M
from simulator.engine.control.view import CraneView, View
from simulator.engine.work import Task


class Dispatcher:
    """Keeps a queue for each crane. Most rules replace only `choose_crane` and `choose_task`."""

    def __init__(self, view: View) -> None:
        self.view = view
        self.queues: list[deque[Task]] = [deque() for _ in view.cranes]
        # By crane: when and where it expects to have finished its queue.
        self.free_s = array("d", [0.0] * len(view.cranes))
        self.last_bay = array("q", [crane.bay for crane in view.cranes])
        self._expected_s: dict[int, float] = {}  # by task

    def choose_crane(self, task: Task, cranes: Sequence[CraneView]) -> CraneView:
        """Whose queue the task joins: the nearest crane's, however long it is."""
        return self._nearest(task.bay, cranes)

    def choose_task(self, crane: CraneView, tasks: Sequence[Task]) -> Task:
        """Which task of its queue a crane takes next: the first."""
        return tasks[0]

    def submit(self, task: Task) -> None:
        """A truck has come to a bay. The crane that is to serve it must be woken."""
        cranes = self.view.available_cranes() or self._last_resort()
        crane = self.choose_crane(task, cranes)
        if crane not in cranes:
            raise OptimizerError(f"it chose {crane!r}, not one of the cranes {cranes}")
        self._assign(task, crane)

    def next_task(self, crane: CraneView) -> Task | None:
        """The crane is free. With None, it rests until it is woken."""
        index, now_s = crane.index, self.view.env.now
        queue = self.queues[index]
        if not queue:
            self.free_s[index], self.last_bay[index] = now_s, crane.bay
            return None
        if len(queue) == 1:
            self.free_s[index] = now_s + self._expected_s.pop(queue[0].number)
            return queue.pop()
        task = self.choose_task(crane, tuple(queue))
        if task is not queue[0]:
            if task not in queue:
                raise OptimizerError(f"it chose {task!r}, not a task of the crane's queue")
            queue.remove(task)
            queue.appendleft(task)
        self.last_bay[index] = queue[-1].bay
        self.free_s[index] = now_s + sum([self._expected_s[task.number] for task in queue])
        del self._expected_s[task.number]
        return queue.popleft()

    def hand_back(self, crane: CraneView) -> None:
        """The crane has broken down or gone off duty: its work is for the others."""
        tasks, self.queues[crane.index] = self.queues[crane.index], deque()
        self.free_s[crane.index] = crane.ready_s(self.view.env.now)
        self.last_bay[crane.index] = crane.bay
        for task in tasks:
            self.submit(task)

    def gave_way(self, crane: CraneView) -> None:
        """Another crane has pushed this one along its lane."""
        if crane.task is None and not self.queues[crane.index]:
            self.last_bay[crane.index] = crane.bay

    def likely_crane(self, bay: int) -> CraneView:
        """The crane that a task in this bay would probably get."""
        return self._nearest(bay, self.view.available_cranes() or self._last_resort())

    def crane_of_bay(self) -> Ints | None:
        """By bay, the crane that serves it or -1; None if that is decided task by task."""
        return None

    def _last_resort(self) -> list[CraneView]:
        """If none can work now, a repair is likely to end before the shift does."""
        return [crane for crane in self.view.cranes if crane.on_duty] or list(self.view.cranes)

    def _nearest(self, bay: int, cranes: Sequence[CraneView]) -> CraneView:
        """Ties go to the first listed, as in the static estimate."""
        nearest, least_m = cranes[0], inf
        for crane in cranes:
            metres = self.view.drive_m(crane.bay, bay)
            if metres < least_m - TIE_M:
                nearest, least_m = crane, metres
        return nearest

    def _assign(self, task: Task, crane: CraneView) -> None:
        index, routes, now_s = crane.index, self.view.routes, self.view.env.now
        last_bay, free_s = self.last_bay[index], self.free_s[index]
        drive_s = routes.drive_s(last_bay, task.bay, crane.s_per_m, crane.type)
        expected_s = self._expected_s[task.number] = drive_s + task.lifts * crane.typical_lift_s
        self.free_s[index] = (free_s if free_s > now_s else now_s) + expected_s
        self.last_bay[index] = task.bay
        self.queues[index].append(task)
        crane.wake()
