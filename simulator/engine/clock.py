"""SimPy's environment, with shorter ways to wait.

A process is a generator, and what it yields says when it goes on:

- seconds: when they have passed;
- `UNTIL_WOKEN`: when another process calls `wake` with it;
- a SimPy event, such as a request for a resource: when that has happened.

The first two are nearly all waits, and need no event object. Everything happens in the order in
which SimPy would do it with timeouts and events.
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


UNTIL_WOKEN = _Pause.UNTIL_WOKEN
Wait = float | _Pause | Event
Process = Generator[Wait, Any, None]


class Clock(Environment):
    now: float = 0.0  # SimPy's is a property, which is slow to read millions of times
    running: Process  # the process whose turn it is
    _queue: list[Any]  # a heap of (time, priority, serial number, event or process)

    def __init__(self) -> None:
        super().__init__()
        self._queue.append((inf, NORMAL, -1, None))  # so that it is never empty

    def start(self, process: Process) -> None:
        """Like SimPy's `process`, but nothing can wait for its end."""
        heappush(self._queue, (self.now, URGENT, next(self._eid), process))

    def wake(self, process: Process) -> None:
        heappush(self._queue, (self.now, NORMAL, next(self._eid), process))

    def schedule(self, event: Event, priority: EventPriority = NORMAL, delay: float = 0) -> None:
        heappush(self._queue, (self.now + delay, priority, next(self._eid), event))

    def run_until(self, end_s: float = inf) -> None:
        queue, serial = self._queue, self._eid
        entry = heappop(queue)
        while entry[0] < end_s:
            now_s, _, _, due = entry
            self.now = now_s
            if type(due) is GeneratorType:
                self.running = due
                wait = next(due, UNTIL_WOKEN)  # one that has ended is never woken
                if type(wait) is float:
                    entry = heappushpop(queue, (now_s + wait, NORMAL, next(serial), due))
                    continue
                if wait is not UNTIL_WOKEN:
                    self._suspend(due, wait)
            else:
                callbacks, due.callbacks = due.callbacks, None
                for callback in callbacks:
                    callback(due)
            entry = heappop(queue)
        heappush(queue, entry)
        if end_s < inf:
            self.now = end_s

    def _suspend(self, process: Process, wait: Wait) -> None:
        if isinstance(wait, Event):
            if wait.callbacks is None:  # it has happened already
                self._resume(process, wait)
            else:
                wait.callbacks.append(partial(self._resume, process))
        elif wait is not UNTIL_WOKEN:
            heappush(self._queue, (self.now + wait, NORMAL, next(self._eid), process))

    def _resume(self, process: Process, event: Event) -> None:
        self.running = process
        try:
            wait = process.send(event._value)
        except StopIteration:
            return
        self._suspend(process, wait)
