"""What `run` returns."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from simulator.engine.logs import Trace
from simulator.inputs.load import Inputs
from simulator.measures.comparison import summarise
from simulator.measures.figures import Figures
from simulator.scenario.schema import Policy
from simulator.scenario.workload import SECONDS_PER_DAY
from simulator.studies.documents import document


@dataclass(frozen=True)
class Replication:
    policy: str
    number: int
    figures: Figures
    batches: pd.DataFrame
    timeline: pd.DataFrame
    moves: pd.DataFrame | None
    trace: Trace | None  # of the first replication only, for the report's replay

    def labelled(self, frame: pd.DataFrame) -> pd.DataFrame:
        labels = pd.DataFrame({"policy": self.policy, "replication": self.number}, frame.index)
        return pd.concat([labels, frame], axis=1)


@dataclass(frozen=True, repr=False)
class RunResult:
    """The first policy is the baseline."""

    inputs: Inputs
    policies: list[Policy]
    runs: list[Replication]
    notes: list[str] = field(default_factory=list)  # what was assumed or synthetic

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""
        scenario = self.inputs.scenario
        return document(
            scenario=scenario.name,
            seed=scenario.seed,
            replications=scenario.replications,
            baseline=self.policies[0].name,
            policies={policy.name: self._summary(policy) for policy in self.policies},
            notes=self.notes,
            **({"accounting": self.inputs.accounting} if self.inputs.accounting else {}),
        )

    def to_frame(self) -> pd.DataFrame:
        """A row for each policy and replication. Realised figures have no prefix."""
        return pd.DataFrame(
            {"policy": run.policy, "replication": run.number, **flat(run.figures)}
            for run in self.runs
        )

    def batches(self) -> pd.DataFrame:
        """Static beside realised for each batch, and why they differ."""
        return _stacked(run.labelled(run.batches) for run in self.runs)

    def timeline(self) -> pd.DataFrame:
        """Occupancy, utilisation and queues over time."""
        return _stacked(run.labelled(run.timeline) for run in self.runs)

    def moves(self, *, warmup: bool = False) -> pd.DataFrame:
        """Every lift of the measured period, or else of the warm-up."""
        return _stacked(self.moves_by_run(warmup))

    def moves_by_run(self, warmup: bool) -> Iterator[pd.DataFrame]:
        start_s = self.inputs.scenario.warmup_days * SECONDS_PER_DAY
        for run in self.runs:
            if run.moves is not None:
                yield run.labelled(run.moves[(run.moves["start_s"] < start_s) == warmup])

    def __repr__(self) -> str:
        names = ", ".join(policy.name for policy in self.policies)
        return f"<RunResult of {self.inputs.scenario.name}: {names}>"

    def _summary(self, policy: Policy) -> dict[str, Any]:
        own, baseline = (
            [run.figures for run in self.runs if run.policy == name]
            for name in (policy.name, self.policies[0].name)
        )
        return summarise(policy, own, None if policy is self.policies[0] else baseline)


def flat(figures: Figures) -> dict[str, float]:
    """One level of keys: the realised figures as they are, the others behind their section."""
    return figures["realised"] | {
        f"{section}_{key}": value
        for section, values in figures.items()
        if section != "realised"
        for key, value in values.items()
    }


def _stacked(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(frames, ignore_index=True)
