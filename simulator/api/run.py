"""`simulator.run`."""

from pathlib import Path

from simulator.api.shown import Shown, returning
from simulator.report.run_files import save_run
from simulator.studies import run as study
from simulator.studies import run_result


class RunResult(Shown, run_result.RunResult):
    def save(self, out: str | Path, *, replay_from_day: int = 1) -> None:
        """Write what `yardsim run --out` writes, report.html included."""
        save_run(self, Path(out), replay_from_day)


run = returning(RunResult, study.run)
