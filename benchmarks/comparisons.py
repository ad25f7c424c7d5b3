"""Runs variants of a scenario, and prints each against a baseline with 95% intervals.

The intervals are the product's: over replications, or over spans of recorded traffic.
"""

import argparse
import os
import time
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from simulator.engine.simulation import simulate
from simulator.execution.executor import execute_or_raise
from simulator.inputs.load import load_scenario
from simulator.measures.comparison import Observed, changes, observe
from simulator.measures.figures import measure
from simulator.measures.spans import recorded_spans
from simulator.measures.statistics import Change
from simulator.scenario.schema import Policy

# The figures' keys, and their columns' names.
MEASURES = {
    "reshuffles_per_retrieval": "Reshuffles",
    "total_kwh_per_box": "Energy",
    "total_co2_kg_per_box": "CO2",
    "truck_turn_s": "Truck turn",
    "crane_wait_s": "Crane wait",
}


class Variant(NamedTuple):
    scenario: str | dict[str, Any]
    policy: str | dict[str, Any]
    overrides: Mapping[str, Any] = {}


class Outcome(NamedTuple):
    runs: list[Observed]
    cpu_s: list[float]

    def mean(self, key: str, section: str = "realised") -> float:
        return float(np.mean([run.figures[section][key] for run in self.runs]))

    def change(self, key: str, baseline: "Outcome") -> Change:
        return Change(**changes(self.runs, baseline.runs)["realised"][key])


def example(name: str) -> str:
    """A scenario that lies beside the published data."""
    return str(Path(os.environ["YARDSIM_TEST_DATA"]).parent / "example" / f"{name}.yaml")


def run_variants(
    variants: Mapping[str, Variant], workers: int | None, replications: int = 1
) -> dict[str, Outcome]:
    tasks = [(variant, number) for variant in variants.values() for number in range(replications)]
    results = iter(execute_or_raise(_run, tasks, workers=workers))
    return {
        name: Outcome(*map(list, zip(*islice(results, replications), strict=True)))
        for name in variants
    }


def _run(task: tuple[Variant, int]) -> tuple[Observed, float]:
    (scenario, policy, overrides), replication = task
    started = time.process_time()
    inputs = load_scenario(scenario, dict(overrides))
    trace = simulate(inputs.workload(replication), Policy.model_validate(policy))
    figures = measure(trace)
    cpu_s = time.process_time() - started
    return observe(trace, figures, recorded_spans(inputs)), cpu_s


def percent(change: Change) -> str:
    if np.isnan(change.percent):  # the baseline has none
        return ""
    interval = "" if np.isnan(change.percent_ci95) else f" ± {change.percent_ci95:.1f}"
    return f"{change.percent:+.1f}{interval}".replace("-", "\N{MINUS SIGN}")


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = (f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))
    print(f"\n{title}\n", *lines, sep="\n", flush=True)


def print_comparison(
    title: str, outcomes: Mapping[str, Outcome], baseline: str, more: Mapping[str, str] = {}
) -> None:
    """`more` are further keys, with their columns' names."""
    rows, measures = [], MEASURES | dict(more)
    for name, outcome in outcomes.items():
        refused, saturated = outcome.mean("refused"), outcome.mean("saturated")
        warning = f" ({refused:.0f} refused)" * bool(refused) + " (saturated)" * bool(saturated)
        rows.append(
            [
                name + warning,
                f"{outcome.mean('reshuffles_per_retrieval'):.3f}",
                f"{outcome.mean('total_kwh_per_box'):.2f}",
                *(percent(outcome.change(key, outcomes[baseline])) for key in measures),
                f"{np.mean(outcome.cpu_s):.1f}",
            ]
        )
    header = ["", "Reshuffles a retrieval", "kWh a box", *measures.values(), "CPU s"]
    print_table(f"{title}; changes in percent of {baseline}", header, rows)


def run_cases(description: str | None, cases: Mapping[str, Any]) -> None:
    """The command line of a benchmark whose cases each take the number of workers."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(cases)}")
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(cases):
        parser.error(f"no case {', '.join(sorted(unknown))}; there are {', '.join(cases)}")
    for name in arguments.cases or cases:
        cases[name](arguments.workers)
