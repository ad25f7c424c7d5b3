"""How the work or the time of one call is shared among rounds of runs."""

import math
import time
from concurrent.futures import Executor

from optimizer.solvers.default.archive import Archive, merge
from optimizer.solvers.default.search import Run, Search

_WORK_PER_S = 1e8  # of `anneal` on one core, roughly; it only sizes runs under a time limit
_FRESH_UNTIL, _FILL_FROM = 0.28, 0.86
_WIDEST_ROUND = 12


def usual_work(n_jobs: int, choose: str | float | None) -> float:
    """About a second's for the whole front of 200 boxes, and much less for one plan of it."""
    work = min(1.1e8 * (n_jobs / 200) ** 0.7, 6e8)
    if choose is None:
        return float(max(work, 3e6 * min(n_jobs, 13)))
    return float(work * min(n_jobs / 25, 1) * (0.14 if choose == "knee" else 0.06))


class Schedule:
    """Runs a search for a count of work, or else until a deadline on `time.perf_counter`."""

    def __init__(self, search: Search, pool: Executor | None) -> None:
        self._search, self._map = search, pool.map if pool else map
        self._deadline = math.inf
        self._run_work = 0

    def spend_work(self, work: float) -> None:
        width = self._size_runs(work)
        n_rounds = round(work / (width * self._run_work))
        for done in range(n_rounds):
            self._run_round(width, done / n_rounds, (done + 1) / n_rounds)

    def spend_time(self, seconds: float, threads: int) -> None:
        started = time.perf_counter()
        self._deadline = started + seconds
        width = self._size_runs(seconds * _WORK_PER_S * threads)
        last = now = 0.0
        while seconds > 0 and now < 1:
            self._run_round(width, now, 2 * now - last)
            last, now = now, (time.perf_counter() - started) / seconds

    def _size_runs(self, work: float) -> int:
        """Set the work of a run, and return the runs of a round. Many short runs do best."""
        n_jobs = self._search.n_jobs
        run_work = max(n_jobs * (1500 + 5 * n_jobs), 1e5)
        run_work *= math.sqrt(max(work / usual_work(n_jobs, None), 1))
        fewest_runs = 4 if self._search.has_one_price else 16
        self._run_work = max(int(min(run_work, work / fewest_runs)), 10_000)
        return 2 * min(
            max(round(work / self._run_work / 12), fewest_runs // 8, 1), _WIDEST_ROUND // 2
        )

    def _run_round(self, width: int, start: float, end: float) -> None:
        """One round, which takes the search from one share of its budget to about another."""
        search = self._search
        if start == 0 or (start + end) / 2 < _FRESH_UNTIL:
            runs = search.fresh_runs(width)
        elif end > _FILL_FROM and search.wants_whole_front:
            runs = search.fill_runs(width)
        else:
            runs = search.repeat_runs(width)
        for found in list(self._map(self._carry_out, runs)):
            if found:
                merge(search.archive, found)

    def _carry_out(self, run: Run) -> Archive | None:
        work = min(self._run_work, (self._deadline - time.perf_counter()) * _WORK_PER_S)
        return self._search.carry_out(run, int(work)) if work > 0 else None
