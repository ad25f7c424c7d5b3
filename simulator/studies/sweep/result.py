"""What `sweep` returns."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from simulator.measures.comparison import (
    CHANGE_COLUMNS,
    COMPARED,
    change_cells,
    interval_key,
    summarise,
)
from simulator.measures.figures import Figures
from simulator.scenario.schema import Policy
from simulator.studies.documents import document
from simulator.studies.run.result import flat

_SUMMARY_COLUMNS = ("policy", "kind", "figure", "replications", "mean", "ci95", *CHANGE_COLUMNS)


class Run(NamedTuple):
    setting: dict[str, Any]
    policy: str
    replication: int
    figures: Figures  # empty if it failed
    error: str | None


@dataclass(frozen=True)
class Setting:
    """One point of the grid. Its first policy is the baseline."""

    values: dict[str, Any]  # by varied key
    policies: list[Policy]
    runs: list[Run]

    @cached_property
    def summaries(self) -> dict[str, dict[str, Any]]:
        """By policy, as `run` gives them, with the number of replications that finished."""
        figures: dict[str, list[Figures]] = {policy.name: [] for policy in self.policies}
        for run in self.runs:
            figures[run.policy].append(run.figures)
        first = self.policies[0]
        return {
            policy.name: {
                "replications": sum(map(bool, figures[policy.name])),
                **summarise(
                    policy, figures[policy.name], None if policy is first else figures[first.name]
                ),
            }
            for policy in self.policies
        }


@dataclass(frozen=True, repr=False)
class SweepResult:
    name: str
    settings: list[Setting]
    notes: list[str]  # what was assumed or synthetic
    reused: int  # runs that were found in the store

    @property
    def keys(self) -> list[str]:
        """The varied keys."""
        return list(self.settings[0].values)

    @property
    def runs(self) -> list[Run]:
        return [run for setting in self.settings for run in setting.runs]

    @property
    def failures(self) -> list[Run]:
        return [run for run in self.runs if run.error is not None]

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return document(
            scenario=self.name,
            keys=self.keys,
            settings=[
                {
                    "values": setting.values,
                    "baseline": setting.policies[0].name,
                    "policies": setting.summaries,
                }
                for setting in self.settings
            ],
            failures=[
                {
                    "values": run.setting,
                    "policy": run.policy,
                    "replication": run.replication,
                    "error": run.error,
                }
                for run in self.failures
            ],
            notes=self.notes,
        )

    def to_frame(self) -> pd.DataFrame:
        """The tidy table: a row for each run. Realised figures have no prefix."""
        runs = self.runs
        labels = pd.DataFrame(
            {**run.setting, "policy": run.policy, "replication": run.replication} for run in runs
        )
        figures = pd.DataFrame([flat(run.figures) if run.figures else {} for run in runs])
        # `arrivals` is both a scenario key and a figure.
        figures = figures.rename(columns={key: f"realised_{key}" for key in self.keys})
        errors = pd.DataFrame({"error": [run.error for run in runs]})
        return pd.concat([labels, figures, errors], axis=1)

    def summary(self) -> pd.DataFrame:
        """A row for each setting, policy and figure: its mean, and its paired change."""
        rows = [
            (
                *setting.values.values(),
                *(name, kind, figure, summary["replications"]),
                *(mean, summary[interval_key(kind)][figure]),
                *change_cells(summary, kind, figure),
            )
            for setting in self.settings
            for name, summary in setting.summaries.items()
            for kind in COMPARED
            for figure, mean in summary.get(kind, {}).items()
        ]
        return pd.DataFrame(rows, columns=[*self.keys, *_SUMMARY_COLUMNS])

    def __repr__(self) -> str:
        counts = f"{len(self.settings)} settings, {len(self.runs)} runs"
        return f"<SweepResult of {self.name}: {counts}, {len(self.failures)} failed>"
