"""The folder that `plan --out` writes."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from simulator.inputs.tables.table import Table
from simulator.report.files import staged, write_json
from simulator.report.plan_file import SKIPPED, plan_rows, write_plan, write_skipped
from simulator.report.safe import write_csv
from simulator.studies.plan.result import PlanResult
from simulator.studies.result import write_report

_REASON = "slotReason"


def save_plan(result: PlanResult, out: Path) -> None:
    table, slots = result.inputs.job_tables[0], result.slots(result.chosen)
    if result.chosen.reasons or _REASON in table.header:
        table = _with_reasons(table, slots, result.chosen.reasons or [""] * len(slots))
    with staged(out, outdated=[SKIPPED]) as folder:
        write_json(folder / "summary.json", result.to_dict())
        write_report(result, folder / "report.html")
        write_skipped(folder, result.inputs.records.skipped)
        write_csv(folder / "front.csv", result.to_frame())
        write_plan(folder / f"plan{table.suffix}", table, slots)


def _with_reasons(table: Table, slots: Sequence[str], reasons: Sequence[str]) -> Table:
    """The job list with its reasons last, or in place of those of an earlier plan."""
    rows = plan_rows(table, slots)
    columns = {"finalPosition": len(rows[0]) - 1, **table.columns}
    at = rows[0].index(_REASON) if _REASON in rows[0] else len(rows[0])
    for row, cell in zip(rows, [_REASON, *reasons], strict=True):
        row[at : at + 1] = [cell]
    return replace(table, header=rows[0], rows=rows[1:], columns=columns)
