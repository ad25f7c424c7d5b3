"""The parameter study of the paper's Appendix A: a one-at-a-time sensitivity analysis.

`nsga2` and `paes` are run with each value of each parameter, and judged by their hypervolume.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from optimizer import indicators
from simulator.scenario.schema import Policy
from simulator.studies.experiment.settings import TIME_LIMIT, Settings
from simulator.studies.experiment.trials import Outcome

GROUP = 1  # of instances: the smallest batches in the emptiest yards
_SIZES = (10, 30, 50, 70, 100)
_GRID = {  # the middle value is the paper's setting
    "nsga2": {"generations": _SIZES, "population": _SIZES},
    "paes": {"archive_size": _SIZES, "iterations": (500, 750, 1000, 1250, 1500)},
}


class _Variant(NamedTuple):
    optimizer: str
    parameter: str
    value: int

    @property
    def name(self) -> str:
        return f"{self.optimizer} {self.parameter} {self.value}"


def _variants(optimizer: str) -> Iterator[_Variant]:
    for parameter, values in _GRID[optimizer].items():
        yield from (_Variant(optimizer, parameter, value) for value in values)


def varied(settings: Settings) -> Settings | None:
    """The settings with every variant as an optimizer; None if there is nothing to vary."""
    variants = []
    for optimizer, grid in _GRID.items():
        entry = next((e for e in settings.optimizers if e.optimizer == optimizer), None)
        if entry is None or not settings.parameter_study:
            continue
        kept = {key: v for key, v in entry.options.items() if key not in (TIME_LIMIT, *grid)}
        variants += [
            Policy.model_validate(
                {"name": v.name, "optimizer": optimizer, **kept, v.parameter: v.value}
            )
            for v in _variants(optimizer)
        ]
    changes = {"optimizers": variants, "equal_time": False, TIME_LIMIT: None}
    return settings.model_copy(update=changes) if variants else None


def parameter_table(trials: Sequence[dict[str, Outcome]]) -> pd.DataFrame:
    """Each instance has one reference point for all variants of an optimizer."""
    rows = []
    for optimizer, grid in _GRID.items():
        variants = list(_variants(optimizer))
        if not trials or variants[0].name not in trials[0]:
            continue
        total = dict.fromkeys(variants, 0.0)
        for outcomes in trials:
            fronts = {v: np.array(outcomes[v.name]["front"])[:, :2] for v in variants}
            reference = indicators.reference_point(fronts.values())
            for variant, front in fronts.items():
                total[variant] += indicators.hypervolume(front, reference)
        for variant in variants:
            usual = variant._replace(value=grid[variant.parameter][2])
            rows.append((*variant, total[variant] / total[usual]))
    return pd.DataFrame(rows, columns=[*_Variant._fields, "relative_hypervolume"])
