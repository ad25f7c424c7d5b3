"""The least energy within each reshuffle limit, from the highest limit down."""

import heapq
import math
from dataclasses import dataclass, replace

import numpy as np

from optimizer.jit import Floats, Ints
from optimizer.solvers.exact.pricing import Pool, Prices, first_prices
from optimizer.solvers.exact.record import OutOfMeans, Record
from optimizer.solvers.exact.search import search

_MOST_LABELS = 1_500_000
# The rest were set by measurement. They affect speed only.
_FIRST_LABELS = 3000
_MORE_LABELS = 1.7  # for the children of a split that was in vain ...
_USEFUL_RISE = 0.15  # ... as it closed less than this share of the gap
_FIRST_REACH_KWH, _REACH_GROWTH = 3.0, 1.4
_EVALUATIONS = 400
_LIKED_USAGE = 0.35
_FEW_STRUCK = 0.7  # with more than this share of the bays left, relaxing again does not pay


def prove(record: Record) -> bool:
    """Make the record's front the true one. False if time or memory ran out first."""
    batch = record.batch
    most = batch.costs.reshuffles.max() * len(batch.problem.jobs)
    limit, fewest = math.ceil(most * batch.shapes.units_per_reshuffle), batch.fewest_units()
    guess = _Guess(first_prices(batch), np.empty(0, np.int64))
    try:
        while limit >= fewest:
            guess = _Limit(record, limit).settle(guess)
            best = record.best(limit)
            if best is None:
                break
            limit = record.units(best) - 1
    except OutOfMeans:
        return False
    return True


@dataclass(frozen=True)
class _Guess:
    """Where to start the next relaxation. It affects speed only."""

    prices: Prices
    centres: Ints


@dataclass(frozen=True, eq=False)
class _Branch:
    """The plans that use none but `bays`, and all of `needed`."""

    bays: Ints
    needed: tuple[int, ...]
    guess: _Guess
    bound_kwh: float  # of the relaxation
    with_bay_kwh: Floats  # the same, if a plan uses each of `bays`
    split: int | None  # the bay whose use the relaxation leaves most in doubt
    floor_kwh: float  # no plan below this is left to find
    labels: int = _FIRST_LABELS  # how many a search may hold before the branch is split

    def __lt__(self, other: "_Branch") -> bool:
        return self.floor_kwh < other.floor_kwh


class _Limit:
    """Best-first branch and bound on which bays are used.

    A search gets steeply dearer with its cutoff. So the cutoff is raised from the bound in
    steps, and a branch is split when its search grows large.
    """

    def __init__(self, record: Record, limit: int) -> None:
        self._record, self._limit = record, limit
        self._liked = np.empty(0, np.int64)

    def settle(self, guess: _Guess) -> _Guess:
        root, _ = self._relax(self._record.batch.means, (), guess)
        waiting = [root]
        while waiting and waiting[0].floor_kwh < self._to_beat_kwh:
            branch = heapq.heappop(waiting)
            reach_kwh = max(_FIRST_REACH_KWH, _REACH_GROWTH * (branch.floor_kwh - branch.bound_kwh))
            aim_kwh = branch.bound_kwh + reach_kwh
            if branch.bound_kwh + _REACH_GROWTH * reach_kwh > self._to_beat_kwh:
                aim_kwh = self._to_beat_kwh
            if self._search(branch, aim_kwh):
                heapq.heappush(waiting, replace(branch, floor_kwh=aim_kwh))
            elif branch.split is None or branch.labels >= _MOST_LABELS:
                raise OutOfMeans
            else:
                for child in self._split(branch, branch.split):
                    heapq.heappush(waiting, child)
        return _Guess(root.guess.prices, self._liked)

    @property
    def _to_beat_kwh(self) -> float:
        return self._record.to_beat_kwh(self._limit)

    def _is_open(self, allowed: Ints, needed: tuple[int, ...]) -> bool:
        has_a_bay = (allowed < self._record.batch.problem.site.n_bays).any()
        return bool(has_a_bay and np.isin(needed, allowed).all())

    def _search(self, branch: _Branch, aim_kwh: float) -> bool:
        most_labels = _MOST_LABELS if branch.split is None else branch.labels
        pool = None
        while True:
            bays = branch.bays[branch.with_bay_kwh < aim_kwh]
            if not self._is_open(bays, branch.needed):
                return True
            if pool and len(bays) > _FEW_STRUCK * len(branch.bays):
                return search(self._record, pool, self._limit, aim_kwh, most_labels)
            branch, pool = self._relax(bays, branch.needed, branch.guess, aim_kwh)

    def _split(self, branch: _Branch, bay: int) -> list[_Branch]:
        bays = branch.bays[branch.with_bay_kwh < self._to_beat_kwh]
        children = []
        for allowed, needed in (
            (bays[bays != bay], branch.needed),
            (bays, (*branch.needed, bay)),
        ):
            if self._is_open(allowed, needed):
                child, _ = self._relax(allowed, needed, branch.guess)
                floor_kwh = max(child.floor_kwh, branch.floor_kwh)
                rise_kwh = child.bound_kwh - branch.bound_kwh
                useful = rise_kwh > _USEFUL_RISE * (self._to_beat_kwh - branch.bound_kwh)
                labels = branch.labels if useful else int(_MORE_LABELS * branch.labels)
                children.append(replace(child, floor_kwh=floor_kwh, labels=labels))
        return children

    def _relax(
        self, bays: Ints, needed: tuple[int, ...], guess: _Guess, aim_kwh: float = math.inf
    ) -> tuple[_Branch, Pool]:
        record, batch = self._record, self._record.batch
        best, centres = record.best(self._limit), np.union1d(guess.centres, self._liked)
        if best:
            centres = np.union1d(centres, batch.problem.site.stack_bay[best.stacks])
        model = batch.model(bays, needed, centres)
        pool = Pool(model, self._limit / batch.shapes.units_per_reshuffle, record)
        enough_kwh = min(aim_kwh, self._to_beat_kwh)
        bound_kwh, prices = pool.tune_root(guess.prices, enough_kwh, _EVALUATIONS)
        with_bay_kwh = bound_kwh + pool.losses()[np.isin(model.means, bays)]
        self._liked = np.union1d(self._liked, model.means[pool.usage > _LIKED_USAGE])
        guess = _Guess(prices, guess.centres)
        split = pool.most_doubtful_bay()
        return _Branch(bays, needed, guess, bound_kwh, with_bay_kwh, split, bound_kwh), pool
