"""The folder that `replay --out` writes."""

from pathlib import Path

from simulator.report.files import staged, write_json
from simulator.report.plan_file import SKIPPED, write_skipped
from simulator.report.safe import write_csv
from simulator.studies.replay.result import ReplayResult
from simulator.studies.result import write_report

_SLOTS = "slots.csv"


def save_replay(result: ReplayResult, out: Path) -> None:
    with staged(out, outdated=[_SLOTS, SKIPPED]) as folder:
        write_json(folder / "summary.json", result.to_dict())
        write_report(result, folder / "report.html")
        write_csv(folder / "summary.csv", result.summary().assign(synthetic=result.synthetic))
        write_csv(folder / "batches.csv", result.to_frame())
        write_skipped(folder, result.case.records.skipped)
        if not result.carry:
            write_csv(folder / _SLOTS, result.slots())
