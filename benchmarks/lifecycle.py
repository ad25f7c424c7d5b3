"""The lifecycle optimizer against current practice, min-max and greedy, on realised results.

python -m benchmarks.lifecycle [CASE ...] [--store DIR] [--workers N] [--replications N]

The case `greedy-price` is the search for greedy's price, on a tuning seed. With `--store`, a
benchmark that is started again runs only what is missing.
"""

import argparse
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from optimizer.jit import Ints
from optimizer.problem import Problem
from optimizer.rules.practice import CurrentPractice
from optimizer.solvers.lifecycle import Lifecycle
from simulator.engine.simulation import simulate
from simulator.execution.executor import execute_or_raise
from simulator.execution.saved_runs import Store
from simulator.inputs.load import Inputs, load_scenario
from simulator.measures.figures import measure
from simulator.measures.statistics import paired_change
from simulator.scenario.schema import Policy

SEED = 2025  # tuning used seeds 101 to 199
GREEDY_PRICES = (0, 4, 16, 64, 1000)


class PracticeWithOwnRelocation(Lifecycle):
    """Places as current practice does, so that only the relocation differs from it."""

    def __init__(self) -> None:
        super().__init__(effort=0, choose=None)
        self._practice = CurrentPractice()

    def __call__(self, problem: Problem, rng: np.random.Generator) -> list[Ints]:
        super().__call__(problem, rng)  # relocation takes its prices from the last batch
        return self._practice(problem, rng)


def greedy(price: float, count: str) -> dict[str, Any]:
    return {"optimizer": "greedy", "kwh_per_reshuffle": price, "count": count, **_SEEING}


_SEEING = {"relocation": "min-max"}  # the rivals get the best built-in relocation
POLICIES: dict[str, dict[str, Any]] = {
    "current-practice": {"optimizer": "current-practice"},
    "min-max": {"optimizer": "min-max", **_SEEING},
    "greedy for energy": greedy(4, "expected"),
    "greedy for reshuffles": greedy(64, "pairs"),
    "lifecycle": {"optimizer": "lifecycle"},
    "lifecycle, zones": {"optimizer": "lifecycle", "dispatch": "zones"},
    "lifecycle at 8 kWh": {"optimizer": "lifecycle", "choose": {"kwh_per_reshuffle": 8}},
    "placement alone": {"optimizer": "lifecycle", "relocation": "levelling"},
    "relocation alone": {"optimizer": "benchmarks.lifecycle:PracticeWithOwnRelocation"},
    "zones alone": {"optimizer": "current-practice", "dispatch": "zones"},
    "clairvoyant": {"optimizer": "clairvoyant"},
}
_RIVALS = tuple(POLICIES)[:5]
_GREEDY_GRID = {
    f"greedy {price} {count}": greedy(price, count)
    for count in ("pairs", "expected")
    for price in GREEDY_PRICES
}


class Case(NamedTuple):
    overrides: dict[str, Any]
    policies: tuple[str, ...] = _RIVALS
    replications: int = 10


def _short(overrides: dict[str, Any]) -> Case:
    return Case({"days": 8, **overrides})


def _filled(share: float) -> Case:
    """The batches shrink or grow with the yard, or it would drift back to 64% full."""
    containers = round(100 * share / 0.64)
    return _short({"yard.utilisation": share, "arrivals.generate.containers": containers})


CASES = {
    "season": Case({}, tuple(POLICIES)),
    "no-estimates": Case(
        {"departures.estimate_error": None}, ("current-practice", "lifecycle", "lifecycle, zones")
    ),
    "40%-full": _filled(0.4),
    "80%-full": _filled(0.8),
    "error-0.5": _short({"departures.estimate_error": 0.5}),
    "error-1": _short({"departures.estimate_error": 1.0}),
    "exponential": _short({"departures.dwell_days": {"distribution": "exponential", "mean": 4}}),
    "error-understated": _short(
        {"departures.estimate_error": 0.5, "departures.stated_error": 0.25}
    ),
    "second-layout": _short(
        {"layout": str(Path(__file__).resolve().with_name("lifecycle_layout.yaml"))}
    ),
    "greedy-price": Case({"days": 8, "seed": 101}, ("current-practice", *_GREEDY_GRID), 1),
}


