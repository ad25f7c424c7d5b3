"""Job lists, yards and crane lists: from tables to boxes and bays."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from simulator import limits
from simulator.errors import InputError, quoted
from simulator.inputs.fleet import max_weight_t
from simulator.inputs.records.accounting import Accounting, ReadingReport
from simulator.inputs.records.boxes import (
    ASSUMED_WEIGHT_T,
    OPTIONAL_COLUMNS,
    check_stay,
    check_weighed,
    note_assumptions,
    read_boxes,
)
from simulator.inputs.records.opening_yard import place_unplaced
from simulator.inputs.records.places import BY_FLOW, Places
from simulator.inputs.tables import cells, values
from simulator.inputs.tables.cells import RowFaults
from simulator.inputs.tables.dates import Calendar
from simulator.inputs.tables.grids import as_text, is_blank
from simulator.inputs.tables.header import FROM_PARTS, SLOT_PARTS
from simulator.inputs.tables.table import Table, read_table, read_tables
from simulator.inputs.tables.values import MoveKind
from simulator.inputs.text import Source
from simulator.notes import Note, NoteKind
from simulator.scenario.schema import Scenario
from simulator.scenario.table_settings import TableSettings
from simulator.terminal.box import Box
from simulator.terminal.placing import misplaced, unfit_kind
from simulator.terminal.slot_pattern import SlotPattern
from simulator.terminal.slots import SlotError
from simulator.terminal.terminal import Terminal
from simulator.terminal.yard import YardState

JOB_COLUMNS = (
    *("containerID", "weight", "initialPosition", "registryDate", "registryTime", "finalPosition"),
    *("jobID", "moveKind", "CraneId", "fetchCraneId", *OPTIONAL_COLUMNS, *SLOT_PARTS, *FROM_PARTS),
)
_NOTES_OF_A_KIND = 8
_NOT_OF_THE_YARD = {values.ABOARD: "it stays on board", values.OTHER: "its kind of move is Other"}


def read_job_tables(
    paths: Sequence[Source], settings: TableSettings, needed: Sequence[str] = JOB_COLUMNS[:3]
) -> list[Table]:
    """Job lists or move histories, which have the same columns; without moves outside the yard."""
    tables = read_tables(paths, needed, [c for c in JOB_COLUMNS if c not in needed], settings)
    return [_of_the_yard(table) if table.has("moveKind") else table for table in tables]


def _of_the_yard(table: Table) -> Table:
    kinds = cells.parse_optional(table, "moveKind", values.move_kind, RowFaults(table))
    causes = [_NOT_OF_THE_YARD.get(kind.direction) if kind else None for kind in kinds]
    table.left_out.extend(table.skipped(row, cause) for row, cause in enumerate(causes) if cause)
    return table.only([row for row, cause in enumerate(causes) if not cause])


def read_yard_table(path: Source, settings: TableSettings) -> Table:
    optional = (*OPTIONAL_COLUMNS, *SLOT_PARTS)
    return read_table(path, ("containerID", "position", "weight"), optional, settings)


def unknown_box(like: Box, stack: int, tier: int, number: int) -> Box:
    """What must stand beneath a recorded box, though no record shows it."""
    name, kind = f"UNKNOWN-{number}", (like.flow, like.length_ft, like.reefer)
    box = Box(name, min(ASSUMED_WEIGHT_T, like.weight_t), *kind, stack=stack, tier=tier)
    box.hazardous, box.empty, box.is_unknown = like.hazardous, like.empty, True
    return box


class JobList(NamedTuple):
    """Its times, and those of its boxes, are on the calendar's clock."""

    table: Table  # with a row for each box
    boxes: list[Box]
    registered_s: list[float]  # NaN without a date
    slot_faults: dict[int, str]  # why a job's finalPosition names no slot

    def only(self, is_kept: Callable[[Box], bool]) -> "JobList":
        rows = [row for row, box in enumerate(self.boxes) if is_kept(box)]
        return JobList(
            self.table.only(rows),
            [self.boxes[row] for row in rows],
            [self.registered_s[row] for row in rows],
            {at: self.slot_faults[row] for at, row in enumerate(rows) if row in self.slot_faults},
        )


