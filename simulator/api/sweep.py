"""`simulator.sweep`."""

from pathlib import Path

from simulator.api.shown import Shown, returning
from simulator.report.sweep_files import save_sweep
from simulator.studies import sweep as study
from simulator.studies import sweep_result


class SweepResult(Shown, sweep_result.SweepResult):
    def save(self, out: str | Path) -> None:
        """Write what `yardsim sweep --out` writes, report.html included."""
        save_sweep(self, Path(out))


sweep = returning(SweepResult, study.sweep)
