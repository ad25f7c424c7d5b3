"""What an experiment found."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from simulator.studies.documents import document


@dataclass(frozen=True, eq=False)
class Experiment:
    """Hypervolume is in reshuffles x kWh; shares and changes are fractions."""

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

    def __repr__(self) -> str:
        return self.groups.to_string(index=False)

    def _repr_html_(self) -> str:
        return self.groups.to_html(index=False)