class ListReader:
    """Reads `tables`, which belong together.

    With `tolerant`, slots are a record of what happened, and not a plan to be checked.
    """

    def __init__(
        self,
        terminal: Terminal,
        scenario: Scenario,
        tables: Sequence[Table],
        tolerant: bool = False,
    ) -> None:
        settings = scenario.tables
        self.terminal, self.settings, self.calendar = terminal, settings, Calendar(tables, settings)
        self.places, self.tolerant = Places(terminal, settings), tolerant
        self.accounting = Accounting(settings.skips)  # of job lists and histories
        self.yard_accounting = Accounting(settings.skips)
        self.unknown_boxes, self._seed = 0, scenario.seed
        self.max_weight_t, self._unplugged = max_weight_t(scenario.cranes), 0
        self._by_land = {*terminal.gates_of_kind("road"), *terminal.gates_of_kind("rail")}
        self._unfit: dict[tuple[int, int], str | None] = {}

    def jobs(self, table: Table) -> JobList:
        faults = RowFaults(table)
        cells.identifiers(table, "containerID", faults)
        boxes = self.boxes(table, faults)
        kinds = cells.parse_optional(table, "moveKind", values.move_kind, faults)
        rows = range(len(table))
        gates = self.gates(table, "initialPosition", rows, kinds, boxes, faults)
        registered_s = self.calendar.seconds(table, "registryDate", faults)
        for row, code in enumerate(table.texts("finalPosition")):
            self.check_arrival(boxes[row], gates[row], code, registered_s[row], row, faults)
        kept = self.accounting.good_rows(faults)
        if len(kept) < len(table):
            table = table.only(kept)
            boxes, registered_s = [boxes[row] for row in kept], [registered_s[row] for row in kept]
        note_assumptions(table, boxes)
        return JobList(table, boxes, registered_s, self._slots(table, "finalPosition", boxes))

    def yard(self, table: Table) -> list[Box]:
        faults = RowFaults(table)
        self.yard_accounting.enter(table)
        ids, codes = cells.identifiers(table, "containerID", faults), table.texts("position")
        boxes = self.boxes(table, faults)
        for row, box in enumerate(boxes):
            check_weighed(box, row, faults)
            self.unplug(box, codes[row])
        slot_faults = self._slots(table, "position", boxes)
        for box in boxes:
            box.flow = box.flow or self.flow_of_stack(box.stack)
        moved = self._in_wrong_bays(boxes)
        from_ground_up = sorted(range(len(boxes)), key=[box.tier for box in boxes].__getitem__)
        from_ground_up = [row for row in from_ground_up if row not in moved]
        # A misread length or plug would look like a wrong slot.
        if not faults and not self.settings.skips:
            slot_faults |= misplaced(YardState(self.terminal.site), boxes, from_ground_up, codes)
        for row, cause in sorted(slot_faults.items()):
            faults.add(row, "its position cannot be used", f"position: {cause}")
        _check_unique(table, "containerID", ids, faults)
        unknown = self._fill_gaps(boxes, from_ground_up, faults) if self.settings.skips else []
        kept = self.yard_accounting.good_rows(faults)
        _take_slots_from([boxes[row] for row in kept if row in moved], table)
        boxes = [boxes[row] for row in kept]
        place_unplaced(self.terminal, boxes + unknown, (), self._seed)
        note_assumptions(table.only(kept), boxes)
        if unknown:
            said = f"{len(unknown)} unknown boxes are assumed, to fill the gaps beneath its boxes."
            table.note(said, NoteKind.ASSUMED, unknown_boxes=len(unknown))
        return boxes + unknown

    def boxes(self, table: Table, faults: RowFaults) -> list[Box]:
        return read_boxes(table, self.calendar, self.max_weight_t, faults)

    def gates(
        self,
        table: Table,
        column: str,
        rows: Sequence[int],
        kinds: Sequence[MoveKind | None],
        boxes: Sequence[Box],
        faults: RowFaults,
    ) -> list[int]:
        """For these rows: the gate that is named, else the kind of move's, else the default."""
        named, default = table.cells(column, with_default=False), self.settings.defaults.get(column)

        def gate(cell: object, kind: MoveKind | None, flow: str) -> int:
            if kind and kind.gate_kind:
                with suppress(ValueError):
                    return self.places.gate(cell)
                return self.places.gate_of_kind(kind.gate_kind)
            cell = default if default and is_blank(cell) else cell
            if cell == BY_FLOW:
                by_sea = (flow == "export") == (column == "finalPosition")
                return self.places.gate_of_kind("berth" if by_sea else "road")
            return self.places.gate(cell)

        own = RowFaults(table)
        keys = [(named[row], kinds[row], boxes[row].flow) for row in rows]
        gates = cells.parse_cells(keys, column, lambda key: gate(*key), -1, own)
        faults += [fault._replace(row=rows[fault.row]) for fault in own]
        return gates

    def check_arrival(
        self, box: Box, gate: int, code: str, at_s: float, row: int, faults: RowFaults
    ) -> None:
        """Gives the box its gate, and the flow that the gate suggests if it has none."""
        box.gate = gate
        box.flow = box.flow or ("export" if gate in self._by_land else "import")
        self.unplug(box, code)
        check_weighed(box, row, faults)
        if gate >= 0 and (cause := self.unfit(box, gate)):
            faults.add(row, cause)
        check_stay(box, at_s, row, faults)

    def unfit(self, box: Box, gate: int) -> str | None:
        if (key := (box.kind, gate)) not in self._unfit:
            self._unfit[key] = unfit_kind(self.terminal, box, gate)
        return self._unfit[key]

    def unplug(self, box: Box, code: str) -> None:
        """A reefer that stood in a dry bay needed no plug: it was empty, or held dry cargo."""
        if box.reefer and self.tolerant and not self.settings.wrong_bays:
            with suppress(SlotError):
                box.reefer = self.terminal.bays[self.places.bay(code)].reefer
                self._unplugged += not box.reefer

    def flow_of_stack(self, stack: int) -> str:
        site = self.terminal.site
        return "import" if site.bay_holds[site.stack_bay[stack], 0] else "export"

    def own_pattern(self, tables: Sequence[Table]) -> SlotPattern | None:
        """`tables.slot_pattern`, with letters or digits as the tables' own codes have them."""
        columns = ("position", "finalPosition", "initialPosition")
        codes = (code for t in tables for one in filter(t.has, columns) for code in t.texts(one))
        return self.places.pattern and self.places.pattern.spelled_like(codes)

    def report(self, tables: Sequence[Table], more_notes: Sequence[Note]) -> ReadingReport:
        """Thousands of files may be all alike, so only their first notes are kept."""
        notes: list[Note] = []
        own = list(dict.fromkeys(note for table in tables for note in table.notes))
        for kind in NoteKind:
            alike = [note for note in own if note.kind == kind]
            notes += alike[:_NOTES_OF_A_KIND]
            if more := len(alike[_NOTES_OF_A_KIND:]):
                notes.append(Note(f"There are {more} more such notes on reading.", kind))
        if self._unplugged:
            said = f"{self._unplugged} rows have a reefer in a bay without plugs"
            notes.append(Note(f"{said}; those boxes are simulated as dry.", NoteKind.LEFT_OUT))
        notes += [*self.places.notes(), *more_notes, *self.accounting.notes()]
        return ReadingReport(
            notes + self.yard_accounting.notes("rows of the yard"),
            self.accounting.counts(),
            sorted(self.accounting.skipped + self.yard_accounting.skipped),
            [table.digest for table in tables],
        )

    def _slots(self, table: Table, column: str, boxes: list[Box]) -> dict[int, str]:
        """Gives each box its slot; returns why the others have none."""
        if not table.has(column):
            return dict.fromkeys(range(len(boxes)), "it is missing")
        causes: dict[int, str] = {}
        slot, pattern = self.terminal.slots.slot, self.places.pattern
        for row, (box, code) in enumerate(zip(boxes, table.texts(column), strict=True)):
            try:
                box.stack, box.tier = slot(code, box.length_ft, pattern)
            except SlotError as error:
                causes[row] = "it is missing" if is_blank(code) else str(error)
        return causes

    def _in_wrong_bays(self, boxes: list[Box]) -> set[int]:
        """Under `tables.wrong_bays`: the rows of reefers in dry bays, and the other way round."""
        if not self.settings.wrong_bays:
            return set()
        site = self.terminal.site
        return {
            row
            for row, box in enumerate(boxes)
            if box.stack >= 0 and not box.empty
            if box.reefer != site.bay_reefer[site.stack_bay[box.stack]]
        }

    def _fill_gaps(self, boxes: list[Box], order: list[int], faults: RowFaults) -> list[Box]:
        """The unknown boxes beneath those that float. One that cannot stand even so is at fault."""
        state, bad = YardState(self.terminal.site), {fault.row for fault in faults}
        unknown: list[Box] = []
        for row, box in ((row, boxes[row]) for row in order if row not in bad):
            lowest_free = len(state.stacks[box.stack]) + 1
            if cause := state.fault(box, box.stack, min(box.tier, lowest_free)):
                faults.add(row, "its position cannot be used", f"position: {cause}")
                continue
            for tier in range(lowest_free, box.tier):
                self.unknown_boxes += 1
                unknown.append(unknown_box(box, box.stack, tier, self.unknown_boxes))
                state.put(unknown[-1], box.stack)
            state.put(box, box.stack)
        return unknown


