"""Runs on this machine's cores. Unlike multiprocessing, loky needs no `__main__` guard."""

import multiprocessing
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from typing import Any, Self

from loky import BrokenProcessPool, ProcessPoolExecutor

from simulator.errors import SimulationError
from simulator.execution.compiling import COMPILE_LOG, call_when_compiling
from simulator.execution.failure import Failure
from simulator.execution.worker import ONE_THREAD, Assignment, Finished
from simulator.name_clashes import user_files_last

_ENVIRONMENT = {**ONE_THREAD, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_WAKE_S = 0.2  # on Windows, Ctrl-C does not end an endless wait
_DIED = "its worker process died (out of memory, killed, or a crash in compiled code)"
_kept: ContextVar[tuple[ExitStack, list["Worker"]] | None] = ContextVar("workers", default=None)


@contextmanager
def kept_workers() -> Iterator[None]:
    """Within this, workers stay for the next runs: a search asks for a few at a time."""
    with ExitStack() as stack:
        stack.callback(_kept.reset, _kept.set((stack, [])))
        yield


def run_on_cores(
    function: Callable[[Any], Any],
    tasks: Mapping[int, Any],
    processes: int,
    optimizers: Iterable[str],
    finished: Finished,
) -> None:
    optimizers = list(optimizers)
    assignment = Assignment(function, optimizers, remote=False)
    waiting = iter(_starting_order(list(tasks), optimizers))
    running: dict[Future[Any], tuple[int, Worker]] = {}

    def feed(worker: Worker) -> None:
        if (index := next(waiting, None)) is not None:
            running[worker.submit(assignment, tasks[index])] = index, worker

    with ExitStack() as stack, warnings.catch_warnings():
        # loky replaces a worker that has grown, as one does after a large run. Nothing is lost.
        warnings.filterwarnings("ignore", "A worker (was restarted|stopped while)")
        owner, workers = _kept.get() or (stack, [])
        workers += [owner.enter_context(Worker()) for _ in range(processes - len(workers))]
        for worker in workers:
            feed(worker)
        while running:
            done = wait(running, _WAKE_S, FIRST_COMPLETED).done
            for worker in workers:
                worker.pass_on_compile_log()
            for future in done:
                index, worker = running.pop(future)
                finished(index, _outcome(future))
                feed(worker)


def _starting_order(indices: list[int], optimizers: list[str]) -> list[int]:
    """One run of each optimizer, so that workers compile different code; then the rest.

    Runs are listed policy by policy, the quick baselines first. Going backwards starts the slow
    ones early, so that the workers end together.
    """
    step = max(len(indices) // max(len(optimizers), 1), 1)
    one_of_each = dict(zip(optimizers, indices[::step], strict=False)).values()
    return list(dict.fromkeys([*reversed(one_of_each), *reversed(indices)]))


class Worker:
    """A pool of one process: a death breaks a whole pool, and must cost one run only."""

    def __init__(self) -> None:
        self._our_end, self._its_end = multiprocessing.Pipe()
        self._path = list(sys.path)
        self._pool = self._new_pool()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        with self._our_end, self._its_end:
            self._pool.shutdown(kill_workers=True)

    def submit(self, function: Callable[[Any], Any], task: Any) -> Future[Any]:
        with user_files_last():  # the process starts here, and must import our packages
            try:
                future: Future[Any] = self._pool.submit(function, task)
            except BrokenProcessPool:
                self._pool.shutdown(kill_workers=True)
                self._pool = self._new_pool()
                future = self._pool.submit(function, task)
        return future

    def pass_on_compile_log(self) -> None:
        while self._our_end.poll():
            COMPILE_LOG.info("%s", self._our_end.recv())

    def _new_pool(self) -> Any:
        return ProcessPoolExecutor(
            1, initializer=_start, initargs=(self._its_end, self._path), env=_ENVIRONMENT
        )


def _outcome(future: Future[Any]) -> Any:
    error = future.exception()
    if error is None:
        return future.result()
    if isinstance(error, BrokenProcessPool) and error.__cause__ is None:
        return Failure(SimulationError(f"a run failed: {_DIED}"))
    return Failure(error if isinstance(error, Exception) else SimulationError(repr(error)))


def _start(parent: Any, path: list[str]) -> None:
    sys.path[:] = path
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    sys.stdout = sys.stderr  # what a plug-in prints must not spoil the parent's --json
    threading.Thread(target=_exit_with_parent, args=(parent,), daemon=True).start()
    call_when_compiling(parent.send)


def _exit_with_parent(parent: Any) -> None:
    """The parent never sends: the pipe closes when the parent ends, however it ends."""
    with suppress(EOFError, OSError):
        parent.recv()
    os._exit(1)
