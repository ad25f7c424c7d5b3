"""The measured period of a run: the lifts that belong to it, and whether it ended overloaded."""

from dataclasses import replace

import numpy as np
import pandas as pd

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Floats
from simulator.engine.logs import ROAD_TRUCK, Trace

HOURS_PER_YEAR = 365 * 24
_LEAST_BACKLOG = 3  # requests: fewer than this are no queue worth the name
_LONG_WAIT_S = 2 * 3600.0  # longer than a batch or a ship's peak holds a truck that is served
# A backlog is a queue, and not only work in hand, if this share of it has been open for so long.
_OVERDUE_SHARE, _OVERDUE_S = 0.25, 1800.0
_MOST_FLATTERY = 0.05  # the share by which leaving out unfinished trips may shorten the mean trip


def a_year(trace: Trace, total: float) -> float:
    """A total of the measured period, for 365 days."""
    hours = (trace.end_s - trace.start_s) / SECONDS_PER_HOUR
    return total * (HOURS_PER_YEAR / hours) if hours else np.nan


def measured_moves(trace: Trace) -> pd.DataFrame:
    """The lifts that start in the measured period."""
    return trace.moves.iloc[int(trace.moves["start_s"].searchsorted(trace.start_s)) :]


def counted_trips(trace: Trace) -> pd.DataFrame:
    """The finished trips, and unfinished ones with their time so far where a mean needs them.

    In a saturated run those are all of them. In another run they are the long ones, if leaving
    those out would make the mean trip clearly shorter.
    """
    unfinished = trace.open_trips if is_saturated(trace) else _long_open_trips(trace)
    if unfinished.empty:
        return trace.trips
    return pd.concat([trace.trips, unfinished], ignore_index=True)


def _long_open_trips(trace: Trace) -> pd.DataFrame:
    trips, open_trips = trace.trips, trace.open_trips
    so_far_s = trace.end_s - open_trips["asked_s"].to_numpy()
    if so_far_s.max(initial=0) < SECONDS_PER_HOUR:
        return open_trips.iloc[:0]
    counts = np.zeros(len(open_trips), bool)
    for by_road in (True, False):
        done, still_open = (
            (((log["truck"] == ROAD_TRUCK) == by_road) & (log["asked_s"] >= trace.start_s))
            for log in (trips, open_trips)
        )
        took_s = (trips["end_s"] - trips["asked_s"])[done].to_numpy()
        mean_s = took_s.sum() / max(len(took_s), 1)
        is_long = still_open.to_numpy() & (so_far_s >= max(mean_s, SECONDS_PER_HOUR))
        if is_long.any():
            counts |= is_long & (
                np.append(took_s, so_far_s[is_long]).mean() > (1 + _MOST_FLATTERY) * mean_s
            )
    return open_trips[counts]


def unserved_since_s(trace: Trace) -> Floats:
    """When each request was made that was still open at the end: trucks, and boxes without room."""
    batches = trace.workload.batches
    ends = np.cumsum([len(trace.workload.yard), *(len(batch.boxes) for batch in batches)])
    refused = np.searchsorted(ends, trace.refused, side="right") - 1
    return np.append(trace.open_trips["asked_s"], [batches[at].release_s for at in refused])


def is_saturated(trace: Trace) -> bool:
    """Many figures ask, so the answer is kept with the trace."""
    if "saturated" not in trace.findings:
        trace.findings["saturated"] = _ship_never_left(trace) or _backlog_grows(trace)
    return bool(trace.findings["saturated"])


def _ship_never_left(trace: Trace) -> bool:
    """Whether a ship of the period was still in port when the run stopped."""
    ends_s = (trace.run_on or trace).calls["end_s"].to_numpy()
    return bool(np.isnan(ends_s[: len(trace.calls)]).any())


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
    # When traffic rises, more trucks are in the terminal though each is served as quickly as ever.
    overdue = np.count_nonzero(trace.end_s - open_s >= min(_OVERDUE_S, trace.end_s / 8))
    if len(open_s) < _LEAST_BACKLOG or overdue < _OVERDUE_SHARE * len(open_s):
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
    """Some ship waited all through the last quarter, and the line has grown since halfway.

    One ship that waits long is no growing queue. The means over calls have its whole wait.
    """
    came_s, started_s = trace.calls["arrival_s"], trace.calls["start_s"].fillna(np.inf)

    def waiting(time_s: float) -> int:
        return int(((came_s <= time_s) & (started_s > time_s)).sum())

    from_s = 0.75 * trace.end_s
    falls_s = [from_s, *started_s[started_s.between(from_s, trace.end_s)]]
    return min(map(waiting, falls_s)) > 0 and waiting(trace.end_s) > max(
        waiting(trace.end_s / 2), 1
    )
