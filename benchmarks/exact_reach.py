"""The batches that `exact` proves, and how close `default` and the lower bound come to them.

python -m benchmarks.exact_reach [--sizes 4 8 ...] [--time-limit-s 60]    # needs YARDSIM_TEST_DATA

Each batch is the first jobs of a published list of 50, with its cranes, on the example layout at
20, 50 and 80% full. Gaps are in percent of the proved energy, over every proved reshuffle level.
"""

import argparse
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import optimizer
from benchmarks.published_batches import batches
from optimizer.bound import energy_bounds
from simulator.inputs.load import load_batch
from simulator.terminal.box import as_jobs

SIZES = (4, 8, 10, 12, 14, 16, 18)


def first_jobs(files, size):
    workload = load_batch(**files).workload(0)
    return replace(workload.first_problem(), jobs=as_jobs(workload.batches[0].boxes[:size]))


def compare(problem, time_limit_s):
    exact = optimizer.solve(problem, "exact", time_limit_s=time_limit_s)
    row = {"proved": exact.proved, "seconds": exact.solve_seconds}
    if not exact.proved:
        return row
    front, proved_kwh = optimizer.solve(problem), np.array([plan.energy_kwh for plan in exact])
    found_kwh = [
        min((plan.energy_kwh for plan in front if plan.reshuffles <= level), default=np.inf)
        for level in (plan.reshuffles for plan in exact)
    ]
    gaps = 100 * (found_kwh / proved_kwh - 1)
    below = 100 * (1 - energy_bounds(problem, exact) / proved_kwh)
    assert below.min() >= 0
    return row | {"default_gap": gaps.mean(), "worst_gap": gaps.max(), "bound_gap": below.mean()}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--sizes", type=int, nargs="+", default=SIZES)
    parser.add_argument("--per-yard", type=int, default=2, help="batches of each size")
    parser.add_argument("--time-limit-s", type=float, default=60.0)
    arguments = parser.parse_args()
    lists = batches(Path(os.environ["YARDSIM_TEST_DATA"]))
    lists = [files for files in lists if files["jobs"].parents[1].name.startswith("50-")]
    rows = []
    for size in arguments.sizes:
        for full in (20, 50, 80):
            own = [files for files in lists if files["yard"].stem == f"yard-{full}"]
            for index in np.random.default_rng([size, full]).permutation(len(own))[
                : arguments.per_yard
            ]:
                row = compare(first_jobs(own[index], size), arguments.time_limit_s)
                rows.append({"boxes": size, "full": full, **row})
                print(rows[-1], flush=True)
    frame = pd.DataFrame(rows)
    table = frame.groupby("boxes").agg(
        batches=("proved", "count"),
        proved=("proved", "sum"),
        median_s=("seconds", "median"),
        longest_s=("seconds", "max"),
        default_gap=("default_gap", "mean"),
        worst_gap=("worst_gap", "max"),
        bound_gap=("bound_gap", "mean"),
    )
    print(table.round(3).to_string())
    print(f"default's mean gap: {frame['default_gap'].mean():.3f}%")


if __name__ == "__main__":
    main()
