"""A run's bottleneck: the cause of most of its waiting, and where and when that was."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Floats
from simulator.engine.logs import Trace
from simulator.measures.statistics import estimate
from simulator.measures.timeline import mean_since
from simulator.measures.waiting import (
    CAUSES,
    RESOURCES,
    SHIP_CAUSES,
    all_waits,
    yard_trucks_at_cranes,
)
from simulator.notes import Note, NoteKind
from simulator.scenario.schedule import WEEKDAYS

HOURS_PER_WEEK = 7 * 24
# Less waiting than both of these is that of any working terminal. Both are our assumptions.
_MUCH_MINUTES_A_MOVE, _MUCH_OF_SHIPS_TIME = 5.0, 0.15
_CLOSE_SECOND = 0.6  # a cause with this share of the first one's waiting is named too
_SATURATED = {
    "gate": "the gate is",
    "yard_truck": "the yard trucks are",
    "yard_crane": "the yard cranes are",
    "quay_crane": "the quay cranes are",
    "berth": "the berths are",
    "room": "the yard is",
}


class Waiting(NamedTuple):
    """Hours of it, with a row for each of `CAUSES`."""

    by_block: Floats  # only waits for yard cranes and for room have a block
    by_hour: Floats  # of the week, from Monday 00:00


def where_and_when(trace: Trace) -> Waiting:
    week_s = trace.workload.week_second
    first, last = (int((s + week_s) // SECONDS_PER_HOUR) for s in (trace.start_s, trace.end_s))
    hours = np.arange(first, max(first, last) + 2)
    edges_s = hours * SECONDS_PER_HOUR - week_s
    site = trace.workload.terminal.site
    by_hour = np.zeros((len(CAUSES), HOURS_PER_WEEK))
    at_bays = np.zeros(site.n_bays + 1)  # the last is for waits that were not at a bay
    for waits in all_waits(trace):
        if len(waits.weight):
            times_s = np.append(waits.start_s, waits.end_s)
            waiting = mean_since(edges_s, times_s, np.append(waits.weight, -waits.weight))
            np.add.at(by_hour[CAUSES.index(waits.cause)], hours[:-1] % HOURS_PER_WEEK, waiting)
            np.add.at(at_bays, waits.bay, waits.hours * (waits.cause == "yard_crane"))
    # Those who waited elsewhere for the cranes were held up where the yard trucks stood in line.
    in_line = yard_trucks_at_cranes(trace)
    at_bays = at_bays[:-1] + _shared(
        at_bays[-1], np.bincount(in_line.bay, in_line.hours, site.n_bays)
    )
    by_block = np.zeros((len(CAUSES), len(site.block_ids)))
    np.add.at(by_block[CAUSES.index("yard_crane")], site.bay_block, at_bays)
    if for_room := by_hour[CAUSES.index("room")].sum():
        by_block[CAUSES.index("room")] = _shared(for_room, _blocks_without_room(trace))
    return Waiting(by_block, by_hour.round(9).clip(0))


def main_cause(realised: Mapping[str, Any]) -> str | None:
    """None if nothing holds the terminal up much. A saturated terminal always has a cause."""
    if realised.get("calls_not_left") and realised["calls"]:
        # What held such a ship may have come only after the period's end.
        return max(SHIP_CAUSES, key=lambda cause: realised[f"call_lost_hours_{cause}"])
    hours = _by_cause(realised)
    is_much = (
        realised["saturated"] > 0
        or _minutes_a_move(realised) >= _MUCH_MINUTES_A_MOVE
        or _ships_loss(realised) >= _MUCH_OF_SHIPS_TIME
    )
    return max(hours, key=hours.__getitem__) if is_much else None


def bottleneck(
    realised: Mapping[str, Any], replications: Sequence[Waiting], blocks: Sequence[str]
) -> dict[str, Any]:
    """A policy's entry in the document, from its means."""
    waiting = mean_waiting(replications)
    return {
        "cause": main_cause(realised),
        "sentence": _sentence(realised, waiting, blocks),
        "hours_by_cause": _by_cause(realised),
        "hours_by_block": dict(zip(blocks, waiting.by_block.sum(axis=0).tolist(), strict=True)),
        "hours_by_hour_of_week": waiting.by_hour.sum(axis=0).round(3).tolist(),
    }


def mean_waiting(replications: Sequence[Waiting]) -> Waiting:
    return Waiting(*(np.mean(part, axis=0) for part in zip(*replications, strict=True)))


