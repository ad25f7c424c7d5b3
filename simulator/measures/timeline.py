"""Occupancy, utilisation and queues over the measured period."""

from typing import Any

import numpy as np
import pandas as pd

from optimizer.jit import Floats
from simulator.engine.logs import HOUSEKEEPING, RETRIEVE, ROAD_TRUCK, STACK, Trace
from simulator.measures.period import counted_trips

_STEPS = 240


def timeline(trace: Trace, steps: int = _STEPS) -> pd.DataFrame:
    """Time-weighted means over equal steps."""
    edges_s, trips = _edges_s(trace, steps), counted_trips(trace)
    # At a quay, a yard truck's wait at its gate is the one for a quay crane.
    gated = trips[trips["truck"] == ROAD_TRUCK] if trace.workload.calls else trips
    gate_s, truck_s = gated["gate_queue_s"], trips["truck_queue_s"]
    ahead, off = trace.moves[trace.moves["kind"] == HOUSEKEEPING], trace.off_duty
    return pd.DataFrame(
        {
            "start_s": edges_s[:-1],
            "end_s": edges_s[1:],
            **_use(trace, edges_s),
            "gate_queue": _mean_count(edges_s, gate_s, gate_s + gated["gate_wait_s"]),
            "truck_queue": _mean_count(edges_s, truck_s, truck_s + trips["truck_wait_s"]),
            "crane_queue": _mean_count(edges_s, trips["at_bay_s"], trips["lift_start_s"]),
            "cranes_housekeeping": _mean_count(edges_s, ahead["start_s"], ahead["end_s"]),
            "cranes_off_duty": _mean_count(edges_s, off["start_s"], off["end_s"]),
        }
    ).clip(lower=0)


def mean_use(trace: Trace) -> dict[str, float]:
    """The utilisation of cranes and trucks, and the occupancy, over the whole period.

    `arrival_occupancy` stops at the last arrival, and so leaves out a yard that empties.
    """
    use = _use(trace, _edges_s(trace, steps=1))
    keys = ("crane_utilisation", "truck_utilisation", "occupancy")
    last_s = min(trace.moves["end_s"][trace.moves["kind"] == STACK].max(), trace.end_s)
    until_last = np.array([trace.start_s, last_s if last_s > trace.start_s else trace.start_s + 1])
    use["arrival_occupancy"] = _occupancy(trace, until_last)
    return {key: max(float(use[key][0]), 0.0) for key in (*keys, "arrival_occupancy")}


def _edges_s(trace: Trace, steps: int) -> Floats:
    return np.linspace(trace.start_s, max(trace.end_s, trace.start_s + 1), steps + 1)


def _use(trace: Trace, edges_s: Floats) -> dict[str, Floats]:
    moves, drives, trips, workload = trace.moves, trace.drives, counted_trips(trace), trace.workload
    start_s = moves["start_s"].to_numpy()
    lifting = _mean_count(edges_s, start_s, start_s + moves["lift_s"])
    driving = _mean_count(edges_s, drives["start_s"] - drives["lead_s"], drives["end_s"])
    hired = trips.loc[trips["truck"] >= 0, ["end_s", "truck_busy_s"]]
    hauling = _mean_count(edges_s, hired["end_s"] - hired["truck_busy_s"], hired["end_s"])
    return {
        "occupancy": _occupancy(trace, edges_s),
        "crane_utilisation": (lifting + driving) / len(workload.cranes),
        "truck_utilisation": hauling / len(workload.trucks),
    }


def _occupancy(trace: Trace, edges_s: Floats) -> Floats:
    moves, workload = trace.moves, trace.workload
    slots = np.array([box.teu for box in trace.boxes], np.float64)
    start_s, box = moves["start_s"].to_numpy(), moves["box"].to_numpy()
    stacked, retrieved = (moves["kind"].to_numpy() == kind for kind in (STACK, RETRIEVE))
    filled = (
        slots[: len(workload.yard)].sum()
        + mean_since(edges_s, start_s[stacked], slots[box[stacked]])
        - mean_since(edges_s, start_s[retrieved], slots[box[retrieved]])
    )
    return np.asarray(filled / workload.terminal.slots_for(trace.boxes))


def _mean_count(edges_s: Floats, start_s: Any, end_s: Any) -> Floats:
    """For each step, the mean number of these spans under way. One with no end never began."""
    start_s, end_s = np.asarray(start_s), np.asarray(end_s)
    if not (began := ~np.isnan(end_s)).all():
        start_s, end_s = start_s[began], end_s[began]
    return mean_since(edges_s, start_s) - mean_since(edges_s, end_s)


def mean_since(edges_s: Floats, times_s: Any, weights: Floats | None = None) -> Floats:
    """For each step, the mean total weight of the events that have happened by then."""
    times_s = np.clip(np.asarray(times_s, np.float64), edges_s[0], edges_s[-1])
    steps = len(edges_s) - 1
    step = np.searchsorted(edges_s[1:-1], times_s, side="right")
    weights = np.ones(len(times_s)) if weights is None else weights
    missed = (times_s - edges_s[step]) / (edges_s[1] - edges_s[0])
    by_end = np.bincount(step, weights, steps).cumsum()
    return np.asarray(by_end - np.bincount(step, weights * missed, steps), np.float64)
