"""What `plan` returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optimizer import Front, Plan, Problem
from optimizer.equipment import Fuel
from simulator.inputs.load import Inputs
from simulator.report.plan_file import plan_file, skipped_file
from simulator.scenario.plan_costs import PlanCosts
from simulator.studies.documents import document
from simulator.studies.folder import Files, files_in_memory
from simulator.studies.result import Result

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class PlanResult(Result):
    """The Pareto front of one batch, the plan chosen from it, and the baselines' plans."""

    _study = "plan"

    inputs: Inputs
    problem: Problem
    fuel: Fuel
    optimizer: str
    front: Front
    chosen: Plan
    bounds_kwh: list[float]  # no plan with as few reshuffles as the front's can take less
    baselines: dict[str, Plan]  # current-practice; category and recorded where they apply
    notes: list[str]
    sources: Sequence[Path]

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return document(
            optimizer=self.optimizer,
            count=self.problem.count,
            seed=self.inputs.scenario.seed,
            front=[
                row | self._placing(plan)
                for plan, row in zip(self.front, self.front_rows(), strict=True)
            ],
            chosen=self.front.plans.index(self.chosen),
            proved=self.front.proved,
            baselines={
                name: self.figures(plan) | self._placing(plan)
                for name, plan in self.baselines.items()
            },
            solve_seconds=self.front.solve_seconds,
            notes=self.notes,
            **({"accounting": self.inputs.accounting} if self.inputs.accounting else {}),
        )

    def to_frame(self) -> "pd.DataFrame":
        """A row for each plan of the front."""
        import pandas as pd

        return pd.DataFrame(self.front_rows()).assign(chosen=[p is self.chosen for p in self.front])

    def _files(self) -> Files:
        return plan_files(self.inputs)

    def __repr__(self) -> str:
        return f"<PlanResult of {self.optimizer}: {len(self.front)} plans>"

    def front_rows(self) -> list[dict[str, Any]]:
        """Each plan's figures, with its lower bound and gap."""
        return [
            self.figures(plan)
            | {
                "lower_bound_kwh": bound_kwh,
                "gap": 1 - bound_kwh / plan.energy_kwh if plan.energy_kwh > 0 else 0.0,
            }
            for plan, bound_kwh in zip(self.front, self.bounds_kwh, strict=True)
        ]

    @cached_property
    def costs(self) -> PlanCosts | None:
        scenario = self.inputs.scenario
        return PlanCosts(scenario, self.problem) if scenario.costs else None

    def figures(self, plan: Plan) -> dict[str, Any]:
        money = self.costs.figures(plan) if self.costs else {}
        return plan.figures() | plan.fuel_figures(self.fuel) | money

    def slots(self, plan: Plan) -> list[str]:
        """In job order, and spelled as the user's files spell them."""
        return self.inputs.recorded_plan.own_codes(plan.slots)

    def _placing(self, plan: Plan) -> dict[str, Any]:
        return {"slots": self.slots(plan)} | ({"reasons": plan.reasons} if plan.reasons else {})


def plan_files(inputs: Inputs) -> Files:
    jobs = inputs.job_tables[0]

    def chosen_plan(result: PlanResult) -> bytes:
        return plan_file(jobs, result.slots(result.chosen), result.chosen.reasons)

    return {
        "front.csv": PlanResult.to_frame,
        f"plan{jobs.suffix}": chosen_plan,
        **skipped_file(inputs.reading.skipped),
        **files_in_memory(inputs.scenario),
    }
