"""The tasks that wait for a crane: the engine's side of dispatch."""

from collections import defaultdict
from functools import partial
from itertools import count

from simulator.engine.control.dispatch.dispatcher import Dispatcher
from simulator.engine.control.rules import Rule
from simulator.engine.control.view import View, WorkDone
from simulator.engine.cranes.crane import Crane
from simulator.engine.work import Cause, CraneJob, Task


class TaskBoard:
    """A rule is a `Dispatcher`, or a function of the view, a task and the cranes to choose from."""

    def __init__(self, rule: Rule, view: View) -> None:
        dispatcher = rule.made
        if not isinstance(dispatcher, Dispatcher):
            dispatcher = Dispatcher(view)
            dispatcher.choose_crane = partial(rule.made, view)  # type: ignore[method-assign]
        self._rule, self._env, self._cranes = rule, view.env, view.cranes
        self._submit, self._next_task, self._hand_back, self._gave_way = (
            rule.guarded(getattr(dispatcher, method))
            for method in ("submit", "next_task", "hand_back", "gave_way")
        )
        self.numbers = count()
        self._open: dict[int, CraneJob] = {}  # by task
        self._in_hand: dict[int, float] = {}  # since when
        self._done: dict[Cause, list[float]] = defaultdict(lambda: [0, 0.0])
        view.work_done = lambda: {
            cause: WorkDone(int(n), s) for cause, (n, s) in self._done.items()
        }
        view.likely_crane = rule.guarded(dispatcher.likely_crane)
        view.crane_of_bay = rule.guarded(dispatcher.crane_of_bay)
        view.tasks = lambda: [job.task for job in self._open.values()]

    def submit(self, job: CraneJob) -> None:
        self._open[job.task.number] = job
        self._submit(job.task)

    def next_job(self, crane: Crane) -> CraneJob | None:
        task = self._next_task(self._cranes[crane.index])
        if task is None:
            return None
        if type(task) is not Task or task.number not in self._open or task.number in self._in_hand:
            raise self._rule.wrong(task, "a task that waits")
        self._in_hand[task.number] = self._env.now
        return self._open[task.number]

    def done(self, job: CraneJob) -> None:
        del self._open[job.task.number]
        done = self._done[job.task.cause]
        done[0] += 1
        done[1] += self._env.now - self._in_hand.pop(job.task.number)
        if job.truck_process:
            self._env.wake(job.truck_process)

    def hand_back(self, crane: Crane) -> None:
        self._hand_back(self._cranes[crane.index])

    def gave_way(self, crane: Crane) -> None:
        self._gave_way(self._cranes[crane.index])

    def waits(self) -> list[str]:
        return [f"box {job.order.visit.box.id} waits for a crane" for job in self._open.values()]
