"""What an experiment found."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from simulator.report.files import staged, write_json
from simulator.report.safe import write_csv
from simulator.studies.documents import document
from simulator.studies.result import Result, write_report


@dataclass(frozen=True, eq=False, repr=False)
class ExperimentResult(Result):
    """Optimizers compared. Hypervolume is in reshuffles x kWh; shares and changes are fractions."""

    _study = "experiment"

    settings: dict[str, Any]
    notes: list[str]
    runs: pd.DataFrame  # a row for each instance and optimizer
    groups: pd.DataFrame  # for each group and optimizer: the paper's Tables 6 to 8, Figure 14
    comparisons: pd.DataFrame  # for each group and pair of optimizers
    parameters: pd.DataFrame  # Table A1
    fronts: pd.DataFrame  # of each group's first instance

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: v for name, v in vars(self).items() if isinstance(v, pd.DataFrame)}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        records = {name: table.to_dict("records") for name, table in self.tables().items()}
        return document(settings=self.settings, notes=self.notes, **records)

    def to_frame(self) -> pd.DataFrame:
        """A row for each instance and optimizer, as `runs`."""
        return self.runs.copy()

    def save(self, out: str | Path) -> None:
        """Write what `yardsim experiment --out` writes, report.html included."""
        with staged(Path(out)) as folder:
            write_json(folder / "summary.json", self.to_dict())
            write_report(self, folder / "report.html")
            for name, table in self.tables().items():
                write_csv(folder / f"{name}.csv", table)

    def __repr__(self) -> str:
        return self.groups.to_string(index=False)
