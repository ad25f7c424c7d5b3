"""A Pareto front, and the ways to choose a plan from it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from optimizer.errors import OptimizerError
from optimizer.plan import Plan

if TYPE_CHECKING:
    import pandas as pd

CHOICES = ("min-reshuffles", "min-energy", "knee")
_SAME_KWH = 1e-9  # a smaller difference is rounding


def non_dominated(plans: Iterable[Plan]) -> tuple[Plan, ...]:
    """The plans that no other beats, by rising reshuffles; one of each set of equals."""
    front: list[Plan] = []
    for plan in sorted(plans, key=lambda plan: plan.objectives):
        if not front or plan.objectives[1] < front[-1].objectives[1] - _SAME_KWH:
            front.append(plan)
    return tuple(front)


@dataclass(frozen=True, eq=False)
class Front:
    """Plans by rising reshuffles and falling energy."""

    plans: tuple[Plan, ...]
    solve_seconds: float
    proved: bool | None = None  # None if the optimizer does not try to prove anything
    preferred: Plan | None = None  # the optimizer's own choice

    def __len__(self) -> int:
        return len(self.plans)

    def __iter__(self) -> Iterator[Plan]:
        return iter(self.plans)

    def __getitem__(self, index: int) -> Plan:
        return self.plans[index]

    def choose(self, rule: str | float | None = None) -> Plan:
        """Pick by name, or by a price in kWh a reshuffle.

        Without a rule: the optimizer's own choice if it has one, else the knee.
        """
        if rule is None:
            return self.preferred or self._knee()
        if rule == "knee":
            return self._knee()
        if rule == "min-reshuffles":
            return self.plans[0]
        if rule == "min-energy":
            return self.plans[-1]
        if isinstance(rule, str):
            raise OptimizerError(f"choose one of {', '.join(CHOICES)} or a price, not {rule!r}")
        return self._cheapest(rule)

    def _cheapest(self, price: float) -> Plan:
        def cost(plan: Plan) -> float:
            reshuffles, kwh = plan.objectives
            return round(kwh + price * reshuffles, 9)

        return min(self.plans, key=cost)

    def _knee(self) -> Plan:
        """The plan farthest below the line between the two ends."""
        fewest, most_kwh = self.plans[0].objectives
        most, least_kwh = self.plans[-1].objectives
        return self._cheapest((most_kwh - least_kwh) / (most - fewest) if most > fewest else 0.0)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each plan."""
        import pandas as pd

        return pd.DataFrame([plan.figures() for plan in self.plans])

    def _repr_html_(self) -> str:
        return self.to_frame().round(2).to_html()
