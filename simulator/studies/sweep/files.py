"""The folder that `sweep --out` writes."""

from pathlib import Path

from simulator.report.files import staged, write_json
from simulator.report.html import write_report
from simulator.report.safe import write_csv
from simulator.studies.sweep.result import SweepResult


def save_sweep(result: SweepResult, out: Path) -> None:
    with staged(out) as folder:
        write_json(folder / "summary.json", result.to_dict())
        write_report(result, folder / "report.html")
        write_csv(folder / "sweep.csv", result.to_frame())
        write_csv(folder / "summary.csv", result.summary())
