"""A SimPy environment, with shorter ways to wait for the engine's own processes.

SimPy's processes, events and resources work on it as on any environment. A *light* process, which
`start` begins, needs no event to wait. What it yields says when it goes on:

- seconds: when they have passed;
- `UNTIL_WOKEN`: when another process calls `wake` with it;
- a SimPy event: when that has happened;
- a `Question`: `run_until` stops and returns it, and this process is the first to go on.

Everything happens in the order in which SimPy would do it with timeouts and events.
"""

from collections.abc import Generator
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


UNTIL_WOKEN = _Pause.UNTIL_WOKEN
Wait = float | _Pause | Event | Question
Process = Generator[Wait, Any, None]
_FIRST = EventPriority(-1)


class Clock(Environment):
    now: float = 0.0  # SimPy's is a property, which is slow to read millions of times
    running: Process  # the light process whose turn it is
    _queue: list[Any]  # a heap of (time, priority, serial number, event or light process)
    _question: Question | None = None

    @property
    def _now(self) -> float:
        return self.now

    @_now.setter
    def _now(self, now: float) -> None:
        self.now = now

    def start(self, process: Process) -> None:
        """Like SimPy's `process`, but nothing can wait for its end or interrupt it."""
        heappush(self._queue, (self.now, URGENT, next(self._eid), process))

    def wake(self, process: Process) -> None:
        heappush(self._queue, (self.now, NORMAL, next(self._eid), process))

    def step(self) -> None:
        if not self._queue or type(self._queue[0][3]) is not GeneratorType:
            super().step()
            return
        self.now, _, _, self.running = heappop(self._queue)
        self._suspend(self.running, next(self.running, UNTIL_WOKEN))

    def is_busy(self) -> bool:
        """Whether a light process is still to go on, or anything is due now."""
        now_s = self.now
        return any(at_s <= now_s or type(due) is GeneratorType for at_s, _, _, due in self._queue)

    def run_until(self, end_s: float = inf) -> Question | None:
        """`step` many times, but faster. Without an end, it stops once it is no longer busy."""
        queue, serial = self._queue, self._eid
        while queue and not self._question:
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
