"""CPU time of `lifecycle` for one batch, beside `greedy`, and for real imports, beside `category`.

YARDSIM_TEST_DATA=DIR python -m benchmarks.lifecycle_speed
"""

import time
from statistics import median
from typing import Any

import numpy as np

from benchmarks.comparisons import Variant, example, run_variants
from optimizer.plugins import Solver
from simulator.inputs.load import load_scenario

_SOLVERS: dict[str, tuple[str, dict[str, Any]]] = {
    "greedy": ("greedy", {}),
    "lifecycle, own choice only": ("lifecycle", {"choose": None}),
    "lifecycle, front": ("lifecycle", {}),
}


def main() -> None:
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
    for policy in ("category", "lifecycle"):
        variants = {policy: Variant(example("imports"), policy)}
        seconds = run_variants(variants, workers=1, replications=3)[policy].cpu_s
        print(f"imports, {policy}: {median(seconds):.1f} s from the file to its figures")


if __name__ == "__main__":
    main()
