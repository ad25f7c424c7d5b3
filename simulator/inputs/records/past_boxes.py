"""A scenario's `learn_from`: boxes that came before the run, for a policy to learn dwell from."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from math import isnan, nan

from simulator.inputs.records.accounting import Accounting
from simulator.inputs.records.boxes import ASSUMED_WEIGHT_T, check_stay
from simulator.inputs.records.lists import ListReader, read_job_tables
from simulator.inputs.tables.cells import RowFaults
from simulator.inputs.tables.table import Table
from simulator.inputs.text import Source
from simulator.notes import NoteKind
from simulator.scenario.table_settings import TableSettings
from simulator.terminal.box import Box


def read_past_table(path: Source, settings: TableSettings) -> Table:
    return read_job_tables([path], settings, ("containerID", "registryDate", "departure"))[0]


def past_boxes(table: Table, reader: ListReader) -> list[Box]:
    """`dwell_start_s` is a box's arrival, on the calendar's clock. It need not fit the layout."""
    faults, accounting = RowFaults(table), Accounting(table.settings.skips)
    accounting.enter(table)
    boxes = reader.boxes(table, faults)
    arrivals_s = reader.calendar.seconds(table, "registryDate", faults)
    if table.has("weight") and (unweighed := sum(isnan(box.weight_t) for box in boxes)):
        table.note(
            f"{unweighed} boxes with no weight weigh {ASSUMED_WEIGHT_T:g} t.", NoteKind.ASSUMED
        )
    unreadable = {fault.row for fault in faults}
    origins = table.texts("initialPosition")
    flow_from = {origin: _flow_from(origin, reader) for origin in set(origins)}
    for row, (box, at_s) in enumerate(zip(boxes, arrivals_s, strict=True)):
        if isnan(at_s) and row not in unreadable:
            faults.add(row, "it has no registryDate", "registryDate is empty")
        check_stay(box, at_s, row, faults)
        box.dwell_start_s, box.flow = at_s, box.flow or flow_from[origins[row]]
        box.weight_t = ASSUMED_WEIGHT_T if isnan(box.weight_t) else box.weight_t
    kept = [boxes[row] for row in accounting.good_rows(faults)]
    if left_out := len(accounting.skipped):
        table.note(f"{left_out} of {accounting.rows} rows cannot be used.", NoteKind.LEFT_OUT)
    elif not kept:
        table.note("it has no rows, so there is nothing to learn from.", NoteKind.CAVEAT)
    return kept


def known_at(origin_s: float, past: Iterable[Box]) -> list[Box]:
    """The boxes as they were known at this time, with their times counted from it."""
    return [
        replace(
            box,
            dwell_start_s=box.dwell_start_s - origin_s,
            expected_departure_s=box.expected_departure_s - origin_s,
            departure_s=box.departure_s - origin_s if box.departure_s <= origin_s else nan,
        )
        for box in past
        if box.dwell_start_s <= origin_s
    ]


def _flow_from(origin: str, reader: ListReader) -> str:
    with suppress(ValueError):
        if reader.terminal.gates[reader.places.gate(origin)].kind in ("road", "rail"):
            return "export"
    return "import"
