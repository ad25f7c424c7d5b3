"""Runs on a Dask cluster. Inputs and plug-ins travel with each run, so no disk is shared."""

import logging
import queue
import uuid
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from simulator.errors import InputError, SimulationError
from simulator.execution.failure import Failure
from simulator.execution.worker import Assignment, Finished

CONNECT_TIMEOUT_S = 10.0  # a mistyped address should fail soon
_WAKE_S = 1.0  # between looks for workers that have joined, or a scheduler that is lost
_QUEUED_PER_THREAD = 2  # one at work and one ready; more would only fill the scheduler's memory
_log = logging.getLogger(__name__)


def run_on_cluster(
    function: Callable[[Any], Any],
    tasks: Mapping[int, Any],
    address: str,
    optimizers: Iterable[str],
    finished: Finished,
) -> None:
    """Dask itself gives the run of a worker that stops to another."""
    assignment = Assignment(function, optimizers, remote=True)
    waiting = iter(tasks.items())
    running: dict[Any, int] = {}
    done: queue.SimpleQueue[Any] = queue.SimpleQueue()
    study, left, had_workers = uuid.uuid4().hex, len(tasks), True
    with _connect(address) as client:
        while left:
            threads = _threads(client, address)
            if had_workers and not threads:
                _log.warning("The scheduler at %s has no workers; waiting for one.", address)
            had_workers = threads > 0
            for index, task in islice(waiting, max(0, _QUEUED_PER_THREAD * threads - len(running))):
                # As an argument, Dask would search the task for keys and rebuild its containers.
                future = client.submit(partial(assignment, task), key=f"yardsim-{study}-{index}")
                running[future] = index
                future.add_done_callback(done.put)
            with suppress(queue.Empty):
                future = done.get(timeout=_WAKE_S)
                outcome = _outcome(future, address)
                finished(running.pop(future), outcome)
                future.release()
                left -= 1


def _connect(address: str) -> Any:
    try:
        import distributed
    except ImportError as error:
        raise InputError("--scheduler needs Dask: pip install distributed") from error
    client: Any = distributed.Client
    try:
        if not address.strip():
            raise ValueError("the address is empty")  # Dask would start a cluster of its own
        return client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"--scheduler {address}: cannot reach a Dask scheduler ({error}). "
            "Start one with `dask scheduler`, and give the address that it prints."
        ) from error


def _threads(client: Any, address: str) -> int:
    try:
        return sum(client.nthreads().values())
    except Exception as error:
        raise _lost(address) from error


def _outcome(future: Any, address: str) -> Any:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        return Failure(SimulationError("a run failed: each worker that tried it died"))
    except Exception as error:
        if future.status != "error":
            raise _lost(address) from error
        return Failure(error)


def _lost(address: str) -> SimulationError:
    return SimulationError(f"the connection to the Dask scheduler at {address} was lost")
