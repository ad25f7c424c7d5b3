"""One point of a grid, with its runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from simulator.measures.comparison import Observed, changes
from simulator.measures.figures import Figures
from simulator.report.comparison import Row, policy_rows
from simulator.scenario.schema import Policy, Scenario
from simulator.studies.policies import summarise_policies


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

    def observed(self, policy: str) -> list[Observed]:
        return [run.observed for run in self.runs if run.policy == policy]

    def changes_from(self, other: "Setting") -> dict[str, Any]:
        """For each policy of both settings, its changes, paired by the replications of both."""
        shared = [name for name in self.summaries if name in other.summaries]
        return {name: changes(self.observed(name), other.observed(name)) for name in shared}
