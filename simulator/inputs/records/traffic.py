"""A user's job lists, histories and yard, read together into one opening yard and its arrivals."""

from collections.abc import Sequence
from math import inf, isnan

from simulator.errors import InputError
from simulator.inputs.fleet import max_weight_t
from simulator.inputs.records import moves as history
from simulator.inputs.records.batching import Arrival, any_dated, jobs_of
from simulator.inputs.records.boxes import note_assumptions
from simulator.inputs.records.lists import JobList, ListReader, read_job_tables, read_yard_table
from simulator.inputs.records.reconstruction import (
    Reconstruction,
    Stay,
    assumption_notes,
    slot_notes,
)
from simulator.inputs.tables.cells import RowFaults
from simulator.inputs.tables.dates import Calendar
from simulator.inputs.tables.table import Table
from simulator.inputs.tables.values import ARRIVAL, DEPARTURE, RESHUFFLE
from simulator.notes import Note, NoteKind
from simulator.scenario.schema import Scenario
from simulator.terminal.box import Box
from simulator.terminal.terminal import Terminal

_NOT_SIMULATED = {
    RESHUFFLE: "it is a move within the yard, which the simulation decides for itself",
    history.PARKING: "it only says where a crane stood",
}


class RecordedTraffic:
    """Times are on the calendar's clock. With `one_batch`, only the files' arrivals count.

    Job lists are taken as they are. Moves are followed through the yard if any file is a history,
    or if, under `bad_rows: skip`, a dated list has slots or boxes that are only seen leaving.
    """

    def __init__(
        self,
        scenario: Scenario,
        terminal: Terminal,
        one_batch: bool = False,
        more_tables: Sequence[Table] = (),
    ) -> None:
        """The dates of `more_tables` help to tell the order of day and month."""
        settings, file = scenario.tables, scenario.yard.file
        self._scenario = scenario
        jobs = scenario.arrivals.jobs if scenario.arrivals else None
        job_tables = read_job_tables(jobs or (), settings)
        self.yard_tables = [read_yard_table(file, settings)] if file else []
        self.tables = job_tables + self.yard_tables
        self.calendar = Calendar([*self.tables, *more_tables], settings)
        tolerant = settings.skips and not one_batch
        most_t = max_weight_t(scenario.cranes)
        self.reader = ListReader(terminal, settings, self.calendar, most_t, tolerant)
        self.accounting = self.reader.accounting
        self.yard = [box for table in self.yard_tables for box in self.reader.yard(table)]
        self.listed_yard = list(self.yard)
        self.unplaced: list[Box] = []  # in the opening yard, but no record says where
        self.job_lists: list[JobList] = []
        self.reconstruction: Reconstruction | None = None
        self._history_notes: list[Note] = []

        moves = self._read(job_tables, one_batch)
        self.jobs = [job for source in self.job_lists for job in jobs_of(source)]
        if moves or (tolerant and self._lists_have_holes()):
            for source in self.job_lists:
                moves += history.moves_of(source, source.registered_s, self.reader)
            self._reconstruct(moves, job_tables)
        if job_tables:
            self.accounting.check_any_left(job_tables[0].name)

    @property
    def notes(self) -> list[Note]:
        """What was assumed in reading, but for the order of dates."""
        notes = [
            *dict.fromkeys(n for table in self.tables for n in table.notes),
            *self.reader.notes(),
        ]
        if self.reconstruction:
            notes += assumption_notes(self.reconstruction.assumed) + self._history_notes
        return notes

    def _read(self, tables: list[Table], one_batch: bool) -> list[history.RecordedMove]:
        """Job lists go to `job_lists`; returns the histories' moves."""
        moves = []
        for table in tables:
            self.accounting.enter(table)
            if not history.is_history(table, self.reader.places):
                self.job_lists.append(self.reader.jobs(table))
            elif one_batch:
                self.job_lists.append(self.reader.jobs(self._arrivals_only(table)))
            else:
                moves += history.read_moves(table, self.reader)
        return moves

    def _arrivals_only(self, table: Table) -> Table:
        kinds = history.directions(table, self.reader.places, RowFaults(table))
        for row, kind in enumerate(kinds):
            if kind != ARRIVAL:
                self.accounting.leave_out(table, row, f"it is a {kind}, and a batch is of arrivals")
        return table.only([row for row, kind in enumerate(kinds) if kind == ARRIVAL])

    def _lists_have_holes(self) -> bool:
        if not any_dated(self.job_lists) or self._scenario.yard.utilisation:
            return False
        return any(job.box.stack >= 0 or isnan(job.at_s) for job in self.jobs)

    def _reconstruct(self, moves: list[history.RecordedMove], tables: list[Table]) -> None:
        if self._scenario.yard.utilisation:
            raise InputError(
                f"{tables[0].name}: a move history shows its own opening yard, so it cannot start "
                "from a generated one; remove yard.utilisation"
            )
        self.reconstruction = record = reconstruct(moves, self.yard, self.reader, self.yard_tables)
        for move in record.moves:
            if move.kind not in (ARRIVAL, DEPARTURE):
                self.accounting.leave_out(move.table, move.row, _NOT_SIMULATED[move.kind])
        opening = [stay.box for stay in record.stays if stay.came_s == -inf]
        self.yard = [box for box in opening if box.stack >= 0]
        self.unplaced = [box for box in opening if box.stack < 0]
        # An unknown box that came on the way is not simulated: each policy would have to place it.
        self.jobs = [
            Arrival(stay.came_s, stay.box, stay.first_move.table, stay.first_move.row)
            for stay in record.stays
            if stay.first_move and stay.came_s > -inf
        ]
        listed = {id(source.table.notes) for source in self.job_lists}
        note_histories([table for table in tables if id(table.notes) not in listed], record)
        recorded = [stay for stay in record.stays if stay.arrival_is_recorded]
        self.job_lists = _job_lists(recorded)
        with_slot = [stay for stay in recorded if stay.box.stack >= 0 or stay.slot_trouble]
        self._history_notes = slot_notes(map(_trouble, with_slot), len(with_slot))
        if invented := record.assumed["arrivals"]:
            said = (
                f"The times of {invented} of the {len(self.jobs)} arrivals are invented: the "
                "records show those boxes only leaving or being moved. Their trucks' turns and "
                "waits are no measure of the terminal."
            )
            share = invented / len(self.jobs)
            self._history_notes.append(
                Note(said, NoteKind.CAVEAT, invented="arrivals", boxes=invented, share=share)
            )
        for stay in with_slot:
            stay.box.tier *= not _trouble(stay)


