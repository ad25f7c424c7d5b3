"""How the work or the time of one call is shared among rounds of annealing runs.

*Work* counts the annealer's steps, each of about equal time. A count of work gives the same
result on every machine; a time limit does not.
"""

import math
import time
from concurrent.futures import Executor

from optimizer.solvers.default.archive import LevelArchive, merge
from optimizer.solvers.default.search import AnnealingRun, Search

_WORK_PER_S = 1e8  # on one core, roughly; it only sizes runs under a time limit

# The work at `effort` 1. It grows more slowly than the batch, so that large ones stay quick.
_USUAL_WORK, _USUAL_JOBS, _WORK_EXPONENT = 1.1e8, 200, 0.7  # about a second for 200 boxes
_MOST_WORK = 6e8  # a few seconds, however large the batch
# For a whole front, a small batch gets this at least: it is cheap to solve nearly optimally.
_LEAST_WORK_PER_JOB, _SMALL_BATCH_JOBS = 3e6, 13
# Shares of the work when only one plan is wanted. The knee also needs both ends of the front.
_KNEE_SHARE, _ONE_PRICE_SHARE = 0.14, 0.06
_FULL_SHARE_FROM_JOBS = 25  # a simulation plans thousands of smaller batches, which get less

# A run's work is jobs x (the first + jobs x the second), as a move takes longer on long routes.
_RUN_WORK_PER_JOB, _RUN_WORK_PER_JOB_SQUARED = 1500, 5
_USUAL_LEAST_RUN_WORK = 1e5  # below this, starting a run takes much of its time ...
_LEAST_RUN_WORK = 10_000  # ... and below this, nearly all of it
_FEWEST_RUNS_FOR_ONE_PRICE, _FEWEST_RUNS = 4, 16  # runs are shortened to try so many starts
_ROUNDS = 6  # aimed at: each round lets runs start from what the others have found
_MOST_ROUNDS_FOR_FEWEST_RUNS = 4  # so that even the least budget spreads its prices in a round
_MOST_RUNS_IN_A_ROUND = 12  # more work goes into more rounds, which share more

# Shares of the budget: explore from new starts, then improve the best, then fill the front's gaps.
_FRESH_UNTIL, _FILL_FROM = 0.28, 0.86


def usual_work(n_jobs: int, choose: str | float | None) -> float:
    """The work for the whole front (`choose` is None), or for one plan of it."""
    work = min(_USUAL_WORK * (n_jobs / _USUAL_JOBS) ** _WORK_EXPONENT, _MOST_WORK)
    if choose is None:
        return float(max(work, _LEAST_WORK_PER_JOB * min(n_jobs, _SMALL_BATCH_JOBS)))
    share = _KNEE_SHARE if choose == "knee" else _ONE_PRICE_SHARE
    return float(work * min(n_jobs / _FULL_SHARE_FROM_JOBS, 1) * share)


class Schedule:
    """Runs a search for a count of work, or else until a deadline on `time.perf_counter`."""

    def __init__(self, search: Search, pool: Executor | None) -> None:
        self._search, self._map = search, pool.map if pool else map
        self._deadline = math.inf
        self._run_work = 0

    def spend_work(self, work: float) -> None:
        n_runs = self._size_runs(work)
        n_rounds = round(work / (n_runs * self._run_work))
        for done in range(n_rounds):
            self._run_round(n_runs, done / n_rounds, (done + 1) / n_rounds)

    def spend_time(self, seconds: float, threads: int) -> None:
        started = time.perf_counter()
        self._deadline = started + seconds
        n_runs = self._size_runs(seconds * _WORK_PER_S * threads)
        last = now = 0.0
        while seconds > 0 and now < 1:
            self._run_round(n_runs, now, 2 * now - last)
            last, now = now, (time.perf_counter() - started) / seconds

    def _size_runs(self, work: float) -> int:
        """Set the work of a run, and return the runs of a round. Many short runs do best."""
        n_jobs = self._search.n_jobs
        run_work: float = n_jobs * (_RUN_WORK_PER_JOB + _RUN_WORK_PER_JOB_SQUARED * n_jobs)
        run_work = max(run_work, _USUAL_LEAST_RUN_WORK)
        # Extra effort goes equally into longer runs and into more of them.
        run_work *= math.sqrt(max(work / usual_work(n_jobs, None), 1))
        fewest_runs = _FEWEST_RUNS_FOR_ONE_PRICE if self._search.has_one_price else _FEWEST_RUNS
        self._run_work = max(int(min(run_work, work / fewest_runs)), _LEAST_RUN_WORK)
        # Runs come in pairs, so that two cores are both busy.
        pairs = round(work / self._run_work / (2 * _ROUNDS))
        fewest_pairs = max(fewest_runs // (2 * _MOST_ROUNDS_FOR_FEWEST_RUNS), 1)
        return 2 * min(max(pairs, fewest_pairs), _MOST_RUNS_IN_A_ROUND // 2)

    def _run_round(self, n_runs: int, start: float, end: float) -> None:
        """One round, which takes the search from one share of its budget to about another."""
        search = self._search
        if start == 0 or (start + end) / 2 < _FRESH_UNTIL:
            runs = search.fresh_runs(n_runs)
        elif end > _FILL_FROM and search.wants_whole_front:
            runs = search.fill_runs(n_runs)
        else:
            runs = search.repeat_runs(n_runs)
        for found in list(self._map(self._carry_out, runs)):
            if found:
                merge(search.archive, found)

    def _carry_out(self, run: AnnealingRun) -> LevelArchive | None:
        work = min(self._run_work, (self._deadline - time.perf_counter()) * _WORK_PER_S)
        return self._search.carry_out(run, int(work)) if work > 0 else None
