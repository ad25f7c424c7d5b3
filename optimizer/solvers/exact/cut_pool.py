"""The cuts of one reshuffle limit, and the bays that they rule out (reduced-cost fixing).

A *cut* is the Lagrangian bound at one set of prices. It is tuned for one label (a partial plan),
and is valid for all of them.
"""

from collections.abc import Hashable

import numpy as np

from optimizer.bound.subgradient import new_ascent
from optimizer.jit import Floats
from optimizer.solvers.exact.bay_model import BayModel, PricedBatch
from optimizer.solvers.exact.incumbents import Incumbents
from optimizer.solvers.exact.regions import members
from optimizer.solvers.exact.relaxation import MOST_CUTS, Labels, new_cuts, new_scratch, tune_cut

Prices = dict[Hashable, float]  # by name, so that they carry over from one model to the next
ROOT = 0  # the cut for the empty plan, which is never replaced
_WORK_BETWEEN_CHECKS = 3e7  # arithmetic steps between looks at the clock
_ROOT_STEP_KWH, _STEP_KWH = 1.5, 1.0  # first steps; other cuts start nearer, from the root's prices
_JOINT_STEP = 4.0  # times as long, for prices that move as one
_FRACTIONAL_FROM = 0.1  # a usage nearer to 0 or 1 counts as decided
_CRANE_PRIORITY = 1.5  # whether a crane works is a better split than whether a bay is used


class CutPool:
    """`order` lists the cuts, those that pruned lately first."""

    def __init__(self, model: BayModel, limit: float, incumbents: Incumbents) -> None:
        self.model, self._limit, self._incumbents = model, limit, incumbents
        self.cuts, self.scratch = new_cuts(model), new_scratch(model)
        self.order = np.array([ROOT])
        self.start = model.start.astype(np.int16)
        self.usage = np.zeros(len(model.resources))  # of each place, by the root's relaxation
        self._names = _price_names(model)

    def tune_root(self, prices: Prices, enough: float, evaluations: int) -> tuple[float, Prices]:
        """The bound on the whole plan, and its prices."""
        start = np.array([prices.get(name, 0.0) for name in self._names])
        bound = self._tune(ROOT, self.start, start, enough, evaluations)
        self.usage = self.scratch.usage[:-1] / max(self.scratch.usage[-1], 1e-9)
        own = dict(zip(self._names, start.tolist(), strict=True))
        lasting: Prices = {name: price for name, price in prices.items() if isinstance(name, tuple)}
        return bound, lasting | own

    def most_fractional(self) -> int | None:
        """The bay or crane that the relaxation half uses, weighed by what it costs to reach."""
        model, tolls = self.model, self.cuts.tolls[ROOT]
        served = model.common_region[:, model.start].min(axis=1)
        fraction = np.minimum(self.usage, 1.0 - self.usage)
        reach_kwh = tolls[: len(served)] - tolls[served]
        used = np.flatnonzero(self.usage[: model.start[0]] > _FRACTIONAL_FROM)
        nearest_m = model.metres[np.ix_(used, model.start)].min(axis=0, initial=model.metres.max())
        reach_kwh[model.start] = _CRANE_PRIORITY * nearest_m * model.kwh_per_m[model.crane_type]
        score = (fraction > _FRACTIONAL_FROM) * fraction * (1.0 + reach_kwh)
        return int(model.resources[score.argmax()]) if score.any() else None

    def add(self, label: Labels, evaluations: int) -> int:
        """Make a cut for this label, in place of the least useful if the pool is full."""
        cut = len(self.order)
        if cut == MOST_CUTS:
            cut = int(self.order[self.order != ROOT][-1])
        self._tune(cut, label, self.cuts.price[ROOT].copy(), np.inf, evaluations)
        self.order = np.append(cut, self.order[self.order != cut])
        return cut

    def _tune(
        self, cut: int, label: Labels, best: Floats, enough: float, evaluations: int
    ) -> float:
        model, ascent = self.model, new_ascent(best, _ROOT_STEP_KWH if cut == ROOT else _STEP_KWH)
        done, bound = len(label) - len(model.start), -np.inf
        ascent.space[:] = _first_space(model, done, len(best))
        work = model.job_kwh.size * len(model.resources) + 4 * len(best) ** 2
        at_a_time = max(1, int(_WORK_BETWEEN_CHECKS / work))
        for first in range(0, evaluations, at_a_time):
            self._incumbents.check_time()
            count = min(at_a_time, evaluations - first)
            bound, ended = tune_cut(
                model,
                self.cuts,
                cut,
                label,
                done,
                self._limit,
                enough,
                ascent,
                best,
                count,
                self.scratch,
            )
            if ended:
                break
        return bound

    def reduced_costs(self) -> Floats:
        """How far the root's bound rises if each place must get a box."""
        model, price = self.model, self.cuts.price[ROOT]
        n_jobs, n_places = model.job_kwh.shape[1:]
        toll, box_price = price[n_jobs + n_places : -1], price[n_jobs : n_jobs + n_places]

        # What the bays lose if this one must take a box ...
        inside = self.cuts.idle[ROOT].tolist()
        owed = toll.copy()
        for region in model.start.tolist():
            while region < len(toll):
                owed[region], region = 0.0, model.parent[region]
        for region, parent in enumerate(model.parent.tolist()):
            inside[parent] += min(0.0, inside[region] + owed[region])
            inside[parent] -= min(0.0, self.cuts.idle[ROOT, region] + toll[region])
        bay_loss = np.zeros(len(inside))
        for region in reversed(range(len(toll))):
            bay_loss[region] = bay_loss[model.parent[region]] + max(
                0.0, inside[region] + owed[region]
            )

        # ... and what the cranes lose if one must bring it.
        crane_loss = np.full(n_places, np.inf)
        for crane_type, route in enumerate(self.cuts.route[ROOT]):
            so_far = np.full(n_places, np.inf)
            starts = model.start[model.crane_type == crane_type]
            so_far[starts] = -route[0, starts]
            for job in range(n_jobs):
                there = (so_far + self.scratch.move_kwh[crane_type]).min(axis=1)
                there += model.job_kwh[crane_type, job] + box_price - price[job]
                crane_loss = np.minimum(crane_loss, there + route[job + 1])
                so_far = np.minimum(so_far, there)
        crane_loss[model.start] = bay_loss[model.start] = 0.0
        reduced_costs: Floats = bay_loss[:n_places] + crane_loss
        return reduced_costs


