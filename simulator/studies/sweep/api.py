"""`simulator.sweep`."""

from pathlib import Path

from simulator.studies.shown import Shown, returning
from simulator.studies.sweep import result as sweep_result
from simulator.studies.sweep import study
from simulator.studies.sweep.files import save_sweep


class SweepResult(Shown, sweep_result.SweepResult):
    def save(self, out: str | Path) -> None:
        """Write what `yardsim sweep --out` writes, report.html included."""
        save_sweep(self, Path(out))


sweep = returning(SweepResult, study.sweep)
