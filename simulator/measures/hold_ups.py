"""What went wrong in a run, with place, time and cause: full blocks, long queues, held ships."""

from collections import Counter

import numpy as np
import pandas as pd

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Floats
from optimizer.site import KINDS
from simulator.engine.logs import ROAD_TRUCK, Trace
from simulator.measures.quay import quay_figures
from simulator.measures.waiting import (
    CAUSES,
    RESOURCES,
    Waits,
    all_waits,
    ships_waits,
    yard_trucks_at_cranes,
)
from simulator.notes import Note, NoteKind
from simulator.scenario.schedule import WEEKDAYS
from simulator.scenario.workload import SECONDS_PER_DAY

# A queue is worth a warning if so many wait so long in it, and it lasts so long.
_LEAST_WAITING, _LONG_WAIT_S, _LONG_QUEUE_S = 3, SECONDS_PER_HOUR, 2 * SECONDS_PER_HOUR
_LONG_AT_ANCHOR_S = 12 * SECONDS_PER_HOUR
_MUCH_STANDING = 0.3  # of the quay cranes' time
_BLOCKS_NAMED = 4


def hold_ups(trace: Trace) -> list[Note]:
    """Each follows "Under the policy, ". Its values say `what` it is, and how many `hours`."""
    return [note for find in (_full_blocks, _held_ships, _queue) if (note := find(trace))]


def _full_blocks(trace: Trace) -> Note | None:
    if trace.room_waits.empty and trace.dig_waits.empty:
        return None
    outside, buried = (w[w["end_s"] > trace.start_s] for w in (trace.room_waits, trace.dig_waits))
    if (waits := pd.concat([outside, buried])).empty:
        return None
    start_s, end_s = (
        waits[c].to_numpy().clip(trace.start_s, trace.end_s) for c in ("start_s", "end_s")
    )
    first_s, last_s = _spells(start_s, end_s)
    hours = float((last_s - first_s).sum()) / SECONDS_PER_HOUR
    if outside.empty and hours < _LONG_WAIT_S / SECONDS_PER_HOUR:
        return None
    site = trace.workload.terminal.site
    ((index, _),) = Counter(trace.boxes[box].kind for box in set(waits["box"])).most_common(1)
    kind = KINDS[index]
    what = "blocks" if kind.cargo == "general" else f"bays for {kind.cargo} boxes"
    blocks = [site.block_ids[block] for block in np.unique(site.bay_block[site.accepts[index]])]
    named = ", ".join(blocks[:_BLOCKS_NAMED]) + (", ..." if len(blocks) > _BLOCKS_NAMED else "")
    who = [
        f"{own['box'].nunique()} boxes waited {how}"
        for own, how in ((outside, "for a slot"), (buried, "for room to be dug out"))
        if len(own)
    ]
    return Note(
        f"the {kind.flow} {'reefer bays' if kind.reefer else what} ({named}) were full for "
        f"{_long(hours)}, first {_when(trace, first_s[0])}: {' and '.join(who)}, up to "
        f"{_longest(start_s, end_s)}.",
        NoteKind.OVERLOAD,
        what="full",
        hours=hours,
    )


def _held_ships(trace: Trace) -> Note | None:
    if trace.calls.empty:
        return None
    calls = trace.calls.fillna(trace.end_s).query(f"end_s >= {trace.start_s}")
    waited_s, facts = (calls["start_s"] - calls["arrival_s"]).to_numpy(), []
    if (standing := quay_figures(trace)["quay_wait_share"]) >= _MUCH_STANDING:
        facts.append(f"the quay cranes stood for {standing:.0%} of their time")
    if waited_s.max(initial=0) >= _LONG_AT_ANCHOR_S:
        worst = calls.iloc[waited_s.argmax()]
        name = trace.workload.calls[int(worst["call"])].name
        facts.append(
            f"ships waited up to {_long(waited_s.max() / SECONDS_PER_HOUR)} to be worked "
            f"({name}, which came {_when(trace, worst['arrival_s'])})"
        )
    if not facts:
        return None
    waits = list(ships_waits(trace))
    cause, said = _cause(trace, waits, trace.start_s, trace.end_s)
    hours = float(sum(one.hours.sum() for one in waits))
    return Note(
        f"{' and '.join(facts)}. {said}", NoteKind.OVERLOAD, what="ships", hours=hours, cause=cause
    )