def _sentence(realised: Mapping[str, Any], waiting: Waiting, blocks: Sequence[str]) -> str:
    hours, minutes, loss = _by_cause(realised), _minutes_a_move(realised), _ships_loss(realised)
    size = f"{minutes:,.{1 if minutes < 100 else 0}f} minutes per yard move"
    if "ship_hours" in realised:
        size += f", and ships lose {loss:.0%} of their time in port"
    if not (cause := main_cause(realised)):
        return f"Nothing holds the terminal up much on average: all waiting comes to {size}."
    if not hours[cause] or hours[cause] < max(hours.values()):
        return f"The bottleneck is {RESOURCES[cause]}, for which ships did not leave."
    row, total = CAUSES.index(cause), sum(hours.values())
    said = f"The bottleneck is {RESOURCES[cause]}, with {hours[cause] / total:.0%} of all waiting"
    second = max((other for other in hours if other != cause), key=hours.__getitem__)
    if hours[second] >= _CLOSE_SECOND * hours[cause]:
        said += f" ({RESOURCES[second]}: {hours[second] / total:.0%})"
    worst = np.flatnonzero(waiting.by_block[row] == waiting.by_block[row].max())
    where = f"in block {blocks[worst[0]]} and " if len(worst) == 1 < len(blocks) else ""
    day, hour = divmod(int(waiting.by_hour[row].argmax()), 24)
    when = f"on {WEEKDAYS[day]} at {hour:02d}:00"
    return f"{said}, most {where}{when}; waiting comes to {size}."


def _by_cause(realised: Mapping[str, Any]) -> dict[str, float]:
    return {cause: realised[f"waiting_hours_{cause}"] for cause in CAUSES}


def _minutes_a_move(realised: Mapping[str, Any]) -> float:
    return 60 * sum(_by_cause(realised).values()) / max(float(realised["boxes_moved"]), 1)


def _ships_loss(realised: Mapping[str, Any]) -> float:
    return float(realised.get("ship_hours_lost", 0) / (realised.get("ship_hours") or 1))


def _blocks_without_room(trace: Trace) -> Floats:
    """How long boxes waited for room in each block: a wait is shared by all that take its box."""
    site = trace.workload.terminal.site
    bays = np.zeros(site.n_bays)
    for log in (trace.room_waits, trace.dig_waits):
        kinds = np.array([trace.boxes[box].kind for box in log["box"]], np.int64)
        waited_s = np.diff(log[["start_s", "end_s"]].to_numpy().clip(trace.start_s, trace.end_s))
        for kind, seconds in enumerate(np.bincount(kinds, waited_s[:, 0])):
            bays += _shared(seconds, site.accepts[kind].astype(np.float64))
    return np.bincount(site.bay_block, bays, len(site.block_ids)).astype(np.float64)


def _shared(total: float, weights: Any) -> Floats:
    return np.asarray(total * weights / (weights.sum() or 1.0))


def saturation_warning(policy: str, runs: Sequence[Mapping[str, Any]]) -> Note | None:
    """What to say first about a policy that was saturated in some of these runs' figures."""
    finished = [run["realised"] for run in runs if run]
    saturated = [realised for realised in finished if realised["saturated"]]
    if not saturated:
        return None
    figures = {key: estimate([run[key] for run in saturated]).mean for key in saturated[0]}
    cause = str(main_cause(figures))
    share = ""
    if len(saturated) < len(runs):
        share = f" in {len(saturated)} of {len(runs)} replications"
    if ships := figures.get("calls_not_left"):
        facts = f"{ships:.3g} {'ship was' if ships == 1 else 'ships were'} still in port when the"
        facts += " run stopped"
    else:
        facts = (
            f"the queue is still growing at the end, and {figures['unserved']:.0f} of "
            f"{figures['requests']:.0f} trucks and boxes are unserved"
        )
        if in_port := figures.get("calls_unfinished"):
            facts += f", with {in_port:.3g} {'ship' if in_port == 1 else 'ships'} in port"
    headline = f"Under {policy}, {_SATURATED[cause]} saturated{share}: {facts}."
    said = f"{headline} Waits count them only up to the end, so the true waits are longer."
    values = {"cause": cause, "unserved": figures["unserved"], "ships_not_left": ships or 0.0}
    return Note(said, NoteKind.OVERLOAD, headline=headline, policy=policy, **values)
