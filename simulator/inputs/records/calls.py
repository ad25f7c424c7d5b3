"""A berth schedule: a table of calls, or weekly services."""

import re
from math import ceil, isnan
from typing import Any, NamedTuple

from optimizer.equipment import SECONDS_PER_HOUR
from simulator import limits
from simulator.errors import Faults, quoted, suggestion
from simulator.inputs.documents.document import Document
from simulator.inputs.records.accounting import Accounting
from simulator.inputs.tables import cells
from simulator.inputs.tables.dates import Calendar
from simulator.inputs.tables.grids import as_text, fold, without_point
from simulator.inputs.tables.table import Table, read_table
from simulator.inputs.text import Source
from simulator.scenario.schedule import WEEKDAYS, Service
from simulator.scenario.table_settings import TableSettings
from simulator.scenario.truck_hours import SECONDS_PER_WEEK
from simulator.terminal.terminal import Terminal

_IN_THOUSANDS = re.compile(r"[1-9]\d{0,2}([ ,.'\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}]\d{3})+")


class PlannedCall(NamedTuple):
    name: str
    planned_s: float
    discharge: int
    load: int
    berth: int  # a gate's index; -1 for any
    quay_cranes: int  # 0: as its moves ask for


def read_calls(
    source: Source, terminal: Terminal, settings: TableSettings, accounting: Accounting
) -> tuple[Table, dict[int, PlannedCall]]:
    """The calls by their rows. Times are on the calendar's clock."""
    table = read_table(
        source, ("call", "arrival", "discharge", "load"), ("berth", "quayCranes"), settings
    )
    accounting.enter(table)
    faults, calendar = cells.RowFaults(table), Calendar([table], settings, ("arrival",))
    names = cells.identifiers(table, "call", faults)
    times_s = calendar.seconds(table, "arrival", faults)
    table.notes.extend(calendar.notes)
    off, on = (
        cells.parse_cells(table.cells(c), c, _count, 0, faults) for c in ("discharge", "load")
    )
    cranes = cells.parse_optional(table, "quayCranes", lambda cell: _count(cell, 1), faults)
    berths = cells.parse_optional(table, "berth", lambda c: _berth(terminal, c, settings), faults)
    at_fault, first = {fault.row for fault in faults}, dict[str, int]()
    for row, name in enumerate(names):
        if isnan(times_s[row]) and row not in at_fault:
            faults.add(row, "it has no arrival", "arrival is empty")
        if name and (other := first.setdefault(name.casefold(), row)) != row:
            detail = f"call {quoted(name)} is already in row {table.row_numbers[other]}"
            faults.add(row, "it is there twice", f"{detail}; each call needs a name of its own")
    return table, {
        row: PlannedCall(
            names[row],
            times_s[row],
            off[row],
            on[row],
            -1 if berth is None else berth,
            cranes[row] or 0,
        )
        for row in accounting.good_rows(faults)
        for berth in [berths[row]]
    }


def weekly_calls(
    services: list[Service],
    until_s: float,
    week_second: float,
    terminal: Terminal,
    settings: TableSettings,
    document: Document,
) -> list[PlannedCall]:
    """Each service's calls from second 0 on, numbered by their week."""
    calls, faults, names = [], Faults(), set()
    for at, service in enumerate(services):
        place = document.place("arrivals", "schedule", "services", at)
        if service.name.casefold() in names:
            faults.add(place, f"the name {quoted(service.name)} is used twice")
        names.add(service.name.casefold())
        try:
            berth = -1 if service.berth is None else _berth(terminal, service.berth, settings)
        except ValueError as error:
            faults.add(place, f"berth: {error}")
            continue
        hours = 24 * WEEKDAYS.index(service.weekday) + service.hour
        first_s = (hours * SECONDS_PER_HOUR - week_second) % SECONDS_PER_WEEK
        counts = service.discharge, service.load, berth, service.quay_cranes or 0
        calls += [
            PlannedCall(f"{service.name}-{week + 1}", first_s + week * SECONDS_PER_WEEK, *counts)
            for week in range(ceil((until_s - first_s) / SECONDS_PER_WEEK))
        ]
    faults.check()
    return calls


def _count(cell: Any, least: int = 0) -> int:
    """No count has a fraction, so 1,400 and 1.400 are both 1400."""
    text = as_text(cell)
    grouped = isinstance(cell, str) and _IN_THOUSANDS.fullmatch(text)
    digits = re.sub(r"\D", "", text) if grouped else re.sub(r"[.,]0{1,2}$", "", without_point(text))
    if not text:
        raise ValueError("it is empty; write 0 for none")
    if not (digits.isascii() and digits.isdigit() and least <= int(digits[:20]) <= limits.BOXES):
        raise ValueError(f"{quoted(text)} is not a whole number from {least} to {limits.BOXES}")
    return int(digits)


def _berth(terminal: Terminal, cell: Any, settings: TableSettings) -> int:
    """By its gate's name, or by a name that `tables.gates` maps to that."""
    text = without_point(as_text(cell))
    name = {fold(theirs): ours for theirs, ours in settings.gates.items()}.get(fold(text), text)
    berths = {terminal.gates[gate].name: gate for gate in terminal.gates_of_kind("berth")}
    for known, gate in berths.items():
        if fold(known) == fold(name):
            return gate
    raise ValueError(f"the layout has no berth {quoted(name)}{suggestion(name, berths)}")
