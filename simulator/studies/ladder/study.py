"""Simulate a scenario with one more lever in each row."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from math import inf, isnan
from pathlib import Path
from typing import Any

from simulator.errors import SimulationError
from simulator.execution.executor import Progress
from simulator.inputs.load import load_scenario
from simulator.notes import Note, NoteKind
from simulator.report.measures import PER_BOX
from simulator.studies.folder import check_out, source_files
from simulator.studies.ladder.result import LADDER_FILES, LadderResult
from simulator.studies.ladder.rungs import ASSUMED_APPOINTMENTS, idle_levers, rungs
from simulator.studies.policies import select_policies
from simulator.studies.result import write_result
from simulator.studies.sweep.setting import Setting
from simulator.studies.sweep.study import sweep

_STOP_KEY, _STOPS_S = "cranes.figures.engine_stop_s", (0, 60, 180, 600)


def ladder(
    scenario: str | Path | Mapping[str, Any],
    *,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    store: str | Path | None = None,
    progress: Progress | None = None,
    out: str | Path | None = None,
) -> LadderResult:
    """From the scenario's first policy, add better stacking and then each further lever in turn.

    The other arguments are those of `sweep`.
    """
    overrides, notes = dict(overrides or {}), []
    inputs = load_scenario(scenario, overrides)
    sources = source_files(inputs.document, inputs.scenario)
    check_out(out, LADDER_FILES, sources)
    (baseline,) = select_policies(inputs, [inputs.scenario.policies[0].name])
    idle = idle_levers(inputs)
    if inputs.scenario.appointments is None and "appointments" not in idle:
        overrides["appointments"] = ASSUMED_APPOINTMENTS
        inputs = load_scenario(scenario, overrides)
        listed = ", ".join(f"{key} {value}" for key, value in ASSUMED_APPOINTMENTS.items())
        said = f"Appointments are assumed: {listed}. The same trucks are late in every row."
        notes.append(Note(said, NoteKind.ASSUMED, appointments=ASSUMED_APPOINTMENTS))
    policies, left_out = rungs(inputs, baseline, idle)
    cranes = [crane.type for crane in inputs.fleet.cranes]
    if any(crane.idle_kw and not crane.engine_start_kwh for crane in cranes):
        said = "These cranes start their engines for nothing, which makes any early stop look good."
        notes.append(Note(said, NoteKind.CAVEAT))

    run = partial(sweep, workers=workers, store=store, progress=progress)
    plain = [policy.model_dump() for policy in policies]
    sweeps = [run(scenario, overrides=overrides, policies=plain)]
    if baseline.engines == "timer" and "planned engines" not in idle:
        others = {key: value for key, value in overrides.items() if key != _STOP_KEY}
        sweeps.append(run(scenario, {_STOP_KEY: _STOPS_S}, overrides=others, policies=plain[:1]))
    for failed in (failed for one in sweeps for failed in one.failures):
        raise SimulationError(f"{failed.policy}, replication {failed.replication}: {failed.error}")

    (steps,), stops = sweeps[0].settings, sweeps[1].settings if sweeps[1:] else []
    best, side_row = min([steps, *stops], key=_baselines_energy), None
    if best is not steps:
        side_row = f"(engine stop {best.values[_STOP_KEY]} s)"
        policies.insert(1, baseline.model_copy(update={"name": side_row}))
        runs = [*steps.runs, *(one._replace(setting={}, policy=side_row) for one in best.runs)]
        steps = replace(steps, policies=policies, runs=runs, causes=[*steps.causes, *best.causes])
    if stops:
        tried = f"engine_stop_s, of {', '.join(map(str, _STOPS_S))} and its own"
        said = f"The row in brackets is the baseline with its best {tried}; no row builds on it."
        said = said if side_row else f"The baseline already has its best {tried}."
        notes.append(Note(said, NoteKind.ASSUMED, engine_stop_s=best.values.get(_STOP_KEY)))
    result = LadderResult(steps, side_row, [*notes, *left_out, *sweeps[0].notes], sources)
    write_result(result, out)
    return result


def _baselines_energy(setting: Setting) -> float:
    row = setting.rows[0]
    kwh = row.value(PER_BOX.kwh.key)
    return kwh if setting.did_all(row) and not isnan(kwh) else inf
