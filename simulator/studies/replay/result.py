"""What `replay` returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import fsum
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from optimizer.front import Front
from optimizer.plan import Plan
from simulator.inputs.cases.case import Case
from simulator.inputs.cases.recorded import RecordedBatch
from simulator.measures.comparison import (
    CHANGE_COLUMNS,
    COMPARED,
    Observed,
    change_cells,
    changes,
    values,
)
from simulator.measures.figures import Figures, flat
from simulator.measures.spans import MOST_SPANS, Spans, as_observations, cut_period
from simulator.report.plan_file import skipped_file
from simulator.scenario.workload import ArrivalBatch
from simulator.studies.documents import document
from simulator.studies.folder import Files
from simulator.studies.replay.model_check import ModelFigure
from simulator.studies.result import Result
from simulator.terminal.slots import own_code

BASELINE = "recorded"
POLICIES = (BASELINE, "fewest-reshuffles", "least-energy", "compromise")


@dataclass(frozen=True)
class ReplayedBatch:
    recorded: RecordedBatch
    figures: dict[str, Figures]  # by policy: means over the replications
    # Of the first replication. With the state carried on, each policy has fronts of its own.
    front: Front | None = None
    plans: dict[str, Plan] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.recorded.name


@dataclass(frozen=True, repr=False)
class ReplayResult(Result):
    """Figures are totals over the batches, and cover the moves of the batches' own boxes."""

    _study = "replay"

    case: Case
    batches: list[ReplayedBatch]
    carry: bool
    notes: list[str]  # what was assumed or synthetic
    model_check: dict[str, ModelFigure]  # of a history's crane work
    sources: Sequence[Path]

    @property
    def name(self) -> str:
        return self.case.settings.name

    @property
    def synthetic(self) -> bool:
        return self.case.settings.synthetic

    @property
    def boxes(self) -> int:
        return sum(len(batch.recorded.jobs) for batch in self.batches)

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        settings = self.case.settings
        return document(
            case=self.name,
            synthetic=self.synthetic,
            optimizer=settings.optimizer,
            carry=self.carry,
            seed=settings.seed,
            replications=settings.replications,
            batches=len(self.batches),
            boxes=self.boxes,
            baseline=BASELINE,
            policies=self.summaries,
            model_check={key: figure._asdict() for key, figure in self.model_check.items()},
            accounting=self.case.records.reading.accounting,
            assumed=self.case.records.assumed,
            notes=self.notes,
        )

    def to_frame(self) -> pd.DataFrame:
        """A row for each batch and policy. Realised figures have no prefix."""
        if not self.batches:
            return pd.DataFrame(columns=["batch", "synthetic", "boxes", "policy"])
        return pd.DataFrame(
            {
                "batch": batch.name,
                "synthetic": self.synthetic,
                "boxes": len(batch.recorded.jobs),
                "policy": name,
                **flat(figures),
            }
            for batch in self.batches
            for name, figures in batch.figures.items()
        )

    def summary(self) -> pd.DataFrame:
        """Table 9: a row for each policy and figure, with its change from the record."""
        rows = [
            (name, kind, figure, total, *change_cells(own, kind, figure))
            for name, own in self.summaries.items()
            for kind in COMPARED
            for figure, total in own[kind].items()
        ]
        return pd.DataFrame(rows, columns=["policy", "kind", "figure", "total", *CHANGE_COLUMNS])

    def slots(self) -> pd.DataFrame:
        """Each box's slot under each policy; empty when the state is carried on."""
        return pd.DataFrame(
            [
                (batch.name, box.id, *self.own_codes(slots))
                for batch in self.batches
                if batch.plans
                for box, *slots in zip(
                    batch.recorded.jobs, *(plan.slots for plan in batch.plans.values()), strict=True
                )
            ],
            columns=["batch", "containerID", *POLICIES],
        )

    def own_codes(self, slots: Sequence[str]) -> list[str]:
        """Our slot codes, as the user's files spell them."""
        return [own_code(slot, self.case.records.slot_pattern) for slot in slots]

    def _files(self) -> Files:
        return replay_files(self.case, self.carry)

    def __repr__(self) -> str:
        label = " (synthetic)" if self.synthetic else ""
        return f"<ReplayResult of {self.name}{label}: {len(self.batches)} batches>"

    @cached_property
    def summaries(self) -> dict[str, dict[str, Any]]:
        """The document's `policies`."""
        if not self.batches:
            return {}
        spans, groups = self._spans()
        observed = {name: self._observed(name, spans, groups) for name in POLICIES}
        of = "spans" if len(groups) < len(self.batches) else "batches"
        sample = {"of": of, "size": len(groups), "recorded": True}
        return {
            name: {**own.figures, "sample": sample}
            | ({} if name == BASELINE else {"vs_baseline": changes([own], [observed[BASELINE]])})
            for name, own in observed.items()
        }

    def _spans(self) -> tuple[Spans, list[list[ReplayedBatch]]]:
        """The observations: spans of time if the record is long enough, else runs of batches.

        Those are simulated apart, unless the state is carried on.
        """
        arrivals = [ArrivalBatch(one.recorded.at_s, one.recorded.jobs) for one in self.batches]
        at_s = [batch.release_s for batch in arrivals]
        spans = cut_period([], arrivals, min(at_s), max(at_s) + 1)
        if spans.starts_s:
            span_of = np.searchsorted(spans.starts_s, at_s, "right")
        else:
            span_of = np.arange(len(at_s)) * (1 if self.carry else MOST_SPANS) // len(at_s)
        groups = (np.flatnonzero(span_of == span) for span in np.unique(span_of))
        return spans, [[self.batches[at] for at in group] for group in groups]

    def _observed(self, name: str, spans: Spans, groups: list[list[ReplayedBatch]]) -> Observed:
        whole, parts = _totals(name, self.batches), [_totals(name, group) for group in groups]
        if spans.starts_s:
            boxes = [[sum(len(batch.recorded.jobs) for batch in group) for group in groups]]
            by_span = as_observations(whole, parts, np.array(boxes), spans)
            return Observed(whole, list(spans.starts_s), by_span)
        return Observed(whole, [], [_totals(name, group * len(groups)) for group in groups])


def _totals(name: str, batches: Sequence[ReplayedBatch]) -> Figures:
    own = [batch.figures[name] for batch in batches]
    return {
        section: {key: fsum(values(own, section, key)) for key in figures}
        for section, figures in own[0].items()
    }


def replay_files(case: Case, carry: bool) -> Files:
    return {
        "summary.csv": lambda result: result.summary().assign(synthetic=result.synthetic),
        "batches.csv": ReplayResult.to_frame,
        "slots.csv": None if carry else ReplayResult.slots,
        **skipped_file(case.records.reading.skipped),
    }
