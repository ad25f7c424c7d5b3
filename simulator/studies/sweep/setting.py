"""One point of a grid, with its runs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from simulator.measures.bottleneck import bottleneck, saturation_warning
from simulator.measures.comparison import Observed, changes
from simulator.measures.figures import Figures
from simulator.notes import Note
from simulator.report.comparison import Row, policy_rows
from simulator.report.measures import Measure
from simulator.scenario.schema import Policy, Scenario
from simulator.studies.notes import hold_up_warnings, partial_means, refusals
from simulator.studies.policies import summarise_policies
from simulator.studies.sweep.causes import Causes


def described(values: Mapping[str, Any]) -> str:
    names = (getattr(value, "__name__", value) for value in values.values())  # of a function
    return ", ".join(f"{key} = {name}" for key, name in zip(values, names, strict=True))


class SweepRun(NamedTuple):
    setting: dict[str, Any]
    policy: str
    replication: int
    observed: Observed
    error: str | None

    @property
    def figures(self) -> Figures:
        """Empty if it failed."""
        return self.observed.figures


@dataclass(frozen=True)
class Setting:
    """One point of the grid. Its first policy is the baseline."""

    values: dict[str, Any]  # by varied key
    scenario: Scenario
    policies: list[Policy]
    runs: list[SweepRun]
    causes: list[Causes | None]  # of each run; None if it failed
    blocks: Sequence[str]

    @cached_property
    def summaries(self) -> dict[str, dict[str, Any]]:
        """By policy, as `run` gives them, with the number of replications that finished."""
        runs = {policy.name: self.observed(policy.name) for policy in self.policies}
        return {
            name: {"replications": sum(bool(run.figures) for run in runs[name]), **summary}
            for name, summary in summarise_policies(self.policies, runs).items()
        }

    @cached_property
    def rows(self) -> list[Row]:
        return policy_rows(self.summaries)

    @cached_property
    def warnings(self) -> list[Note]:
        """As `run` gives them: saturation, hold-ups with their causes, and boxes without room."""
        figures = {name: [run.figures for run in self.observed(name)] for name in self.summaries}
        overloads = {name: saturation_warning(name, own) for name, own in figures.items()}
        saturated = {name: warning for name, warning in overloads.items() if warning}
        hold_ups = [
            (run.policy, causes.hold_ups)
            for run, causes in zip(self.runs, self.causes, strict=True)
            if causes
        ]
        return [
            *saturated.values(),
            *(hold_up_warnings(hold_ups, saturated) if hold_ups else []),
            *refusals(self.rows),
        ]

    @cached_property
    def bottlenecks(self) -> dict[str, dict[str, Any]]:
        """As `run` gives them, for each policy of which a run finished."""
        found = {}
        for name, summary in self.summaries.items():
            pairs = zip(self.runs, self.causes, strict=True)
            if waiting := [
                causes.waiting for run, causes in pairs if causes and run.policy == name
            ]:
                found[name] = bottleneck(summary["realised"], waiting, self.blocks)
        return found

    def partial_means(self, measures: Sequence[Measure]) -> list[Note]:
        """For each figure that is undefined in some runs of a policy, which its mean omits."""
        return partial_means({name: self.observed(name) for name in self.summaries}, measures)

    def did_all(self, row: Row) -> bool:
        """Whether a policy's means leave out no run, and no backlog of a saturated terminal."""
        all_ran = self.summaries[row.name]["replications"] == self.scenario.replications
        return all_ran and not row.left_work_undone

    def observed(self, policy: str) -> list[Observed]:
        return [run.observed for run in self.runs if run.policy == policy]

    def changes_from(self, other: "Setting") -> dict[str, Any]:
        """For each policy of both settings, its changes, paired by the replications of both."""
        shared = [name for name in self.summaries if name in other.summaries]
        return {name: changes(self.observed(name), other.observed(name)) for name in shared}
