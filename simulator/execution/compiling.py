"""A first run, when compiled code is not yet on disk: noticing it, and using a second core."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from optimizer import Problem

# The optimizer logs here each function that it has to compile, here or in a local worker.
COMPILE_LOG = logging.getLogger("optimizer.jit")


class _Listener(logging.Handler):
    def __init__(self, action: Callable[[str], object]) -> None:
        super().__init__()
        self._action = action

    def emit(self, record: logging.LogRecord) -> None:
        self._action(record.getMessage())


def call_when_compiling(action: Callable[[str], object]) -> logging.Handler:
    """From now on, give the action each line of the log."""
    COMPILE_LOG.setLevel(logging.INFO)
    COMPILE_LOG.addHandler(listener := _Listener(action))
    return listener


@contextmanager
def on_first_compile(action: Callable[[], object]) -> Iterator[None]:
    """Call the action once, if anything is compiled within the block."""
    waiting = [action]
    listener = call_when_compiling(lambda _: waiting and waiting.pop()())
    try:
        yield
    finally:
        COMPILE_LOG.removeHandler(listener)


@contextmanager
def compiling_ahead(problem: "Problem") -> Iterator[None]:
    """If the block has to compile, let another core compile what `plan` needs after its search.

    The code comes back through the cache on disk. If the other process fails, only time is lost.
    """

    def start() -> None:
        from loky import cpu_count

        from optimizer.jit.cache import writable_folder
        from simulator.execution.local_workers import Worker

        if cpu_count() > 1 and writable_folder():
            with suppress(OSError, NotImplementedError):  # some sandboxes allow no processes
                stack.enter_context(Worker()).submit(_bound_a_baseline, problem)

    with ExitStack() as stack, on_first_compile(start):
        yield


def _bound_a_baseline(problem: "Problem") -> None:
    from optimizer import solve
    from optimizer.bound import energy_bounds

    energy_bounds(problem, solve(problem, "current-practice"))
