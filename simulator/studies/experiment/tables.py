"""From fronts to the paper's tables."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import wilcoxon

from optimizer import indicators
from simulator.studies.experiment.instances import ExperimentInstance, Group
from simulator.studies.experiment.trials import Outcome

Solved = Sequence[tuple[ExperimentInstance, dict[str, Outcome]]]

_GROUP = list(Group._fields)
_SHARES = ("truck_share", "crane_travel_share", "crane_stacking_share")
_COMPARISON = (
    "optimizer",
    "against",
    "instances",
    "hypervolume_wins",
    "hypervolume_change",
    "hypervolume_p",
    "igd_p",
)


def run_table(solved: Solved) -> pd.DataFrame:
    return pd.DataFrame([row for pair in solved for row in _run_rows(*pair)])


def _run_rows(
    instance: ExperimentInstance, outcomes: dict[str, Outcome]
) -> Iterator[dict[str, Any]]:
    """The reference point and the reference front come from all fronts of the instance."""
    fronts = {name: np.array(outcome["front"]) for name, outcome in outcomes.items()}
    points = [front[:, :2] for front in fronts.values()]
    worst, best = indicators.reference_point(points), indicators.reference_front(points)
    for name, front in fronts.items():
        yield {
            **instance.group._asdict(),
            "instance": instance.number,
            "source": "file" if instance.files else "generated",
            "optimizer": name,
            "plans": len(front),
            "hypervolume": indicators.hypervolume(front[:, :2], worst),
            "igd": indicators.igd(front[:, :2], best),
            "cpu_s": outcomes[name]["cpu_s"],
            "solve_seconds": outcomes[name]["solve_seconds"],
            "min_reshuffles": front[:, 0].min(),
            "max_reshuffles": front[:, 0].max(),
            "min_energy_kwh": front[:, 1].min(),
            "max_energy_kwh": front[:, 1].max(),
            **dict(zip(_SHARES, front[:, 2:].sum(axis=0) / front[:, 1].sum(), strict=True)),
        }


def group_table(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.groupby([*_GROUP, "optimizer"], sort=False, as_index=False).agg(
        instances=("instance", "count"),
        hypervolume=("hypervolume", "mean"),
        hypervolume_std=("hypervolume", "std"),
        igd=("igd", "mean"),
        igd_std=("igd", "std"),
        **{column: (column, "mean") for column in ("cpu_s", "plans", *_SHARES)},
    )


def comparison_table(runs: pd.DataFrame) -> pd.DataFrame:
    """Each optimizer against each later one, paired by instance."""
    rows = []
    for group, its_runs in runs.groupby(_GROUP, sort=False):
        volume = its_runs.pivot(index="instance", columns="optimizer", values="hypervolume")
        igd = its_runs.pivot(index="instance", columns="optimizer", values="igd")
        for one, other in combinations(its_runs["optimizer"].unique(), 2):
            wins = int((volume[one] > volume[other]).sum())
            change = volume[one].mean() / volume[other].mean() - 1
            p_values = [_wilcoxon_p(table[one] - table[other]) for table in (volume, igd)]
            rows.append((*group, one, other, len(volume), wins, change, *p_values))
    return pd.DataFrame(rows, columns=[*_GROUP, *_COMPARISON])


def _wilcoxon_p(differences: "pd.Series[float]") -> float:
    """Two-sided. Ties say nothing, and are left out."""
    untied = differences[differences != 0]
    return float(wilcoxon(untied).pvalue) if len(untied) else 1.0


def front_table(solved: Solved) -> pd.DataFrame:
    """The fronts of each group's first instance."""
    first: dict[Group, ExperimentInstance] = {}
    rows = [
        (*instance.group, instance.number, name, *plan[:2])
        for instance, outcomes in solved
        if first.setdefault(instance.group, instance) is instance
        for name, outcome in outcomes.items()
        for plan in outcome["front"]
    ]
    columns = [*_GROUP, "instance", "optimizer", "reshuffles", "energy_kwh"]
    return pd.DataFrame(rows, columns=columns)
