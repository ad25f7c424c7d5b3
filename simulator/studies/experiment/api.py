"""`simulator.experiment`."""

from pathlib import Path

from simulator.studies.experiment import result, study
from simulator.studies.experiment.files import save_experiment
from simulator.studies.shown import Shown, returning


class Experiment(Shown, result.Experiment):
    def save(self, out: str | Path) -> None:
        """Write what `yardsim experiment --out` writes, report.html included."""
        save_experiment(self, Path(out))


experiment = returning(Experiment, study.experiment)
