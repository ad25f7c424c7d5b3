"""A lower bound on the energy of any plan, at each number of reshuffles."""

import numpy as np

from optimizer.bound.ascent import new_ascent
from optimizer.bound.costs import split_costs
from optimizer.bound.sweeps import lay_out, new_scratch, raise_bounds
from optimizer.front import Front
from optimizer.jit import Floats
from optimizer.problem import Problem

_ANCHORS = 12
_EVALUATIONS = 600
_ROUNDING = 1e-8  # room for sums in another order, and for plans' rounded reshuffles


def energy_bounds(problem: Problem, front: Front) -> Floats:
    """For each plan: no plan with at most its reshuffles takes fewer kWh than this."""
    if not len(problem.jobs):
        return np.zeros(len(front))
    limits = np.array([plan.reshuffles for plan in front]) + _ROUNDING
    costs = split_costs(problem)
    sweeps = lay_out(problem, costs)
    scratch = new_scratch(sweeps)
    bounds = np.full(len(limits), -np.inf)
    prices = np.zeros(len(scratch.price))
    prices[sweeps.n_sources : -1] = costs.truck_kwh.min(axis=1) + costs.slot_kwh.max()
    for limit in _anchors(limits):
        ascent = new_ascent(prices, 3.0)
        raise_bounds(sweeps, scratch, ascent, _EVALUATIONS, limit, limits, bounds)
        prices = np.abs(ascent.point)
    bounds += costs.job_kwh.min(axis=0).sum()
    return bounds - _ROUNDING * np.abs(bounds)


def _anchors(limits: Floats) -> Floats:
    """The limits to tune prices for, falling, and closer together where the front is steep."""
    rising = np.unique(limits)
    if len(rising) > _ANCHORS:
        share = np.linspace(0.0, 1.0, _ANCHORS) ** 2
        rising = rising[np.unique(np.ceil(share * (len(rising) - 1)).astype(int))]
    return rising[::-1]
