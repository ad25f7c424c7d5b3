"""A crane's engine: it starts when there is work, and stops some time after."""

from math import inf

from optimizer.equipment import CraneType
from simulator.engine.logs import Log

_SAME_S = 1e-6  # a smaller difference is rounding


class Engine:
    """No event stops it: `until_s` says when it does, unless more work comes first."""

    __slots__ = (
        "_crane",
        "_log",
        "_since_s",
        "_start_s",
        "run_on_s",
        "timer_s",
        "until_s",
        "worked_s",
    )

    def __init__(self, crane: int, figures: CraneType, log: Log) -> None:
        self._crane, self._log, self._start_s = crane, log, figures.engine_start_s
        self.timer_s = inf if figures.engine_stop_s is None else figures.engine_stop_s
        self.run_on_s = self.timer_s  # after each piece of work
        self._since_s = self.worked_s = -inf
        self.until_s = inf if self.timer_s == inf else -inf

    def delay_s(self, now_s: float) -> float:
        """Until it could work: it may be off, or still starting."""
        if now_s > self.until_s + _SAME_S:
            return self._start_s
        return self._since_s - now_s if self._since_s > now_s else 0.0

    def work(self, from_s: float, until_s: float) -> None:
        """If it is off by then, it has been started just in time."""
        if from_s > self.until_s + _SAME_S:
            self.log_run(self._log)
            self._since_s = from_s
        self.worked_s, self.until_s = until_s, until_s + self.run_on_s

    def run(self, now_s: float, until_s: float) -> None:
        """Start it now if it is off, and keep it running until then at least."""
        if now_s > self.until_s + _SAME_S:
            self.work(now_s + self._start_s, now_s + self._start_s)
        self.until_s = max(self.until_s, until_s)

    def stop_after(self, now_s: float, idle_s: float) -> None:
        """Let it idle for so long after its last work, and after any that is forced on it."""
        self.run_on_s = idle_s
        if now_s <= self.until_s + _SAME_S:
            self.until_s = inf if idle_s == inf else max(now_s, self.worked_s + idle_s)

    def log_run(self, log: Log) -> None:
        if self.until_s > -inf:
            log.add(log.pack(self._crane, self._since_s, self.until_s))
