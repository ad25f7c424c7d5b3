"""Runs variants of a scenario, and prints each against a baseline with 95% intervals.

Generated traffic is run several times, and each replication is one sample. Recorded traffic has no
chance in it, so its one run is cut into spans of equal length, and each span is one sample.
"""

import argparse
import os
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from simulator.engine.logs import ROAD_TRUCK, Trace
from simulator.engine.simulation import simulate
from simulator.execution.executor import execute_or_raise
from simulator.inputs.load import load_scenario
from simulator.measures.figures import measure
from simulator.measures.statistics import Change, paired_change
from simulator.scenario.schema import Policy

SPANS = 8
# The samples' keys, and their columns' names.
MEASURES = {
    "reshuffles": "Reshuffles",
    "total_kwh": "Energy",
    "total_co2_kg": "CO2",
    "truck_turn_s": "Truck turn",
    "crane_wait_s": "Crane wait",
}
_SUMS = ("reshuffles", "total_kwh", "total_co2_kg")


class Variant(NamedTuple):
    scenario: str | dict[str, Any]
    policy: str | dict[str, Any]
    overrides: Mapping[str, Any] = {}


class Outcome(NamedTuple):
    runs: list[dict[str, Any]]  # each replication's figures
    samples: list[dict[str, float]]

    def mean(self, key: str, section: str = "realised") -> float:
        return float(np.mean([run[section][key] for run in self.runs]))

    def change(self, key: str, baseline: "Outcome") -> Change:
        return paired_change(*([s[key] for s in side.samples] for side in (self, baseline)))


def example(name: str) -> str:
    """A scenario that lies beside the published data."""
    return str(Path(os.environ["YARDSIM_TEST_DATA"]).parent / "example" / f"{name}.yaml")


def run_variants(
    variants: Mapping[str, Variant], workers: int | None, replications: int | None = None
) -> dict[str, Outcome]:
    """Without `replications`, the traffic is taken to be recorded."""
    numbers: Sequence[int | None] = range(replications) if replications else [None]
    tasks = [(variant, number) for variant in variants.values() for number in numbers]
    results = iter(execute_or_raise(_run, tasks, workers=workers))
    outcomes = {name: Outcome([], []) for name in variants}
    for outcome in outcomes.values():
        for _ in numbers:
            figures, samples = next(results)
            outcome.runs.append(figures)
            outcome.samples.extend(samples)
    return outcomes


def _run(task: tuple[Variant, int | None]) -> tuple[dict[str, Any], list[dict[str, float]]]:
    (scenario, policy, overrides), replication = task
    started = time.process_time()
    workload = load_scenario(scenario, dict(overrides)).workload(replication or 0)
    trace = simulate(workload, Policy.model_validate(policy))
    figures = measure(trace)
    figures["benchmark"] = {"cpu_s": time.process_time() - started}
    if replication is None:
        return figures, _spans(trace)
    realised = figures["realised"]
    sample = {key: realised.get(f"{key}_per_box", realised[key]) for key in MEASURES}
    return figures, [sample | {"reshuffles": realised["reshuffles_per_retrieval"]}]


def _spans(trace: Trace) -> list[dict[str, float]]:
    """Sums, so that a change over all spans is the change over the run."""
    last_s = np.nanmax([box.departure_s for box in trace.boxes])
    remaining = []
    for start_s in np.linspace(trace.start_s, last_s, SPANS, endpoint=False):
        realised = measure(replace(trace, start_s=start_s))["realised"]
        trips = trace.trips[trace.trips["asked_s"] >= start_s]
        turn_s = (trips["end_s"] - trips["asked_s"])[trips["truck"] == ROAD_TRUCK].sum()
        wait_s = (trips["lift_start_s"] - trips["at_bay_s"]).sum()
        remaining.append([*(realised[key] for key in _SUMS), turn_s, wait_s])
    spans = -np.diff(remaining, axis=0, append=0.0)
    return [dict(zip(MEASURES, span, strict=True)) for span in spans.tolist()]


def percent(change: Change) -> str:
    if np.isnan(change.percent):  # the baseline has none
        return ""
    return f"{change.percent:+.1f} ± {change.percent_ci95:.1f}".replace("-", "\N{MINUS SIGN}")


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = (f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))
    print(f"\n{title}\n", *lines, sep="\n", flush=True)


def print_comparison(title: str, outcomes: Mapping[str, Outcome], baseline: str) -> None:
    rows = []
    for name, outcome in outcomes.items():
        refused, saturated = outcome.mean("refused"), outcome.mean("saturated")
        warning = f" ({refused:.0f} refused)" * bool(refused) + " (saturated)" * bool(saturated)
        rows.append(
            [
                name + warning,
                f"{outcome.mean('reshuffles_per_retrieval'):.3f}",
                f"{outcome.mean('total_kwh_per_box'):.2f}",
                *(percent(outcome.change(key, outcomes[baseline])) for key in MEASURES),
                f"{outcome.mean('cpu_s', 'benchmark'):.1f}",
            ]
        )
    header = ["", "Reshuffles a retrieval", "kWh a box", *MEASURES.values(), "CPU s"]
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
