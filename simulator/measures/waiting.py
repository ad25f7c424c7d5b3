"""Who waited, and for what: each wait is put down to the resource that caused it.

Those who wait are the terminal's customers: road trucks, boxes at their gate, and ships. A wait for
a yard truck counts against the yard cranes as far as the trucks were standing in line at them. A
wait for a berth or a quay crane counts against whatever slowed the ships that held them.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Bools, Floats, Ints
from simulator.engine.logs import ROAD_TRUCK, Trace

RESOURCES = {
    "gate": "the gate",
    "yard_truck": "the yard trucks",
    "yard_crane": "the yard cranes",
    "quay_crane": "the quay cranes",
    "berth": "the berths",
    "room": "room in the yard",
}
CAUSES = tuple(RESOURCES)
QUAY_CAUSES = ("yard_crane", "yard_truck", "room")  # for which a quay crane can wait
SHIP_CAUSES = (*QUAY_CAUSES, "quay_crane", "berth")  # for which a ship can
TRUCKS_A_SHIP = 20.0  # an hour of a ship counts as so many of a truck, about as their costs do


class Waits(NamedTuple):
    """Spans within the measured period. Each counts `weight` times its length."""

    cause: str
    start_s: Floats
    end_s: Floats
    weight: Floats
    bay: Ints  # where it was waited; -1 if not at a bay
    call: Ints  # whose ship waited; -1 for a truck or a box

    @property
    def hours(self) -> Floats:
        return np.asarray((self.end_s - self.start_s) * self.weight / SECONDS_PER_HOUR)

    def where(self, wanted: Bools) -> "Waits":
        columns: list[Any] = [column[wanted] for column in self[1:]]
        return Waits(self.cause, *columns)


def waiting_hours(trace: Trace) -> dict[str, float]:
    of_ships = ships_waits(trace)
    hours = {f"waiting_hours_{cause}": 0.0 for cause in CAUSES}
    for waits in (*of_ships, *_other_waits(trace, of_ships)):
        hours[f"waiting_hours_{waits.cause}"] += float(waits.hours.sum())
    if of_ships:
        hours["ship_hours_lost"] = float(sum(one.hours.sum() for one in of_ships)) / TRUCKS_A_SHIP
    return hours


def all_waits(trace: Trace) -> list[Waits]:
    of_ships = ships_waits(trace)
    return [*of_ships, *_other_waits(trace, of_ships)]


def _other_waits(trace: Trace, of_ships: list[Waits]) -> Iterator[Waits]:
    if len(trace.room_waits) or len(trace.dig_waits):
        for log in (trace.room_waits, trace.dig_waits):
            yield from _for_room(trace, log, of_ships)
    # At a quay the yard trucks work for the ships, whose loss is counted already.
    trips = _trips(trace, by_road=True if trace.workload.calls else None)
    for queue, wait in (("gate_queue_s", "gate_wait_s"), ("at_gate_s", "out_gate_wait_s")):
        yield _within(trace, "gate", trips(queue), trips(queue) + trips(wait))
    yield _within(trace, "yard_crane", trips("at_bay_s"), trips("lift_start_s"), bay=trips("bay"))
    queued_s = trips("truck_queue_s")
    for_truck = _within(trace, "yard_truck", queued_s, queued_s + trips("truck_wait_s"))
    if len(for_truck.weight):
        yield from _split(for_truck, 1 - _share_of_trucks_at_cranes(trace)(for_truck))


def yard_trucks_at_cranes(trace: Trace) -> Waits:
    """Their waits, which say in which bays the yard cranes held others up."""
    trips = _trips(trace, by_road=False)
    return _within(trace, "yard_crane", trips("at_bay_s"), trips("lift_start_s"), bay=trips("bay"))


def ships_waits(trace: Trace) -> list[Waits]:
    """Many figures ask, so the answer is kept with the trace."""
    if "ships_waits" not in trace.findings:
        trace.findings["ships_waits"] = _ships_waits(trace) if trace.workload.calls else []
    waits: list[Waits] = trace.findings["ships_waits"]
    return waits


def _ships_waits(trace: Trace) -> list[Waits]:
    calls = trace.calls.set_index("call").fillna(trace.end_s)
    a_crane = TRUCKS_A_SHIP / calls["cranes_wanted"]
    duty = trace.quay_duty.set_index(["call", "crane"]).clip(upper=trace.end_s)
    losses = _quay_cranes_waits(trace, a_crane)
    given_s = (duty["end_s"] - duty["start_s"]).groupby("call").sum()
    cranes = given_s.reindex(calls.index, fill_value=0.0) / (calls["end_s"] - calls["berthed_s"])
    short = (TRUCKS_A_SHIP - cranes * a_crane).clip(lower=0).fillna(0.0)

    def of_calls(cause: str, start: str, end: str, weight: Any) -> Waits:
        return _within(trace, cause, calls[start], calls[end], weight, call=calls.index)

    weights = a_crane[trace.quay_duty["call"]]
    given = _within(trace, "quay_crane", duty["start_s"], duty["end_s"], weights)
    losses += _passed_on(of_calls("quay_crane", "berthed_s", "end_s", short), losses, given)
    at_anchor = of_calls("berth", "arrival_s", "berthed_s", TRUCKS_A_SHIP)
    alongside = of_calls("berth", "berthed_s", "end_s", TRUCKS_A_SHIP)
    return losses + _passed_on(at_anchor, losses, alongside)


def _passed_on(waits: Waits, losses: list[Waits], in_use: Waits) -> list[Waits]:
    """Waits for a resource, put down to what slowed it for as much of its use as was lost."""
    shares: dict[str, float] = defaultdict(float)
    for loss in losses:
        shares[loss.cause] += loss.hours.sum() / max(in_use.hours.sum(), 1e-9)
    shares[waits.cause] = max(1 - sum(shares.values()), 0.0)
    return [waits._replace(cause=c, weight=waits.weight * share) for c, share in shares.items()]


def quay_wait_shares(trace: Trace, wait_share: float) -> dict[str, float]:
    """`quay_wait_share` by its causes."""
    waits = _quay_cranes_waits(trace, pd.Series(1.0, trace.calls["call"]))
    hours = {one.cause: float(one.hours.sum()) for one in waits}
    total = sum(hours.values()) or 1.0
    return {f"quay_wait_share_{cause}": wait_share * hours[cause] / total for cause in QUAY_CAUSES}


def _quay_cranes_waits(trace: Trace, a_crane: "pd.Series[float]") -> list[Waits]:
    """`a_crane` is their weight, by call."""
    moves = trace.quay_moves
    # A quay crane stood before some of its moves, and after its last if that never came.
    duty = trace.quay_duty.set_index(["call", "crane"]).clip(upper=trace.end_s)
    last_s = moves.groupby(["call", "crane"])["end_s"].max().reindex(duty.index)
    call = np.append(moves["call"], trace.quay_duty["call"])
    stood = _within(
        trace,
        "yard_truck",
        np.append(moves["wait_start_s"], last_s.fillna(duty["start_s"])),
        np.append(moves["wait_start_s"] + moves["wait_s"], duty["end_s"]),
        a_crane[call],
        call=call,
    )
    undug = trace.dig_waits.clip(upper=trace.end_s)
    no_room = _mean_count(undug["start_s"], undug["end_s"], most=1)(stood)
    losses = [stood._replace(cause="room", weight=stood.weight * no_room)]
    stood = stood._replace(weight=stood.weight * (1 - no_room))
    # More trucks would have helped only while none was free.
    trips = _trips(trace, by_road=False)
    queued_s = trips("truck_queue_s"), trips("truck_queue_s") + trips("truck_wait_s")
    none_free = _mean_count(*queued_s, most=1)(stood)
    return [*losses, *_split(stood, none_free * (1 - _share_of_trucks_at_cranes(trace)(stood)))]


def _for_room(trace: Trace, log: pd.DataFrame, of_ships: list[Waits]) -> Iterator[Waits]:
    """Exports that find no room while ships lie at anchor wait for whatever holds those up."""
    is_export = np.array([trace.boxes[box].flow == "export" for box in log["box"]], np.float64)
    waits = _within(trace, "room", log["start_s"], log["end_s"], is_export)
    passed_on = np.zeros(len(waits.weight))
    if total := sum(one.hours.sum() for one in of_ships):
        calls = trace.calls.fillna(trace.end_s)
        passed_on = waits.weight * _mean_count(calls["arrival_s"], calls["start_s"], most=1)(waits)
        for one in of_ships:
            yield waits._replace(cause=one.cause, weight=passed_on * one.hours.sum() / total)
    yield waits._replace(weight=1 - passed_on)


def _within(
    trace: Trace,
    cause: str,
    start_s: Any,
    end_s: Any,
    weight: Any = 1.0,
    bay: Any = -1,
    call: Any = -1,
) -> Waits:
    start_s, end_s = (np.clip(np.asarray(s), trace.start_s, trace.end_s) for s in (start_s, end_s))
    waited = end_s > start_s
    others = (np.broadcast_to(np.asarray(v), waited.shape)[waited] for v in (weight, bay, call))
    return Waits(cause, start_s[waited], end_s[waited], *others)


def _split(waits: Waits, trucks_share: Floats) -> Iterator[Waits]:
    yield waits._replace(weight=waits.weight * trucks_share)
    yield waits._replace(cause="yard_crane", weight=waits.weight * (1 - trucks_share))


def _trips(trace: Trace, by_road: bool | None) -> Callable[[str], Any]:
    """Gives a column of the road trucks' trips, the yard trucks' or all, finished or not."""
    logs = [trace.trips, trace.open_trips] if len(trace.open_trips) else [trace.trips]

    def column(name: str) -> Any:
        return np.concatenate([log[name].to_numpy() for log in logs])

    rows = slice(None) if by_road is None else (column("truck") == ROAD_TRUCK) == by_road
    return lambda name: column(name)[rows]


def _share_of_trucks_at_cranes(trace: Trace) -> Callable[[Waits], Floats]:
    in_line, trucks = yard_trucks_at_cranes(trace), len(trace.workload.trucks)
    count = _mean_count(in_line.start_s, in_line.end_s)
    # Among more cranes than trucks, a truck often waits alone while its crane drives or digs. More
    # trucks would set the other cranes to work in that time.
    alone = max(1 / trucks - 1 / len(trace.workload.cranes), 0.0)
    return lambda waits: np.clip(count(waits) / trucks, 0.0, 1.0) * (1 - alone)


def _mean_count(start_s: Any, end_s: Any, most: float = np.inf) -> Callable[[Waits], Floats]:
    """How many of these spans were under way, up to `most`, in the mean over each wait."""
    lasted = np.asarray(end_s > start_s)
    times_s = np.concatenate([[0.0], np.asarray(start_s)[lasted], np.asarray(end_s)[lasted]])
    order = times_s.argsort(kind="stable")
    count = np.repeat([0, 1, -1], [1, lasted.sum(), lasted.sum()])[order].cumsum()
    times_s = times_s[order]
    total = np.append(0.0, (np.minimum(count[:-1], most) * np.diff(times_s)).cumsum())

    def mean(waits: Waits) -> Floats:
        before, after = (np.interp(s, times_s, total) for s in (waits.start_s, waits.end_s))
        return np.asarray((after - before) / (waits.end_s - waits.start_s))

    return mean
