"""The proved Pareto front of a small batch."""

import numpy as np

from optimizer import options
from optimizer.plugins import Proposal
from optimizer.problem import Problem
from optimizer.solvers.default import Default
from optimizer.solvers.exact.model import Batch
from optimizer.solvers.exact.proof import prove
from optimizer.solvers.exact.record import Record
from optimizer.stopwatch import stopwatch

_START_S_PER_JOB = 0.02


class Exact:
    """Starts from `default`'s front. Past `time_limit_s` it returns what it has, unproved."""

    def __init__(self, time_limit_s: float = 60.0) -> None:
        self._time_limit_s = options.number("time_limit_s", time_limit_s)

    def __call__(self, problem: Problem, rng: np.random.Generator) -> Proposal:
        limit_s = self._time_limit_s
        with stopwatch() as seconds:
            # A count of work gives the same start on every machine, but may not fit the limit.
            in_haste = limit_s < _START_S_PER_JOB * len(problem.jobs)
            start = Default(time_limit_s=limit_s if in_haste else None)(problem, rng)
            if in_haste:
                return Proposal(start, proved=False)
            record = Record(Batch(problem), start, lambda: seconds() > limit_s)
            proved = prove(record)
        return Proposal([plan.stacks for plan in record.front], proved=proved)
