"""The rows of a move history. It has a job list's columns, so a dated job list is one too."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import isnan, nan
from operator import attrgetter

from simulator.inputs.records.lists import JobList, ListReader
from simulator.inputs.records.places import Places
from simulator.inputs.tables import cells, values
from simulator.inputs.tables.cells import RowFault, RowFaults
from simulator.inputs.tables.table import Table
from simulator.inputs.tables.values import ARRIVAL, DEPARTURE, RESHUFFLE, MoveKind
from simulator.terminal.box import Box
from simulator.terminal.slots import SlotError

PARKING = "parking"  # a row without a container only says where its crane stood


@dataclass(slots=True)
class RecordedMove:
    table: Table
    row: int
    at_s: float
    kind: str  # ARRIVAL, RESHUFFLE, DEPARTURE or PARKING
    box: Box  # as this row describes it
    source: str = ""  # slot codes; empty where the row gives none
    target: str = ""
    crane: str = ""
    gate: int = -1  # of a departure
    box_fault: RowFault | None = None  # it matters only if no earlier row has described the box

    @property
    def place(self) -> str:
        return self.table.place(self.row)

    @property
    def crane_position(self) -> str:
        return self.target or self.source


def directions(table: Table, places: Places, faults: RowFaults) -> list[str]:
    """Each row's kind of move: what moveKind says, else what its two positions show."""
    kinds = cells.parse_optional(table, "moveKind", values.move_kind, faults)
    return _directions(kinds, *(_slot_codes(names, places) for names in _positions(table)))


def _directions(
    kinds: Sequence[MoveKind | None], sources: list[str], targets: list[str]
) -> list[str]:
    return [
        kind.direction if kind else ARRIVAL if not source else RESHUFFLE if target else DEPARTURE
        for kind, source, target in zip(kinds, sources, targets, strict=True)
    ]


def is_history(table: Table, places: Places) -> bool:
    """Whether any of its rows is a move of a box that is in the yard already."""
    if not table.has("registryDate") and not table.has("moveKind"):
        return False
    for cell in set(table.cells("moveKind")):
        with suppress(ValueError):
            if values.move_kind(cell).direction != ARRIVAL:
                return True
    return any(map(places.is_slot, set(table.texts("initialPosition"))))


def read_moves(table: Table, reader: ListReader) -> list[RecordedMove]:
    """In the order of the rows, unless that is newest first."""
    faults, box_faults = RowFaults(table), RowFaults(table)
    times_s = reader.calendar.seconds(table, "registryDate", faults)
    boxes, ids = reader.boxes(table, box_faults), cells.labels(table.cells("containerID"))
    kinds = cells.parse_optional(table, "moveKind", values.move_kind, faults)
    positions = _positions(table)
    sources, targets = (_slot_codes(names, reader.places) for names in positions)
    ways, cranes = _directions(kinds, sources, targets), cells.labels(table.cells("CraneId"))
    columns = zip(times_s, ways, boxes, sources, targets, cranes, strict=True)
    moves = [RecordedMove(table, row, *fields) for row, fields in enumerate(columns)]
    _check_rows(moves, ids, kinds, positions, reader, faults)
    first_box_fault = {fault.row: fault for fault in reversed(box_faults)}
    faults += [fault for fault in box_faults if moves[fault.row].kind == ARRIVAL]
    arriving, leaving = ([m.row for m in moves if m.kind == k] for k in (ARRIVAL, DEPARTURE))
    entries = reader.gates(table, "initialPosition", arriving, kinds, boxes, faults)
    for row, gate in zip(arriving, entries, strict=True):
        reader.check_arrival(boxes[row], gate, moves[row].target, times_s[row], row, faults)
    exits = reader.gates(table, "finalPosition", leaving, kinds, boxes, faults)
    for row, gate in zip(leaving, exits, strict=True):
        moves[row].gate = gate
    for row, fault in first_box_fault.items():
        moves[row].box_fault = fault
    moves = [moves[row] for row in reader.accounting.good_rows(faults)]
    kept_s = [move.at_s for move in moves]
    if moves and kept_s[0] > kept_s[-1] and all(a >= b for a, b in pairwise(kept_s)):
        moves.reverse()  # newest first, also within one minute
    return moves


