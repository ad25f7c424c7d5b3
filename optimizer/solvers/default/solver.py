"""The optimizer `default`: its options, and one search from greedy starts to the front."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import numpy as np

from optimizer.errors import OptimizerError
from optimizer.front import CHOICES
from optimizer.jit import Ints
from optimizer.jit.stopwatch import stopwatch
from optimizer.plan import evaluate
from optimizer.plugins import options
from optimizer.problem import Problem
from optimizer.solvers.default.archive import merge
from optimizer.solvers.default.schedule import Schedule, usual_work
from optimizer.solvers.default.search import Search
from optimizer.stacking.draft import Draft

_CHECKING_SHARE = 0.3  # of a time limit, at most, is left for the caller to check the plans
_PLANS_PER_JOB = 2  # a front seldom has more, so time is kept to check that many


class Default:
    """`effort` scales the count of work. With `time_limit_s` the clock decides instead.

    `choose` names the plan that will be taken from the front, so only that part is searched.
    """

    usual_choice = "knee"  # what a simulation takes when its policy names no `choose`

    def __init__(
        self,
        effort: float = 1.0,
        time_limit_s: float | None = None,
        threads: int | None = None,
        choose: str | float | None = None,
    ) -> None:
        self._effort = options.number("effort", effort, most=10_000)
        self._time_limit_s = options.time_limit(time_limit_s)
        self._threads = _cores() if threads is None else options.whole("threads", threads, 1, 1024)
        if isinstance(choose, str) and choose not in CHOICES:
            raise OptimizerError(f"choose one of {', '.join(CHOICES)} or a price, not {choose!r}")
        is_price = choose is not None and not isinstance(choose, str)
        self._choose = options.number("choose", choose) if is_price else choose

    def __call__(self, problem: Problem, rng: np.random.Generator) -> Ints:
        n_jobs, limit_s = len(problem.jobs), self._time_limit_s
        if n_jobs == 1:
            return _one_box_front(problem)
        with stopwatch() as seconds:
            search = Search(problem, rng, self._choose)
            for run in search.first_runs():
                merge(search.archive, search.carry_out(run, 0))
            check_s = 0.0 if limit_s is None else _seconds_to_check(problem, search)

        most_plans = len(search.archive.kwh)
        with ThreadPoolExecutor(self._threads) if self._threads > 1 else nullcontext() as pool:
            schedule = Schedule(search, pool)
            if limit_s is None:
                schedule.spend_work(self._effort * usual_work(n_jobs, self._choose))
            else:
                most_plans = int(min(most_plans, max(_CHECKING_SHARE * limit_s / check_s, 2)))
                left_s = limit_s - seconds() - check_s * min(most_plans, _PLANS_PER_JOB * n_jobs)
                schedule.spend_time(left_s, self._threads)

        rows = search.wanted_rows()
        if len(rows) > most_plans:
            rows = rows[np.linspace(0, len(rows) - 1, most_plans).round().astype(int)]
        return search.archive.plans[rows].astype(np.int64)


def _one_box_front(problem: Problem) -> Ints:
    """The least-energy stack for each count of reshuffles."""
    stacks, reshuffles, kwh = Draft(problem).options()
    best = [
        np.argmin(np.where(reshuffles == count, kwh, np.inf)) for count in np.unique(reshuffles)
    ]
    return stacks[best].reshape(-1, 1)


def _seconds_to_check(problem: Problem, search: Search) -> float:
    seconds = []
    for _ in range(2):  # the first call may load compiled code
        started = time.perf_counter()
        evaluate(problem, search.archive.plans[0])
        seconds.append(time.perf_counter() - started)
    return max(min(seconds), 1e-6)


def _cores() -> int:
    if os.environ.get("YARDSIM_THREADS") == "1":
        return 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
