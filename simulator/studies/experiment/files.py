"""The folder that `experiment --out` writes."""

from pathlib import Path

from simulator.report.files import staged, write_json
from simulator.report.html import write_report
from simulator.report.safe import write_csv
from simulator.studies.experiment.result import Experiment


def save_experiment(result: Experiment, out: Path) -> None:
    with staged(out) as folder:
        write_json(folder / "summary.json", result.to_dict())
        write_report(result, folder / "report.html")
        for name, table in result.tables().items():
            write_csv(folder / f"{name}.csv", table)
