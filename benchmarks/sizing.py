"""`size` against full sweeps, and the time that it takes on a large port.

    python -m benchmarks.sizing grids FOLDER [SEEDS]
    python -m benchmarks.sizing time SCENARIO

`grids` sweeps three grids with each seed, and keeps the runs in FOLDER. It then draws needs, and
asks `size` for the cheapest design. The other seeds show how often that design meets them again.
"""

import json
import os
import subprocess
import sys
import time

import numpy as np
import pandas as pd

import simulator

QUESTIONS = 10  # for each grid and seed
COST = "cost_per_year"
TURN, MAKESPAN = "truck_turn_p95_s<=", "batch_makespan_s<="
# By scenario: its warm-up and days, what is varied, and what is needed.
GRIDS = {
    "port": (
        (0, 5),
        {"cranes.count": range(3, 10), "trucks.count": range(6, 19, 2)},
        ["quay_moves_per_hour>=", TURN],
    ),
    "demo": ((2, 5), {"cranes.count": range(1, 7), "trucks.count": range(1, 9)}, [MAKESPAN, TURN]),
    "mixed": (
        (0.5, 1),
        {
            "equipment": ["diesel", "hybrid", "electric"],
            "cranes.count": range(4, 11, 2),
            "trucks.count": range(3, 13, 3),
        },
        [MAKESPAN, TURN, "total_co2_kg_per_box<="],
    ),
}


def meets(means, need, limit):
    figure = means[need[:-2]]
    return figure >= limit if need.endswith(">=") else figure <= limit


def one_grid(scenario, folder, seeds):
    """A row for each question, and one for each need of each design that was chosen."""
    (warmup_days, days), vary, needs = GRIDS[scenario]

    def options(seed):
        keys = {"warmup_days": warmup_days, "days": days, "replications": 3, "costs": {}}
        return {"overrides": keys | {"seed": seed}, "policies": ["category"], "store": folder}

    sweeps = {seed: simulator.sweep(scenario, vary, **options(seed)).to_frame() for seed in seeds}
    means = {s: runs.groupby(list(vary)).mean(numeric_only=True) for s, runs in sweeps.items()}
    rng, questions, promises = np.random.default_rng(0), [], []
    for seed in np.repeat(seeds, QUESTIONS).tolist():
        own = means[seed]
        limits = {need: own[need[:-2]].quantile(rng.uniform(0.1, 0.9)) for need in needs}
        # No limit equals a design's own mean, where rounding would decide.
        limits = {need: limit * rng.uniform(0.995, 1.005) for need, limit in limits.items()}
        good = (own["saturated"] == 0) & (own["refused"] == 0)
        for need, limit in limits.items():
            good &= meets(own, need, limit)
        texts = [f"{need}{limit}" for need, limit in limits.items()]
        document = simulator.size(scenario, vary, texts, **options(seed)).to_dict()
        gap, best = np.inf if good.any() else 0.0, document["best"]
        if best:
            gap = best["realised"][COST] / own[COST][good].min() - 1
            fresh = pd.DataFrame(means[s].loc[*best["values"].values()] for s in seeds if s != seed)
            promises += [
                {"said": said["chance_on_new_seeds"], "met": meets(fresh, need, limit).mean()}
                for said, (need, limit) in zip(best["needs"], limits.items(), strict=True)
            ]
        share = document["runs"] / len(sweeps[seed])
        questions.append({"answerable": good.any(), "gap": gap, "share": share})
    return pd.DataFrame(questions), pd.DataFrame(promises)


def grids(folder, seeds="6"):
    promises = []
    for scenario in GRIDS:
        asked, own = one_grid(scenario, folder, list(range(21, 21 + int(seeds))))
        promises.append(own)
        print(
            f"{scenario}: {(asked['gap'] <= 0.03).sum()} of {len(asked)} within 3% "
            f"({asked['answerable'].sum()} have an answer; worst gap {asked['gap'].max():.1%}), in "
            f"{asked['share'].mean():.0%} of the sweep's runs (at most {asked['share'].max():.0%})",
            flush=True,
        )
    every = pd.concat(promises)
    bands = every.groupby(pd.cut(every["said"], [0, 0.7, 0.9, 0.97, 1]), observed=True)
    print(bands.mean().assign(needs=bands.size()).round(2))


def timed(scenario):
    command = [sys.executable, "-m", "yardsim", "size", scenario, "--policy", "category", "--json"]
    command += ["--vary", "cranes.count=8..24", "--vary", "trucks.count=12..40:4", "--workers", "2"]
    command += ["--need", "quay_moves_per_hour>=24", "--need", "truck_turn_p95_s<=1800"]
    started_s = time.perf_counter()
    document = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    cpu_s = os.times().children_user + os.times().children_system
    print(
        f"{document['best'] and document['best']['values']}: {document['runs']} runs of "
        f"{len(document['designs'])} of the {document['possible_designs']} designs, in "
        f"{time.perf_counter() - started_s:.0f} s and {cpu_s:.0f} CPU seconds"
    )


if __name__ == "__main__":
    {"grids": grids, "time": timed}[sys.argv[1]](*sys.argv[2:])
