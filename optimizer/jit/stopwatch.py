"""Wall time without compilation, so that a first run is timed and limited like any other."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from numba.core.event import TimingListener, install_listener


@contextmanager
def stopwatch() -> Iterator[Callable[[], float]]:
    """Gives a function that reads the seconds since the start."""
    compiling, started = TimingListener(), time.perf_counter()

    def seconds() -> float:
        return time.perf_counter() - started - (compiling.duration if compiling.done else 0.0)

    # Numba holds this lock while it compiles a function or loads one from disk.
    with install_listener("numba:compiler_lock", compiling):
        yield seconds
