"""The proved Pareto front of a small batch: the epsilon-constraint method with branch and bound.

It starts from `default`'s front. For each reshuffle limit, from the highest down, it looks for a
plan with less energy than the best known. A labelling algorithm (forward dynamic programming)
gives each job a bay, and Lagrangian bounds prune its labels. When that grows too large, it
branches on whether a bay or a crane is used. Stacks and slots are chosen last, by A*.

Read in this order:

    proof         the limits, and the branching
    incumbents    the best plans so far
    bay_model     the batch with bays in place of stacks
    patterns      the ways to stack so many boxes in a bay
    search        one pass of the labelling algorithm
    layers        its labels, and their extension by one job
    relaxation    the Lagrangian bound
    cut_pool      the bounds in use, and the bays that they rule out
    regions       the nested sets of bays that make the bound tight
    slots         which job takes which slot

Tuning constants were set by trial. They decide how long a proof takes, never what it proves.
"""

import numpy as np

from optimizer.jit.stopwatch import stopwatch
from optimizer.plugins import options
from optimizer.plugins.solver import Proposal
from optimizer.problem import Problem
from optimizer.solvers.default import Default
from optimizer.solvers.exact.bay_model import PricedBatch
from optimizer.solvers.exact.incumbents import Incumbents
from optimizer.solvers.exact.proof import prove

_START_S_PER_JOB = 0.02  # more than `default` takes; a shorter time limit goes all to `default`


class Exact:
    """Starts from `default`'s front. Past `time_limit_s` it returns what it has, unproved."""

    def __init__(self, time_limit_s: float = 60.0) -> None:
        self._time_limit_s = options.number("time_limit_s", time_limit_s)

    def __call__(self, problem: Problem, rng: np.random.Generator) -> Proposal:
        limit_s = self._time_limit_s
        with stopwatch() as seconds:
            # A count of work gives the same start on every machine, but may not fit the limit.
            no_time_to_prove = limit_s < _START_S_PER_JOB * len(problem.jobs)
            start = Default(time_limit_s=limit_s if no_time_to_prove else None)(problem, rng)
            if no_time_to_prove:
                return Proposal(start, proved=False)
            incumbents = Incumbents(PricedBatch(problem), start, lambda: seconds() > limit_s)
            proved = prove(incumbents)
        return Proposal([plan.stacks for plan in incumbents.front], proved=proved)
