"""`simulator.run`."""

from pathlib import Path

from simulator.studies.run import result as run_result
from simulator.studies.run import study
from simulator.studies.run.files import save_run
from simulator.studies.shown import Shown, returning


class RunResult(Shown, run_result.RunResult):
    def save(self, out: str | Path, *, replay_from_day: int = 1) -> None:
        """Write what `yardsim run --out` writes, report.html included."""
        save_run(self, Path(out), replay_from_day)


run = returning(RunResult, study.run)
