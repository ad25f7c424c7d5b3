"""Many independent runs: in this process, on local cores, or on a Dask cluster."""

import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from optimizer.jit import cache
from simulator.errors import InputError
from simulator.execution.failure import Failure, attempt
from simulator.execution.saved_runs import Store

__all__ = ["Failure", "Progress", "execute", "execute_or_raise"]

Task = TypeVar("Task")
Result = TypeVar("Result")
Progress = Callable[[int, int], None]  # runs done, runs in all

WORKER_START_S = 1.5  # about what a worker takes to import and to load compiled code
_SMALL_RUN_BOXES = 500  # the engine alone moves them in a tenth of that time


def execute(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    store: Store[Task] | None = None,
    progress: Progress | None = None,
    optimizers: Iterable[str] = (),
    stop_at_failure: bool = False,
    boxes_a_run: Callable[[], int] | None = None,
) -> list[Result | Failure]:
    """`function(task)` for each task, in task order. A run that fails gives a `Failure`.

    `function` is a top-level callable; tasks are picklable and need no disk. With a `store`,
    results must be JSON values. `optimizers` names those that the tasks use, so that a user's
    plug-ins reach the workers. With `boxes_a_run`, and no number of `workers`, small runs begin in
    this process.
    """
    if workers is not None and workers < 1:
        raise InputError(f"workers: must be at least 1, not {workers}")
    outcomes: dict[int, Any] = store.load(tasks) if store else {}
    missing = {index: task for index, task in enumerate(tasks) if index not in outcomes}

    def finished(index: int, outcome: Any) -> None:
        if isinstance(outcome, Failure):
            if stop_at_failure:
                raise outcome.error
        elif store:
            outcome = store.save(tasks[index], outcome)
        outcomes[index] = outcome
        if progress:
            progress(len(outcomes), len(tasks))

    if progress:
        progress(len(outcomes), len(tasks))
    may_choose = workers is None and scheduler is None and len(missing) > 1
    # With nothing compiled no run is quick, and workers share the compiling.
    if may_choose and boxes_a_run and not cache.is_empty() and boxes_a_run() <= _SMALL_RUN_BOXES:
        missing = _run_here_while_quick(function, missing, finished)
    if scheduler is not None and missing:
        from simulator.execution.cluster import run_on_cluster

        run_on_cluster(function, missing, scheduler, optimizers, finished)
    elif (processes := _processes(workers, len(missing))) > 1:
        from simulator.execution.local_workers import run_on_cores

        run_on_cores(function, missing, processes, optimizers, finished)
    else:
        for index, task in missing.items():
            finished(index, attempt(function, task))
    return [outcomes[index] for index in range(len(tasks))]


def execute_or_raise(
    function: Callable[[Task], Result], tasks: Sequence[Task], **options: Any
) -> list[Result]:
    """As `execute`, but the first failure stops all runs and is raised as it was."""
    outcomes = execute(function, tasks, stop_at_failure=True, **options)
    return [outcome for outcome in outcomes if not isinstance(outcome, Failure)]


def _run_here_while_quick(
    function: Callable[[Any], Any], tasks: dict[int, Any], finished: Callable[[int, Any], None]
) -> dict[int, Any]:
    """Returns the tasks that are left for workers.

    A policy may be slow on few boxes, and only running it shows that. Workers take over once as
    much time has gone as they take to start, if the rest looks like twice that.
    """
    left, started_s = dict(tasks), time.perf_counter()
    for done, index in enumerate(tasks, start=1):
        before_s = time.perf_counter()
        finished(index, attempt(function, left.pop(index)))
        spent_s, last_s = (time.perf_counter() - s for s in (started_s, before_s))
        rest_s = max(spent_s / done, last_s) * len(left)
        if spent_s > WORKER_START_S and rest_s > 2 * WORKER_START_S:
            break
    return left


def _processes(workers: int | None, tasks: int) -> int:
    if workers is None and tasks > 1:
        from loky import cpu_count  # unlike os.cpu_count, it respects a container's quota

        workers = cpu_count()
    return min(workers or 1, tasks)
