"""A case as a move history: follow it move by move, and cut its arrivals into batches."""

from collections.abc import Collection
from math import inf

from simulator.errors import InputError, quoted, suggestion
from simulator.inputs.cases.recorded import CaseRecords, RecordedBatch, WholeHistory, nearest_crane
from simulator.inputs.cases.snapshots import Snapshots
from simulator.inputs.documents.document import Document
from simulator.inputs.records.batching import windows
from simulator.inputs.records.lifts import crane_bay, recorded_lifts
from simulator.inputs.records.lists import ListReader
from simulator.inputs.records.moves import RecordedMove
from simulator.inputs.records.opening_yard import place_unplaced
from simulator.inputs.records.reconstruction import (
    PUT,
    Reconstruction,
    Spot,
    Step,
    assumption_notes,
    slot_notes,
)
from simulator.inputs.records.terminal_records import TerminalRecords
from simulator.inputs.tables.values import ARRIVAL, DEPARTURE
from simulator.notes import Note, NoteKind
from simulator.scenario.case_schema import CaseSettings, HistorySettings
from simulator.scenario.workload import ArrivalBatch
from simulator.terminal.box import Box
from simulator.terminal.terminal import Terminal


def read_history(
    history: HistorySettings, settings: CaseSettings, terminal: Terminal, document: Document
) -> CaseRecords:
    read = TerminalRecords(settings, terminal, to_replay=history.file)
    reader, record, name = read.reader, read.reconstruction, read.tables[0].name
    assert record
    try:
        gates = {reader.places.gate(gate) for gate in history.gates or terminal.site.gate_names}
    except ValueError as error:
        raise InputError(f"{document.place('history', 'gates')}: {error}") from None
    if history.gates and not any(m.kind == ARRIVAL and m.box.gate in gates for m in record.moves):
        where = " or ".join(history.gates)
        raise InputError(f"{name}: no box arrives from {where}, so there is nothing to plan")
    if not any(step.move and crane_bay(step.move, reader.places) >= 0 for step in record.steps):
        raise InputError(
            f"{name}: no move names a slot of the layout, so there is no record to compare with "
            "(tables.slot_pattern gives the slots' form); `yardsim run` needs none"
        )
    records = CaseRecords(
        reading=reader.report(read.tables, reader.calendar.notes + _notes(record)),
        end_s=record.end_s,
        has_retrievals=any(move.kind == DEPARTURE for move in record.moves),
        may_hold_departed=not record.fills and any(t.has("departure") for t in read.tables),
        assumed=dict(record.assumed),
        slot_pattern=reader.own_pattern(read.tables),
    )
    cranes = {} if settings.cranes.file else _first_cranes(record.moves, reader)
    cranes = cranes or records.first_cranes(settings, terminal, (s.box for s in record.stays))
    records.history = _whole(record, cranes, settings, reader)
    _BatchCutter(records, record, reader, gates, history.batch_minutes).cut()
    return records


def _notes(record: Reconstruction) -> list[Note]:
    notes = []
    if not any(stay.came_s == -inf for stay in record.stays):
        notes.append(Note("The yard starts empty.", NoteKind.ASSUMED))
    if not all(move.crane for move in record.moves):
        said = "Assumed: the nearest crane made each move that names no crane."
        notes.append(Note(said, NoteKind.ASSUMED))
    arrivals = [stay for stay in record.stays if stay.arrival_is_recorded]
    troubles = [s.slot_trouble or "the row gives none" for s in arrivals if s.box.stack < 0]
    troubles += [stay.rule_trouble for stay in arrivals]
    return notes + assumption_notes(record.assumed) + slot_notes(troubles, len(arrivals))


def _first_cranes(moves: list[RecordedMove], reader: ListReader) -> dict[str, int]:
    """Without a crane list, each crane starts where the history first shows it."""
    first: dict[str, tuple[str, int]] = {}
    for move in moves:
        if (
            move.crane
            and move.crane.upper() not in first
            and (bay := crane_bay(move, reader.places)) >= 0
        ):
            first[move.crane.upper()] = move.crane, bay
    return dict(first.values())


