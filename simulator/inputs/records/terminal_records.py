"""A terminal's job lists, histories and yard, read together. Times are on the calendar's clock."""

from collections.abc import Sequence
from math import isnan

from simulator.errors import InputError
from simulator.inputs.records import moves as history
from simulator.inputs.records.batching import Arrival, any_dated, jobs_of
from simulator.inputs.records.boxes import note_assumptions
from simulator.inputs.records.lists import (
    JOB_COLUMNS,
    JobList,
    ListReader,
    read_job_tables,
    read_yard_table,
)
from simulator.inputs.records.reconstruction import Reconstruction
from simulator.inputs.tables.cells import RowFaults
from simulator.inputs.tables.table import Table
from simulator.inputs.tables.values import ARRIVAL, RESHUFFLE
from simulator.inputs.text import Source
from simulator.scenario.schema import Scenario
from simulator.terminal.terminal import Terminal

_NEEDED_TO_REPLAY = (*JOB_COLUMNS[:3], "registryDate", "finalPosition")
_NOT_IN_A_RUN = {
    RESHUFFLE: "it is a move within the yard, which the simulation decides for itself",
    history.PARKING: "it only says where a crane stood",
}


class TerminalRecords:
    """Job lists are taken as they are, unless there is a `reconstruction`.

    That follows the moves through the yard if any file is a history, or if, under `bad_rows: skip`,
    a dated list has slots or boxes that are only seen leaving. With `one_batch`, only the files'
    arrivals count. A case gives the files `to_replay`, which are histories whatever they hold.
    The dates of `more_tables` help to tell the order of day and month.
    """

    def __init__(
        self,
        scenario: Scenario,
        terminal: Terminal,
        one_batch: bool = False,
        more_tables: Sequence[Table] = (),
        to_replay: Sequence[Source] = (),
    ) -> None:
        settings, yard_file = scenario.tables, scenario.yard.file
        if to_replay:
            tables = read_job_tables(to_replay, settings, _NEEDED_TO_REPLAY)
        else:
            tables = read_job_tables((scenario.arrivals and scenario.arrivals.jobs) or (), settings)
        self.yard_tables = [read_yard_table(yard_file, settings)] if yard_file else []
        self.tables = tables + self.yard_tables
        tolerant = settings.skips and not one_batch
        self.reader = reader = ListReader(
            terminal, scenario, [*self.tables, *more_tables], tolerant
        )
        self.yard = [box for table in self.yard_tables for box in reader.yard(table)]
        self.job_lists: list[JobList] = []
        self.reconstruction: Reconstruction | None = None
        histories, moves = [], []
        for table in tables:
            reader.accounting.enter(table)
            if not to_replay and not history.is_history(table, reader.places):
                self.job_lists.append(reader.jobs(table))
            elif one_batch:
                self.job_lists.append(reader.jobs(self._arrivals_only(table)))
            else:
                histories.append(table)
                moves += history.read_moves(table, reader)
        if moves or (tolerant and not scenario.yard.utilisation and self._lists_have_holes()):
            if scenario.yard.utilisation:
                raise InputError(
                    f"{tables[0].name}: a move history shows its own opening yard, so it cannot "
                    "start from a generated one; remove yard.utilisation"
                )
            self.reconstruction = self._follow(moves, histories)
            for move in () if to_replay else self.reconstruction.moves:
                if cause := _NOT_IN_A_RUN.get(move.kind):
                    reader.accounting.leave_out(move.table, move.row, cause)
        if tables:
            reader.accounting.check_any_left(tables[0].name)

    @property
    def listed_jobs(self) -> list[Arrival]:
        return [job for source in self.job_lists for job in jobs_of(source)]

    @property
    def unusable_rows(self) -> set[tuple[str, int]]:
        """Each a file's name and a row's number. A true move that a run leaves out is not one."""
        skipped = self.reader.accounting.skipped + self.reader.yard_accounting.skipped
        return {(row.file, row.row) for row in skipped if row.cause not in _NOT_IN_A_RUN.values()}

    def _arrivals_only(self, table: Table) -> Table:
        kinds = history.directions(table, self.reader.places, RowFaults(table))
        for row, kind in enumerate(kinds):
            if kind != ARRIVAL:
                cause = f"it is a {kind}, and a batch is of arrivals"
                self.reader.accounting.leave_out(table, row, cause)
        return table.only([row for row, kind in enumerate(kinds) if kind == ARRIVAL])

    def _lists_have_holes(self) -> bool:
        has_hole = (job.box.stack >= 0 or isnan(job.at_s) for job in self.listed_jobs)
        return any_dated(self.job_lists) and any(has_hole)

    def _follow(self, moves: list[history.RecordedMove], histories: list[Table]) -> Reconstruction:
        """Holes are filled under `bad_rows: skip`, and wherever no opening yard is given."""
        reader, skips = self.reader, self.reader.settings.skips
        for source in self.job_lists:
            moves += history.moves_of(source, reader)
        ordered = history.in_time_order(moves, reader.places if skips else None)
        record = Reconstruction(ordered, self.yard, reader, skips or not self.yard_tables)
        # A history's blanks count only in the rows that bring a box.
        first_moves = history.by_table(stay.first_move for stay in record.stays if stay.first_move)
        for table in histories:
            first = first_moves.get(id(table), [])
            note_assumptions(table.only([move.row for move in first]), [move.box for move in first])
        return record
