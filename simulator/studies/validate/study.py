"""Check a user's own plan, and simulate it beside current practice."""

from collections.abc import Callable, Mapping
from math import isnan
from pathlib import Path
from typing import Any

from optimizer.history import ASSUMED_DWELL_DAYS
from simulator.errors import InputError
from simulator.execution.executor import Progress
from simulator.inputs.load import Inputs, LayoutLike, TableLike, load_batch
from simulator.notes import Note, NoteKind
from simulator.scenario.schema import ASSUMED_DEPARTURES
from simulator.studies.folder import REPORT, source_files
from simulator.studies.plan.static_estimates import differences_from_plan
from simulator.studies.policies import PolicyLike
from simulator.studies.result import write_result
from simulator.studies.run.study import run_inputs
from simulator.studies.validate.faults import report_faults
from simulator.studies.validate.own_period import own_periods
from simulator.studies.validate.result import YOUR_PLAN, ValidateResult

_DEFAULT_REPLICATIONS = 10


def validate(
    *,
    jobs: TableLike,
    layout: LayoutLike | None = None,
    scenario: str | Path | Mapping[str, Any] | None = None,
    cranes: TableLike | None = None,
    yard: TableLike | None = None,
    utilisation: float | None = None,
    overrides: Mapping[str, Any] | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    out: str | Path | None = None,
) -> ValidateResult:
    """Simulate a job list whose `finalPosition` is filled.

    Its faults are all raised together, and the page in `out` then lists them.
    """

    def load(settings: Mapping[str, Any]) -> Inputs:
        return load_batch(layout, jobs, cranes, yard, utilisation, settings, scenario)

    try:
        inputs, notes = _with_departures(
            load, {"replications": _DEFAULT_REPLICATIONS, **(overrides or {})}
        )
    except InputError as error:
        # A mistyped option needs no folder, but an earlier page must not go on saying "valid".
        if out is None or not Path(out, REPORT).exists():
            raise
        given = (jobs, layout, scenario, cranes, yard)
        sources = [Path(path) for path in given if isinstance(path, str | Path)]
        name = Path(jobs).stem if isinstance(jobs, str | Path) else "batch"
        report_faults(Path(out), name, error.faults, sources)
        raise
    if out is not None and (faults := inputs.plan_faults()):
        sources = source_files(inputs.document, inputs.scenario)
        report_faults(Path(out), inputs.scenario.name, faults, sources)
        raise InputError(*faults)

    policies: list[PolicyLike] = ["current-practice", {"name": YOUR_PLAN, "optimizer": "recorded"}]
    run = run_inputs(inputs, policies, workers=workers, progress=progress, notes=notes, out=out)
    result = ValidateResult(
        inputs=inputs,
        policies=run.policies,
        runs=run.runs,
        notes=[*run.notes, *differences_from_plan(inputs, run.policies, run.summaries)],
        sources=run.sources,
        saved_scenario=run.saved_scenario,
        own_periods=own_periods(run, workers),
    )
    write_result(result, out)
    return result


def _with_departures(
    load: Callable[[Mapping[str, Any]], Inputs], settings: dict[str, Any]
) -> tuple[Inputs, list[Note]]:
    """Reshuffles happen only when boxes leave, so departures are assumed where none are given."""
    inputs = load(settings)
    workload, given = inputs.workload(0), inputs.scenario.departures.model_fields_set
    staying = sum(isnan(box.departure_s) for box in (*workload.yard, *workload.batches[0].boxes))
    if not staying or "dwell_days" in given:
        return inputs, []
    assumed = {f"departures.{k}": v for k, v in ASSUMED_DEPARTURES.items() if k not in given}
    inputs = load(settings | assumed)
    said = (
        f"Departures are assumed for the {staying} boxes that have none: an exponential dwell "
        f"of mean {ASSUMED_DWELL_DAYS:g} days, starting after "
        f"{inputs.scenario.departures.after_hours:g} hours."
    )
    return inputs, [Note(said, NoteKind.ASSUMED, boxes=staying)]
