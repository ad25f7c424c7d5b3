"""What went wrong in a run, with place, time and cause: full blocks, long queues, held ships."""

import numpy as np
import pandas as pd

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Floats
from optimizer.site import KINDS
from simulator.engine.logs import ROAD_TRUCK, Trace
from simulator.measures.calls import calls_in_port, whole_calls
from simulator.measures.quay import quay_work
from simulator.measures.waiting import (
    CAUSES,
    RESOURCES,
    Waits,
    all_waits,
    ships_waits,
    yard_trucks_at_cranes,
)
from simulator.notes import Note, NoteKind

# A queue is worth a warning if so many wait so long in it, and it lasts so long.
_LEAST_WAITING, _LONG_WAIT_S, _LONG_QUEUE_S = 3, SECONDS_PER_HOUR, 2 * SECONDS_PER_HOUR
_LONG_AT_ANCHOR_S = 12 * SECONDS_PER_HOUR
_MUCH_STANDING = 0.3  # of the quay cranes' time
_BLOCKS_NAMED = 4


def hold_ups(trace: Trace) -> list[Note]:
    """Each follows "Under the policy, ".

    Its values say `what` it is, in which `replication`, how many `hours` it cost, and the moment
    `at_s` that it names. `in_short` has its main facts.
    """
    finders = (_full_blocks, _held_ships, _queue, _replaced_actions)
    notes = [note for find in finders if (note := find(trace))]
    for note in notes:
        note.values["replication"] = trace.workload.replication
    return notes


def _full_blocks(trace: Trace) -> Note | None:
    """Of the part of the yard for which most boxes waited."""
    if trace.room_waits.empty and trace.dig_waits.empty:
        return None
    logs = {"for a slot": trace.room_waits, "for room to be dug out": trace.dig_waits}
    waits = pd.concat([log.assign(how=how) for how, log in logs.items()])
    if (waits := waits[waits["end_s"] > trace.start_s]).empty:
        return None
    kinds = [trace.boxes[box].kind for box in waits["box"]]
    parts = {kind: _part_of_yard(trace, kind) for kind in set(kinds)}
    waits = waits.assign(part=[parts[kind] for kind in kinds])
    boxes_by_part = waits.groupby("part")["box"].nunique()
    part = str(boxes_by_part.idxmax())
    waits = waits[waits["part"] == part]
    start_s, end_s = (
        waits[c].to_numpy().clip(trace.start_s, trace.end_s) for c in ("start_s", "end_s")
    )
    first_s, last_s = _spells(start_s, end_s)
    hours = float((last_s - first_s).sum()) / SECONDS_PER_HOUR
    boxes_by_how = waits.groupby("how")["box"].nunique()
    if "for a slot" not in boxes_by_how and hours < _LONG_WAIT_S / SECONDS_PER_HOUR:
        return None
    who = " and ".join(f"{_boxes(count)} waited {how}" for how, count in boxes_by_how.items())
    in_short = f"{part} were full for {_long(hours)}"
    said = f"{in_short}, first {_when(trace, first_s[0])}: {who}, up to {_longest(start_s, end_s)}."
    if elsewhere := int(boxes_by_part.sum() - boxes_by_part[part]):
        said += f" {_boxes(elsewhere)} waited for room in other bays."
    values = {"hours": hours, "at_s": float(first_s[0]), "boxes": int(boxes_by_part[part])}
    return Note(said, NoteKind.OVERLOAD, what="full", in_short=in_short, part=part, **values)


def _part_of_yard(trace: Trace, kind_index: int) -> str:
    """The bays that take this kind of box, such as `the export blocks (01, 02)`."""
    site, kind = trace.workload.terminal.site, KINDS[kind_index]
    what = "blocks" if kind.cargo == "general" else f"bays for {kind.cargo} boxes"
    blocks = [site.block_ids[n] for n in np.unique(site.bay_block[site.accepts[kind_index]])]
    named = ", ".join(blocks[:_BLOCKS_NAMED]) + (", ..." if len(blocks) > _BLOCKS_NAMED else "")
    return f"the {kind.flow} {'reefer bays' if kind.reefer else what} ({named})"


def _held_ships(trace: Trace) -> Note | None:
    if not trace.workload.calls or (calls := calls_in_port(trace)).empty:
        return None
    whole, facts, at_s = whole_calls(trace), [], trace.start_s
    if (standing := quay_work(trace)["quay_wait_share"]) >= _MUCH_STANDING:
        facts.append(f"the quay cranes stood for {standing:.0%} of their time")
    waited_s = calls["start_s"].fillna(whole.end_s) - calls["arrival_s"]
    if waited_s.max() >= _LONG_AT_ANCHOR_S:
        worst = trace.workload.calls[calls.index[int(waited_s.argmax())]]
        at_s = worst.arrival_s
        facts.append(
            f"ships waited up to {_long(waited_s.max() / SECONDS_PER_HOUR)} to be worked "
            f"({worst.name}, which came {_when(trace, at_s)})"
        )
    if not facts:
        return None
    waits = [one.where(np.isin(one.call, calls.index)) for one in ships_waits(whole)]
    cause, said = _cause(whole, waits, whole.start_s, whole.end_s)
    return Note(
        f"{' and '.join(facts)}. {said}",
        NoteKind.OVERLOAD,
        what="ships",
        in_short=f"{' and '.join(facts)}, because of {RESOURCES[cause]}",
        hours=float(sum(one.hours.sum() for one in waits)),
        at_s=at_s,
        cause=cause,
    )


def _replaced_actions(trace: Trace) -> Note | None:
    """Also if there were none, since the share is taken over all replications."""
    replaced, actions = trace.replaced_actions
    if not actions:
        return None
    said = f"{replaced} of the agent's {actions} actions were replaced."
    return Note(said, NoteKind.CAVEAT, what="actions", replaced=replaced, actions=actions)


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
        in_short = (
            f"a queue {where} grew {_when(trace, first_s[at])} and cleared after "
            f"{_long((last_s[at] - first_s[at]) / SECONDS_PER_HOUR)}"
        )
        worst = Note(
            f"{in_short}: {own.sum()} boxes waited over an hour, up to "
            f"{_longest(start_s[own], end_s[own])}. {said}{others}",
            NoteKind.OVERLOAD,
            what="queue",
            in_short=in_short,
            at_s=float(first_s[at]),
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
    return f"on {trace.workload.wall_clock.moment(time_s)}"


def _boxes(count: int) -> str:
    return f"{count} box{'' if count == 1 else 'es'}"


def _longest(start_s: Floats, end_s: Floats) -> str:
    return _long(float((end_s - start_s).max()) / SECONDS_PER_HOUR)


def _long(hours: float) -> str:
    return f"{hours:.1f} hours" if hours >= 1 else f"{60 * hours:.0f} minutes"
