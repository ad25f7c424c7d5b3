"""The proof: the least energy within each reshuffle limit, from the highest limit down.

A *label* is a partial plan of the labelling algorithm. Limits are in whole units of reshuffle.
"""

import heapq
import math
from dataclasses import dataclass, replace

import numpy as np

from optimizer.jit import Floats, Ints
from optimizer.solvers.exact.cut_pool import CutPool, Prices, first_prices
from optimizer.solvers.exact.incumbents import Incumbents, OutOfBudget
from optimizer.solvers.exact.search import search

_MOST_LABELS = 1_500_000  # in one search; it bounds the memory
_FIRST_LABELS = 3000  # beyond so many, splitting the branch is usually quicker than searching it
_MORE_LABELS = 1.7  # times as many for the children of a split that was in vain ...
_USEFUL_RISE = 0.15  # ... as it closed less than this share of the gap
# A search looks this far above the bound, and each further one so many times as far.
_FIRST_REACH_KWH, _REACH_GROWTH = 3.0, 1.4
_EVALUATIONS = 400  # of the subgradient method, for a branch's bound, which all its labels use
_USED_FROM = 0.35  # share of the relaxed solutions: regions are grown round bays with more
_FEW_PRUNED = 0.7  # with more than this share of the bays left, relaxing again does not pay


def prove(incumbents: Incumbents) -> bool:
    """Make the incumbents' front the true one. False if time or memory ran out first."""
    batch = incumbents.batch
    most = batch.costs.reshuffles.max() * len(batch.problem.jobs)
    limit, fewest = math.ceil(most * batch.patterns.units_per_reshuffle), batch.fewest_units()
    warm_start = _WarmStart(first_prices(batch), np.empty(0, np.int64))
    try:
        while limit >= fewest:
            warm_start = _BranchAndBound(incumbents, limit).solve(warm_start)
            best = incumbents.best(limit)
            if best is None:
                break
            limit = incumbents.units(best) - 1
    except OutOfBudget:
        return False
    return True


@dataclass(frozen=True)
class _WarmStart:
    """Where to start the next relaxation. It affects speed only."""

    prices: Prices
    centres: Ints  # the bays to grow regions round


@dataclass(frozen=True, eq=False)
class _Branch:
    """The plans that use none but `bays`, and all of `needed`."""

    bays: Ints
    needed: tuple[int, ...]
    warm_start: _WarmStart
    bound_kwh: float  # of the relaxation
    with_bay_kwh: Floats  # the same, if a plan uses each of `bays`
    split: int | None  # the bay or crane to branch on
    floor_kwh: float  # no plan below this is left to find
    labels: int = _FIRST_LABELS  # how many a search may hold before the branch is split

    def __lt__(self, other: "_Branch") -> bool:
        return self.floor_kwh < other.floor_kwh


class _BranchAndBound:
    """Best-first branch and bound on which bays are used.

    A search gets steeply dearer with its cutoff. So the cutoff is raised from the bound in
    steps, and a branch is split when its search grows large.
    """

    def __init__(self, incumbents: Incumbents, limit: int) -> None:
        self._incumbents, self._limit = incumbents, limit
        self._used_bays = np.empty(0, np.int64)

    def solve(self, warm_start: _WarmStart) -> _WarmStart:
        root, _ = self._relax(self._incumbents.batch.resources, (), warm_start)
        waiting = [root]
        while waiting and waiting[0].floor_kwh < self._upper_bound_kwh:
            branch = heapq.heappop(waiting)
            reach_kwh = max(_FIRST_REACH_KWH, _REACH_GROWTH * (branch.floor_kwh - branch.bound_kwh))
            target_kwh = branch.bound_kwh + reach_kwh
            if branch.bound_kwh + _REACH_GROWTH * reach_kwh > self._upper_bound_kwh:
                target_kwh = self._upper_bound_kwh
            if self._search(branch, target_kwh):
                heapq.heappush(waiting, replace(branch, floor_kwh=target_kwh))
            elif branch.split is None or branch.labels >= _MOST_LABELS:
                raise OutOfBudget
            else:
                for child in self._split(branch, branch.split):
                    heapq.heappush(waiting, child)
        return _WarmStart(root.warm_start.prices, self._used_bays)

    @property
    def _upper_bound_kwh(self) -> float:
        return self._incumbents.upper_bound_kwh(self._limit)

    def _is_feasible(self, allowed: Ints, needed: tuple[int, ...]) -> bool:
        has_a_bay = (allowed < self._incumbents.batch.problem.site.n_bays).any()
        return bool(has_a_bay and np.isin(needed, allowed).all())

    def _search(self, branch: _Branch, target_kwh: float) -> bool:
        most_labels = _MOST_LABELS if branch.split is None else branch.labels
        pool = None
        while True:
            bays = branch.bays[branch.with_bay_kwh < target_kwh]
            if not self._is_feasible(bays, branch.needed):
                return True
            if pool and len(bays) > _FEW_PRUNED * len(branch.bays):
                return search(self._incumbents, pool, self._limit, target_kwh, most_labels)
            branch, pool = self._relax(bays, branch.needed, branch.warm_start, target_kwh)

    def _split(self, branch: _Branch, bay: int) -> list[_Branch]:
        bays = branch.bays[branch.with_bay_kwh < self._upper_bound_kwh]
        children = []
        for allowed, needed in (
            (bays[bays != bay], branch.needed),
            (bays, (*branch.needed, bay)),
        ):
            if self._is_feasible(allowed, needed):
                child, _ = self._relax(allowed, needed, branch.warm_start)
                floor_kwh = max(child.floor_kwh, branch.floor_kwh)
                rise_kwh = child.bound_kwh - branch.bound_kwh
                useful = rise_kwh > _USEFUL_RISE * (self._upper_bound_kwh - branch.bound_kwh)
                labels = branch.labels if useful else int(_MORE_LABELS * branch.labels)
                children.append(replace(child, floor_kwh=floor_kwh, labels=labels))
        return children

    def _relax(
        self,
        bays: Ints,
        needed: tuple[int, ...],
        warm_start: _WarmStart,
        target_kwh: float = math.inf,
    ) -> tuple[_Branch, CutPool]:
        incumbents, batch = self._incumbents, self._incumbents.batch
        best = incumbents.best(self._limit)
        centres = np.union1d(warm_start.centres, self._used_bays)
        if best:
            centres = np.union1d(centres, batch.problem.site.stack_bay[best.stacks])
        model = batch.model(bays, needed, centres)
        pool = CutPool(model, self._limit / batch.patterns.units_per_reshuffle, incumbents)
        enough_kwh = min(target_kwh, self._upper_bound_kwh)
        bound_kwh, prices = pool.tune_root(warm_start.prices, enough_kwh, _EVALUATIONS)
        with_bay_kwh = bound_kwh + pool.reduced_costs()[np.isin(model.resources, bays)]
        self._used_bays = np.union1d(self._used_bays, model.resources[pool.usage > _USED_FROM])
        warm_start = _WarmStart(prices, warm_start.centres)
        split = pool.most_fractional()
        return _Branch(bays, needed, warm_start, bound_kwh, with_bay_kwh, split, bound_kwh), pool
