"""The folder that `plan --out` writes."""

from pathlib import Path

from simulator.report.files import staged, write_json
from simulator.report.html import write_report
from simulator.report.plan_file import write_plan
from simulator.report.safe import write_csv
from simulator.studies.plan.study import PlanResult


def save_plan(result: PlanResult, out: Path) -> None:
    table = result.inputs.job_tables[0]
    with staged(out) as folder:
        write_json(folder / "summary.json", result.to_dict())
        write_report(result, folder / "report.html")
        write_csv(folder / "front.csv", result.to_frame())
        write_plan(folder / f"plan{table.suffix}", table, result.chosen.slots)