def reconstruct(
    moves: list[history.RecordedMove], yard: list[Box], reader: ListReader, yards: list[Table]
) -> Reconstruction:
    """Holes are filled under `bad_rows: skip`, and wherever no opening yard is given."""
    fills = reader.settings.skips or not yards
    ordered = history.in_time_order(moves, reader.places if reader.settings.skips else None)
    return Reconstruction(ordered, yard, reader, fills)


def note_histories(tables: Sequence[Table], record: Reconstruction) -> None:
    """Blanks count only in the rows that bring a box."""
    for table in tables:
        first = [s.first_move for s in record.stays if s.first_move and s.first_move.table is table]
        note_assumptions(table.only([move.row for move in first]), [move.box for move in first])


def _trouble(stay: Stay) -> str:
    """Why a run cannot put a box in its recorded slot, even with the holes filled."""
    if stay.box.stack < 0:
        return stay.slot_trouble
    below = stay.beneath
    while below and not (below.is_unknown and below.came_s > -inf):
        below = below.beneath
    return "it rests on a box that came by no recorded move" if below else ""


def _job_lists(stays: list[Stay]) -> list[JobList]:
    """The recorded arrivals of each file. Where some have a slot, `recorded` places the others."""
    by_file: dict[int, list[history.RecordedMove]] = {}
    for stay in stays:
        if move := stay.first_move:
            by_file.setdefault(id(move.table), []).append(move)
    lists = []
    for moves in by_file.values():
        table, boxes = moves[0].table.only([move.row for move in moves]), [m.box for m in moves]
        has_slots = any(box.stack >= 0 for box in boxes)
        missing = {} if has_slots else dict.fromkeys(range(len(boxes)), "it names no slot")
        lists.append(JobList(table, boxes, [move.at_s for move in moves], missing))
    return lists
