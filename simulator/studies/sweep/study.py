"""Simulate a grid of settings under each policy."""

import json
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from simulator.engine.simulation import simulate
from simulator.errors import InputError
from simulator.execution.code_digests import plugin_digest
from simulator.execution.executor import Failure, Progress, execute
from simulator.execution.saved_runs import Store
from simulator.inputs.documents.variations import as_cell, describe, grid
from simulator.inputs.load import Inputs, load_scenario
from simulator.measures.comparison import Observed, observe
from simulator.measures.figures import measure
from simulator.measures.spans import Spans, recorded_spans
from simulator.scenario.schema import Policy
from simulator.studies.folder import check_out, source_files
from simulator.studies.notes import optimizer_notes, span_notes
from simulator.studies.policies import PolicyLike, select_policies
from simulator.studies.result import write_result
from simulator.studies.sweep.result import SWEEP_FILES, Setting, SweepResult, SweepRun

_MOST_RUNS = 1_000_000  # a larger grid is surely a mistake, and its list would fill memory


class SweepTask(NamedTuple):
    inputs: Inputs
    policy: Policy
    replication: int
    spans: Spans | None
    identity: str  # all that affects the result


def sweep(
    scenario: str | Path | Mapping[str, Any],
    vary: Mapping[str, Iterable[Any]] | None = None,
    *,
    overrides: Mapping[str, Any] | None = None,
    policies: Sequence[PolicyLike] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    store: str | Path | None = None,
    progress: Progress | None = None,
    out: str | Path | None = None,
) -> SweepResult:
    """Simulate each combination of `vary`'s values, such as `{"trucks.count": [4, 8]}`.

    `scheduler` is the address of a Dask cluster. Each finished run is saved in the folder
    `store`, and is not run again. A run that fails is listed in the result's `failures`.
    """
    check_workers(workers, scheduler)
    fixed = overrides or {}
    points = grid(vary or {}, fixed)
    loaded = [load_setting(scenario, fixed, point, policies) for point in points]
    total = sum(inputs.scenario.replications * len(chosen) for inputs, chosen in loaded)
    if total > _MOST_RUNS:
        raise InputError(f"the sweep has {total} runs, over the limit of {_MOST_RUNS}")
    sources = [
        path for inputs, _ in loaded for path in source_files(inputs.document, inputs.scenario)
    ]
    check_out(out, SWEEP_FILES, sources)
    optimizers = list(dict.fromkeys(n for _, some in loaded for p in some for n in p.plugins))
    wanted = [tasks_of(inputs, chosen) for inputs, chosen in loaded]
    # Where only one policy's option varies, the others' runs are the same at every setting.
    distinct = {task.identity: task for tasks in wanted for task in tasks}
    saved = None if store is None else Store[SweepTask](Path(store), lambda task: task.identity)
    outcomes = execute(
        observe_task,
        list(distinct.values()),
        workers=workers,
        scheduler=scheduler,
        store=saved,
        progress=progress,
        optimizers=optimizers,
    )
    outcome_of = dict(zip(distinct, outcomes, strict=True))
    settings = []
    for point, (inputs, chosen), tasks in zip(points, loaded, wanted, strict=True):
        values = {key: as_cell(value) for key, value in point.items()}
        runs = [run_of(values, task, outcome_of[task.identity]) for task in tasks]
        settings.append(Setting(values, inputs.scenario, chosen, runs))
    notes = dict.fromkeys(note for inputs, _ in loaded for note in inputs.notes)
    result = SweepResult(
        name=loaded[0][0].scenario.name,
        settings=settings,
        notes=[*notes, *optimizer_notes(optimizers), *span_notes(wanted[0][0].spans)],
        reused=saved.reused if saved else 0,
        sources=sources,
    )
    write_result(result, out)
    return result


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


def observe_task(task: SweepTask) -> Observed:
    trace = simulate(task.inputs.workload(task.replication), task.policy)
    return observe(trace, measure(trace), task.spans)


def run_of(values: dict[str, Any], task: SweepTask, outcome: Observed | Failure) -> SweepRun:
    if isinstance(outcome, Failure):
        return SweepRun(values, task.policy.name, task.replication, Observed({}), outcome.message)
    # A saved run comes back as a list.
    return SweepRun(values, task.policy.name, task.replication, Observed(*outcome), None)
