"""Job lists, yards and crane lists: from tables to boxes and bays."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from simulator import limits
from simulator.errors import Faults, InputError, quoted, suggestion
from simulator.inputs.tables import cells
from simulator.inputs.tables.dates import Calendar
from simulator.inputs.tables.grids import as_text, is_blank
from simulator.inputs.tables.header import fold
from simulator.inputs.tables.table import Table, read_table
from simulator.inputs.tables.weights import weights_t
from simulator.scenario.table_settings import TableSettings
from simulator.terminal.box import Box
from simulator.terminal.placing import misplaced, unfit_kind
from simulator.terminal.slots import SlotError
from simulator.terminal.terminal import Terminal
from simulator.terminal.yard import YardState

_LABELS = ("bill", "consignee", "call", "pod")
BOX_COLUMNS = ("reeferPlug", "containerType", "length", "expectedDeparture", "departure", *_LABELS)


def read_job_table(path: Path, settings: TableSettings) -> Table:
    optional = ("jobID", "registryDate", "finalPosition", *BOX_COLUMNS)
    return read_table(path, ("containerID", "weight", "initialPosition"), optional, settings)


def read_yard_table(path: Path, settings: TableSettings) -> Table:
    return read_table(path, ("containerID", "position", "weight"), BOX_COLUMNS, settings)


class JobList(NamedTuple):
    """Its times, and those of its boxes, are on the calendar's clock."""

    table: Table
    boxes: list[Box]
    registered_s: list[float]  # NaN without a date
    slot_faults: dict[int, str]  # why a job's finalPosition names no slot


@dataclass(frozen=True)
class ListReader:
    terminal: Terminal
    settings: TableSettings
    calendar: Calendar
    max_weight_t: float

    def jobs(self, table: Table) -> JobList:
        faults = Faults()
        boxes = self._boxes(table, faults)
        gates = cells.parse_column(table, "initialPosition", self.gate, -1, faults)
        registered_s = self.calendar.seconds(table, "registryDate", faults)
        by_land = self.terminal.gates_of_kind("road") + self.terminal.gates_of_kind("rail")
        unfit: dict[tuple[int, int], str | None] = {}
        for index, (box, gate) in enumerate(zip(boxes, gates, strict=True)):
            box.gate = gate
            box.flow = box.flow or ("export" if gate in by_land else "import")
            if (key := (box.kind, gate)) not in unfit:
                unfit[key] = unfit_kind(self.terminal, box) if gate >= 0 else None
            if cause := unfit[key]:
                faults.add(table.place(index), cause)
            if box.departure_s < registered_s[index]:
                faults.add(table.place(index), "its departure is before its registryDate")
        faults.check()
        return JobList(table, boxes, registered_s, self._slots(table, "finalPosition", boxes))

    def yard(self, table: Table) -> list[Box]:
        faults = Faults()
        boxes = self._boxes(table, faults)
        slot_faults = self._slots(table, "position", boxes)
        state = YardState(self.terminal.site)
        flow_of_bay = [
            "import" if holds[0] else "export" for holds in state.site.bay_holds.tolist()
        ]
        for box in boxes:
            box.flow = box.flow or flow_of_bay[state.stack_bay[box.stack]]
        from_ground_up = sorted(range(len(boxes)), key=[box.tier for box in boxes].__getitem__)
        if not faults.count:  # a misread length or plug would look like a wrong slot
            slot_faults |= misplaced(state, boxes, from_ground_up, table.texts("position"))
        for index, cause in sorted(slot_faults.items()):
            faults.add(table.place(index), f"position: {cause}")
        _check_unique(table, "containerID", [box.id for box in boxes], faults)
        faults.check()
        return boxes

    def _boxes(self, table: Table, faults: Faults) -> list[Box]:
        """A box's flow is empty where the table does not give it."""
        columns = zip(
            cells.identifiers(table, "containerID", faults),
            weights_t(table, self.settings.weight_unit, self.max_weight_t, faults),
            cells.flows(table, faults),
            cells.lengths_ft(table, faults),
            cells.flags(table, "reeferPlug", faults),
            self.calendar.seconds(table, "expectedDeparture", faults),
            self.calendar.seconds(table, "departure", faults),
            strict=True,
        )
        boxes = [
            Box(name, tonnes, flow or "", feet, reefer, expected_departure_s=due, departure_s=left)
            for name, tonnes, flow, feet, reefer, due, left in columns
        ]
        for column in _LABELS:
            if table.has(column) or column in self.settings.defaults:
                for box, label in zip(boxes, cells.labels(table.cells(column)), strict=True):
                    setattr(box, column, label)
        attributes = [cells.labels(table.attribute(title)) for title in self.settings.attributes]
        shared: dict[tuple[str, ...], tuple[str, ...]] = {}
        for box, values in zip(boxes, zip(*attributes, strict=True), strict=False):
            box.attributes = shared.setdefault(values, values)
        return boxes

    def gate(self, cell: Any) -> int:
        names = self.terminal.site.gate_names
        mapped = {fold(theirs): ours for theirs, ours in self.settings.gates.items()}
        text = mapped.get(fold(as_text(cell)), as_text(cell))
        for same in (str.casefold, fold):
            found = [index for index, name in enumerate(names) if same(name) == same(text)]
            if len(found) == 1 and text:
                return found[0]
        raise ValueError(
            f"unknown gate {quoted(text)}{suggestion(text, names)} (tables.gates maps other names)"
        )

    def _slots(self, table: Table, column: str, boxes: list[Box]) -> dict[int, str]:
        """Gives each box its slot; returns why the others have none."""
        causes: dict[int, str] = {}
        slot = self.terminal.slots.slot
        for index, (box, code) in enumerate(zip(boxes, table.texts(column), strict=True)):
            try:
                box.stack, box.tier = slot(code, box.length_ft)
            except SlotError as error:
                causes[index] = "it is missing" if is_blank(code) else str(error)
        return causes


def read_cranes(path: Path, terminal: Terminal, settings: TableSettings) -> dict[str, int]:
    """Each crane's bay, in the order of the list."""
    table = read_table(path, ("CraneId", "Position"), (), settings)
    if not 1 <= len(table) <= limits.CRANES:
        raise InputError(f"{table.name}: it lists {len(table)} cranes, not 1 to {limits.CRANES}")
    faults = Faults()
    ids = cells.identifiers(table, "CraneId", faults)
    _check_unique(table, "CraneId", ids, faults)
    bays = cells.parse_column(
        table, "Position", lambda cell: terminal.slots.bay(as_text(cell)), 0, faults
    )
    faults.check()
    return dict(zip(ids, bays, strict=True))


def _check_unique(table: Table, column: str, ids: list[str], faults: Faults) -> None:
    first: dict[str, int] = {}
    for index, name in enumerate(ids):
        if name and (other := first.setdefault(name.upper(), index)) != index:
            cause = f"{column} {quoted(name)} is already in row {table.row_numbers[other]}"
            faults.add(table.place(index), cause)
