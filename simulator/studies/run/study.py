"""Simulate a scenario under each policy."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from simulator.engine.simulation import simulate
from simulator.execution.executor import Progress, execute_or_raise
from simulator.inputs.load import Inputs, load_scenario
from simulator.measures.figures import measure
from simulator.measures.move_log import move_log
from simulator.measures.reality_check import saturation_warning
from simulator.measures.static_vs_realised import batches, stacked_boxes
from simulator.measures.timeline import timeline
from simulator.scenario.schema import Policy
from simulator.studies.notes import optimizer_notes
from simulator.studies.policies import PolicyLike, select_policies
from simulator.studies.run.result import Replication, RunResult


class _Task(NamedTuple):
    inputs: Inputs
    policy: Policy
    replication: int
    keep_moves: bool


def run(
    scenario: str | Path | Mapping[str, Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    policies: Sequence[PolicyLike] | None = None,
    workers: int | None = None,
) -> RunResult:
    """Simulate a scenario: a path, a built-in name, or a mapping with the file's keys.

    `overrides` sets dotted keys, such as `{"seed": 7, "yard.utilisation": 0.8}`.
    """
    return run_inputs(load_scenario(scenario, overrides), policies, workers=workers)


def run_inputs(
    inputs: Inputs,
    wanted: Sequence[PolicyLike] | None = None,
    *,
    workers: int | None = None,
    keep_moves: bool = True,
    progress: Progress | None = None,
    notes: Sequence[str] = (),
) -> RunResult:
    policies = select_policies(inputs, wanted)
    tasks = [
        _Task(inputs, policy, replication, keep_moves)
        for policy in policies
        for replication in range(inputs.scenario.replications)
    ]
    optimizers = [policy.optimizer for policy in policies]
    replications = execute_or_raise(
        _replicate, tasks, workers=workers, progress=progress, optimizers=optimizers
    )
    warnings = [
        saturation_warning(
            policy.name, [r.figures for r in replications if r.policy == policy.name]
        )
        for policy in policies
    ]
    notes = [*filter(None, warnings), *notes, *inputs.notes, *optimizer_notes(optimizers)]
    return RunResult(inputs, policies, replications, notes)


def _replicate(task: _Task) -> Replication:
    trace = simulate(task.inputs.workload(task.replication), task.policy)
    boxes = stacked_boxes(trace)
    return Replication(
        policy=task.policy.name,
        number=task.replication,
        figures=measure(trace, boxes),
        batches=batches(trace, boxes),
        timeline=timeline(trace),
        moves=move_log(trace) if task.keep_moves else None,
        trace=trace if task.keep_moves and task.replication == 0 else None,
    )