def _take_slots_from(boxes: list[Box], table: Table) -> None:
    for box in boxes:
        box.stack = -1
    if boxes:
        said = f"{len(boxes)} boxes stand in a bay of the other kind, reefer or dry, and get "
        table.note(f"{said}another slot.", NoteKind.LEFT_OUT, moved_boxes=len(boxes))


def read_cranes(path: Source, terminal: Terminal, settings: TableSettings) -> dict[str, int]:
    """Each crane's bay, in the order of the list."""
    table = read_table(path, ("CraneId", "Position"), (), settings, limits.CRANES)
    if not table:
        raise InputError(f"{table.name}: it lists 0 cranes")
    faults, places = RowFaults(table), Places(terminal, settings)
    ids = cells.identifiers(table, "CraneId", faults)
    _check_unique(table, "CraneId", ids, faults)
    positions = table.cells("Position")
    bays = cells.parse_cells(positions, "Position", lambda c: places.bay(as_text(c)), 0, faults)
    faults.check()
    return dict(zip(ids, bays, strict=True))


def _check_unique(table: Table, column: str, ids: list[str], faults: RowFaults) -> None:
    first: dict[str, int] = {}
    for row, name in enumerate(ids):
        if name and (other := first.setdefault(name.upper(), row)) != row:
            detail = f"{column} {quoted(name)} is already in row {table.row_numbers[other]}"
            faults.add(row, "it is there twice", detail)
