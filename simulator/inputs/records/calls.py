"""A berth schedule: a table of calls, or weekly services."""

from collections import Counter
from math import ceil, isnan
from typing import Any, NamedTuple

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.errors import Faults, InputError, quoted, suggestion
from simulator.inputs.documents.document import Document
from simulator.inputs.records.accounting import Accounting
from simulator.inputs.tables import cells, values
from simulator.inputs.tables.dates import Calendar, shown_time
from simulator.inputs.tables.grids import as_text, fold, without_point
from simulator.inputs.tables.table import Table, read_table
from simulator.inputs.text import Source
from simulator.scenario.schedule import WEEKDAYS, Service
from simulator.scenario.table_settings import TableSettings
from simulator.scenario.truck_hours import SECONDS_PER_WEEK
from simulator.terminal.terminal import Terminal

_OPTIONAL = ("ship", "voyage", "arrivalTime", "dischargeAndLoad", "berth", "quayCranes")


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
    table = read_table(source, ("call", "arrival", "discharge", "load"), _OPTIONAL, settings)
    if not table and not table.left_out:
        raise InputError(f"{table.name}: there are no calls below the header")
    accounting.enter(table)
    faults, calendar = cells.RowFaults(table), Calendar([table], settings, ("arrival",))
    names = cells.identifiers(table, "call" if table.has("call") else "ship", faults)
    times_s = calendar.seconds(table, "arrival", faults)
    table.notes.extend(calendar.notes)
    if not table.has("call"):
        names = _names_of_calls(names, cells.labels(table.cells("voyage")), times_s)
    off, on = _counts(table, faults)
    cranes = cells.parse_optional(table, "quayCranes", lambda cell: values.count(cell, 1), faults)
    berths = cells.parse_optional(table, "berth", lambda c: _berth(terminal, c, settings), faults)
    at_fault, first = {fault.row for fault in faults}, dict[str, int]()
    for row, name in enumerate(names):
        if row in at_fault:
            continue
        if isnan(times_s[row]):
            faults.add(row, "it has no arrival", "arrival is empty")
        elif (other := first.setdefault(name.casefold(), row)) != row:
            detail = f"call {quoted(name)} is already in row {table.row_numbers[other]}"
            hint = "; if these are ships' names, call the column ship" if table.has("call") else ""
            faults.add(row, "it is there twice", detail + hint)
    berth_of = [-1 if berth is None else berth for berth in berths]
    return table, {
        row: PlannedCall(
            names[row], times_s[row], off[row], on[row], berth_of[row], cranes[row] or 0
        )
        for row in accounting.good_rows(faults)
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


def _names_of_calls(ships: list[str], voyages: list[str], times_s: list[float]) -> list[str]:
    """The ship and its voyage; where these recur, also the day of arrival, or even the minute."""
    names = [f"{ship} {voyage}".strip() for ship, voyage in zip(ships, voyages, strict=True)]
    moments = [("", "") if isnan(time_s) else shown_time(time_s).split() for time_s in times_s]
    for day_or_minute in zip(*moments, strict=True):
        uses = Counter(map(str.casefold, names))
        names = [
            f"{name} {when}" if uses[name.casefold()] > 1 else name
            for name, when in zip(names, day_or_minute, strict=True)
        ]
    return names


def _counts(table: Table, faults: cells.RowFaults) -> list[list[int]]:
    """Of the boxes to discharge, and of those to load."""
    if not table.has(both := "dischargeAndLoad"):
        columns = ("discharge", "load")
        return [cells.parse_cells(table.cells(c), c, values.count, 0, faults) for c in columns]
    pairs = cells.parse_cells(table.cells(both), both, values.counts_off_and_on, (0, 0), faults)
    return [[off for off, _ in pairs], [on for _, on in pairs]]


def _berth(terminal: Terminal, cell: Any, settings: TableSettings) -> int:
    """By its gate's name, or by a name that `tables.gates` maps to that."""
    text = without_point(as_text(cell))
    name = {fold(theirs): ours for theirs, ours in settings.gates.items()}.get(fold(text), text)
    berths = {terminal.gates[gate].name: gate for gate in terminal.gates_of_kind("berth")}
    for known, gate in berths.items():
        if fold(known) == fold(name):
            return gate
    raise ValueError(f"the layout has no berth {quoted(name)}{suggestion(name, berths)}")
