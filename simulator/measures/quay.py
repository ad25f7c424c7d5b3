"""The ships' figures: their calls, and the quay cranes' work."""

from math import nan

import numpy as np
import pandas as pd

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Floats
from simulator.engine.logs import Trace
from simulator.measures.waiting import quay_wait_shares

_PROGRESS_STEPS = 40


def quay_figures(trace: Trace) -> dict[str, float]:
    """Empty without ships. Those of calls are of the calls that end in the period."""
    if not trace.workload.calls:
        return {}
    calls, moves = trace.calls, trace.quay_moves
    ended, moves = calls[calls["end_s"] >= trace.start_s], moves[moves["end_s"] >= trace.start_s]
    given_s = _within_s(trace, trace.quay_duty["start_s"], trace.quay_duty["end_s"])
    ready_s = moves["wait_start_s"] + moves["wait_s"]
    worked_s = _within_s(trace, moves["start_s"], moves["wait_start_s"])
    worked_s += _within_s(trace, ready_s, moves["end_s"])
    alongside_s = _within_s(trace, calls["berthed_s"], calls["end_s"])
    berth_s = len(trace.workload.terminal.gates_of_kind("berth")) * (trace.end_s - trace.start_s)
    figures = {
        "calls": len(ended),
        "calls_unfinished": calls["end_s"].isna().sum(),
        "call_hours": (ended["end_s"] - ended["start_s"]).mean() / SECONDS_PER_HOUR,
        "berth_wait_hours": (ended["start_s"] - ended["arrival_s"]).mean() / SECONDS_PER_HOUR,
        "berth_occupancy": alongside_s / berth_s if berth_s else nan,
        "missed_loads": ended["missed"].sum(),
        "ship_hours": _within_s(trace, calls["arrival_s"], calls["end_s"]) / SECONDS_PER_HOUR,
        "quay_moves": len(moves),
        "quay_moves_per_hour": len(moves) * SECONDS_PER_HOUR / given_s if given_s else nan,
        "quay_wait_share": max(1 - worked_s / given_s, 0.0) if given_s else nan,
        "quay_kwh": len(moves) * trace.workload.quay.kwh_per_move,
    }
    figures |= quay_wait_shares(trace, figures["quay_wait_share"])
    return {key: float(value) for key, value in figures.items()}


def call_log(trace: Trace) -> pd.DataFrame:
    """A row for each ship that was in port in the period. What had not happened yet is blank."""
    calls, planned = trace.calls[~(trace.calls["end_s"] < trace.start_s)], trace.workload.calls
    gates = [*trace.workload.terminal.site.gate_names, ""]
    waited_s = trace.quay_moves.groupby("call")["wait_s"].sum()
    return pd.DataFrame(
        {
            "call": [planned[call].name for call in calls["call"]],
            "berth": [gates[gate] for gate in calls["berth"]],
            "planned_s": [planned[call].planned_s for call in calls["call"]],
            **{key: calls[key].to_numpy() for key in ("arrival_s", "start_s", "end_s")},
            **{key: calls[key].to_numpy() for key in ("discharged", "loaded", "missed")},
            "quay_cranes_wanted": calls["cranes_wanted"].to_numpy(),
            "quay_wait_s": waited_s.reindex(calls["call"], fill_value=0.0).to_numpy(),
        }
    )


def call_progress(trace: Trace) -> dict[str, Floats]:
    """By a call's name, two rows: hours since its arrival, and its moves done by then."""
    progress, rows_of = {}, trace.quay_moves.groupby("call").indices
    for number, arrival_s, start_s in trace.calls[["call", "arrival_s", "start_s"]].to_numpy():
        ends_s = np.sort(trace.quay_moves["end_s"].to_numpy()[rows_of.get(number, [])])
        done = np.unique(np.linspace(0, len(ends_s), _PROGRESS_STEPS).round().astype(int))
        hours = (np.append(start_s, ends_s)[done] - arrival_s) / SECONDS_PER_HOUR
        progress[trace.workload.calls[int(number)].name] = np.array([[0, *hours], [0, *done]])
    return progress


def _within_s(trace: Trace, start_s: "pd.Series[float]", end_s: "pd.Series[float]") -> float:
    """The part of these spans that lies in the period. What has not happened counts as its end."""
    start_s, end_s = (
        s.fillna(trace.end_s).clip(trace.start_s, trace.end_s) for s in (start_s, end_s)
    )
    return float((end_s - start_s).sum())
