"""A plan's own period: from the batch's arrival until its last box is stacked.

A validation runs on until the yard is empty, since only then are all reshuffles known. That takes
weeks, in which the machines mostly idle. So the plan's energy and cost are taken from the same
simulation, stopped at the end of the plan's own period.
"""

from dataclasses import replace
from math import isfinite
from typing import Any, NamedTuple

from simulator.engine.simulation import simulate
from simulator.execution.executor import execute_or_raise
from simulator.inputs.load import Inputs
from simulator.measures.comparison import Observed
from simulator.measures.figures import measure
from simulator.scenario.schema import Policy
from simulator.scenario.workload import SECONDS_PER_DAY
from simulator.studies.policies import summarise_policies
from simulator.studies.run.result import Replication, RunResult

_MARGIN_S = 1e-3  # so that rounding cannot put the last lift's end outside the period


class _Task(NamedTuple):
    inputs: Inputs
    policy: Policy
    replication: int
    days: float | None


def own_periods(run: RunResult, workers: int | None) -> dict[str, dict[str, Any]]:
    """By policy, a summary like that of the whole run."""
    policies = {policy.name: policy for policy in run.policies}
    tasks = [
        _Task(run.inputs, policies[one.policy], one.number, _days(one, run.inputs))
        for one in run.runs
    ]
    outcomes = execute_or_raise(
        _observe,
        tasks,
        workers=workers,
        optimizers=[name for policy in run.policies for name in policy.plugins],
        boxes_a_run=lambda: len(run.inputs.workload(0).batches[0].boxes),
    )
    observed: dict[str, list[Observed]] = {name: [] for name in policies}
    for task, outcome in zip(tasks, outcomes, strict=True):
        observed[task.policy.name].append(outcome)
    return summarise_policies(run.policies, observed)


def _days(run: Replication, inputs: Inputs) -> float | None:
    """If the run ended before all boxes were stacked, the whole of it is the plan's period."""
    end_s = (run.batches["release_s"] + run.batches["makespan_s"]).max()
    if isfinite(end_s):
        return float(end_s + _MARGIN_S) / SECONDS_PER_DAY
    return inputs.scenario.days and inputs.scenario.warmup_days + inputs.scenario.days


def _observe(task: _Task) -> Observed:
    workload = task.inputs.workload(task.replication)
    scenario = workload.scenario.model_copy(update={"warmup_days": 0.0, "days": task.days})
    return Observed(measure(simulate(replace(workload, scenario=scenario), task.policy)))
