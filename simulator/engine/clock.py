"""A SimPy environment, with shorter ways to wait for the engine's own processes.

SimPy's processes, events and resources work on it as on any environment. A *light* process, which
`start` begins, needs no event to wait. What it yields says when it goes on:

- seconds: when they have passed;
- `UNTIL_WOKEN`: when another process calls `wake` with it;
- a SimPy event: when that has happened;
- a `Question`: `run_until` stops and returns it, and this process is the first to go on. Under
  SimPy's own `run` and `step`, it is given its default answer.

Everything happens in the order in which SimPy would do it with timeouts and events.
"""

from collections.abc import Callable, Generator
from enum import Enum
from functools import partial
from heapq import heappop, heappush, heappushpop
from math import inf
from types import GeneratorType
from typing import Any

from simpy import Environment, Event
from simpy.events import NORMAL, URGENT, EventPriority


class _Pause(Enum):
    UNTIL_WOKEN = 1


class Question:
    """Something that a process cannot go on without, from whoever runs the clock."""

    def answer_by_default(self) -> None:
        raise NotImplementedError


UNTIL_WOKEN = _Pause.UNTIL_WOKEN
Wait = float | _Pause | Event | Question
Process = Generator[Wait, Any, None]
_FIRST = EventPriority(-1)


class Clock(Environment):
    now: float = 0.0  # SimPy's is a property, which is slow to read millions of times
    running: Process  # the light process whose turn it is
    _queue: list[Any]  # a heap of (time, priority, serial number, event or light process)

    def __init__(self) -> None:
        super().__init__()
        self._question: Question | None = None
        self._is_stopped = False
        self._reasons_to_go_on: list[Callable[[], bool]] = []

    @property
    def _now(self) -> float:
        return self.now

    @_now.setter
    def _now(self, now: float) -> None:
        self.now = now

    def start(self, process: Process) -> None:
        """Like SimPy's `process`, but nothing can wait for its end or interrupt it."""
        heappush(self._queue, (self.now, URGENT, next(self._eid), process))

    def start_at(self, time_s: float, process: Process) -> None:
        """The process starts before anything else that is due at that time."""
        heappush(self._queue, (time_s, _FIRST, next(self._eid), process))

    def wake(self, process: Process) -> None:
        heappush(self._queue, (self.now, NORMAL, next(self._eid), process))

    def stop(self) -> None:
        """From now on, `run_until` returns at once."""
        self._is_stopped = True

    def go_on_while(self, reason: Callable[[], bool]) -> None:
        """The clock counts as busy while this holds, though only SimPy's events may be left."""
        self._reasons_to_go_on.append(reason)

    def step(self) -> None:
        if not self._queue or type(self._queue[0][3]) is not GeneratorType:
            super().step()
        else:
            self.now, _, _, self.running = heappop(self._queue)
            self._suspend(self.running, next(self.running, UNTIL_WOKEN))
        question, self._question = self._question, None
        if question:
            question.answer_by_default()

    def run(self, until: float | Event | None = None) -> Any:
        """Without `until` it ends with the terminal's work, since some processes never end."""
        if until is not None:
            return super().run(until)
        while question := self.run_until():
            question.answer_by_default()
        return None

    def is_busy(self) -> bool:
        """Whether a light process is still to go on, or anything is due now."""
        now_s = self.now
        return any(
            at_s <= now_s or type(due) is GeneratorType for at_s, _, _, due in self._queue
        ) or any(reason() for reason in self._reasons_to_go_on)

    def next_work_s(self) -> float:
        """When the next light process goes on; infinity if none waits for a time."""
        light = (at_s for at_s, _, _, due in self._queue if type(due) is GeneratorType)
        return float(min(light, default=inf))

    def run_until(self, end_s: float = inf) -> Question | None:
        """`step` many times, but faster. Without an end, it stops once it is no longer busy."""
        queue, serial = self._queue, self._eid
        while queue and not self._question and not self._is_stopped:
            entry = heappop(queue)
            while entry[0] < end_s and type(due := entry[3]) is GeneratorType:
                now_s = self.now = entry[0]
                self.running = due
                wait = next(due, UNTIL_WOKEN)  # one that has ended is never woken
                if type(wait) is not float or not wait >= 0:
                    if wait is not UNTIL_WOKEN:
                        self._suspend(due, wait)
                    break
                entry = heappushpop(queue, (now_s + wait, NORMAL, next(serial), due))
            else:
                heappush(queue, entry)
                if entry[0] >= end_s or (end_s == inf and not self.is_busy()):
                    break
                super().step()
        question, self._question = self._question, None
        if not question and end_s < inf:
            self.now = end_s
        return question

    def _suspend(self, process: Process, wait: Wait) -> None:
        if isinstance(wait, Event):
            if wait.callbacks is None:  # it has happened already
                self._resume(process, wait)
            else:
                wait.callbacks.append(partial(self._resume, process))
        elif isinstance(wait, Question):
            self._question = wait
            heappush(self._queue, (self.now, _FIRST, next(self._eid), process))
        elif wait is not UNTIL_WOKEN:
            if not wait >= 0:
                raise ValueError(f"Negative delay {wait}")
            heappush(self._queue, (self.now + wait, NORMAL, next(self._eid), process))

    def _resume(self, process: Process, event: Event) -> None:
        self.running = process
        try:
            if event.ok:
                wait = process.send(event.value)
            else:
                event.defused = True
                wait = process.throw(event._value)
        except StopIteration:
            return
        self._suspend(process, wait)
