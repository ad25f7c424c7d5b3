"""A lower bound on the energy of any plan, at each number of reshuffles: Lagrangian relaxation.

The order of the jobs and the nearest-crane rule are dropped. The rules that tie one stretch of
lane to another are replaced by prices (Lagrange multipliers), so that each stretch can be solved
alone. A subgradient method raises the bound, and connectivity cuts are added as they are found
violated (relax and cut). Any prices give a valid bound, so the constants below decide only how
tight and how quick it is.

Read in this order:

    costs         a plan's cost, split by job and by slot
    stretches     the yard as stretches of lane, and the cranes' drives between them
    relaxation    the relaxed problem at given prices
    regions       the connectivity cuts
    subgradient   Shor's r-algorithm, which `exact` uses too
"""

import numpy as np

from optimizer.bound.costs import split_costs
from optimizer.bound.regions import Region, RegionFinder, join_regions
from optimizer.bound.relaxation import new_scratch, raise_bounds
from optimizer.bound.stretches import find_stretches
from optimizer.bound.subgradient import new_ascent
from optimizer.front import Front
from optimizer.jit import Floats
from optimizer.problem import Problem

_TUNED_LIMITS = 12  # reshuffle limits that get prices of their own; those serve their neighbours
_FIRST_ROUNDS = 4  # extra, at the first limit: it finds most regions, which the others inherit
_EVALUATIONS = 300  # in a round; the bound rises little after that
_NEW_REGIONS = 12  # in a round; each is one more price to tune
_LEAST_TOLL_KWH = 0.2  # a region with a lower price hardly binds, and is dropped
_FIRST_STEP_KWH = 0.3  # of the subgradient method: small, as a round starts from the last prices
_ROUNDING = 1e-8  # room for sums in another order, and for plans' rounded reshuffles


def energy_bounds(problem: Problem, front: Front) -> Floats:
    """For each plan: no plan with at most its reshuffles takes fewer kWh than this."""
    if not len(problem.jobs):
        return np.zeros(len(front))
    limits = np.array([plan.reshuffles for plan in front]) + _ROUNDING
    costs = split_costs(problem)
    stretches = find_stretches(problem, costs)
    finder = RegionFinder(stretches)
    job_price_kwh = costs.truck_kwh.min(axis=1) + costs.slot_kwh.max()
    prices = np.concatenate([np.zeros(stretches.n_sources), job_price_kwh, [0.0]])
    n_fixed = len(prices)

    bounds = np.full(len(limits), -np.inf)
    regions: list[Region] = []
    for limit in _rounds(limits):
        ascent, scratch = new_ascent(prices, _FIRST_STEP_KWH), new_scratch(stretches, len(prices))
        raise_bounds(
            stretches,
            join_regions(stretches, regions),
            scratch,
            ascent,
            _EVALUATIONS,
            limit,
            limits,
            bounds,
        )
        prices, tolls = np.split(np.abs(ascent.point), [n_fixed])
        kept = np.flatnonzero(tolls > _LEAST_TOLL_KWH)
        new = finder.most_violated(scratch.flow, scratch.all_claimed, _NEW_REGIONS)
        regions = [regions[index] for index in kept] + new
        prices = np.concatenate([prices, tolls[kept], np.zeros(len(new))])
    bounds += costs.job_kwh.min(axis=0).sum()
    bounds -= _ROUNDING * np.abs(bounds)
    return bounds


def _rounds(limits: Floats) -> list[float]:
    """The limits to tune prices for: falling, and closer together where the front is steep."""
    rising = np.unique(limits)
    share = np.linspace(1.0, 0.0, _TUNED_LIMITS) ** 2
    tuned = rising[np.ceil(share * (len(rising) - 1)).astype(int)].tolist()
    return [*tuned[:1] * _FIRST_ROUNDS, *tuned]