def moves_of(jobs: JobList, reader: ListReader) -> list[RecordedMove]:
    """A job list's arrivals. A row with only a departure is of a box that was there already."""
    table, moves = jobs.table, []
    codes, cranes = (cells.labels(table.cells(column)) for column in ("finalPosition", "CraneId"))
    for row, (box, at_s) in enumerate(zip(jobs.boxes, jobs.registered_s, strict=True)):
        if not isnan(at_s):
            moves.append(RecordedMove(table, row, at_s, ARRIVAL, box, "", codes[row], cranes[row]))
        elif not isnan(box.departure_s):
            moves.append(RecordedMove(table, row, box.departure_s, DEPARTURE, box, codes[row]))
        else:
            detail = "registryDate is empty, but other jobs have one (tables.defaults gives one)"
            reader.accounting.refuse(table, row, "it has no registryDate", detail)
    return moves


def by_table(moves: Iterable[RecordedMove]) -> dict[int, list[RecordedMove]]:
    """By the `id` of their table."""
    tables: dict[int, list[RecordedMove]] = {}
    for move in moves:
        tables.setdefault(id(move.table), []).append(move)
    return tables


def in_time_order(moves: Iterable[RecordedMove], places: Places | None) -> list[RecordedMove]:
    """Logs give only the minute. With `places`, one minute's moves at a stack go by their tiers."""
    ordered = sorted(moves, key=attrgetter("at_s"))
    if places is None:
        return ordered
    for _, run in groupby(range(len(ordered)), key=lambda index: ordered[index].at_s):
        if len(indices := list(run)) > 1:
            _order_by_tier(ordered, indices, places)
    return ordered


def _order_by_tier(moves: list[RecordedMove], indices: list[int], places: Places) -> None:
    at_stack: defaultdict[tuple[int, str], list[tuple[int, int]]] = defaultdict(list)
    for index in indices:
        move = moves[index]
        if move.kind in (ARRIVAL, DEPARTURE) and move.crane_position:
            try:
                stack, tier = places.slot(move.crane_position, move.box.length_ft)
            except SlotError:
                continue
            at_stack[stack, move.kind].append((tier if move.kind == ARRIVAL else -tier, index))
    for ranked in at_stack.values():
        if len(ranked) > 1:
            by_tier = [moves[index] for _, index in sorted(ranked)]
            for (_, index), move in zip(ranked, by_tier, strict=True):
                moves[index] = move


def _positions(table: Table) -> list[list[str]]:
    """Where each move starts, and where it ends."""
    return [cells.labels(table.cells(column)) for column in ("initialPosition", "finalPosition")]


def _slot_codes(positions: list[str], places: Places) -> list[str]:
    """Empty where the cell names no slot."""
    codes = {text: text if text and places.is_slot(text) else "" for text in set(positions)}
    return list(map(codes.__getitem__, positions))


def _check_rows(
    moves: list[RecordedMove],
    ids: list[str],
    kinds: Sequence[MoveKind | None],
    positions: list[list[str]],
    reader: ListReader,
    faults: RowFaults,
) -> None:
    """Finds the cells that each kind of move needs and lacks, and drops those that it ignores."""
    table = faults.table
    unreadable = {fault.row for fault in faults}
    (origins, ends), fetchers = positions, cells.labels(table.cells("fetchCraneId"))
    has_one_position = not table.has("initialPosition")
    for move, box_id, kind, origin, end in zip(moves, ids, kinds, origins, ends, strict=True):
        row = move.row
        if isnan(move.at_s) and row not in unreadable:
            faults.add(row, "it has no registryDate", "registryDate is empty")
        if not box_id:
            move.kind, move.target = PARKING, end
            if origin or not move.crane or not end:
                faults.add(row, "it has no containerID", "containerID is empty")
        elif not kind and not origin:
            detail = "initialPosition is empty; give a gate or a slot"
            faults.add(row, "it has no initialPosition", detail)
        elif not kind and not end and not (move.kind == ARRIVAL and reader.tolerant):
            detail = "finalPosition is empty; give a slot or a gate"
            faults.add(row, "it has no finalPosition", detail)
        elif move.kind == ARRIVAL:
            move.source = ""
            if not kind and not move.target:
                move.target = end  # no slot code: the reconstruction says so
                if _is_gate(end, reader.places):
                    detail = f"finalPosition: {end!r} is not a slot code, but a gate"
                    faults.add(row, "it goes from gate to gate, past the yard", detail)
        else:
            move.crane, move.box.departure_s = fetchers[row] or move.crane, nan
            if move.kind == DEPARTURE:
                move.source, move.target = (move.target if has_one_position else move.source), ""


def _is_gate(position: str, places: Places) -> bool:
    with suppress(ValueError):
        return places.gate(position) >= 0
    return False
