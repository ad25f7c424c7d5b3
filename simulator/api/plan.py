"""`simulator.plan`."""

from pathlib import Path

from simulator.api.shown import Shown, returning
from simulator.report.plan_folder import save_plan
from simulator.studies import plan as study


class PlanResult(Shown, study.PlanResult):
    def save(self, out: str | Path) -> None:
        """Write what `yardsim plan --out` writes, report.html included."""
        save_plan(self, Path(out))


plan = returning(PlanResult, study.plan)
