"""SimPy's environment, with a shorter way to wait.

Most of what a truck or a crane does is to let some seconds pass. So a process here may yield those
seconds in place of a `Timeout`, and its generator is queued itself. Events and resources are
SimPy's own, and everything happens in the order in which SimPy would do it.
"""

import gc
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from functools import partial
from heapq import heappop, heappush
from math import inf
from types import GeneratorType
from typing import Any

from simpy import Environment, Event
from simpy.events import NORMAL, URGENT

Wait = Event | float  # seconds
Process = Generator[Wait, Any, None]

_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # Python's 700 would take a tenth of a run's time


class Clock(Environment):
    now: float = 0.0  # SimPy's is a property, which is slow to read millions of times
    _queue: list[Any]  # of (time, priority, serial number, event or process)

    def start(self, process: Process) -> None:
        """Like SimPy's `process`, but nothing can wait for its end."""
        heappush(self._queue, (self.now, URGENT, next(self._eid), process))

    def run_until(self, end_s: float = inf) -> None:
        queue, serial = self._queue, self._eid
        with _rare_garbage_collection():
            while queue and queue[0][0] < end_s:
                now_s, _, _, due = heappop(queue)
                self.now = self._now = now_s
                if type(due) is not GeneratorType:
                    callbacks, due.callbacks = due.callbacks, None
                    for callback in callbacks:
                        callback(due)
                elif type(wait := next(due, None)) is float:
                    heappush(queue, (now_s + wait, NORMAL, next(serial), due))
                elif wait is not None:
                    self._suspend(due, wait)
        if end_s < inf:
            self.now = self._now = end_s

    def _suspend(self, process: Process, wait: Wait) -> None:
        if not isinstance(wait, Event):
            heappush(self._queue, (self.now + wait, NORMAL, next(self._eid), process))
        elif wait.callbacks is None:  # it has happened already
            self._resume(process, wait)
        else:
            wait.callbacks.append(partial(self._resume, process))

    def _resume(self, process: Process, event: Event) -> None:
        try:
            wait = process.send(event._value)
        except StopIteration:
            return
        self._suspend(process, wait)


@contextmanager
def _rare_garbage_collection() -> Iterator[None]:
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)
