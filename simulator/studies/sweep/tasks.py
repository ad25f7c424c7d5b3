"""From a point of a grid to its simulations, for `sweep` and `size`."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from simulator.engine.simulation import simulate
from simulator.errors import InputError
from simulator.execution.code_digests import plugin_digest
from simulator.execution.executor import Failure
from simulator.inputs.documents.variations import describe
from simulator.inputs.load import Inputs, load_scenario
from simulator.measures.comparison import Observed, observe
from simulator.measures.figures import measure
from simulator.measures.spans import Spans, recorded_spans
from simulator.scenario.schema import Policy
from simulator.studies.policies import PolicyLike, select_policies
from simulator.studies.sweep.causes import Causes, find_causes, read_causes
from simulator.studies.sweep.setting import SweepRun


class SweepTask(NamedTuple):
    inputs: Inputs
    policy: Policy
    replication: int
    spans: Spans | None
    identity: str  # all that affects the result


def check_workers(workers: int | None, scheduler: str | None) -> None:
    if scheduler is not None and workers is not None:
        raise InputError("--workers and --scheduler: give one; a cluster has its own workers")


def load_setting(
    scenario: str | Path | Mapping[str, Any],
    fixed: Mapping[str, Any],
    point: dict[str, Any],
    policies: Sequence[PolicyLike] | None,
) -> tuple[Inputs, list[Policy]]:
    try:
        inputs = load_scenario(scenario, {**fixed, **point})
        return inputs, select_policies(inputs, policies)
    except InputError as error:
        faults = list(error.faults)
        for key in point:
            faults = [fault.replace(f"--set {key}:", f"--vary {key}:") for fault in faults]
        where = [f"  (at the setting {describe(point)})"] if point else []
        raise InputError(*faults, *where) from error


def tasks_of(inputs: Inputs, policies: list[Policy]) -> list[SweepTask]:
    fingerprint, spans, tasks = inputs.fingerprint, recorded_spans(inputs), []
    for policy in policies:
        digests = list(map(plugin_digest, policy.plugins))
        facts = json.dumps([fingerprint, policy.model_dump(mode="json"), digests])
        tasks += [
            SweepTask(inputs, policy, replication, spans, f"{facts} {replication}")
            for replication in range(inputs.scenario.replications)
        ]
    return tasks


def observe_task(task: SweepTask) -> dict[str, Any]:
    """The run's figures, and what held it up: in JSON values, so that it can be saved."""
    trace = simulate(task.inputs.workload(task.replication), task.policy)
    return {"observed": observe(trace, measure(trace), task.spans), "causes": find_causes(trace)}


def run_of(values: dict[str, Any], task: SweepTask, outcome: dict[str, Any] | Failure) -> SweepRun:
    name, replication = task.policy.name, task.replication
    if isinstance(outcome, Failure):
        return SweepRun(values, name, replication, Observed({}), outcome.message)
    # A saved run comes back as a list.
    return SweepRun(values, name, replication, Observed(*outcome["observed"]), None)


def causes_of(outcome: dict[str, Any] | Failure) -> Causes | None:
    return None if isinstance(outcome, Failure) else read_causes(outcome["causes"])
