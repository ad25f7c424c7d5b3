"""`simulator.plan`."""

from pathlib import Path

from simulator.studies.plan import study
from simulator.studies.plan.files import save_plan
from simulator.studies.shown import Shown, returning


class PlanResult(Shown, study.PlanResult):
    def save(self, out: str | Path) -> None:
        """Write what `yardsim plan --out` writes, report.html included."""
        save_plan(self, Path(out))


plan = returning(PlanResult, study.plan)
