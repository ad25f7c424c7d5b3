"""What `sweep` returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from simulator.measures.comparison import CHANGE_COLUMNS, COMPARED, change_cells, interval_key
from simulator.measures.figures import flat
from simulator.notes import Note, NoteKind
from simulator.report.comparison import (
    Columns,
    Comparison,
    Row,
    category_baseline,
    policy_rows,
    realised_columns,
)
from simulator.report.wording import counted
from simulator.studies.documents import document
from simulator.studies.folder import Files
from simulator.studies.notes import (
    input_warnings,
    invented_arrivals,
    machine_constants,
    nearly_empty,
    own_rules,
    unusual_figures,
)
from simulator.studies.result import Result
from simulator.studies.sweep.notes import warnings_of_settings
from simulator.studies.sweep.payback import paybacks
from simulator.studies.sweep.quay import with_ships_figures
from simulator.studies.sweep.setting import Setting, SweepRun, described

_SUMMARY_COLUMNS = ("policy", "kind", "figure", "replications", "mean", "ci95", *CHANGE_COLUMNS)


@dataclass(frozen=True, repr=False)
class SweepResult(Result):
    """Each policy at each setting of a grid."""

    _study = "sweep"

    name: str
    settings: list[Setting]
    notes: list[str]  # what was assumed or synthetic
    reused: int  # runs that were found in the store
    sources: Sequence[Path]

    @property
    def keys(self) -> list[str]:
        """The varied keys."""
        return list(self.settings[0].values)

    @property
    def runs(self) -> list[SweepRun]:
        return [run for setting in self.settings for run in setting.runs]

    @property
    def failures(self) -> list[SweepRun]:
        return [run for run in self.runs if run.error is not None]

    @cached_property
    def _vs_first(self) -> list[dict[str, Any]]:
        first, *others = self.settings
        return [{}, *(setting.changes_from(first) for setting in others)]

    @cached_property
    def columns(self) -> Columns:
        """The same for every table and chart."""
        rows = [row for setting in self.settings for row in setting.rows]
        across_equipment = len({setting.scenario.equipment for setting in self.settings}) > 1
        columns = realised_columns(rows, across_equipment, not invented_arrivals(self.notes))
        return with_ships_figures(columns, rows, self.settings[0].scenario)

    @property
    def warnings(self) -> list[Note]:
        """What must be known before the figures are believed."""
        settings, first, warnings = self.settings, self.settings[0], []
        if failed := len(self.failures):
            said = f"{counted(failed, 'run')} failed, and no mean has them: sweep.csv says why."
            warnings.append(Note(said, NoteKind.LEFT_OUT, failed=failed))
        warnings += warnings_of_settings(
            [(setting, note) for setting in settings for note in self.warnings_at(setting)]
        )
        emptiest = min(settings, key=lambda one: one.rows[0].value("arrival_occupancy"))
        at_emptiest, at_first = (
            f" at {described(one.values)}" if one.values else "" for one in (emptiest, first)
        )
        return [
            *warnings,
            *input_warnings(self.notes),
            *nearly_empty(emptiest.rows[0].value("arrival_occupancy"), f"The yard{at_emptiest}"),
            *machine_constants([one.scenario for one in settings], self.columns),
            *dict.fromkeys(note for one in settings for note in own_rules(one.summaries)),
            *unusual_figures(first.rows, first.scenario, bool(self.columns.service), at_first),
        ]

    def warnings_at(self, setting: Setting) -> list[Note]:
        return [*setting.warnings, *setting.partial_means(self.columns.compared)]

    def policies_at(self, setting: Setting) -> Comparison:
        about = "Changes are from the first policy at the same setting."
        if any(run.error for run in setting.runs):
            about += " Runs that failed are left out."
        category = category_baseline(setting.summaries)
        return Comparison(setting.rows, self.columns, category, about=about, side_by_side=True)

    def settings_under(self, policy: str) -> Comparison:
        """One policy at each setting that ran it, with the first setting as the baseline."""
        summaries = {
            described(setting.values): {
                **{key: own.get(key, {}) for key in ("realised", "ci95", "sample")},
                "vs_baseline": changes.get(policy, {}),
            }
            for setting, changes in zip(self.settings, self._vs_first, strict=True)
            if (own := setting.summaries.get(policy))
        }
        rows, title = policy_rows(summaries), "Each setting against the first"
        about = "Runs that failed are left out." if self.failures else ""
        return Comparison(
            rows, self.columns, title=title, about=about, label="Setting", side_by_side=True
        )

    # These two are kept for programs that were written against a release.
    def setting_rows(self, policy: str) -> list[Row]:
        return list(self.settings_under(policy).rows)

    @property
    def most_replications(self) -> int:
        return 1 + max(run.replication for run in self.runs)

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
                    "vs_first_setting": changes,
                    "bottleneck": setting.bottlenecks,
                    "warnings": self.warnings_at(setting),
                }
                for setting, changes in zip(self.settings, self._vs_first, strict=True)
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
            payback=[payback._asdict() for payback, _ in paybacks(self.settings)],
            warnings=self.warnings,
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

    def _files(self) -> Files:
        return SWEEP_FILES

    def __repr__(self) -> str:
        counts = f"{len(self.settings)} settings, {len(self.runs)} runs"
        return f"<SweepResult of {self.name}: {counts}, {len(self.failures)} failed>"


SWEEP_FILES: Files = {"sweep.csv": SweepResult.to_frame, "summary.csv": SweepResult.summary}