def first_prices(batch: PricedBatch) -> Prices:
    lift_kwh = float(batch.costs.slot_kwh.mean())
    prices: Prices = {("box", bay): lift_kwh for bay in batch.resources.tolist()}
    for job, truck_kwh in enumerate(batch.truck_kwh.min(axis=1).tolist()):
        prices["job", job] = truck_kwh + lift_kwh
    return prices


def _first_space(model: BayModel, done: int, size: int) -> Floats:
    """Let the prices of like jobs and of their bays rise as one, and the reshuffle's with them.

    Moved one at a time, they take several times as long to find their level.
    """
    space, takes = np.eye(size), np.isfinite(model.job_kwh[0])
    n_jobs, n_places = takes.shape
    alike: dict[bytes, list[int]] = {}
    for job in range(done, n_jobs):
        alike.setdefault(takes[job].tobytes(), []).append(job)
    for jobs in alike.values():
        space[jobs[0], jobs] = _JOINT_STEP
        space[jobs[0], n_jobs : n_jobs + n_places] = _JOINT_STEP * takes[jobs[0]]
    space[-1, -1] = _JOINT_STEP
    return space


def _price_names(model: BayModel) -> list[Hashable]:
    bays, n_places = model.resources.tolist(), len(model.resources)
    regions = members(model.parent, n_places)[n_places:-1]
    return [
        *(("job", job) for job in range(model.job_kwh.shape[1])),
        *(("box", bay) for bay in bays),
        *(("toll", bay) for bay in bays),
        *(model.resources[inside].tobytes() for inside in regions),
        "reshuffle",
    ]