def _whole(
    record: Reconstruction, cranes: dict[str, int], settings: CaseSettings, reader: ListReader
) -> WholeHistory:
    opening = [stay.box for stay in record.stays if stay.came_s == -inf]
    later = sorted((stay for stay in record.stays if stay.came_s > -inf), key=lambda s: s.came_s)
    place_unplaced(reader.terminal, opening, (stay.box for stay in later), settings.seed)
    cuts = windows([stay.came_s for stay in later], 0)
    arrivals = [ArrivalBatch(later[cut][0].came_s, [s.box for s in later[cut]]) for cut in cuts]
    stays = [stay for stay in record.stays if stay.first_move]
    return WholeHistory(
        start_s=record.start_s,
        yard=opening,
        cranes=cranes,
        arrivals=arrivals,
        arrival_is_recorded=[stay.box for stay in stays if stay.arrival_is_recorded],
        departure_is_recorded=[stay.box for stay in record.stays if stay.departure_is_recorded],
        lifts=recorded_lifts(record.moves, reader.places),
    )


class _BatchCutter:
    """A batch ends with its window, or once other moves have changed what a job stands on."""

    def __init__(
        self,
        records: CaseRecords,
        record: Reconstruction,
        reader: ListReader,
        gates: Collection[int],
        minutes: float,
    ) -> None:
        assert records.history
        self._records, self._record, self._reader = records, record, reader
        self._gates, self._minutes = gates, minutes
        self._cranes = dict(records.history.cranes)
        self._crane_names = {name.upper(): name for name in self._cranes}
        self._snapshots = Snapshots(record)
        self._stacks: dict[int, list[Spot]] = {}
        # The stacks as the open batch sees them, where they differ from the yard's: as they were
        # at its first job, with its own jobs on top.
        self._seen: dict[int, list[Spot]] = {}
        self._ids: set[str] = set()  # its jobs, and the boxes of its yard that have moved since
        self._others: list[tuple[float, Box]] = []

    def cut(self) -> None:
        came: set[int] = set()
        for index, step in enumerate(self._record.steps):
            if step.spot is None:
                self._move_crane(step)
                continue
            stay, stack, _ = step.spot
            is_arrival = step.action == PUT and id(stay) not in came
            came.add(id(stay))
            is_job = is_arrival and self._is_job(step, step.spot)
            if is_job:
                self._add_job(index, step.at_s, step.spot)
            elif is_arrival and self._records.batches:
                self._others.append((step.at_s, stay.box))
            standing = self._stacks.setdefault(stack, [])
            if stack not in self._seen:
                self._seen[stack] = list(standing)
            if is_job:
                self._seen[stack].append(step.spot)
            if step.action == PUT:
                standing.append(step.spot)
            else:
                self._ids.add(standing.pop().stay.box.id.upper())
        for window in windows([at_s for at_s, _ in self._others], self._minutes):
            others = self._others[window]
            self._records.other_arrivals.append(
                ArrivalBatch(others[-1][0], [box for _, box in others])
            )

    def _is_job(self, step: Step, spot: Spot) -> bool:
        is_recorded = step.move and step.move.kind == ARRIVAL and spot.stack >= 0
        return bool(is_recorded) and spot.stay.box.gate in self._gates

    def _add_job(self, index: int, at_s: float, spot: Spot) -> None:
        batches, box = self._records.batches, spot.stay.box
        if (
            not batches
            or at_s - batches[-1].at_s > self._minutes * 60
            or box.id.upper() in self._ids
            or not self._can_stand(spot)
        ):
            yard, gone = self._snapshots.yard(index), self._snapshots.gone(at_s)
            name = str(len(batches) + 1)
            batches.append(RecordedBatch(name, at_s, yard, dict(self._cranes), [], gone))
            self._seen.clear()
            self._ids.clear()
        batches[-1].jobs.append(box)
        self._ids.add(box.id.upper())

    def _can_stand(self, spot: Spot) -> bool:
        below = self._as_seen(spot.stack)
        if not below:
            return spot.tier == 1 and not any(map(self._as_seen, self._record.sharing(spot.stack)))
        is_alike = below[0].stay.box.length_ft == spot.stay.box.length_ft
        return is_alike and spot.tier == len(below) + 1

    def _as_seen(self, stack: int) -> list[Spot]:
        return self._seen.get(stack, self._stacks.get(stack, []))

    def _move_crane(self, step: Step) -> None:
        move, reader = step.move, self._reader
        if not move or (bay := crane_bay(move, reader.places)) < 0:
            return
        name = self._crane_names.get(move.crane.upper())
        if move.crane and not name and not reader.settings.skips:
            hint = suggestion(move.crane, self._cranes)
            raise InputError(
                f"{move.place}: CraneId {quoted(move.crane)} is not in the crane list{hint}"
            )
        self._cranes[name or nearest_crane(self._cranes, reader.terminal, bay)] = bay
