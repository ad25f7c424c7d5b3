"""Rounds of short annealing runs that share one archive.

A round's runs are drawn before it starts and merged in order when it ends, so the number of
threads changes nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.arrays import EXPECTED
from optimizer.jit import Floats, Ints
from optimizer.placement import new_state
from optimizer.problem import Problem
from optimizer.solvers.default.anneal import anneal
from optimizer.solvers.default.archive import Archive, branch, cheapest, front_rows, new_archive
from optimizer.solvers.default.build import build_plan
from optimizer.solvers.default.deal import new_table
from optimizer.solvers.default.model import build_model
from optimizer.solvers.default.tour import new_tour

# Temperatures at the start and end of a run, and prices, in hops.
_FRESH_HEAT, _AGAIN_HEAT, _FILL_HEAT = (0.9, 0.1), (0.33, 0.08), (0.13, 0.018)
_CHEAP, _DEAR, _PROHIBITIVE = 0.15, 30.0, 1e5
_SHARE_OF_EACH_END = 0.1
_SMALL_BATCH, _DEAREST_HEAT = 12, 14.0


class Run(NamedTuple):
    start: NDArray[np.int32] | None  # None: build a plan
    price: float
    toll_kwh: Floats
    heat: tuple[float, float]
    seed: int
    travel_share: float = 1.0


class Search:
    """Draws the runs of each kind of round, and carries them out."""

    def __init__(
        self, problem: Problem, rng: np.random.Generator, choose: str | float | None
    ) -> None:
        self._problem, self._rng, self._choose = problem, rng, choose
        self._model = build_model(problem.arrays)
        self._no_toll = np.zeros(self._model.n_levels)
        # Steps of the expected count are about a third of the others'.
        self._price_unit = self._model.hop_kwh * (3 if problem.arrays.count_rule == EXPECTED else 1)
        self._prohibitive = _PROHIBITIVE * self._price_unit
        self.archive = new_archive(self._model)
        self.n_jobs = len(problem.jobs)
        self.wants_whole_front = choose is None
        self.has_one_price = self._chosen_price() is not None

    def first_runs(self) -> list[Run]:
        """Plain greedy plans: at both ends, or at the one price that is asked for."""
        price = self._chosen_price()
        prices = [self._prohibitive, 0.0] if price is None else [price]
        return [Run(None, price, self._no_toll, _AGAIN_HEAT, self._seed()) for price in prices]

    def fresh_runs(self, count: int) -> list[Run]:
        """From new plans, which may send the cranes elsewhere."""
        return [
            Run(None, price, self._no_toll, _FRESH_HEAT, self._seed(), self._rng.uniform(0.3, 1))
            for price in self._prices(count, at_knee=False)
        ]

    def repeat_runs(self, count: int) -> list[Run]:
        """From the best plan at a price nearby, so that good routes spread along the front."""
        runs = []
        for price in self._prices(count, at_knee=True):
            nearby = price
            if self._chosen_price() is None:
                nearby = (price + _CHEAP / 2 * self._price_unit) * self._rng.lognormal(0, 0.7)
            start = self.archive.plans[cheapest(self.archive, nearby)]
            runs.append(Run(start, price, self._no_toll, _AGAIN_HEAT, self._seed()))
        return runs

    def fill_runs(self, count: int) -> list[Run]:
        """Along the front: a plan costs what it lies above it, whatever its reshuffles.

        These find the plans between the supported ones, which no price favours.
        """
        kwh, _, plans = self.archive
        rows = front_rows(self.archive)
        front_kwh = np.minimum.accumulate(kwh[1:])
        front_kwh[np.isinf(front_kwh)] = kwh[0] + _DEAR * self._price_unit
        counts = np.arange(len(front_kwh)) / self._model.levels_per_reshuffle
        runs = []
        for place in (self._spread(count) * len(rows)).astype(int).tolist():
            left, right = rows[max(place - 3, 0)], rows[min(place + 3, len(rows) - 1)]
            # The slope steers the moves; the toll takes it out of their cost again.
            slope = self._slope(left, right)
            toll_kwh = -front_kwh - slope * counts
            runs.append(Run(plans[rows[place]], slope, toll_kwh, _FILL_HEAT, self._seed()))
        return runs

    def carry_out(self, run: Run, work: int) -> Archive:
        """What the run finds that beats the archive. Any thread may call this."""
        arrays, model = self._problem.arrays, self._model
        if run.start is None:
            tour = new_tour(arrays, build_plan(self._problem, model, run.price, run.travel_share))
        else:
            tour = new_tour(arrays, run.start)
        found, dice = branch(self.archive), np.array([run.seed], np.uint64)
        hot_kwh, cold_kwh = self._temperatures_kwh(run)
        anneal(
            *(arrays, model, new_state(arrays), tour, new_table(tour), found, dice),
            *(run.price, run.toll_kwh, hot_kwh, cold_kwh, work),
        )
        return found

    def wanted_rows(self) -> Ints:
        """The archive's front, or as much of it as the choice depends on."""
        rows = front_rows(self.archive)
        if self._choose is None:
            return rows
        price = self._chosen_price()
        chosen = cheapest(self.archive, self._knee_price() if price is None else price)
        return np.unique([rows[0], chosen, rows[-1]])

    def _temperatures_kwh(self, run: Run) -> tuple[float, float]:
        """At a high price, good plans lie many hops apart. A small batch can afford to melt."""
        hop_kwh, (hot, cold) = self._model.hop_kwh, run.heat
        melt = min(0.7 * run.price / hop_kwh, _DEAREST_HEAT) * (run.seed % 1000) / 1000
        melt *= min(_SMALL_BATCH / self.n_jobs, 1) ** 3
        return (hot + melt) * hop_kwh, (cold + melt / 10) * hop_kwh

    def _chosen_price(self) -> float | None:
        if self._choose is None or isinstance(self._choose, str):
            return {"min-energy": 0.0, "min-reshuffles": self._prohibitive}.get(self._choose or "")
        return min(self._choose, self._prohibitive)

    def _knee_price(self) -> float:
        return self._slope(0, int(np.argmin(self.archive.kwh)))

    def _slope(self, left: int, right: int) -> float:
        """The kWh that a reshuffle buys between two rows of the front."""
        kwh, reshuffles, _ = self.archive
        return float((kwh[left] - kwh[right]) / max(reshuffles[right] - reshuffles[left], 1e-3))

    def _prices(self, count: int, at_knee: bool) -> list[float]:
        """Both ends, and prices between them at even steps of their logarithm."""
        price = self._chosen_price()
        if price is not None:
            return [price] * count
        if self._choose == "knee" and at_knee:
            # The ends decide where the knee is, so they matter too.
            knee = self._knee_price()
            return [[knee, knee, 0.0, self._prohibitive][run % 4] for run in range(count)]
        along = (self._spread(count) - _SHARE_OF_EACH_END) / (1 - 2 * _SHARE_OF_EACH_END)
        between = self._price_unit * _CHEAP * (_DEAR / _CHEAP) ** along
        between[along < 0], between[along > 1] = 0.0, self._prohibitive
        return list(map(float, between))

    def _spread(self, count: int) -> Floats:
        return (np.arange(count) + self._rng.random()) / count

    def _seed(self) -> int:
        return int(self._rng.integers(2**63))
