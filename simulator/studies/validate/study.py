"""Check a user's own plan, and simulate it beside current practice."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isnan
from pathlib import Path
from typing import Any

from optimizer.history import ASSUMED_DWELL_DAYS
from simulator.execution.executor import Progress
from simulator.inputs.load import LayoutLike, TableLike, load_batch
from simulator.notes import Note, NoteKind
from simulator.scenario.schema import ASSUMED_DEPARTURES
from simulator.studies.documents import document
from simulator.studies.policies import PolicyLike
from simulator.studies.result import write_result
from simulator.studies.run.result import RunResult
from simulator.studies.run.study import run_inputs

YOUR_PLAN = "your-plan"
_DEFAULT_REPLICATIONS = 10


@dataclass(frozen=True, repr=False)
class ValidateResult(RunResult):
    """A run of current practice, then of the user's plan."""

    _study = "validate"

    def to_dict(self) -> dict[str, Any]:
        run = super().to_dict()
        return document(
            **run["policies"][YOUR_PLAN],
            current_practice=run["policies"][run["baseline"]],
            **{
                key: run[key]
                for key in run
                if key not in ("version", "scenario", "baseline", "policies")
            },
        )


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
    """Simulate a job list whose `finalPosition` is filled. Its faults are all raised together."""
    settings = {"replications": _DEFAULT_REPLICATIONS, **(overrides or {})}
    inputs = load_batch(layout, jobs, cranes, yard, utilisation, settings, scenario)
    workload, given = inputs.workload(0), inputs.scenario.departures.model_fields_set
    staying = sum(isnan(box.departure_s) for box in (*workload.yard, *workload.batches[0].boxes))
    notes = []
    if staying and "dwell_days" not in given:
        assumed = {f"departures.{k}": v for k, v in ASSUMED_DEPARTURES.items() if k not in given}
        inputs = load_batch(layout, jobs, cranes, yard, utilisation, settings | assumed, scenario)
        said = (
            f"Departures are assumed for the {staying} boxes that have none: an exponential dwell "
            f"of mean {ASSUMED_DWELL_DAYS:g} days, starting after "
            f"{inputs.scenario.departures.after_hours:g} hours."
        )
        notes.append(Note(said, NoteKind.ASSUMED, boxes=staying))
    policies: list[PolicyLike] = ["current-practice", {"name": YOUR_PLAN, "optimizer": "recorded"}]
    run = run_inputs(inputs, policies, workers=workers, progress=progress, notes=notes, out=out)
    result = ValidateResult(inputs, run.policies, run.runs, run.notes, run.sources)
    write_result(result, out)
    return result
