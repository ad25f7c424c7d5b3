"""The folder that `run --out` and `validate --out` write."""

from pathlib import Path

import yaml

from simulator.report.files import staged, write_json
from simulator.report.plan_file import SKIPPED, write_skipped
from simulator.report.safe import write_csv
from simulator.studies.result import write_report
from simulator.studies.run.result import RunResult
from simulator.studies.run.yard_plots import replay_section

_WARMUP_MOVES = "warmup-moves.csv"


def save_run(result: RunResult, out: Path, replay_from_day: int = 1) -> None:
    scenario = result.inputs.resolved() | {
        "policies": [
            policy.model_dump(mode="json", exclude_none=True) for policy in result.policies
        ]
    }
    with staged(out, outdated=[_WARMUP_MOVES, SKIPPED]) as folder:
        write_json(folder / "summary.json", result.to_dict())
        (folder / "resolved-scenario.yaml").write_text(
            yaml.safe_dump(scenario, sort_keys=False, allow_unicode=True), encoding="utf-8"
        )
        write_report(result, folder / "report.html", [replay_section(result, replay_from_day)])
        write_skipped(folder, result.inputs.records.skipped)
        write_csv(folder / "replications.csv", result.to_frame())
        write_csv(folder / "batches.csv", (run.labelled(run.batches) for run in result.runs))
        write_csv(folder / "timeline.csv", result.timeline())
        write_csv(folder / "moves.csv", result.moves_in_parts(warmup=False))
        if result.inputs.scenario.warmup_days:
            write_csv(folder / _WARMUP_MOVES, result.moves_in_parts(warmup=True))
