"""A lower bound on the energy of any plan, at each number of reshuffles."""

import numpy as np

from optimizer.bound.ascent import new_ascent
from optimizer.bound.costs import split_costs
from optimizer.bound.stretches import lay_out
from optimizer.bound.sweeps import new_scratch, raise_bounds
from optimizer.bound.zones import Zone, ZoneFinder, pack
from optimizer.front import Front
from optimizer.jit import Floats
from optimizer.problem import Problem

_ANCHORS = 12
_FIRST_ROUNDS = 4  # the first anchor finds most of the zones, which the others inherit
_NEW_ZONES = 12  # a round
_LEAST_TOLL_KWH = 0.2  # a zone with less is dropped
_FIRST_STEP_KWH = 0.3
_EVALUATIONS = 300  # a round
_ROUNDING = 1e-8  # room for sums in another order, and for plans' rounded reshuffles


def energy_bounds(problem: Problem, front: Front) -> Floats:
    """For each plan: no plan with at most its reshuffles takes fewer kWh than this."""
    if not len(problem.jobs):
        return np.zeros(len(front))
    limits = np.array([plan.reshuffles for plan in front]) + _ROUNDING
    costs = split_costs(problem)
    yard = lay_out(problem, costs)
    finder = ZoneFinder(yard)
    worth_kwh = costs.truck_kwh.min(axis=1) + costs.slot_kwh.max()
    prices = np.concatenate([np.zeros(yard.n_sources), worth_kwh, [0.0]])
    n_fixed = len(prices)

    bounds = np.full(len(limits), -np.inf)
    zones: list[Zone] = []
    for limit in _rounds(limits):
        ascent, scratch = new_ascent(prices, _FIRST_STEP_KWH), new_scratch(yard, len(prices))
        raise_bounds(yard, pack(yard, zones), scratch, ascent, _EVALUATIONS, limit, limits, bounds)
        prices, tolls = np.split(np.abs(ascent.point), [n_fixed])
        kept = np.flatnonzero(tolls > _LEAST_TOLL_KWH)
        new = finder.unentered(scratch.flow, scratch.all_claimed, _NEW_ZONES)
        zones = [zones[index] for index in kept] + new
        prices = np.concatenate([prices, tolls[kept], np.zeros(len(new))])
    bounds += costs.job_kwh.min(axis=0).sum()
    bounds -= _ROUNDING * np.abs(bounds)
    return bounds


def _rounds(limits: Floats) -> list[float]:
    """The limits to tune prices for: falling, and closer together where the front is steep."""
    rising = np.unique(limits)
    share = np.linspace(1.0, 0.0, _ANCHORS) ** 2
    anchors = rising[np.ceil(share * (len(rising) - 1)).astype(int)].tolist()
    return [*anchors[:1] * _FIRST_ROUNDS, *anchors]
