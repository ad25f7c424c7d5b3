"""CPU time of `lifecycle` for a batch beside `greedy`, for runs beside `category`, and at scale.

YARDSIM_TEST_DATA=DIR python -m benchmarks.lifecycle_speed [CASE ...]
"""

import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from benchmarks.comparisons import Variant, example, run_cases, run_variants
from benchmarks.engine_speed import ten_times
from optimizer.plugins.solver import Solver
from simulator.inputs.load import load_scenario

_SOLVERS: dict[str, tuple[str, dict[str, Any]]] = {
    "greedy": ("greedy", {}),
    "lifecycle, own choice only": ("lifecycle", {"choose": None}),
    "lifecycle, front": ("lifecycle", {}),
}


def batches(workers: int | None) -> None:
    for layout, cranes, boxes in (("vigo-like", 6, 100), ("large", 30, 100), ("large", 30, 1)):
        overrides = {"layout": layout, "cranes.count": cranes, "days": 1, "warmup_days": 0}
        inputs = load_scenario("season", overrides | {"arrivals.generate.containers": boxes})
        problems = [inputs.workload(replication).first_problem() for replication in range(5)]
        for name, (optimizer, options) in _SOLVERS.items():
            solver, rng = Solver(optimizer, options), np.random.default_rng(1)
            for problem in problems:  # loads the compiled code, and packs each batch
                solver.solve(problem, rng)
            seconds, plans = [], []
            for problem in problems:
                started = time.process_time()
                plans.append(len(solver.solve(problem, rng)))
                seconds.append(time.process_time() - started)
            print(
                f"{layout}, batch of {boxes}, {name}: "
                f"{1000 * median(seconds):.1f} ms, {median(plans)} plans"
            )


def _cpu_s(variants: dict[str, Variant], rounds: int = 3) -> list[float]:
    """From the file to its figures. In turns, since a shared machine's speed drifts."""
    turns = [run_variants(variants, workers=1) for _ in range(rounds)]
    return [median(turn[name].cpu_s[0] for turn in turns) for name in variants]


def runs(workers: int | None) -> None:
    for name in ("imports", "port"):
        theirs, ours = _cpu_s({p: Variant(example(name), p) for p in ("category", "lifecycle")})
        print(f"{name}: {ours:.1f} s, {ours / theirs:.1f} times category's {theirs:.1f} s")


def scale(workers: int | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        sizes = {"one": {}, "ten": ten_times(Path(folder))}
        for dispatch in ("soonest", "blocks"):
            keys = {"warmup_days": 0, "days": 10, "dispatch": dispatch}
            one, ten = _cpu_s({n: Variant("season", "lifecycle", keys | sizes[n]) for n in sizes})
            print(f"season, {dispatch}: {one:.1f} s; tenfold {ten:.1f} s, {ten / one:.1f} times")


if __name__ == "__main__":
    run_cases(__doc__, {"batches": batches, "runs": runs, "scale": scale})
