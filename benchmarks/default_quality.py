"""How good and how fast `default` is.

    python -m benchmarks.default_quality best-known   # needs YARDSIM_TEST_DATA
    python -m benchmarks.default_quality unseen       # other batches, beside plain annealing
    python -m benchmarks.default_quality anytime      # time limits, and `choose`
    python -m benchmarks.default_quality large        # 2000 boxes, 44 000 slots

A plan's cost is `kWh + price x reshuffles`. Gaps are percent above the peer's cost, so below zero
is better. Times leave out compilation.
"""

import argparse
import os
import resource
import time
from pathlib import Path

import numpy as np
import pandas as pd

import optimizer
from benchmarks.default_peer import annealed_cost
from benchmarks.published_batches import batches
from simulator.inputs.load import load_batch, load_scenario

PRICES = (0.0, 1.0, 4.0)
MIXED = {"lengths": {20: 0.5, 40: 0.4, 45: 0.1}, "export_share": 0.3}
UNLIKE = {"RTG_1": {"power_kw": 400, "recovery": 0.6}, "RTG_3": {"spreader_kw": 220}}
UNSEEN = {
    "50 boxes, 35% full": {"boxes": 50, "utilisation": 0.35, "cranes": 4},
    "100 boxes, 65% full": {"boxes": 100, "utilisation": 0.65, "cranes": 6},
    "200 boxes, 70% full": {"boxes": 200, "utilisation": 0.7, "cranes": 9},
    "packed yard": {"boxes": 100, "fill": "packed"},
    "count existing": {"boxes": 100, "count": "existing"},
    "count expected": {"boxes": 100, "count": "expected"},
    "unlike cranes": {"boxes": 100, "units": UNLIKE},
    "three lengths, exports": {"boxes": 100, **MIXED},
    "layout teaching": {"boxes": 30, "layout": "teaching", "cranes": 2},
    "layout large, mixed": {"boxes": 100, "layout": "large", "cranes": 12, **MIXED},
}


def generated(
    seed, boxes, layout="vigo-like", utilisation=0.5, fill="scattered", cranes=5, units=(),
    count="pairs", **arrivals,
):  # fmt: skip
    scenario = {
        "layout": layout,
        "seed": seed,
        "count": count,
        "yard": {"utilisation": utilisation, "fill": fill},
        "cranes": {"count": cranes, "units": dict(units)},
        "arrivals": {"generate": {"containers": boxes, **arrivals}},
    }
    return load_scenario(scenario).workload(0).first_problem()


def published_batches():
    """Each batch of best-known.csv: its name, its problem and its rows."""
    data = Path(os.environ["YARDSIM_TEST_DATA"])
    table, lists = pd.read_csv(data / "best-known.csv"), batches(data)
    for (boxes, number, full), rows in table.groupby(["containers", "instance", "utilisation"]):
        jobs, yard = f"{boxes}-*/*/*_{number}.csv", f"yard-{full}"
        (files,) = (f for f in lists if f["jobs"].match(jobs) and f["yard"].stem == yard)
        inputs = load_batch(**files)
        yield f"{boxes} boxes, {full}% full", inputs.workload(0).first_problem(), rows


def cost(front, price):
    plan = front.choose(price)
    return plan.energy_kwh + price * plan.reshuffles


def gaps(front, prices, peer_costs):
    return 100 * (np.array([cost(front, price) for price in prices]) / np.array(peer_costs) - 1)


def timed(problem, **options):
    started = time.process_time()
    front = optimizer.solve(problem, **options)
    return front, {"wall_s": front.solve_seconds, "cpu_s": time.process_time() - started}


def show(rows):
    print(pd.DataFrame(rows).round(3).to_string(index=False))


def best_known(arguments):
    rows, all_gaps = [], []
    for name, problem, known in published_batches():
        for seed in range(1, arguments.seeds + 1):
            front, times = timed(problem, seed=seed)
            gap = gaps(front, known.kwh_per_reshuffle, known.best_cost)
            all_gaps += list(gap)
            figures = {"mean_gap": gap.mean(), "worst_gap": gap.max(), "plans": len(front)}
            rows.append({"batch": name, **figures, **times})
    table = pd.DataFrame(rows).groupby("batch", sort=False)
    show(table.mean().assign(worst_gap=table.worst_gap.max()).reset_index())
    print(f"mean gap {np.mean(all_gaps):.2f}%, worst {max(all_gaps):.2f}%, of {len(all_gaps)}")


def unseen(arguments):
    rows = []
    for seed, (name, settings) in enumerate(UNSEEN.items(), start=arguments.first_seed):
        problem = generated(seed, **settings)
        front, times = timed(problem)
        started = time.process_time()
        peer = [annealed_cost(problem, price, arguments.steps) for price in PRICES]
        times["peer_cpu_s"] = time.process_time() - started
        gap = gaps(front, PRICES, peer)
        rows.append(
            {
                "batch": name,
                **{f"gap_at_{p:g}": g for p, g in zip(PRICES, gap, strict=True)},
                **times,
            }
        )
    show(rows)
    all_gaps = pd.DataFrame(rows).filter(like="gap").to_numpy()
    print(f"mean gap {all_gaps.mean():.2f}%, worst {all_gaps.max():.2f}%")


def anytime(arguments):
    """On one thread, over the published batches; gaps are to `best_cost`."""
    rows = []
    for _, problem, known in published_batches():
        prices, best = known.kwh_per_reshuffle, known.best_cost
        boxes = {"boxes": len(problem.jobs)}
        for limit_s in (0.01, 0.02, 0.1):
            front, times = timed(problem, time_limit_s=limit_s, threads=1)
            gap = gaps(front, prices, best).mean()
            rows.append({"option": f"time_limit_s {limit_s}", **boxes, "gap": gap, **times})
        for price, best_cost in zip(prices, best, strict=True):
            front, times = timed(problem, choose=price, threads=1)
            gap = gaps(front, [price], [best_cost])[0]
            rows.append({"option": "choose a price", **boxes, "gap": gap, **times})
        rows.append(
            {"option": "choose knee", **boxes, **timed(problem, choose="knee", threads=1)[1]}
        )
    show(pd.DataFrame(rows).groupby(["option", "boxes"]).mean().reset_index())


def large(arguments):
    """Beside the greedy rule: plain annealing gets nowhere at this size."""
    rows = []
    for name, boxes, more in (("20 ft", 2000, {}), ("mixed", 2000, MIXED), ("20 ft", 1, {})):
        problem = generated(1, boxes, "large", utilisation=0.6, cranes=40, **more)
        if boxes == 1:
            optimizer.solve(problem)  # one box has compiled code of its own
        front, times = timed(problem)
        greedy = [
            cost(optimizer.solve(problem, "greedy", kwh_per_reshuffle=price), price)
            for price in PRICES
        ]
        gap = gaps(front, PRICES, greedy).round(1)
        rows.append({"batch": name, "boxes": boxes, "plans": len(front), **times, "gaps": gap})
    show(rows)
    print(f"peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:.0f} MB")


def main():
    parts = {"best-known": best_known, "unseen": unseen, "anytime": anytime, "large": large}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=parts)
    parser.add_argument("--seeds", type=int, default=3, help="best-known: runs of each batch")
    parser.add_argument("--steps", type=int, default=3_000_000, help="unseen: the peer's, a price")
    parser.add_argument("--first-seed", type=int, default=501, help="unseen: of the batches")
    arguments = parser.parse_args()
    optimizer.solve(generated(1, 10), effort=0.1)  # compile
    parts[arguments.part](arguments)


if __name__ == "__main__":
    main()
