"""The Pareto front of one batch, beside current practice."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optimizer import Front, Plan, Problem, solve
from optimizer.bound import energy_bounds
from optimizer.equipment import Fuel
from optimizer.plugins import load, option_names
from simulator.errors import InputError
from simulator.inputs.load import Inputs, load_batch
from simulator.studies.documents import document
from simulator.studies.notes import BASELINE_NOTE

if TYPE_CHECKING:
    import pandas as pd

_WARM_UP_S = 0.01


@dataclass(frozen=True, repr=False)
class PlanResult:
    inputs: Inputs
    problem: Problem
    fuel: Fuel
    optimizer: str
    front: Front
    chosen: Plan
    bounds_kwh: list[float]  # no plan with as few reshuffles as the front's can take less
    baselines: dict[str, Plan]  # current-practice, and recorded if the job list has a valid plan
    notes: list[str]

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return document(
            optimizer=self.optimizer,
            count=self.problem.count,
            seed=self.inputs.scenario.seed,
            front=[
                row | {"slots": plan.slots}
                for plan, row in zip(self.front, self._rows(), strict=True)
            ],
            chosen=self.front.plans.index(self.chosen),
            proved=self.front.proved,
            baselines={
                name: self._figures(plan) | {"slots": plan.slots}
                for name, plan in self.baselines.items()
            },
            solve_seconds=self.front.solve_seconds,
            notes=self.notes,
        )

    def to_frame(self) -> "pd.DataFrame":
        """A row for each plan of the front."""
        import pandas as pd

        return pd.DataFrame(self._rows()).assign(chosen=[p is self.chosen for p in self.front])

    def __repr__(self) -> str:
        return f"<PlanResult of {self.optimizer}: {len(self.front)} plans>"

    def _rows(self) -> list[dict[str, Any]]:
        return [
            self._figures(plan)
            | {
                "lower_bound_kwh": bound_kwh,
                "gap": 1 - bound_kwh / plan.energy_kwh if plan.energy_kwh > 0 else 0.0,
            }
            for plan, bound_kwh in zip(self.front, self.bounds_kwh, strict=True)
        ]

    def _figures(self, plan: Plan) -> dict[str, Any]:
        return plan.figures() | plan.fuel_figures(self.fuel)


def plan(
    *,
    layout: str | Path,
    jobs: str | Path,
    cranes: str | Path | None = None,
    yard: str | Path | None = None,
    utilisation: float | None = None,
    optimizer: str = "default",
    choose: str | float | None = None,
    options: Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
) -> PlanResult:
    """Plan a job list as a batch. `options` go to the optimizer; `overrides` are scenario keys."""
    inputs = load_batch(layout, jobs, cranes, yard, utilisation, overrides)
    return plan_inputs(inputs, optimizer, choose, options)


def plan_inputs(
    inputs: Inputs,
    optimizer: str = "default",
    choose: str | float | None = None,
    options: Mapping[str, Any] | None = None,
) -> PlanResult:
    """Plan the first batch of the first replication."""
    if optimizer == "clairvoyant":
        raise InputError("optimizer: clairvoyant is a bound for simulations; plan with lifecycle")
    workload = inputs.workload(0)
    problem, options = workload.first_problem(), dict(options or {})
    has_recorded = bool((problem.jobs.recorded_stack >= 0).all()) and not inputs.plan_faults()
    if optimizer == "recorded" and not has_recorded:
        raise InputError(*inputs.plan_faults())
    if options.get("time_limit_s") is not None:
        if "time_limit_s" in (option_names(load(optimizer)) or ["time_limit_s"]):
            # Compile first, so that the time goes to the search.
            solve(problem, optimizer, **{**options, "time_limit_s": _WARM_UP_S})
        else:
            del options["time_limit_s"]  # it does not search
    front = solve(problem, optimizer, seed=inputs.scenario.seed, **options)
    names = ["current-practice", "recorded"] if has_recorded else ["current-practice"]
    return PlanResult(
        inputs=inputs,
        problem=problem,
        fuel=workload.fuel,
        optimizer=optimizer,
        front=front,
        chosen=front.choose(choose),
        bounds_kwh=energy_bounds(problem, front).tolist(),
        baselines={name: solve(problem, name)[0] for name in names},
        notes=[*inputs.notes, BASELINE_NOTE],
    )
