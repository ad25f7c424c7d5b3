"""A case as one move history: follow it move by move, and cut its arrivals into batches."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

from simulator.errors import InputError, quoted, suggestion
from simulator.inputs.cases.moves import Move, is_slot, moves_in_order, read_history_table
from simulator.inputs.cases.recorded import CaseRecords, RecordedBatch, nearest_crane, reading_notes
from simulator.inputs.documents.document import Document
from simulator.inputs.fleet import max_weight_t
from simulator.inputs.records.batching import windows
from simulator.inputs.records.lists import ListReader, read_yard_table
from simulator.inputs.tables.dates import Calendar
from simulator.scenario.case_schema import CaseSettings, History
from simulator.scenario.workload import ArrivalBatch
from simulator.terminal.box import Box
from simulator.terminal.terminal import Terminal
from simulator.terminal.yard import YardState


def read_history(
    history: History, settings: CaseSettings, terminal: Terminal, document: Document
) -> CaseRecords:
    table = read_history_table(Path(history.file), settings.tables)
    yards = [read_yard_table(Path(file), settings.tables) for file in [settings.yard.file] if file]
    calendar = Calendar([table, *yards], settings.tables)
    reader = ListReader(terminal, settings.tables, calendar, max_weight_t(settings.cranes))
    try:
        gates = {reader.gate(name) for name in history.gates or terminal.site.gate_names}
    except ValueError as error:
        raise InputError(f"{document.place('history', 'gates')}: {error}") from None
    moves = moves_in_order(table, reader)
    arrivals = [move.box for move in moves if move.box]
    if not any(box.gate in gates for box in arrivals):
        where = " or ".join(history.gates or ["a gate"])
        raise InputError(f"{table.name}: no box arrives from {where}, so there is nothing to plan")

    boxes = [box for table in yards for box in reader.yard(table)]
    records = CaseRecords(end_s=moves[-1].at_s, notes=reading_notes([table, *yards], calendar))
    cranes = _first_cranes(moves, settings, terminal)
    cranes = cranes or records.first_cranes(settings, terminal, arrivals)
    if not yards:
        records.notes.append("The yard starts empty.")
    if not all(move.crane for move in moves):
        records.notes.append("Assumed: the nearest crane made each move that names no crane.")
    yard = _Yard(reader, boxes, cranes)
    cutter = _Cutter(records, yard, gates, history.batch_minutes)
    for move in moves:
        try:
            cutter.see(move)
            yard.follow(move)
        except ValueError as error:
            # What follows a wrong move would only repeat its fault.
            raise InputError(f"{move.place}: {error}") from None
    cutter.finish()
    records.has_retrievals = any(not is_slot(move.target) for move in moves)
    return records


def _first_cranes(moves: list[Move], settings: CaseSettings, terminal: Terminal) -> dict[str, int]:
    """Without a crane list, each crane starts where the history first shows it."""
    cranes: dict[str, Move] = {}
    for move in [] if settings.cranes.file else moves:
        if move.crane:
            cranes.setdefault(move.crane.upper(), move)
    bays = {}
    for move in cranes.values():
        try:
            bays[move.crane] = terminal.slots.bay(_crane_position(move))
        except ValueError as error:
            raise InputError(f"{move.place}: {error}") from None
    return bays


def _crane_position(move: Move) -> str:
    return move.target if is_slot(move.target) or not move.source else move.source


class _Yard:
    """The yard and the cranes as the history leaves them. A fault is a ValueError."""

    def __init__(self, reader: ListReader, boxes: list[Box], cranes: dict[str, int]) -> None:
        self._reader, self._terminal = reader, reader.terminal
        self.state = YardState(self._terminal.site, boxes)
        self.cranes = cranes
        self._crane_names = {name.upper(): name for name in cranes}
        # Batches keep boxes as they stood, so a box that moves is copied. The last copy is here.
        self._copies = {box.id.upper(): [box] for box in boxes}

    def boxes(self) -> list[Box]:
        return [copies[-1] for copies in self._copies.values()]

    def follow(self, move: Move) -> None:
        if move.box:
            self._arrive(move.box, move.target)
        elif move.container:
            self._lift(move)
        bay = self._terminal.slots.bay(_crane_position(move))
        if not move.crane:
            self.cranes[nearest_crane(self.cranes, self._terminal, bay)] = bay
        elif name := self._crane_names.get(move.crane.upper()):
            self.cranes[name] = bay
        else:
            hint = suggestion(move.crane, self.cranes)
            raise ValueError(f"CraneId {quoted(move.crane)} is not in the crane list{hint}")

    def _arrive(self, box: Box, code: str) -> None:
        if copies := self._copies.get(box.id.upper()):
            raise ValueError(f"{box.id} arrives, but is in the yard at {self._slot(copies[-1])}")
        self._put(box, code)
        self._copies[box.id.upper()] = [box]

    def _lift(self, move: Move) -> None:
        copies = self._copies.get(move.container.upper())
        if not copies:
            raise ValueError(f"{move.container} is lifted, but is not in the yard at that time")
        box, slot = copies[-1], self._terminal.slots.slot
        if slot(move.source, box.length_ft) != (box.stack, box.tier):
            raise ValueError(f"{box.id} is lifted from {move.source}, but is at {self._slot(box)}")
        if (top := self.state.take(box.stack)) is not box:
            raise ValueError(f"{box.id} is lifted from {move.source}, but {top.id} is on top of it")
        if is_slot(move.target):
            stack, tier = slot(move.target, box.length_ft)
            copies.append(replace(box, stack=stack, tier=tier))
            self._put(copies[-1], move.target)
            return
        gate = self._reader.gate(move.target)
        for copy in self._copies.pop(move.container.upper()):
            copy.departure_s, copy.exit_gate = move.at_s, gate

    def _put(self, box: Box, code: str) -> None:
        if cause := self.state.fault(box, box.stack, box.tier):
            raise ValueError(f"finalPosition: {box.id} at {code}: {cause}")
        self.state.put(box, box.stack)

    def _slot(self, box: Box) -> str:
        return self._terminal.site.slot_code(box.stack, box.tier)


class _Cutter:
    """A batch ends with its window, or once other moves have changed what a job stands on."""

    def __init__(
        self, records: CaseRecords, yard: _Yard, gates: Collection[int], minutes: float
    ) -> None:
        self._records, self._yard, self._gates, self._minutes = records, yard, gates, minutes
        self._planned = YardState(yard.state.site)  # the open batch's yard, with its jobs
        self._ids: set[str] = set()
        self._others: list[tuple[float, Box]] = []

    def see(self, move: Move) -> None:
        """Call before the yard follows the move."""
        batches, box = self._records.batches, move.box
        if box is None:
            return
        if box.gate not in self._gates:
            if batches:
                self._others.append((move.at_s, box))
            return
        if (
            not batches
            or move.at_s - batches[-1].at_s > self._minutes * 60
            or box.id.upper() in self._ids
            or self._planned.fault(box, box.stack, box.tier)
        ):
            boxes, cranes = self._yard.boxes(), dict(self._yard.cranes)
            batches.append(RecordedBatch(str(len(batches) + 1), move.at_s, boxes, cranes, []))
            self._planned = YardState(self._planned.site, boxes)
            self._ids = {other.id.upper() for other in boxes}
        batches[-1].jobs.append(box)
        self._planned.put(box, box.stack)
        self._ids.add(box.id.upper())

    def finish(self) -> None:
        for window in windows([at_s for at_s, _ in self._others], self._minutes):
            others = self._others[window]
            self._records.other_arrivals.append(
                ArrivalBatch(others[-1][0], [box for _, box in others])
            )
