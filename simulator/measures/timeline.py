"""Occupancy, utilisation and queues over the measured period."""

from typing import Any

import numpy as np
import pandas as pd

from optimizer.jit import Floats
from simulator.engine.records import RETRIEVE, STACK, Trace

_STEPS = 240


def timeline(trace: Trace, steps: int = _STEPS) -> pd.DataFrame:
    """Time-weighted means over equal steps."""
    edges_s = np.linspace(trace.start_s, max(trace.end_s, trace.start_s + 1), steps + 1)
    moves, drives, trips, workload = trace.moves, trace.drives, trace.trips, trace.workload

    def mean_count(start_s: Any, end_s: Any) -> Floats:
        return _mean_since(edges_s, start_s) - _mean_since(edges_s, end_s)

    slots = np.array([1 if box.length_ft == 20 else 2 for box in trace.boxes], np.float64)
    stacked, retrieved = (moves[moves["kind"] == kind] for kind in (STACK, RETRIEVE))
    filled = (
        slots[: len(workload.yard)].sum()
        + _mean_since(edges_s, stacked["start_s"], slots[stacked["box"]])
        - _mean_since(edges_s, retrieved["start_s"], slots[retrieved["box"]])
    )
    lifting = mean_count(moves["start_s"], moves["start_s"] + moves["lift_s"])
    driving = mean_count(drives["start_s"], drives["end_s"])
    hired = trips[trips["truck"] >= 0]
    hauling = mean_count(hired["end_s"] - hired["truck_busy_s"], hired["end_s"])
    gate_s, truck_s = trips["gate_queue_s"], trips["truck_queue_s"]
    return pd.DataFrame(
        {
            "start_s": edges_s[:-1],
            "end_s": edges_s[1:],
            "occupancy": filled / _slots_in_use(trace),
            "crane_utilisation": (lifting + driving) / len(workload.cranes),
            "truck_utilisation": hauling / len(workload.trucks),
            "gate_queue": mean_count(gate_s, gate_s + trips["gate_wait_s"]),
            "truck_queue": mean_count(truck_s, truck_s + trips["truck_wait_s"]),
            "crane_queue": mean_count(trips["at_bay_s"], trips["lift_start_s"]),
        }
    ).clip(lower=0)


def _mean_since(edges_s: Floats, times_s: Any, weights: Floats | None = None) -> Floats:
    """For each step, the mean total weight of the events that have happened by then."""
    times_s = np.clip(np.asarray(times_s, np.float64), edges_s[0], edges_s[-1])
    steps = len(edges_s) - 1
    step = np.minimum(np.searchsorted(edges_s, times_s, side="right") - 1, steps - 1)
    weights = np.ones(len(times_s)) if weights is None else weights
    missed = (times_s - edges_s[step]) / (edges_s[1] - edges_s[0])
    by_end = np.bincount(step, weights, steps).cumsum()
    return np.asarray(by_end - np.bincount(step, weights * missed, steps), np.float64)


def _slots_in_use(trace: Trace) -> int:
    """The 20-ft slots of the blocks that hold this run's flows."""
    terminal = trace.workload.terminal
    flows = {box.flow for box in trace.boxes}
    in_use = [bool(flows & set(block.holds)) or not flows for block in terminal.blocks]
    return sum(
        bay.stacks * bay.tiers for bay in terminal.bays if in_use[bay.block] and not bay.covers
    )
