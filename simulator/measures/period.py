"""The measured period of a run: the lifts that belong to it, and whether it ended overloaded."""

from dataclasses import replace

import numpy as np
import pandas as pd

from optimizer.jit import Floats
from simulator.engine.logs import ROAD_TRUCK, Trace

_LEAST_BACKLOG = 3  # requests: fewer than this are no queue worth the name
_LONG_WAIT_S = 2 * 3600.0  # longer than a batch or a ship's peak holds a truck that is served


def measured_moves(trace: Trace) -> pd.DataFrame:
    """The lifts that start in the measured period."""
    return trace.moves.iloc[int(trace.moves["start_s"].searchsorted(trace.start_s)) :]


def counted_trips(trace: Trace) -> pd.DataFrame:
    """The finished trips; in a saturated run also those that still wait, with their wait so far."""
    if is_saturated(trace):
        return pd.concat([trace.trips, trace.open_trips], ignore_index=True)
    return trace.trips


def unserved_since_s(trace: Trace) -> Floats:
    """When each request was made that was still open at the end: trucks, and boxes without room."""
    batches = trace.workload.batches
    ends = np.cumsum([len(trace.workload.yard), *(len(batch.boxes) for batch in batches)])
    refused = np.searchsorted(ends, trace.refused, side="right") - 1
    return np.append(trace.open_trips["asked_s"], [batches[at].release_s for at in refused])


def is_saturated(trace: Trace) -> bool:
    """Many figures ask, so the answer is kept with the trace."""
    if "saturated" not in trace.findings:
        trace.findings["saturated"] = _backlog_grows(trace)
    return trace.findings["saturated"]


def _backlog_grows(trace: Trace) -> bool:
    """Whether the backlog of requests was still growing when the clock stopped.

    Batches and daily peaks make any backlog swing, so it is judged by its troughs: the lowest in
    the run's last quarter must be above the lowest in the quarter before. An overload that began
    later than that shows as a backlog at its highest ever, with requests that have waited long.
    """
    if not trace.workload.scenario.days:
        # The run went on until nothing was left that could be done.
        return bool(np.isinf(trace.dig_waits["end_s"]).any())
    if trace.workload.calls:
        if _ships_pile_up(trace):
            return True
        # A ship that is being worked always has trucks under way, and those are no backlog.
        trips, open_trips = (t[t["truck"] == ROAD_TRUCK] for t in (trace.trips, trace.open_trips))
        trace = replace(trace, trips=trips, open_trips=open_trips)
    open_s = unserved_since_s(trace)
    if len(open_s) < _LEAST_BACKLOG:
        return False
    asked_s = np.sort(np.append(trace.trips["asked_s"], open_s))
    served_s = trace.trips["end_s"].to_numpy()  # they are logged as they end

    def backlog(times_s: Floats) -> Floats:
        return np.asarray(
            np.searchsorted(asked_s, times_s, "right") - np.searchsorted(served_s, times_s, "right")
        )

    def trough(from_share: float, to_share: float) -> float:
        from_s, to_s = from_share * trace.end_s, to_share * trace.end_s
        falls_s = served_s[(served_s > from_s) & (served_s <= to_s)]
        return float(backlog(np.append(falls_s, from_s)).min())

    before, last = trough(0.5, 0.75), trough(0.75, 1.0)
    if (
        last >= _LEAST_BACKLOG
        and last > before
        and len(open_s) > backlog(np.array([0.5 * trace.end_s]))[0]
    ):
        return True
    earlier_peak = backlog(asked_s[asked_s <= 0.75 * trace.end_s]).max(initial=0)
    waited_long = np.count_nonzero(trace.end_s - open_s > _LONG_WAIT_S) >= _LEAST_BACKLOG
    rising = len(open_s) > backlog(np.array([trace.end_s - _LONG_WAIT_S]))[0]
    return bool(waited_long and rising and len(open_s) > 2 * earlier_peak)


def _ships_pile_up(trace: Trace) -> bool:
    """Some ship waited all through the last quarter, and more wait at the end than halfway."""
    came_s, started_s = trace.calls["arrival_s"], trace.calls["start_s"].fillna(np.inf)

    def waiting(time_s: float) -> int:
        return int(((came_s <= time_s) & (started_s > time_s)).sum())

    from_s = 0.75 * trace.end_s
    falls_s = [from_s, *started_s[started_s.between(from_s, trace.end_s)]]
    return min(map(waiting, falls_s)) > 0 and waiting(trace.end_s) > waiting(trace.end_s / 2)