def _queue(trace: Trace) -> Note | None:
    """The worst of those that cleared. One that never does is a saturated run."""
    trips = trace.trips[trace.trips["truck"] == ROAD_TRUCK] if trace.workload.calls else trace.trips
    queues = {
        "at the gate": ("gate_queue_s", trips["gate_wait_s"]),
        "at the out-gate": ("at_gate_s", trips["out_gate_wait_s"]),
        "for a yard truck": ("truck_queue_s", trips["truck_wait_s"]),
        "for a yard crane": ("at_bay_s", trips["lift_start_s"] - trips["at_bay_s"]),
    }
    worst: Note | None = None
    for where, (since, waited_s) in queues.items():
        if not waited_s.max() >= _LONG_WAIT_S:
            continue
        long = trips[(waited_s >= _LONG_WAIT_S) & (trips["end_s"] >= trace.start_s)]
        start_s = long[since].to_numpy()
        end_s = start_s + waited_s[long.index].to_numpy()
        first_s, last_s = _spells(start_s, end_s)
        spell = first_s.searchsorted(start_s, "right") - 1
        hours = np.bincount(spell, end_s - start_s) / SECONDS_PER_HOUR
        counts = (np.bincount(spell) >= _LEAST_WAITING) & (last_s - first_s >= _LONG_QUEUE_S)
        if not counts.any() or (worst and worst.values["hours"] >= hours[counts].sum()):
            continue
        own = spell == (at := int((hours * counts).argmax()))
        causes = ("gate",) if "gate" in where else ("yard_truck", "yard_crane")
        cause, said = _cause(
            trace, [w for w in all_waits(trace) if w.cause in causes], first_s[at], last_s[at]
        )
        if cause == "gate":
            gate = int(
                long["from_gate" if where == "at the gate" else "to_gate"][own].mode().iloc[0]
            )
            said = f"The cause was {trace.workload.terminal.gates[gate].name}'s lanes or hours."
        others = f" There were {counts.sum()} such queues in all." if counts.sum() > 1 else ""
        worst = Note(
            f"a queue {where} grew {_when(trace, first_s[at])} and cleared after "
            f"{_long((last_s[at] - first_s[at]) / SECONDS_PER_HOUR)}: {own.sum()} boxes waited "
            f"over an hour, up to {_longest(start_s[own], end_s[own])}. {said}{others}",
            NoteKind.OVERLOAD,
            what="queue",
            hours=float(hours[counts].sum()),
            cause=cause,
        )
    return worst


def _cause(trace: Trace, waits: list[Waits], from_s: float, to_s: float) -> tuple[str, str]:
    """The resource that caused most of these waits in that time, and a sentence that names it."""

    def seconds(one: Waits) -> Floats:
        return np.asarray(
            (one.end_s.clip(from_s, to_s) - one.start_s.clip(from_s, to_s)) * one.weight
        )

    cause = max(CAUSES, key=lambda cause: sum(seconds(w).sum() for w in waits if w.cause == cause))
    if cause != "yard_crane":
        return cause, f"The cause was {RESOURCES[cause]}."
    site = trace.workload.terminal.site
    by_block = np.zeros(len(site.block_ids))
    for one in (yard_trucks_at_cranes(trace), *waits):
        np.add.at(by_block, site.bay_block[one.bay[one.bay >= 0]], seconds(one)[one.bay >= 0])
    lifts = trace.moves[trace.moves["start_s"].between(from_s, to_s)]
    busy = lifts["lift_s"].sum() / (to_s - from_s) / len(trace.workload.cranes)
    return cause, (
        f"The cause was {RESOURCES[cause]}, most in block {site.block_ids[by_block.argmax()]}; "
        f"over all blocks they were lifting for {busy:.0%} of that time."
    )


def _spells(start_s: Floats, end_s: Floats) -> tuple[Floats, Floats]:
    """The starts and ends of the times in which any of these spans was under way."""
    order = start_s.argsort()
    start_s, until_s = start_s[order], np.maximum.accumulate(end_s[order])
    begins = start_s > np.append(-np.inf, until_s[:-1])[: len(start_s)]
    return start_s[begins], until_s[np.roll(begins, -1)]


def _when(trace: Trace, time_s: float) -> str:
    days, clock_s = divmod(time_s + trace.workload.week_second, SECONDS_PER_DAY)
    day = int(days - trace.workload.week_second // SECONDS_PER_DAY) + 1
    hours, minutes = divmod(int(clock_s // 60), 60)
    return f"on day {day} ({WEEKDAYS[int(days) % 7]}) at {hours:02d}:{minutes:02d}"


def _longest(start_s: Floats, end_s: Floats) -> str:
    return _long(float((end_s - start_s).max()) / SECONDS_PER_HOUR)


def _long(hours: float) -> str:
    return f"{hours:.1f} hours" if hours >= 1 else f"{60 * hours:.0f} minutes"
