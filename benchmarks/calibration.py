"""The model, fitted on the first half of a terminal's records and held against the second half.

    YARDSIM_TEST_DATA=DIR python -m benchmarks.calibration

It prints the two tables of docs/background/calibration.md: the cranes' work on real loads, and the
traffic of real imports.
"""

import os
import tempfile
from collections.abc import Mapping
from math import isnan
from pathlib import Path

import pandas as pd

import simulator
from simulator.inputs.load import load_scenario
from simulator.studies.init.fits import traffic_figures
from simulator.studies.init.from_records import FITTED_SCENARIO, write_from_records
from simulator.studies.init.layouts import BlockShape
from simulator.studies.init.sources import LAYOUT, SCENARIO
from simulator.studies.init.stays import generated_stays
from simulator.studies.replay.model_check import MODEL_CHECK

DRAWS = 10  # of the fitted traffic


def halves(file: Path, folder: Path) -> list[Path]:
    """The rows are in the order of time."""
    rows = pd.read_csv(file, dtype=str)
    paths = [folder / f"{half}-{file.name}" for half in ("first", "second")]
    rows[: len(rows) // 2].to_csv(paths[0], index=False)
    rows[len(rows) // 2 :].to_csv(paths[1], index=False)
    return paths


def show(columns: Mapping[str, Mapping[str, float]]) -> None:
    print("| |", " | ".join(columns), "|\n|---|" + "--:|" * len(columns))
    for label, row in pd.DataFrame(columns).iterrows():
        cells = ["" if isnan(x) else f"{x:.{(abs(x) < 100) + (abs(x) < 1)}f}" for x in row]
        print(f"| {label} |", " | ".join(cells), "|")
    print()


def crane_work(file: Path, folder: Path) -> None:
    """Only the yard's shape comes from the whole file. The cranes are those of the first half."""
    first, second = halves(file, folder)
    write_from_records(folder / "whole", [str(file)], {}, BlockShape())
    layout = {"layout": str(folder / "whole" / LAYOUT)}
    fitted = write_from_records(folder / "fitted", [str(first)], layout, BlockShape())
    print("Fitted:", fitted.inputs.scenario.cranes.model_dump(exclude_unset=True))
    last_seen = pd.read_csv(first).groupby("Che-Put")["From Position"].last()
    last_seen.rename_axis("CraneId").rename("Position").to_csv(folder / "cranes.csv")
    held_out = {"history.file": str(second), "cranes.file": str(folder / "cranes.csv")}
    columns = {}
    for title, overrides in (
        ("First half", {}),
        ("Second half", held_out),
        ("Unfitted", held_out | {"cranes.figures": None}),
    ):
        check = simulator.replay(folder / "fitted" / SCENARIO, overrides=overrides).model_check
        if title != "Unfitted":
            columns[f"{title}, recorded"] = {MODEL_CHECK[k]: v.recorded for k, v in check.items()}
        columns[f"{title}, simulated"] = {MODEL_CHECK[k]: v.simulated for k, v in check.items()}
    show(columns)


def traffic(file: Path, folder: Path) -> None:
    first, second = (
        write_from_records(folder / path.stem, [str(path)], {}, BlockShape())
        for path in halves(file, folder)
    )
    fitted = load_scenario(first.paths[0].with_name(FITTED_SCENARIO))
    drawn = pd.DataFrame(
        traffic_figures(generated_stays(fitted.workload(n)), fitted.terminal) for n in range(DRAWS)
    )
    before, after = ({c.figure: c.recorded for c in one.fit_checks} for one in (first, second))
    fit = drawn.mean()[list(before)].to_dict()
    show({"First half": before, "Fitted": fit, "Second half": after})


def main() -> None:
    records = Path(os.environ["YARDSIM_TEST_DATA"]) / "records"
    with tempfile.TemporaryDirectory() as folder:
        crane_work(records / "loads-2025.csv", Path(folder))
        traffic(records / "imports-2021.csv", Path(folder))


if __name__ == "__main__":
    main()
