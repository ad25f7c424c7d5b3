"""`plan` on every published batch at 20, 50 and 80% full, each plan checked by the plain model.

YARDSIM_TEST_DATA=DIR python -m benchmarks.published_batches [--optimizer NAME] [--only-time]
"""

import argparse
import os
import subprocess
import sys
import time
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from statistics import median

import simulator
from tests.reference import PlainYard


def batches(data: Path) -> list[dict[str, Path]]:
    example = data.parent / "example"
    return [
        {
            "layout": example / "layout.yaml",
            "jobs": jobs,
            "cranes": next(jobs.parents[1].glob(f"crane*/*_{jobs.stem.split('_')[-1]}.csv")),
            "yard": example / f"yard-{full}.csv",
        }
        for full in (20, 50, 80)
        for jobs in sorted(data.glob("mcsp/*/job*/*.csv"))
    ]


def check_all(files: list[dict[str, Path]], optimizer: str) -> None:
    plans, yards, gaps = 0, {}, defaultdict(list)
    for batch in files:
        result = simulator.plan(**batch, optimizer=optimizer)
        workload = result.inputs.workload(0)
        if batch["yard"] not in yards:
            yard = PlainYard(workload.terminal, workload.yard)
            yards[batch["yard"]] = yard, yard.cells
        yard, cells = yards[batch["yard"]]
        for plan, bound_kwh in zip(result.front, result.bounds_kwh, strict=True):
            yard.cells = dict(cells)
            for box, slot in zip(workload.batches[0].boxes, plan.slots, strict=True):
                yard.put(box, slot)
            assert bound_kwh <= plan.energy_kwh + 1e-6
            gaps[batch["yard"].stem].append(100 * (1 - bound_kwh / plan.energy_kwh))
        for one, other in pairwise(result.front):
            assert one.reshuffles < other.reshuffles and one.energy_kwh > other.energy_kwh
        plans += len(result.front)
    print(
        f"{len(files)} batches, {plans} plans: all feasible, none dominated, none below its bound"
    )
    for name, own in gaps.items():
        print(f"{name}: the bound is {median(own):.1f}% below a plan, at most {max(own):.1f}%")


def command_s(*arguments: object) -> float:
    """The median of five runs, after one that may compile."""
    seconds = []
    for _ in range(6):
        started = time.perf_counter()
        subprocess.run([sys.executable, *map(str, arguments)], check=True, capture_output=True)
        seconds.append(time.perf_counter() - started)
    return median(seconds[1:])


def main() -> None:
    files = batches(Path(os.environ["YARDSIM_TEST_DATA"]))
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--optimizer", default="default")
    parser.add_argument("--only-time", action="store_true", help="of one command")
    arguments = parser.parse_args()
    optimizer = arguments.optimizer
    batch = next(b for b in files if "200-" in str(b["jobs"]) and b["yard"].stem == "yard-50")
    flags = [f"--{name}={path}" for name, path in batch.items()]
    whole_s = command_s("-m", "simulator", "plan", f"--optimizer={optimizer}", *flags)
    bare_s = command_s("-c", "import networkx, numba, yaml")
    print(f"A second plan command, 200 boxes: {whole_s:.2f} s (its core imports: {bare_s:.2f} s)")
    if not arguments.only_time:
        check_all(files, optimizer)


if __name__ == "__main__":
    main()
