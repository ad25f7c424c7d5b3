"""How often an interval over the spans of one run holds the true figure, and what it costs.

    python -m benchmarks.span_intervals [CASE ...] [--workers N]

Each replication of generated traffic stands for a record. The truth is the mean of all of them.
"""

import time
import tracemalloc
from math import inf

import numpy as np

from benchmarks.comparisons import print_table, run_cases
from simulator.engine.simulation import simulate
from simulator.execution.executor import execute_or_raise
from simulator.inputs.load import load_scenario
from simulator.measures.comparison import changes, observe, summarise
from simulator.measures.figures import measure
from simulator.measures.spans import cut_period
from simulator.scenario.schema import Policy
from simulator.scenario.workload import SECONDS_PER_DAY

RECORDS = 200
_KEYS = ("reshuffles_per_retrieval", "total_kwh_per_box", "truck_turn_s")
_POLICIES = ("random", "current-practice")
_TERMINAL = {
    "layout": "two-blocks",
    "equipment": "diesel",
    "cranes": {"count": 4},
    "trucks": {"count": 8},
    "departures": {"dwell_days": {"distribution": "lognormal", "mean": 2, "sigma": 0.8}},
}


def _traffic(generate, **period):
    arrivals = {"generate": {"timing": "poisson", "reefer_share": 0, **generate}}
    return _TERMINAL | {"arrivals": arrivals, **period}


_TRAFFIC = {
    "Steady, 10 days": _traffic({"containers": 30, "every_hours": 3}, warmup_days=7, days=10),
    "Steady, 30 days": _traffic({"containers": 30, "every_hours": 3}, warmup_days=7, days=30),
    "Bills; the yard fills and empties": _traffic(
        {"containers": 30, "every_hours": 3, "batches": 120, "bills": {}}
    ),
    "Bills; 30 large batches": _traffic(
        {"containers": 120, "every_hours": 16, "bills": {}}, warmup_days=7, days=20
    ),
}


def _spans(workload):
    scenario = workload.scenario
    start_s = scenario.warmup_days * SECONDS_PER_DAY
    return cut_period(workload.yard, workload.batches, start_s, scenario.end_s or inf)


def _record(task):
    scenario, replication = task
    workload = load_scenario(scenario).workload(replication)
    traces = (simulate(workload, Policy.model_validate(policy)) for policy in _POLICIES)
    return [observe(trace, measure(trace), _spans(workload)) for trace in traces]


def coverage(workers):
    rows = []
    for name, scenario in _TRAFFIC.items():
        tasks = [(scenario, replication) for replication in range(RECORDS)]
        records = execute_or_raise(_record, tasks, workers=workers)
        own, base = (summarise(side)["realised"] for side in zip(*records, strict=True))
        found = [
            (changes([one], [other])["realised"], summarise([other]))
            for one, other in records
            if one.by_span and other.by_span
        ]
        cells = []
        for key in _KEYS:
            true = 100 * (own[key] / base[key] - 1)
            of_change = [abs(c[key]["percent"] - true) <= c[key]["percent_ci95"] for c, _ in found]
            of_figure = [abs(s["realised"][key] - base[key]) <= s["ci95"][key] for _, s in found]
            cells.append(f"{np.mean(of_change):.0%}, {np.mean(of_figure):.0%}")
        rows.append([name, str(len(found)), *cells])
    title = f"Of {RECORDS} records, intervals that hold the true change, and the true figure"
    print_table(title, ["Traffic", "With spans", *_KEYS], rows)


def cost(_):
    workload = load_scenario("season", {"days": 1657}).workload(0)
    started = time.process_time()
    trace = simulate(workload, Policy.model_validate("current-practice"))
    figures, simulated = measure(trace), time.process_time()
    observe(trace, figures, _spans(workload))
    run_s, spans_s = simulated - started, time.process_time() - simulated
    peaks = []
    for work in (lambda: measure(trace), lambda: observe(trace, figures, _spans(workload))):
        tracemalloc.start()
        work()
        peaks.append(tracemalloc.get_traced_memory()[1] / 2**20)
        tracemalloc.stop()
    print(f"{len(trace.boxes):,} boxes: the run {run_s:.0f} CPU s, its spans {spans_s:.0f}")
    print(f"Beyond the logs, its figures take {peaks[0]:.0f} MiB, and its spans {peaks[1]:.0f}")


if __name__ == "__main__":
    run_cases(__doc__, {"coverage": coverage, "cost": cost})
