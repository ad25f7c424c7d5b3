"""The annealing runs of a search: where each starts, at what price, and how hot.

Runs come in rounds and share one archive. A round's runs are drawn before it starts and merged
in order when it ends, so the number of threads changes nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.arrays import EXPECTED
from optimizer.jit import Floats, Ints
from optimizer.problem import Problem
from optimizer.solvers.default.anneal import anneal
from optimizer.solvers.default.archive import (
    LevelArchive,
    cheapest,
    front_rows,
    new_archive,
    private_copy,
)
from optimizer.solvers.default.greedy_start import greedy_plan
from optimizer.solvers.default.lookups import build_lookups
from optimizer.solvers.default.reassign import new_scratch
from optimizer.solvers.default.tour import new_tour
from optimizer.stacking.placement import new_state


class _Cooling(NamedTuple):
    """A run's first and last temperature, in the kWh of a crane's drive to the next bay."""

    hot: float
    cold: float


_FRESH = _Cooling(hot=0.9, cold=0.1)  # a greedy start must lose its routes
_REPEAT = _Cooling(hot=0.33, cold=0.08)  # a good start should keep most of them
_FILL = _Cooling(hot=0.13, cold=0.018)  # only single boxes should move

# At a high price, good plans lie many drives apart, so a run gets a random extra temperature.
_EXTRA_PER_PRICE = 0.7  # up to this share of the price: enough to accept a reshuffle at times
_MOST_EXTRA = 14.0  # drives to the next bay; hotter runs are a random walk
_EXTRA_HOT_TO_COLD = 10  # the extra cools about as the rest does
_EXTRA_UP_TO_JOBS, _EXTRA_DECAY = 12, 3  # larger batches cannot recover: it falls as jobs ** -3
_EXTRA_STEPS = 1000  # its random share is drawn in so many steps

# Prices of a reshuffle, in drives to the next bay. The front bends between the first two.
_LOW_PRICE, _HIGH_PRICE = 0.15, 30.0
_PROHIBITIVE_PRICE = 1e5  # reshuffles come first, and energy only breaks ties
_EXPECTED_COUNT_FACTOR = 3  # on prices: that count's steps are about a third of the others'
_SHARE_OF_EACH_END = 0.1  # of the runs; users often choose an end
_NEARBY_PRICE_SIGMA = 0.7  # of the price's logarithm: a start is from about half to twice it
_LEAST_TRAVEL_SHARE = 0.3  # a greedy start is charged from this to all of its drives, for variety
_SLOPE_SPAN = 3  # plans on each side, to smooth the front's slope


class AnnealingRun(NamedTuple):
    start: NDArray[np.int32] | None  # None: a greedy plan
    price: float  # kWh a reshuffle
    penalty_kwh: Floats  # added to a plan's cost, by its level of reshuffles
    hot_kwh: float
    cold_kwh: float
    seed: int
    travel_share: float = 1.0  # see `greedy_plan`


class Search:
    """Draws the runs of each kind of round, and carries them out."""

    def __init__(
        self, problem: Problem, rng: np.random.Generator, choose: str | float | None
    ) -> None:
        self._problem, self._rng, self._choose = problem, rng, choose
        self._lookups = build_lookups(problem.arrays)
        self._no_penalty = np.zeros(self._lookups.n_levels)
        self._price_unit = self._lookups.next_bay_kwh
        if problem.arrays.count_rule == EXPECTED:
            self._price_unit *= _EXPECTED_COUNT_FACTOR
        self._prohibitive = _PROHIBITIVE_PRICE * self._price_unit
        self.archive = new_archive(self._lookups)
        self.n_jobs = len(problem.jobs)
        self.wants_whole_front = choose is None
        self.has_one_price = self._chosen_price() is not None

    def first_runs(self) -> list[AnnealingRun]:
        """Plain greedy plans: at both ends, or at the one price that is asked for."""
        price = self._chosen_price()
        prices = [self._prohibitive, 0.0] if price is None else [price]
        return [self._new_run(None, price, _REPEAT) for price in prices]

    def fresh_runs(self, count: int) -> list[AnnealingRun]:
        """From new plans, which may send the cranes elsewhere."""
        runs = []
        for price in self._prices(count, at_knee=False):
            run = self._new_run(None, price, _FRESH)
            runs.append(run._replace(travel_share=self._rng.uniform(_LEAST_TRAVEL_SHARE, 1)))
        return runs

    def repeat_runs(self, count: int) -> list[AnnealingRun]:
        """From the best plan at a price nearby, so that good routes spread along the front."""
        runs = []
        for price in self._prices(count, at_knee=True):
            nearby = price
            if self._chosen_price() is None:
                nearby += _LOW_PRICE / 2 * self._price_unit  # so that a price of 0 varies too
                nearby *= self._rng.lognormal(0, _NEARBY_PRICE_SIGMA)
            start = self.archive.plans[cheapest(self.archive, nearby)]
            runs.append(self._new_run(start, price, _REPEAT))
        return runs

    def fill_runs(self, count: int) -> list[AnnealingRun]:
        """Along the front: a plan costs what it lies above it, whatever its reshuffles.

        These find the unsupported plans: those that are the cheapest at no price.
        """
        kwh, _, plans = self.archive
        rows = front_rows(self.archive)
        front_kwh = np.minimum.accumulate(kwh[1:])
        front_kwh[np.isinf(front_kwh)] = kwh[0] + _HIGH_PRICE * self._price_unit
        counts = np.arange(len(front_kwh)) / self._lookups.levels_per_reshuffle
        runs = []
        for place in (self._spread(count) * len(rows)).astype(int).tolist():
            left = rows[max(place - _SLOPE_SPAN, 0)]
            right = rows[min(place + _SLOPE_SPAN, len(rows) - 1)]
            # The slope steers the moves; the penalty takes it out of their cost again.
            slope = self._slope(left, right)
            run = self._new_run(plans[rows[place]], slope, _FILL)
            runs.append(run._replace(penalty_kwh=-front_kwh - slope * counts))
        return runs

    def carry_out(self, run: AnnealingRun, work: int) -> LevelArchive:
        """What the run finds that beats the archive. Any thread may call this."""
        arrays, lookups = self._problem.arrays, self._lookups
        if run.start is None:
            tour = new_tour(
                arrays, greedy_plan(self._problem, lookups, run.price, run.travel_share)
            )
        else:
            tour = new_tour(arrays, run.start)
        found, random = private_copy(self.archive), np.array([run.seed], np.uint64)
        anneal(
            *(arrays, lookups, new_state(arrays), tour, new_scratch(tour), found, random),
            *(run.price, run.penalty_kwh, run.hot_kwh, run.cold_kwh, work),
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

    def _new_run(
        self, start: NDArray[np.int32] | None, price: float, cooling: _Cooling
    ) -> AnnealingRun:
        seed, unit_kwh = int(self._rng.integers(2**63)), self._lookups.next_bay_kwh
        most_extra = min(_EXTRA_PER_PRICE * price / unit_kwh, _MOST_EXTRA)
        extra = most_extra * (seed % _EXTRA_STEPS) / _EXTRA_STEPS
        extra *= min(_EXTRA_UP_TO_JOBS / self.n_jobs, 1) ** _EXTRA_DECAY
        hot_kwh = (cooling.hot + extra) * unit_kwh
        cold_kwh = (cooling.cold + extra / _EXTRA_HOT_TO_COLD) * unit_kwh
        return AnnealingRun(start, price, self._no_penalty, hot_kwh, cold_kwh, seed)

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
        between = self._price_unit * _LOW_PRICE * (_HIGH_PRICE / _LOW_PRICE) ** along
        between[along < 0], between[along > 1] = 0.0, self._prohibitive
        return list(map(float, between))

    def _spread(self, count: int) -> Floats:
        """Evenly spaced numbers from 0 to 1, at a random offset."""
        return (np.arange(count) + self._rng.random()) / count
