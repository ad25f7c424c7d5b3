"""What `ladder` returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import pandas as pd

from simulator.measures.comparison import changes
from simulator.notes import Note
from simulator.report.comparison import Comparison, Row, policy_rows, realised_columns
from simulator.report.measures import DUTY_HOURS, PER_BOX, PER_QUAY_MOVE
from simulator.report.wording import ChangeFields
from simulator.studies.documents import document
from simulator.studies.folder import Files
from simulator.studies.notes import (
    input_warnings,
    invented_arrivals,
    machine_constants,
    nearly_empty,
)
from simulator.studies.result import Result
from simulator.studies.sweep.quay import with_ships_figures
from simulator.studies.sweep.setting import Setting

_PER_YARD_MOVE = {
    PER_QUAY_MOVE.kwh: PER_BOX.kwh,
    PER_QUAY_MOVE.diesel: PER_BOX.diesel,
    PER_QUAY_MOVE.grid: PER_BOX.grid,
    PER_QUAY_MOVE.co2: PER_BOX.co2,
}


@dataclass(frozen=True, repr=False)
class LadderResult(Result):
    """A row for each lever. The first is the baseline."""

    _study = "ladder"

    steps: Setting
    side_row: str | None  # the name of the baseline with its best fixed `engine_stop_s`
    notes: list[str]
    sources: Sequence[Path]

    @cached_property
    def summaries(self) -> dict[str, dict[str, Any]]:
        """As `run` gives them, with the changes from the row before and from the side row."""
        summaries = {name: dict(one) for name, one in self.steps.summaries.items()}
        observed = self.steps.observed
        for before, name in pairwise(name for name in summaries if name != self.side_row):
            summaries[name]["vs_previous"] = changes(observed(name), observed(before))
            if self.side_row:
                summaries[name]["vs_side_row"] = changes(observed(name), observed(self.side_row))
        return summaries

    @cached_property
    def comparison(self) -> Comparison:
        rows = [row._replace(vs_category={}) for row in policy_rows(self.summaries)]
        columns = realised_columns(rows, truck_turn=not invented_arrivals(self.notes))
        columns = columns._replace(ships=columns.ships[:1])
        if len({str(policy.roster) for policy in self.steps.policies}) > 1:
            columns = columns._replace(amounts=[*columns.amounts, DUTY_HOURS])
            # Hours on duty follow the clock, and an interval over spans is for as many boxes.
            rows = [
                row._replace(ci95={**row.ci95, DUTY_HOURS.key: None}) if _of_spans(row) else row
                for row in rows
            ]
        return Comparison(rows, columns, label="Lever")

    @property
    def own_changes(self) -> dict[str, Mapping[str, ChangeFields]]:
        """What each lever adds to the row before it, unless either left work undone."""
        rows = [row for row in self.comparison.rows if row.name != self.side_row]
        return {
            row.name: self.summaries[row.name]["vs_previous"]["realised"]
            for before, row in pairwise(rows)
            if not (before.left_work_undone or row.left_work_undone)
        }

    @cached_property
    def levers(self) -> Comparison:
        """As `comparison`, but each row's changes are from the row before it.

        It also has the figures of ships for which the main table has no room.
        """
        own = self.own_changes
        rows = [
            row._replace(changes=own.get(row.name, {}))
            for row in self.comparison.rows
            if row.name != self.side_row
        ]
        of_ships = with_ships_figures(realised_columns(rows), rows, self.steps.scenario).ships
        columns = self.comparison.columns._replace(ships=of_ships)
        return replace(self.comparison, rows=rows, columns=columns)

    @property
    def warnings(self) -> list[Note]:
        """What must be known before the figures are believed."""
        rows, steps = self.comparison.rows, self.steps
        return [
            *steps.warnings,
            *steps.partial_means(self.comparison.columns.compared),
            *input_warnings(self.notes),
            *nearly_empty(rows[0].value("arrival_occupancy")),
            *machine_constants([steps.scenario], self.comparison.columns),
        ]

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        scenario = self.steps.scenario
        return document(
            scenario=scenario.name,
            seed=scenario.seed,
            replications=scenario.replications,
            baseline=self.steps.policies[0].name,
            side_row=self.side_row,
            policies=self.summaries,
            bottleneck=self.steps.bottlenecks,
            warnings=self.warnings,
            notes=self.notes,
        )

    def to_frame(self) -> pd.DataFrame:
        """A row for each lever: the table's figures, their intervals, and changes in percent.

        A figure per quay move is also given per yard move.
        """
        shown, records = self.comparison.columns.every, []
        measures = [*shown, *(_PER_YARD_MOVE[one] for one in shown if one in _PER_YARD_MOVE)]
        for row in self.comparison.rows:
            records.append(record := dict[str, Any](lever=row.name))
            for measure in measures:
                values = (row.value(measure.key), row.ci95.get(measure.key), *row.percent(measure))
                suffixes = ("", "_ci95", "_percent", "_percent_ci95")
                record |= {measure.key + s: v for s, v in zip(suffixes, values, strict=True)}
        return pd.DataFrame(records)

    def _files(self) -> Files:
        return LADDER_FILES

    def __repr__(self) -> str:
        return f"<LadderResult of {self.steps.scenario.name}: {', '.join(self.summaries)}>"


def _of_spans(row: Row) -> bool:
    return bool(row.sample["of"] == "spans")


LADDER_FILES: Files = {"ladder.csv": LadderResult.to_frame}
