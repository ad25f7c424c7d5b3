"""Each ship's call, followed until the ship has left, and the means over calls.

A call belongs to the measured period if its ship arrives in it. The run goes on until those ships
have left, so that a slow one does not drop out of the means.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Floats
from simulator.engine.logs import Trace
from simulator.measures.waiting import SHIP_CAUSES, TRUCKS_A_SHIP, ships_waits

_PROGRESS_STEPS = 40
_LEAST_LOSS_HOURS = 0.05  # less would be printed as 0.0, and is given no cause
# By a mean's key: the two columns of the engine's log between which it is measured.
_MEAN_HOURS = {
    "call_hours": ("start_s", "end_s"),
    "berth_wait_hours": ("arrival_s", "start_s"),
    "berth_hours": ("berthed_s", "end_s"),
    "anchor_hours": ("arrival_s", "berthed_s"),
}


def whole_calls(trace: Trace) -> Trace:
    """The trace from the arrival of the first ship that was in port in the period, to the last."""
    if "whole_calls" not in trace.findings:
        whole = trace.run_on or trace
        came_s = trace.calls["arrival_s"][~(trace.calls["end_s"] < trace.start_s)].to_numpy()
        first_s = float(came_s.min(initial=trace.start_s))
        is_same = whole is trace and first_s == trace.start_s
        trace.findings["whole_calls"] = None if is_same else replace(whole, start_s=first_s)
    return trace.findings["whole_calls"] or trace


def calls_in_port(trace: Trace) -> pd.DataFrame:
    """By their numbers, the calls that were in port in the period, as they went to their end."""
    numbers = trace.calls["call"][~(trace.calls["end_s"] < trace.start_s)]
    return whole_calls(trace).calls.set_index("call").loc[numbers]


def call_figures(trace: Trace) -> dict[str, float]:
    """A ship that had not left when the run stopped counts with its hours so far."""
    calls = calls_in_port(trace)
    measured = calls[calls["arrival_s"] >= trace.start_s]
    stopped_s = whole_calls(trace).end_s
    figures = {"calls": len(measured), "calls_not_left": calls["end_s"].isna().sum()}
    for key, (start, end) in _MEAN_HOURS.items():
        seconds = measured[end].fillna(stopped_s) - measured[start]
        figures[key] = seconds.mean() / SECONDS_PER_HOUR
    lost = lost_hours(trace).loc[measured.index]
    figures |= {f"call_lost_hours_{cause}": lost[cause].mean() for cause in SHIP_CAUSES}
    return {key: float(value) for key, value in figures.items()}


def lost_hours(trace: Trace) -> pd.DataFrame:
    """A row for each call, and a column for each cause, as the bottleneck counts them."""
    n_calls = len(trace.workload.calls)
    lost = {cause: np.zeros(n_calls) for cause in SHIP_CAUSES}
    for waits in ships_waits(whole_calls(trace)):
        lost[waits.cause] += np.bincount(waits.call, waits.hours, n_calls) / TRUCKS_A_SHIP
    return pd.DataFrame(lost)


def call_log(trace: Trace) -> pd.DataFrame:
    """A row for each ship that was in port in the period. What never happened is blank."""
    calls, whole = calls_in_port(trace), whole_calls(trace)
    planned = [trace.workload.calls[number] for number in calls.index]
    gates = [*trace.workload.terminal.site.gate_names, ""]
    waited_s = whole.quay_moves.groupby("call")["wait_s"].sum()
    by_cause = lost_hours(trace).loc[calls.index]
    lost, at_end = by_cause.sum(axis=1), trace.calls.set_index("call").loc[calls.index]
    log = pd.DataFrame(
        {
            "call": [call.name for call in planned],
            "berth": [gates[gate] for gate in calls["berth"]],
            "planned_s": [call.planned_s for call in planned],
            **{key: calls[key] for key in ("arrival_s", "start_s", "end_s")},
            **{key: calls[key] for key in ("discharged", "loaded", "missed")},
            "quay_cranes_wanted": calls["cranes_wanted"],
            "quay_wait_s": waited_s.reindex(calls.index, fill_value=0.0),
            "mode": "ship",
            "berthed_s": calls["berthed_s"],
            "left_s": calls["end_s"],
            "lost_hours": lost,
            "held_by": by_cause.idxmax(axis=1).where(lost >= _LEAST_LOSS_HOURS, ""),
            "moves_planned": [len(call.discharge) + len(call.load) for call in planned],
            "moves_by_period_end": at_end["discharged"] + at_end["loaded"],
        },
        calls.index,
    )
    return log.reset_index(drop=True)


def call_progress(trace: Trace) -> dict[str, Floats]:
    """By a call's name, two rows: hours since its arrival, and its moves done by then."""
    moves = whole_calls(trace).quay_moves
    progress, rows_of = {}, moves.groupby("call").indices
    for number, arrival_s, start_s in calls_in_port(trace)[["arrival_s", "start_s"]].itertuples():
        ends_s = np.sort(moves["end_s"].to_numpy()[rows_of.get(number, [])])
        done = np.unique(np.linspace(0, len(ends_s), _PROGRESS_STEPS).round().astype(int))
        hours = (np.append(start_s, ends_s)[done] - arrival_s) / SECONDS_PER_HOUR
        progress[trace.workload.calls[number].name] = np.array([[0, *hours], [0, *done]])
    return progress
