"""Time and memory of `season` under current practice, beside the last release, and at scale.

    python -m benchmarks.engine_speed [--only season|scale|group] [--release DIR]

Each run is `simulator.run` in a process of its own, once its code is compiled. The release is
taken from git unless DIR holds a copy.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import yaml

from benchmarks.comparisons import print_table
from benchmarks.first_run import RELEASE, ROOT, unpack_release
from simulator.inputs.documents.locate import find

_COPIES, _PAIRS = 10, 7
_RUN = """
import json, resource, sys, time
import simulator

def run(overrides):
    overrides = {"policies": ["current-practice"], "replications": 1, **overrides}
    return simulator.run("season", overrides=overrides, workers=1)

run({"warmup_days": 0, "days": 0.5})
started = time.process_time()
result = run(json.loads(sys.argv[1]))
seconds = time.process_time() - started
kwh = result.to_dict()["policies"]["current-practice"]["realised"]["lifecycle_kwh"]
print(json.dumps([seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, kwh]))
"""


class Run(NamedTuple):
    cpu_s: float
    peak_mb: float
    kwh: float


def run_season(source: Path, overrides: dict[str, Any]) -> Run:
    done = subprocess.run(
        [sys.executable, "-c", _RUN, json.dumps(overrides)],
        cwd=source,
        env=os.environ | {"PYTHONPATH": str(source)},
        stdout=subprocess.PIPE,
        check=True,
    )
    return Run(*json.loads(done.stdout))


def ten_terminals(folder: Path) -> Path:
    """Copies of the five-block layout along one quay, with one berth and one of each gate."""
    one = yaml.safe_load(find("layouts", "vigo-like").read_text(encoding="utf-8"))
    layout = one | {"junctions": {}, "streets": [], "blocks": []}
    for copy in range(_COPIES):
        for name, (x, y) in one["junctions"].items():
            layout["junctions"][f"{name}.{copy}"] = [x + 520 * copy, y]
        for street in one["streets"]:
            layout["streets"].append({"through": [f"{j}.{copy}" for j in street["through"]]})
        for block in one["blocks"]:
            lane = [f"{junction}.{copy}" for junction in block["lane"]]
            layout["blocks"].append(block | {"id": block["id"] + 10 * copy, "lane": lane})
        for row in ("0", "16") if copy else ():
            layout["streets"].append({"through": [f"E{row}.{copy - 1}", f"W{row}.{copy}"]})
    layout["gates"] = [gate | {"at": f"{gate['at']}.{_COPIES // 2}"} for gate in one["gates"]]
    (folder / "ten.yaml").write_text(yaml.safe_dump(layout))
    return folder / "ten.yaml"


def against_the_release(release: Path) -> None:
    """In turns, since a shared machine's speed drifts."""
    pairs = [(run_season(release, {}), run_season(ROOT, {})) for _ in range(_PAIRS)]
    rows = [
        [name, *(f"{median(figures):.2f}" for figures in zip(*runs, strict=True))]
        for name, runs in zip((RELEASE, "now"), zip(*pairs, strict=True), strict=True)
    ]
    print_table(f"Medians of {_PAIRS} runs", ["", "CPU s", "Peak MiB", "kWh"], rows)
    ratios = sorted(old.cpu_s / new.cpu_s for old, new in pairs)
    print(f"{median(ratios):.2f} times as fast, from {ratios[0]:.2f} to {ratios[-1]:.2f}")


def ten_times(folder: Path) -> dict[str, Any]:
    """The overrides that make `season` ten times the terminal."""
    return {
        "layout": str(ten_terminals(folder)),
        "cranes.count": 6 * _COPIES,
        "trucks.count": 10 * _COPIES,
        "arrivals.generate.every_hours": 4 / _COPIES,
    }


def at_scale(folder: Path) -> None:
    tenfold, rows = ten_times(folder), []
    for name, overrides, boxes_a_day, lengths_in_days in (
        ("season", {}, 600, (40, 1667)),
        ("Ten times the terminal", tenfold, 600 * _COPIES, (40,)),
    ):
        for days in lengths_in_days:
            run, boxes = run_season(ROOT, overrides | {"days": days - 10}), days * boxes_a_day
            figures = days, boxes, run.cpu_s, 1e6 * run.cpu_s / boxes, run.peak_mb
            rows.append([name, *(f"{figure:.0f}" for figure in figures)])
    print_table("At scale", ["", "Days", "Boxes", "CPU s", "µs a box", "Peak MiB"], rows)


def one_group(folder: Path) -> None:
    """All boxes are on one bill, and any of them meets a request."""
    seconds = []
    for boxes in (1000, 10_000):
        rows = (f"B{box},20000,BERTH,ONE\n" for box in range(boxes))
        (folder / "bill.csv").write_text(
            "containerID,weight,initialPosition,bill\n" + "".join(rows)
        )
        keys = {"layout": "large", "cranes.count": 30, "trucks.count": 60, "yard.utilisation": None}
        keys |= {"arrivals.jobs": str(folder / "bill.csv"), "warmup_days": 0, "days": None}
        keys |= {"departures.pickup": "any-of-group", "departures.dwell_days.mean": 60}
        seconds.append(median(run_season(ROOT, keys).cpu_s for _ in range(3)))
    small, large = seconds
    print(f"One bill: {small:.2f} s; ten times its boxes {large:.2f} s, {large / small:.1f} times")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["season", "scale", "group"])
    parser.add_argument("--release", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if arguments.only in (None, "season"):
            against_the_release(arguments.release or unpack_release(folder / "release"))
        if arguments.only in (None, "scale"):
            at_scale(folder)
        if arguments.only in (None, "group"):
            one_group(folder)


if __name__ == "__main__":
    main()
