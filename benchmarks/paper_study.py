"""The paper's study, beside the figures that it publishes.

    python -m benchmarks.paper_study study          # 450 instances, nsga2 and paes, timed
    python -m benchmarks.paper_study differences    # the count, the yard's fill and NSGA-II's n
    python -m benchmarks.paper_study sample-size    # what each n gives and costs
    python -m benchmarks.paper_study default        # default against both, also in equal time

The published lists come from --instances, else from $YARDSIM_TEST_DATA/mcsp; without either,
all instances are generated. The paper is Bütün, Mansouri and Wang, "Energy-Efficient Container
Stacking in Terminals: A Multi-Objective Optimization Framework".
"""

import argparse
import os
import time
from pathlib import Path

import pandas as pd

from simulator import experiment

PAPER = pd.DataFrame(  # Tables 6 to 8
    {
        "hv nsga2": [89, 278, 736, 94, 300, 958, 95, 297, 932],
        "hv paes": [56, 166, 343, 60, 189, 581, 62, 188, 550],
        "lead %": [59, 67, 115, 57, 59, 65, 53, 58, 70],
        "igd nsga2": [0.91, 0.79, 0.71, 1.76, 1.55, 1.78, 1.90, 0.74, 2.37],
        "igd paes": [59.26, 137.84, 270.74, 60.42, 122.81, 258.21, 58.91, 126.72, 260.62],
        "cpu nsga2": [201, 1514, 4826, 175, 1158, 4544, 234, 1649, 4262],
        "cpu paes": [50, 390, 669, 63, 223, 517, 71, 283, 520],
    },
    index=pd.RangeIndex(1, 10, name="group"),
)
SHARES = ["truck_share", "crane_travel_share", "crane_stacking_share"]
RANGE = ["min_reshuffles", "max_reshuffles", "min_energy_kwh", "max_energy_kwh"]


def show(title, frame):
    print(f"\n{title}\n{frame.round(3).to_string()}", flush=True)


def like_the_paper(result):
    means = result.groups.pivot(index="group", columns="optimizer")
    pairs = result.comparisons.set_index("group")
    columns = {"lead %": 100 * pairs["hypervolume_change"]}
    for name in ("nsga2", "paes"):
        columns[f"hv {name}"] = means["hypervolume", name] / 1000
        columns[f"igd {name}"] = means["igd", name]
        columns[f"cpu {name}"] = means["cpu_s", name]
    return pd.DataFrame(columns)[PAPER.columns]


def study(per_group=50, **options):
    experiment(per_group=1, groups=[1], parameter_study=False, workers=1)  # compiles
    started, started_cpu_s = time.perf_counter(), sum(os.times()[:4])
    result = experiment(per_group=per_group, **options)
    clock_s, cpu_s = time.perf_counter() - started, sum(os.times()[:4]) - started_cpu_s
    print(f"With the parameter study: {clock_s:.0f} s on the clock, {cpu_s:.0f} s of CPU")
    print(*result.notes, sep="\n")
    show("Here (hypervolume in thousands)", like_the_paper(result))
    show("The paper", PAPER)
    show("Tests", result.comparisons.astype({"hypervolume_p": str, "igd_p": str}))
    fronts = result.runs.groupby(["optimizer", "group"])
    show("Mean ends and energy split of the fronts", fronts[["plans", *RANGE, *SHARES]].mean())
    show("Table A1", result.parameters)


def differences(per_group=10, **options):
    cases = [
        *((count, "scattered", 50) for count in ("pairs", "existing", "expected")),
        *((count, "packed", 50) for count in ("pairs", "existing")),
        *(("pairs", fill, n) for fill in ("scattered", "packed") for n in (1, 2, 3, 5, 10)),
    ]
    rows = {}
    for count, fill, n in cases:
        result = experiment(
            [{"name": "nsga2", "sample_size": n}, "paes"],
            per_group=per_group,
            count=count,
            fill=fill,
            parameter_study=False,
            **options,
        )
        table, runs = like_the_paper(result), result.runs.query("optimizer == 'nsga2'")
        rows[count, fill, n] = {
            "least lead %": table["lead %"].min(),
            "most lead %": table["lead %"].max(),
            "wins %": 100 * result.comparisons["hypervolume_wins"].sum() / len(runs),
            **table[["hv nsga2", "hv paes", "igd nsga2", "igd paes"]].mean(),
            **runs.query("group == 9")[RANGE].mean().add_prefix("group 9 "),
            **runs.query("group == 3")[SHARES].mean().add_prefix("group 3 "),
        }
    show("By count, fill and n", pd.DataFrame.from_dict(rows, orient="index"))
    show("The paper's means", PAPER.mean())


def sample_size(per_group=5, **options):
    sizes = (1, 5, 10, 20, 50, 100, 200, 500)
    entries = [{"name": f"n={n}", "optimizer": "nsga2", "sample_size": n} for n in sizes]
    runs = experiment(
        entries, groups=[3, 6, 9], per_group=per_group, parameter_study=False, **options
    ).runs
    means = runs.groupby("optimizer", sort=False)[["hypervolume", "min_energy_kwh", "cpu_s"]].mean()
    means["hypervolume"] /= means["hypervolume"].max()
    show("200 boxes, population 100, 50 generations", means)


def default(per_group=50, **options):
    entries = ["default"]
    for name in ("nsga2", "paes"):
        entries.append({"name": name, "time_limit_s": None})
        entries.append({"name": f"{name}, equal time", "optimizer": name})
    runs = experiment(
        entries, per_group=per_group, equal_time=True, parameter_study=False, **options
    ).runs
    volume = runs.pivot(index=["group", "instance"], columns="optimizer", values="hypervolume")
    relative = volume.drop(columns="default").div(volume["default"], axis=0)
    summary = {"default wins": (relative < 1).sum(), "of": relative.count()}
    summary |= {"mean hypervolume": relative.mean(), "best hypervolume": relative.max()}
    show("Relative to default", pd.DataFrame(summary))
    show("CPU seconds", runs.pivot_table("cpu_s", "containers", "optimizer"))
    show("Not won", relative[(relative >= 1).any(axis=1)])


def main():
    parts = {f.__name__.replace("_", "-"): f for f in (study, differences, sample_size, default)}
    data = os.environ.get("YARDSIM_TEST_DATA")
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=parts)
    parser.add_argument("--instances", default=Path(data, "mcsp") if data else None)
    for flag in ("--per-group", "--seed", "--workers"):
        parser.add_argument(flag, type=int)
    parser.add_argument("--store", help="a folder for finished instances, to resume from")
    options = {key: v for key, v in vars(parser.parse_args()).items() if v is not None}
    parts[options.pop("part")](**options)


if __name__ == "__main__":
    main()
