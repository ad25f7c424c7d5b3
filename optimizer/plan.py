"""A checked plan with its static estimate."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from optimizer import objectives
from optimizer.equipment import Fuel, electric_share
from optimizer.errors import OptimizerError
from optimizer.jit import Floats, Ints
from optimizer.problem import Problem
from optimizer.site import Site
from optimizer.stacking.placement import first_fault


class Forecast(NamedTuple):
    """What an optimizer expects its plan to cause over the boxes' whole stay."""

    reshuffles: float
    lifecycle_kwh: float


@dataclass(frozen=True, eq=False)
class Plan:
    """A stack for each job, and what the paper's objectives make of it."""

    reshuffles: float
    expected_reshuffles: float
    truck_kwh: float
    crane_travel_kwh: float
    crane_stacking_kwh: float
    electric_kwh: float  # the part of the three that comes from the grid
    forecast: Forecast | None
    stacks: Ints = field(repr=False)
    items: Floats = field(repr=False)  # a row a job: as `objectives.itemise`, then electric kWh
    _site: Site = field(repr=False)
    reasons: tuple[str, ...] | None = field(default=None, repr=False)  # why each job goes there
    crane_diesel_kwh: float = 0.0  # the part of its energy that comes from cranes' engines

    @property
    def energy_kwh(self) -> float:
        return self.truck_kwh + self.crane_travel_kwh + self.crane_stacking_kwh

    @property
    def objectives(self) -> tuple[float, float]:
        """The two figures that plans are ranked by: the forecast if there is one."""
        return self.forecast or (self.reshuffles, self.energy_kwh)

    @property
    def tiers(self) -> list[int]:
        return [int(tier) for tier in self.items[:, objectives.TIER].tolist()]

    @property
    def slots(self) -> list[str]:
        return list(map(self._site.slot_code, self.stacks.tolist(), self.tiers))

    def fuel_figures(self, fuel: Fuel) -> dict[str, float]:
        return fuel.figures(self.energy_kwh, self.electric_kwh, self.crane_diesel_kwh)

    def figures(self) -> dict[str, float]:
        figures = {
            "reshuffles": self.reshuffles,
            "expected_reshuffles": self.expected_reshuffles,
            "energy_kwh": self.energy_kwh,
            "truck_kwh": self.truck_kwh,
            "crane_travel_kwh": self.crane_travel_kwh,
            "crane_stacking_kwh": self.crane_stacking_kwh,
        }
        if self.forecast:
            figures["forecast_reshuffles"], figures["forecast_lifecycle_kwh"] = self.forecast
        return figures


def evaluate(problem: Problem, stacks: Any, forecast: Forecast | None = None) -> Plan:
    """Check one stack index a job against the stacking rules, and price it."""
    plan = as_indices(stacks, len(problem.jobs))
    job = first_fault(problem.arrays, plan)
    if job >= 0:
        site, stack = problem.site, int(plan[job])
        where = (
            f"stack {site.stack_codes[stack]}, which is full, covered, or not for this kind of box"
            if 0 <= stack < site.n_stacks
            else f"stack index {stack}, which does not exist"
        )
        raise OptimizerError(f"the plan puts box {problem.jobs.ids[job]} on {where}")
    items = objectives.itemise(problem.arrays, plan)
    electric = np.array([crane.electric for crane in problem.cranes.types])
    crane_kwh = items[:, objectives.TRAVEL_KWH] + items[:, objectives.STACKING_KWH]
    electric_kwh = items[:, objectives.TRUCK_KWH] * electric_share(problem.trucks)
    by_electric_crane = electric[items[:, objectives.CRANE].astype(np.int64)]
    electric_kwh += crane_kwh * by_electric_crane
    items = np.column_stack((items, electric_kwh))
    totals = items.sum(axis=0).tolist()
    return Plan(
        # Sums of thirds depend on their order; rounding lets equal counts compare equal.
        reshuffles=round(totals[objectives.RESHUFFLES], 9),
        expected_reshuffles=round(totals[objectives.EXPECTED_RESHUFFLES], 9),
        truck_kwh=totals[objectives.TRUCK_KWH],
        crane_travel_kwh=totals[objectives.TRAVEL_KWH],
        crane_stacking_kwh=totals[objectives.STACKING_KWH],
        electric_kwh=totals[-1],
        crane_diesel_kwh=float(crane_kwh[~by_electric_crane].sum()),
        forecast=forecast,
        stacks=plan,
        items=items,
        _site=problem.site,
    )


def evaluate_many(problem: Problem, plans: Any) -> Floats:
    """[plan, 2]: each plan's reshuffles and kWh, or infinity if it breaks a stacking rule."""
    return objectives.price_all(problem.arrays, as_indices(plans, len(problem.jobs), dimensions=2))


def as_indices(stacks: Any, n_jobs: int, dimensions: int = 1) -> Ints:
    wanted = f"a plan is one whole stack index for each of the {n_jobs} jobs"
    if dimensions > 1:
        wanted += ", and each plan is a row"
    try:
        plan = np.array(stacks)
    except (TypeError, ValueError) as error:
        raise OptimizerError(wanted) from error
    whole = plan.dtype.kind in "iu" or not plan.size
    if plan.ndim != dimensions or plan.shape[-1] != n_jobs or not whole:
        raise OptimizerError(f"{wanted}, not {plan.dtype} values of shape {plan.shape}")
    return np.ascontiguousarray(plan, np.int64)
