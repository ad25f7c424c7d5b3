"""Simulate a scenario under each policy."""

import gc
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from simulator.engine.logs import STACK, Trace
from simulator.engine.simulation import simulate
from simulator.execution.executor import Progress, execute_or_raise
from simulator.inputs.load import Inputs, load_scenario
from simulator.measures.bottleneck import where_and_when
from simulator.measures.calls import call_log, call_progress
from simulator.measures.comparison import observe
from simulator.measures.figures import measure_with_batches
from simulator.measures.hold_ups import hold_ups
from simulator.measures.move_log import move_log
from simulator.measures.spans import Spans, recorded_spans
from simulator.measures.timeline import timeline
from simulator.report.html.yard.recording import Recording
from simulator.scenario.schema import Policy
from simulator.studies.folder import check_out, source_files
from simulator.studies.notes import optimizer_notes, span_notes
from simulator.studies.policies import PolicyLike, select_policies
from simulator.studies.run.result import Replication, RunResult, YardViews, overloads, run_files
from simulator.studies.run.saved_scenario import SavedScenario
from simulator.studies.run.spool import Spool, Spooled, put_aside

MOST_LIFTS_IN_MEMORY = 200_000  # about 40 MB of logs; those of a longer run wait on disk
_RUSH_SHARE = 0.25  # arrivals that end within this share of a run get charts of their own
_RUSH_MARGIN = 1.05  # those charts go on a little after the last arrival


class _RunTask(NamedTuple):
    inputs: Inputs
    policy: Policy
    replication: int
    spans: Spans | None
    spool_folder: Path | None  # None if no logs are kept


class _RunOutcome(NamedTuple):
    """A long run's logs come back from its worker as the paths of files in the spool."""

    replication: Replication
    moves: pd.DataFrame | Path | None = None
    recording: Recording | Path | None = None


def run(
    scenario: str | Path | Mapping[str, Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    policies: Sequence[PolicyLike] | None = None,
    workers: int | None = None,
) -> RunResult:
    """Simulate a scenario: a path, a built-in name, or a mapping with the file's keys.

    `overrides` sets dotted keys, such as `{"seed": 7, "yard.utilisation": 0.8}`. `policies` stands
    in place of the scenario's, baseline first. `workers` are processes: all cores by default.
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
    out: str | Path | None = None,
) -> RunResult:
    """The folder `out` is checked, not written.

    Without `keep_moves`, the result has its figures but no moves, maps or report.
    """
    policies = select_policies(inputs, wanted)
    sources = source_files(inputs.document, inputs.scenario)
    check_out(out, run_files(inputs), sources)
    saved_scenario = SavedScenario(inputs, policies)
    spool, spans = Spool() if keep_moves else None, recorded_spans(inputs)
    tasks = [
        _RunTask(inputs, policy, replication, spans, spool.folder if spool else None)
        for policy in policies
        for replication in range(inputs.scenario.replications)
    ]
    optimizers = [name for policy in policies for name in policy.plugins]
    outcomes = execute_or_raise(
        _replicate,
        tasks,
        workers=workers,
        progress=progress,
        optimizers=optimizers,
        boxes_a_run=lambda: len(inputs.workload(0).boxes),
    )
    runs = [
        replace(
            run,
            moves=None if moves is None else Spooled(moves, spool),
            recording=None if recording is None else Spooled(recording, spool),
        )
        for run, moves, recording in outcomes
    ]
    notes = [
        *overloads(runs).values(),
        *notes,
        *inputs.notes,
        *optimizer_notes(optimizers),
        *span_notes(spans),
        *saved_scenario.notes,
    ]
    return RunResult(inputs, policies, runs, notes, sources, saved_scenario)


def _replicate(task: _RunTask) -> _RunOutcome:
    trace = simulate(task.inputs.workload(task.replication), task.policy)
    is_long = len(trace.moves) > MOST_LIFTS_IN_MEMORY
    if is_long:
        gc.collect()  # the engine's objects refer to each other, so they are still there
    figures, by_batch = measure_with_batches(trace)
    observed = observe(trace, figures, task.spans)
    steps = timeline(trace) if task.spool_folder else pd.DataFrame()  # only files show it
    run = Replication(
        policy=task.policy.name,
        number=task.replication,
        observed=observed,
        batches=by_batch,
        timeline=steps,
        waiting=where_and_when(trace),
        calls=call_log(trace) if trace.workload.calls else pd.DataFrame(),
        hold_ups=hold_ups(trace),
    )
    if (folder := task.spool_folder) is None:
        return _RunOutcome(run)
    moves = put_aside(move_log(trace), folder) if is_long else move_log(trace)
    if task.replication > 0:
        return _RunOutcome(run, moves)
    recording = Recording.of(trace)
    run = replace(run, views=_views(trace, recording, run.timeline))
    return _RunOutcome(run, moves, put_aside(recording, folder) if is_long else recording)


def _views(trace: Trace, recording: Recording, steps: pd.DataFrame) -> YardViews:
    fullest_s = float(steps["end_s"].to_numpy()[steps["occupancy"].to_numpy().argmax()])
    stacks = recording.yard_at(fullest_s)["stack"]
    rush_s = trace.moves["end_s"][trace.moves["kind"] == STACK].max() - trace.start_s
    rush = None
    if 0 < rush_s < _RUSH_SHARE * (trace.end_s - trace.start_s):
        rush = timeline(replace(trace, end_s=trace.start_s + _RUSH_MARGIN * rush_s))
    return YardViews(
        start_s=trace.start_s,
        end_s=trace.end_s,
        opening=replace(
            trace.workload,
            batches=trace.workload.batches[:1],
            run_on_batches=[],
            earlier_boxes=[],
            calls=[],
        ),
        reshuffles_by_stack=recording.reshuffles_by_stack,
        fullest_s=fullest_s,
        fullest_heights=np.bincount(stacks, minlength=trace.workload.terminal.site.n_stacks),
        rush=rush,
        progress=call_progress(trace),
    )
