"""`simulator.experiment`."""

from pathlib import Path

from simulator.api.shown import Shown, returning
from simulator.report.experiment_files import save_experiment
from simulator.studies import experiment as study


class Experiment(Shown, study.Experiment):
    def save(self, out: str | Path) -> None:
        """Write what `yardsim experiment --out` writes, report.html included."""
        save_experiment(self, Path(out))


experiment = returning(Experiment, study.experiment)