class Task(NamedTuple):
    case: str
    policy: str
    replication: int


def inputs_of(case: str) -> Inputs:
    return load_scenario("season", {"seed": SEED, **CASES[case].overrides})


def policy_of(task: Task) -> Policy:
    return Policy.model_validate({"name": task.policy, **(POLICIES | _GREEDY_GRID)[task.policy]})


def replicate(task: Task) -> dict[str, Any]:
    started = time.process_time()
    figures = measure(simulate(inputs_of(task.case).workload(task.replication), policy_of(task)))
    return {**figures, "cpu_s": time.process_time() - started}


def _describe(task: Task) -> Any:
    return [inputs_of(task.case).fingerprint, policy_of(task).model_dump(), task.replication]


_CHANGES = {
    "reshuffles": "Reshuffles",
    "lifecycle_kwh": "Energy",
    "batch_makespan_s": "Makespan",
    "truck_turn_s": "Truck turn",
    "truck_turn_p95_s": "Its 95th percentile",
}


def _row(runs: list[Any], baseline: list[Any]) -> list[str]:
    def values(of: list[Any], key: str, section: str = "realised") -> list[float]:
        return [run[section][key] for run in of]

    def per_box(key: str) -> float:
        return sum(values(runs, key)) / sum(values(runs, "arrivals"))

    cells = [f"{np.mean(values(runs, 'reshuffles_per_retrieval')):.3f}"]
    cells += [
        f"{per_box(key):.1f}"
        for key in ("lifecycle_kwh", "crane_travel_kwh", "retrieval_travel_kwh")
    ]
    for key in _CHANGES:
        change = paired_change(values(runs, key), values(baseline, key))
        cells.append(f"{change.percent:+.1f} ± {change.percent_ci95:.1f}")
    errors = [
        f"{100 * (sum(values(runs, key, 'forecast')) / sum(values(runs, key)) - 1):+.0f}"
        for key in runs[0].get("forecast", ())
    ]
    seconds = np.median([run["cpu_s"] for run in runs])
    return [*cells, f"{sum(values(runs, 'refused')):.0f}", " / ".join(errors), f"{seconds:.1f}"]


def _print(case: str, results: dict[Task, Any]) -> None:
    runs = {
        policy: [run for task, run in results.items() if task[:2] == (case, policy)]
        for policy in CASES[case].policies
    }
    baseline = runs["current-practice"]
    header = ["Policy", "Reshuffles a retrieval", "kWh a box", "Travel in", "Travel out"]
    header += [*(f"{name} %" for name in _CHANGES.values()), "Refused", "Forecast %", "CPU s"]
    rows = [header, ["---"] * len(header)]
    rows += [[policy, *_row(own, baseline)] for policy, own in runs.items()]
    print(f"\n{case}: {len(baseline)} replications of {inputs_of(case).scenario.days:g} days\n")
    print("\n".join(f"| {' | '.join(row)} |" for row in rows), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE")
    parser.add_argument("--store", type=Path)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--replications", type=int)
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"no case {', '.join(sorted(unknown))}; there are {', '.join(CASES)}")
    store = Store(arguments.store, _describe) if arguments.store else None
    for case in arguments.cases or CASES:
        replications = range(arguments.replications or CASES[case].replications)
        tasks = [Task(case, name, n) for n in replications for name in CASES[case].policies]
        results = execute_or_raise(replicate, tasks, workers=arguments.workers, store=store)
        _print(case, dict(zip(tasks, results, strict=True)))


if __name__ == "__main__":
    main()
