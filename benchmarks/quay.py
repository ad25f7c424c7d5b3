"""The quay against queueing theory and recorded calls, and its speed. Tests run some, smaller.

YARDSIM_TEST_DATA=DIR python -m benchmarks.quay [CASE ...]
"""

import os
import resource
import time
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

from benchmarks.comparisons import Variant, example, print_table, run_cases, run_variants
from simulator.engine.cranes import handling
from simulator.engine.logs import Trace
from simulator.engine.simulation import simulate
from simulator.inputs.load import load_scenario
from simulator.measures.figures import measure
from simulator.measures.statistics import Estimate, estimate
from simulator.scenario.schema import Policy

DRIVE_S = 36.0  # from the berth to the one bay: 200 m at 20 km/h
_ONE_BAY = {
    "junctions": {"berth": [-190, 0], "W": [0, 0], "E": [20, 0]},
    "streets": [{"through": ["berth", "W"]}],
    "gates": [
        {"name": "B", "kind": "berth", "at": "berth"},
        {"name": "G", "kind": "road", "at": "E"},
    ],
    "blocks": [
        {"id": 1, "lane": ["W", "E"], "bays": 1, "stacks": 99, "tiers": 9, "first_bay_m": 10}
    ],
}
_AT_ONCE = dict.fromkeys(
    (f"{part}_{load}_m_per_h" for part in ("trolley", "spreader") for load in ("empty", "loaded")),
    1e9,
)


def one_bay(
    trucks: int, lift_s: float, call: dict[str, int], replication: int = 0, **keys: Any
) -> Trace:
    """One ship, one quay crane, and one yard crane that never drives and takes `lift_s` a lift."""
    scenario = {
        "layout": _ONE_BAY,
        "cranes": {
            "count": 1,
            "handling_extra_s": lift_s,
            "figures": _AT_ONCE | {"hoist_height_m": 30},
        },
        "trucks": {"count": trucks},
        "quay": {"cranes": 1, "moves_per_hour": 30, "cycle_variation": 0},
        "arrivals": {"schedule": {"services": [{"name": "A", "weekday": "Mon"} | call]}},
        "vessels": {"loading": "any-of-group", "weight_classes_t": []},
    }
    workload = load_scenario(scenario, {"arrivals.schedule.exports.ports": 1} | keys).workload(
        replication
    )
    return simulate(workload, Policy.model_validate("levelling"))


def mean_value_analysis(trucks: int, services_s: list[float], driving_s: float) -> float:
    """Moves an hour of a closed network of exponential single servers and a delay."""
    queues = np.zeros(len(services_s))
    for customers in range(1, trucks + 1):
        stays_s = np.array(services_s) * (1 + queues)
        rate = customers / (stays_s.sum() + driving_s)
        queues = rate * stays_s
    return float(3600 * rate)


def exponential_times(trucks: int, runs: int) -> tuple[float, Estimate]:
    """By the analysis, and simulated. The handover takes the whole cycle, as the analysis needs."""
    keys = {"quay.cycle_variation": 1, "gates.B.service_s": 1e6}
    rng, rates = np.random.default_rng(1), []
    with mock.patch.object(handling, "_pace", lambda *_: lambda box, kind: rng.exponential()):
        for run in range(runs):
            trace = one_bay(trucks, 100, {"discharge": 850}, run, **keys)
            rates.append(measure(trace)["realised"]["quay_moves_per_hour"])
    return mean_value_analysis(trucks, [120, 100], 2 * DRIVE_S), estimate(rates)


def theory(workers: int | None) -> None:
    rows = []
    for trucks in (1, 2, 4, 8):
        expected, found = exponential_times(trucks, runs=40)
        rows.append([str(trucks), f"{expected:.2f}", f"{found.mean:.2f} ± {found.ci95:.2f}"])
    print_table("Moves an hour", ["Trucks", "Mean-value analysis", "Simulated"], rows)


def fleets(workers: int | None) -> None:
    changes = [
        {},
        {"trucks.count": 12},
        {"trucks.count": 8},
        {"cranes.count": 8},
        {"cranes.count": 5},
    ]
    variants = {str(keys): Variant(example("port"), "category", keys) for keys in changes}
    rows = [
        [name, *(f"{outcome.mean(key):.2f}" for key in ("quay_moves_per_hour", "call_hours"))]
        for name, outcome in run_variants(variants, workers, 3).items()
    ]
    print_table("port.yaml under category", ["Changed", "Moves an hour", "Hours a call"], rows)


def half_year(workers: int | None) -> None:
    _timed("port", {"warmup_days": 0, "days": 1})  # loads the compiled code
    seconds, realised = _timed(example("calls"), {})
    calls = pd.read_csv(Path(os.environ["YARDSIM_TEST_DATA"]) / "records" / "calls-2022.csv")
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"{realised['quay_moves']:.0f} moves: {seconds:.1f} CPU s, {megabytes:.0f} MiB")
    print(
        f"Hours a call: {realised['call_hours']:.1f}; recorded {calls['recordedHours'].mean():.1f}"
    )
    one, ten = (_timed(example("port"), {"warmup_days": 0, "days": days}) for days in (7, 70))
    print(
        f"One week of port.yaml: {one[0]:.2f} s; ten: {ten[0]:.1f} s, {ten[0] / one[0]:.1f} times"
    )
    print(f"Ten weeks move {ten[1]['boxes_moved'] / one[1]['boxes_moved']:.1f} times the boxes")


def _timed(scenario: str, overrides: dict[str, Any]) -> tuple[float, dict[str, float]]:
    started = time.process_time()
    workload = load_scenario(scenario, overrides).workload(0)
    realised = measure(simulate(workload, Policy.model_validate("category")))["realised"]
    return time.process_time() - started, realised


if __name__ == "__main__":
    run_cases(__doc__, {"half-year": half_year, "theory": theory, "fleets": fleets})
