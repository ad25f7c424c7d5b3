"""The quay in the measured period: its throughput, its berths, and its cranes' work."""

from collections.abc import Mapping
from math import nan

import numpy as np
import pandas as pd

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.engine.logs import Trace
from simulator.measures.calls import call_figures
from simulator.measures.period import a_year
from simulator.measures.waiting import quay_wait_shares

_TEU = {20: 1.0, 40: 2.0, 45: 2.25}  # by length, as the trade counts throughput
_PER_QUAY_MOVE = ("total_kwh", "total_fuel_l", "grid_kwh", "total_co2_kg")


def quay_figures(trace: Trace, realised: Mapping[str, float]) -> dict[str, float]:
    """Empty without ships. `realised` has the run's energy."""
    if not trace.workload.calls:
        return {}
    figures = call_figures(trace) | quay_work(trace)
    moves = figures["quay_moves"]
    for key in _PER_QUAY_MOVE:
        figures[f"{key}_per_quay_move"] = realised[key] / moves if moves else nan
    return figures


def quay_work(trace: Trace) -> dict[str, float]:
    calls, moves = trace.calls, trace.quay_moves
    ended, moves = calls[calls["end_s"] >= trace.start_s], moves[moves["end_s"] >= trace.start_s]
    teu = np.array([_TEU[box.length_ft] for box in trace.boxes])[moves["box"]].sum()
    given_s = _within_s(trace, trace.quay_duty["start_s"], trace.quay_duty["end_s"])
    ready_s = moves["wait_start_s"] + moves["wait_s"]
    worked_s = _within_s(trace, moves["start_s"], moves["wait_start_s"])
    worked_s += _within_s(trace, ready_s, moves["end_s"])
    alongside_s = _within_s(trace, calls["berthed_s"], calls["end_s"])
    berth_s = len(trace.workload.terminal.gates_of_kind("berth")) * (trace.end_s - trace.start_s)
    figures = {
        "calls_unfinished": calls["end_s"].isna().sum(),
        "berth_occupancy": alongside_s / berth_s if berth_s else nan,
        "missed_loads": ended["missed"].sum(),
        "ship_hours": _within_s(trace, calls["arrival_s"], calls["end_s"]) / SECONDS_PER_HOUR,
        "quay_moves": len(moves),
        "teu": teu,
        "teu_per_year": a_year(trace, teu),
        "quay_moves_per_hour": len(moves) * SECONDS_PER_HOUR / given_s if given_s else nan,
        "quay_wait_share": max(1 - worked_s / given_s, 0.0) if given_s else nan,
        "quay_kwh": len(moves) * trace.workload.quay.kwh_per_move,
    }
    figures |= quay_wait_shares(trace, figures["quay_wait_share"])
    return {key: float(value) for key, value in figures.items()}


def _within_s(trace: Trace, start_s: "pd.Series[float]", end_s: "pd.Series[float]") -> float:
    """The part of these spans that lies in the period. What has not happened counts as its end."""
    start_s, end_s = (
        s.fillna(trace.end_s).clip(trace.start_s, trace.end_s) for s in (start_s, end_s)
    )
    return float((end_s - start_s).sum())
