"""What `size` returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import isnan
from pathlib import Path
from typing import Any

import pandas as pd

from simulator.measures.comparison import summarise
from simulator.notes import Note, NoteKind
from simulator.report.comparison import Row
from simulator.report.wording import counted, known
from simulator.scenario.schema import Scenario
from simulator.studies.documents import document
from simulator.studies.folder import Files
from simulator.studies.notes import input_warnings
from simulator.studies.result import Result
from simulator.studies.size.question import Goal, Need
from simulator.studies.size.search import is_overloaded
from simulator.studies.sweep.setting import SweepRun, described

_UNPRICED = ("quay", "gates", "layout")  # sections of a scenario that `costs` has no price for


@dataclass(frozen=True, eq=False)
class Design:
    """One policy at one setting, with the replications that it was given."""

    scenario: Scenario
    runs: list[SweepRun]
    meets_needs: bool

    @property
    def values(self) -> dict[str, Any]:
        return self.runs[0].setting

    @property
    def policy(self) -> str:
        return self.runs[0].policy

    @property
    def error(self) -> str | None:
        return next((run.error for run in self.runs if run.error), None)

    @cached_property
    def row(self) -> Row:
        own = summarise([run.observed for run in self.runs])
        return Row(str(self), own.get("realised", {}), own.get("ci95", {}), sample=own["sample"])

    def against(self, need: Need) -> dict[str, Any]:
        mean, ci95 = self.row.value(need.key), known(self.row.ci95.get(need.key))
        return {
            "need": str(need),
            "met": need.is_met(mean),
            "margin": need.margin(mean),
            "may_be_chance": None if isnan(ci95) else abs(need.margin(mean)) < ci95,
            "chance_on_new_seeds": need.chance(mean, ci95, self.row.sample["size"]),
        }

    def may_miss_by_chance(self, needs: Sequence[Need]) -> bool:
        """Whether it copes with the work, and each limit that it misses is within its interval."""
        if any(is_overloaded(run.figures.get("realised", {})) for run in self.runs):
            return False
        missed = [against for against in map(self.against, needs) if not against["met"]]
        return bool(missed) and all(against["may_be_chance"] for against in missed)

    def __str__(self) -> str:
        return f"{described(self.values)}, under {self.policy}"


@dataclass(frozen=True, repr=False)
class SizeResult(Result):
    """The designs that were tried, and the best of those that meet the needs."""

    _study = "size"

    name: str
    axes: dict[str, list[Any]]  # each varied key's values
    needs: list[Need]
    goal: Goal
    designs: list[Design]  # by the goal alone, best first
    leader: Design  # the best, or else the nearest to meeting the needs
    possible: int  # designs in the grid
    notes: list[str]
    reused: int  # runs that were found in the store
    sources: Sequence[Path]

    @property
    def best(self) -> Design | None:
        return self.leader if self.leader.meets_needs else None

    @property
    def next_better(self) -> Design | None:
        """Of the designs that beat the best by the goal, and so fail, the one most like it."""

        def differences(design: Design) -> int:
            values = self.leader.values.items() - design.values.items()
            return len(values) + (design.policy != self.leader.policy)

        better = self.designs[: self.designs.index(self.leader)] if self.best else []
        return min(reversed(better), key=differences, default=None)

    @property
    def runner_up(self) -> Design | None:
        """The next by the goal that meets the needs too, of the designs that were tried."""
        worse = self.designs[self.designs.index(self.leader) + 1 :] if self.best else []
        return next((design for design in worse if design.meets_needs), None)

    @property
    def runs(self) -> int:
        """The simulations that the answer rests on."""
        return sum(len(design.runs) for design in self.designs)

    @property
    def warnings(self) -> list[Note]:
        """What must be known before the answer is believed."""
        warnings = input_warnings(self.notes)
        if failed := [design for design in self.designs if design.error]:
            said = f"{counted(len(failed), 'design')} failed to run, first {failed[0]}"
            warnings.append(Note(f"{said}: {failed[0].error}", NoteKind.LEFT_OUT))
        unpriced = [key for key in self.axes if key.partition(".")[0] in _UNPRICED]
        if unpriced and self.goal.key.startswith("cost"):
            said = f"Costs hold no price for {' or '.join(unpriced)}, so more of it looks free."
            warnings.append(Note(said, NoteKind.CAVEAT, unpriced=unpriced))
        return warnings

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        return document(
            scenario=self.name,
            keys=list(self.axes),
            needs=list(map(str, self.needs)),
            goal={self.goal.word: self.goal.key},
            best=self._entry(self.best),
            next_better=self._entry(self.next_better),
            runner_up=self._entry(self.runner_up),
            nearest=None if self.best else self._entry(self.leader),
            designs=list(map(self._entry, self.designs)),
            possible_designs=self.possible,
            runs=self.runs,
            warnings=self.warnings,
            notes=self.notes,
        )

    def to_frame(self) -> pd.DataFrame:
        """A row for each design that was tried, with the means of its realised figures."""
        return pd.DataFrame(
            {
                **design.values,
                "policy": design.policy,
                "replications": len(design.runs),
                "meets_needs": design.meets_needs,
                "best": design is self.best,
                # `arrivals` is both a scenario key and a figure.
                **{
                    f"realised_{k}" if k in self.axes else k: v
                    for k, v in design.row.values.items()
                },
            }
            for design in self.designs
        )

    def _entry(self, design: Design | None) -> dict[str, Any] | None:
        if design is None:
            return None
        return {
            "values": design.values,
            "policy": design.policy,
            "replications": len(design.runs),
            "meets_needs": design.meets_needs,
            "needs": list(map(design.against, self.needs)),
            "error": design.error,
            "realised": design.row.values,
            "ci95": design.row.ci95,
        }

    def _files(self) -> Files:
        return SIZE_FILES

    def __repr__(self) -> str:
        return f"<SizeResult of {self.name}: {self.best or 'no design meets the needs'}>"


SIZE_FILES: Files = {"designs.csv": SizeResult.to_frame}
