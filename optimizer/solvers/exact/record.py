"""The best plans so far, and the means that are left to prove them."""

from collections.abc import Callable, Iterable

from optimizer.front import non_dominated
from optimizer.jit import Ints
from optimizer.plan import Plan, evaluate
from optimizer.solvers.exact.model import Batch

TOLERANCE_KWH = 1e-6  # a plan that saves less than this is no better


class OutOfMeans(Exception):
    """The time or the memory for the proof has run out."""


class Record:
    def __init__(self, batch: Batch, plans: Iterable[Ints], is_late: Callable[[], bool]) -> None:
        self.batch, self._is_late = batch, is_late
        self.front = non_dominated(evaluate(batch.problem, plan) for plan in plans)

    def add(self, plan: Ints) -> None:
        self.front = non_dominated([*self.front, evaluate(self.batch.problem, plan)])

    def units(self, plan: Plan) -> int:
        return round(plan.reshuffles * self.batch.shapes.units_per_reshuffle)

    def best(self, limit: int) -> Plan | None:
        return next((plan for plan in reversed(self.front) if self.units(plan) <= limit), None)

    def to_beat_kwh(self, limit: int) -> float:
        best = self.best(limit)
        return best.energy_kwh - TOLERANCE_KWH if best else self.batch.ceiling_kwh

    def check_time(self) -> None:
        if self._is_late():
            raise OutOfMeans
