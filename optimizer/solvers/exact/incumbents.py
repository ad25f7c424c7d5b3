"""The best plans that `exact` knows so far, and the time that is left to prove them."""

from collections.abc import Callable, Iterable

from optimizer.front import non_dominated
from optimizer.jit import Ints
from optimizer.plan import Plan, evaluate
from optimizer.solvers.exact.bay_model import PricedBatch

TOLERANCE_KWH = 1e-6  # a plan that saves less than this is no better


class OutOfBudget(Exception):
    """The time or the memory for the proof has run out."""


class Incumbents:
    """A front that only improves. A `limit` is in whole units of reshuffle."""

    def __init__(
        self, batch: PricedBatch, plans: Iterable[Ints], is_late: Callable[[], bool]
    ) -> None:
        self.batch, self._is_late = batch, is_late
        self.front = non_dominated(evaluate(batch.problem, plan) for plan in plans)

    def add(self, plan: Ints) -> None:
        self.front = non_dominated([*self.front, evaluate(self.batch.problem, plan)])

    def units(self, plan: Plan) -> int:
        return round(plan.reshuffles * self.batch.patterns.units_per_reshuffle)

    def best(self, limit: int) -> Plan | None:
        return next((plan for plan in reversed(self.front) if self.units(plan) <= limit), None)

    def upper_bound_kwh(self, limit: int) -> float:
        best = self.best(limit)
        return best.energy_kwh - TOLERANCE_KWH if best else self.batch.ceiling_kwh

    def check_time(self) -> None:
        if self._is_late():
            raise OutOfBudget
