"""Simulate a grid of settings under each policy."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from simulator.errors import InputError
from simulator.execution.executor import Progress, execute
from simulator.execution.saved_runs import Store
from simulator.inputs.documents.variations import as_cell, grid
from simulator.studies.folder import check_out, source_files
from simulator.studies.notes import optimizer_notes, span_notes
from simulator.studies.policies import PolicyLike
from simulator.studies.result import write_result
from simulator.studies.sweep.notes import notes_of_inputs
from simulator.studies.sweep.result import SWEEP_FILES, SweepResult
from simulator.studies.sweep.setting import Setting
from simulator.studies.sweep.tasks import (
    SweepTask,
    causes_of,
    check_workers,
    load_setting,
    observe_task,
    run_of,
    tasks_of,
)

_MOST_RUNS = 1_000_000  # a larger grid is surely a mistake, and its list would fill memory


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
        causes = [causes_of(outcome_of[task.identity]) for task in tasks]
        blocks = inputs.terminal.site.block_ids
        settings.append(Setting(values, inputs.scenario, chosen, runs, causes, blocks))
    notes = notes_of_inputs(settings, [inputs.notes for inputs, _ in loaded])
    result = SweepResult(
        name=loaded[0][0].scenario.name,
        settings=settings,
        notes=[*notes, *optimizer_notes(optimizers), *span_notes(wanted[0][0].spans)],
        reused=saved.reused if saved else 0,
        sources=sources,
    )
    write_result(result, out)
    return result
