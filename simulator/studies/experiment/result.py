"""What an experiment found."""

from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import pandas as pd

from simulator.studies.documents import document
from simulator.studies.folder import Files
from simulator.studies.result import Result

_TABLES = ("runs", "groups", "comparisons", "parameters", "fronts")
EXPERIMENT_FILES: Files = {f"{name}.csv": attrgetter(name) for name in _TABLES}


@dataclass(frozen=True, eq=False, repr=False)
class ExperimentResult(Result):
    """Optimizers compared. Hypervolume is in reshuffles x kWh; shares and changes are fractions."""

    _study = "experiment"
    sources = ()  # a layout and numbered lists, which no file of ours could be

    settings: dict[str, Any]
    notes: list[str]
    runs: pd.DataFrame  # a row for each instance and optimizer
    groups: pd.DataFrame  # for each group and optimizer: the paper's Tables 6 to 8, Figure 14
    comparisons: pd.DataFrame  # for each group and pair of optimizers
    parameters: pd.DataFrame  # Table A1
    fronts: pd.DataFrame  # of each group's first instance

    def tables(self) -> dict[str, pd.DataFrame]:
        return {name: getattr(self, name) for name in _TABLES}

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        records = {name: table.to_dict("records") for name, table in self.tables().items()}
        return document(settings=self.settings, notes=self.notes, **records)

    def to_frame(self) -> pd.DataFrame:
        """A row for each instance and optimizer, as `runs`."""
        return self.runs.copy()

    def _files(self) -> Files:
        return EXPERIMENT_FILES

    def __repr__(self) -> str:
        return self.groups.to_string(index=False)
