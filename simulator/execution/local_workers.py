"""Runs on this machine's cores. Unlike multiprocessing, loky needs no `__main__` guard."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from typing import Any

from loky import BrokenProcessPool, ProcessPoolExecutor

from simulator.errors import SimulationError
from simulator.execution.failure import Failure
from simulator.execution.worker import ONE_THREAD, Assignment, Finished

_ENVIRONMENT = {**ONE_THREAD, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_WAKE_S = 0.2  # on Windows, Ctrl-C does not end an endless wait
_DIED = "its worker process died (out of memory, killed, or a crash in compiled code)"


def run_on_cores(
    function: Callable[[Any], Any],
    tasks: Mapping[int, Any],
    processes: int,
    optimizers: Iterable[str],
    finished: Finished,
) -> None:
    assignment = Assignment(function, optimizers, remote=False)
    waiting = iter(tasks.items())
    lifeline, held_end = multiprocessing.Pipe(duplex=False)
    workers = [_Worker(lifeline) for _ in range(processes)]
    running: dict[Future[Any], tuple[int, _Worker]] = {}

    def feed(worker: _Worker) -> None:
        if item := next(waiting, None):
            running[worker.submit(assignment, item[1])] = item[0], worker

    with lifeline, held_end, warnings.catch_warnings():
        # loky replaces a worker that has grown, as one does after a large run. Nothing is lost.
        warnings.filterwarnings("ignore", "A worker (was restarted|stopped while)")
        try:
            for worker in workers:
                feed(worker)
            while running:
                for future in wait(running, _WAKE_S, FIRST_COMPLETED).done:
                    index, worker = running.pop(future)
                    finished(index, _outcome(future))
                    feed(worker)
        finally:
            for worker in workers:
                worker.stop()


class _Worker:
    """A pool of one process: a death breaks a whole pool, and must cost one run only."""

    def __init__(self, lifeline: Any) -> None:
        self._lifeline = lifeline
        self._pool = self._new_pool()

    def submit(self, assignment: Assignment, task: Any) -> Future[Any]:
        try:
            future: Future[Any] = self._pool.submit(assignment, task)
        except BrokenProcessPool:
            self.stop()
            self._pool = self._new_pool()
            future = self._pool.submit(assignment, task)
        return future

    def stop(self) -> None:
        self._pool.shutdown(kill_workers=True)

    def _new_pool(self) -> Any:
        return ProcessPoolExecutor(
            1, initializer=_start, initargs=(self._lifeline, sys.path), env=_ENVIRONMENT
        )


def _outcome(future: Future[Any]) -> Any:
    error = future.exception()
    if error is None:
        return future.result()
    if isinstance(error, BrokenProcessPool) and error.__cause__ is None:
        return Failure(SimulationError(f"a run failed: {_DIED}"))
    return Failure(error if isinstance(error, Exception) else SimulationError(repr(error)))


def _start(lifeline: Any, path: list[str]) -> None:
    sys.path[:] = path
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    sys.stdout = sys.stderr  # what a plug-in prints must not spoil the parent's --json
    threading.Thread(target=_exit_with_parent, args=(lifeline,), daemon=True).start()


def _exit_with_parent(lifeline: Any) -> None:
    """Nothing is ever sent: the pipe closes when the parent ends, however it ends."""
    with suppress(EOFError, OSError):
        lifeline.recv()
    os._exit(1)
