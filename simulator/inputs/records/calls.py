"""A berth schedule: a table of calls, or weekly services."""

from collections import Counter
from collections.abc import Sequence
from math import ceil, isnan
from typing import Any, NamedTuple

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.errors import Faults, InputError, quoted, suggestion
from simulator.inputs.documents.document import Document
from simulator.inputs.records.accounting import Accounting
from simulator.inputs.tables import cells, values, weekdays
from simulator.inputs.tables.dates import Calendar, shown_time
from simulator.inputs.tables.grids import as_text, fold, is_blank, without_point
from simulator.inputs.tables.table import Table, read_table
from simulator.inputs.text import Source
from simulator.notes import NoteKind
from simulator.scenario.schedule import WEEKDAYS, Service
from simulator.scenario.table_settings import TableSettings
from simulator.scenario.truck_hours import SECONDS_PER_WEEK
from simulator.scenario.workload import SECONDS_PER_DAY
from simulator.terminal.terminal import Terminal

_NEEDED = ("call", "arrival", "discharge", "load")
_OPTIONAL = ("ship", "voyage", "arrivalTime", "dischargeAndLoad", "moves", "berth", "quayCranes")
_COUNTS = ("discharge", "load")


class PlannedCall(NamedTuple):
    name: str
    planned_s: float
    discharge: int
    load: int
    berth: int  # a gate's index; -1 for any
    quay_cranes: int  # 0: as its moves ask for


class VesselList(NamedTuple):
    """Times are on the calendar's clock; in a weekly list, they are from Monday at 00:00."""

    table: Table
    calls: dict[int, PlannedCall]  # by row
    is_weekly: bool


def read_calls(
    source: Source, terminal: Terminal | None, settings: TableSettings, accounting: Accounting
) -> VesselList:
    """Without a terminal, the berths are not read."""
    table = read_table(source, _NEEDED, _OPTIONAL, settings)
    if not table and not table.left_out:
        raise InputError(f"{table.name}: there are no calls below the header")
    accounting.enter(table)
    faults, is_weekly = cells.RowFaults(table), has_weekdays(table)
    names = cells.identifiers(table, "call" if table.has("call") else "ship", faults)
    (times_s,) = call_times_s(table, ["arrival"], faults)
    for row, cell in enumerate(table.cells("arrival")):
        if is_blank(cell):
            faults.add(row, "it has no arrival", "arrival is empty")
    if not table.has("call"):
        names = _names_of_calls(names, cells.labels(table.cells("voyage")), times_s, is_weekly)
    off, on = _counts(table, faults)
    cranes = cells.parse_optional(table, "quayCranes", lambda cell: values.count(cell, 1), faults)
    berths = cells.parse_optional(
        table, "berth", lambda cell: _berth(terminal, cell, settings) if terminal else -1, faults
    )
    at_fault, first = {fault.row for fault in faults}, dict[str, int]()
    for row, name in enumerate(names):
        if row not in at_fault and (other := first.setdefault(name.casefold(), row)) != row:
            detail = f"call {quoted(name)} is already in row {table.row_numbers[other]}"
            hint = "; if these are ships' names, call the column ship" if table.has("call") else ""
            faults.add(row, "it is there twice", detail + hint)
    berth_of = [-1 if berth is None else berth for berth in berths]
    calls = {
        row: PlannedCall(
            names[row], times_s[row], off[row], on[row], berth_of[row], cranes[row] or 0
        )
        for row in accounting.good_rows(faults)
    }
    _note_assumed_counts(table.only(list(calls)))
    if calls and not any(call.planned_s % SECONDS_PER_DAY for call in calls.values()):
        said = "no call has a time of day, so each arrives at 00:00."
        table.note(said, NoteKind.ASSUMED, untimed_calls=len(calls))
    return VesselList(table, calls, is_weekly)


def has_weekdays(table: Table) -> bool:
    """Whether its arrivals are weekdays, so that each row calls every week."""
    return weekdays.are_weekdays(table.texts("arrival"))


def call_times_s(
    table: Table, columns: Sequence[str], faults: cells.RowFaults
) -> list[list[float]]:
    """For each of a vessel list's columns of dates or weekdays; NaN where a row has none."""
    if has_weekdays(table):
        return [weekdays.seconds_of_week(table, column, faults) for column in columns]
    calendar = Calendar([table], table.settings, columns)
    table.notes.extend(calendar.notes)
    return [calendar.seconds(table, column, faults) for column in columns]


def note_ties(vessels: VesselList) -> None:
    """Ships that come at one moment, as all of a day's do in a list without times."""
    together = Counter(call.planned_s for call in vessels.calls.values())
    if tied := [call.name for call in vessels.calls.values() if together[call.planned_s] > 1]:
        said = (
            f"{len(tied)} calls, such as {quoted(tied[0])}, arrive at the same moment as another. "
            "They are served in the order of their rows; give each its own time of day."
        )
        vessels.table.note(said, NoteKind.ASSUMED, tied_calls=len(tied))


def every_week(call: PlannedCall, until_s: float, week_second: float) -> list[PlannedCall]:
    """A service's calls from second 0 on, numbered by their week.

    `call` is planned in seconds from Monday at 00:00, and so is the run's start, `week_second`.
    """
    first_s = (call.planned_s - week_second) % SECONDS_PER_WEEK
    return [
        call._replace(name=f"{call.name}-{week + 1}", planned_s=first_s + week * SECONDS_PER_WEEK)
        for week in range(ceil((until_s - first_s) / SECONDS_PER_WEEK))
    ]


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
        counts = service.discharge, service.load, berth, service.quay_cranes or 0
        call = PlannedCall(service.name, hours * SECONDS_PER_HOUR, *counts)
        calls += every_week(call, until_s, week_second)
    faults.check()
    return calls


def _names_of_calls(
    ships: list[str], voyages: list[str], times_s: list[float], is_weekly: bool
) -> list[str]:
    """The ship and its voyage; where these recur, also the day of arrival, or even the minute."""
    names = [f"{ship} {voyage}".strip() for ship, voyage in zip(ships, voyages, strict=True)]
    shown = weekdays.shown_weekday if is_weekly else shown_time
    moments = [("", "") if isnan(time_s) else shown(time_s).split() for time_s in times_s]
    for day_or_minute in zip(*moments, strict=True):
        uses = Counter(map(str.casefold, names))
        names = [
            f"{name} {when}" if uses[name.casefold()] > 1 else name
            for name, when in zip(names, day_or_minute, strict=True)
        ]
    return names


def _is_given(table: Table, column: str) -> bool:
    return table.has(column) or column in table.settings.defaults


def _counts(table: Table, faults: cells.RowFaults) -> list[list[int]]:
    """Of the boxes to discharge, and of those to load."""
    if table.has(both := "dischargeAndLoad"):
        pairs = cells.parse_cells(table.cells(both), both, values.counts_off_and_on, (0, 0), faults)
        return [[off for off, _ in pairs], [on for _, on in pairs]]

    def read(column: str) -> list[int]:
        return cells.parse_cells(table.cells(column), column, values.count, 0, faults)

    given = [column for column in _COUNTS if _is_given(table, column)]
    if len(given) == 2 or not _is_given(table, "moves"):
        return [read("discharge"), read("load")]
    moves = read("moves")
    # One way is given, or else is the larger half. The other way has the rest of the moves.
    one_way = read(given[0]) if given else [ceil(count / 2) for count in moves]
    rest = [count - part for count, part in zip(moves, one_way, strict=True)]
    at_fault = {fault.row for fault in faults}
    for row, count in enumerate(rest):
        if count < 0 and row not in at_fault:
            detail = f"moves: {moves[row]} is less than its {given[0]}, {one_way[row]}"
            faults.add(row, "its moves cannot be used", detail)
    return [rest, one_way] if given == ["load"] else [one_way, rest]


def _note_assumed_counts(table: Table) -> None:
    """`table` has only the rows that are kept."""
    if table.has("dischargeAndLoad"):
        return
    if _is_given(table, "moves") and not any(_is_given(table, column) for column in _COUNTS):
        said = "half of each call's moves are taken to be discharged, and half to be loaded."
        table.note(said, NoteKind.ASSUMED, discharge_share=0.5)
    for column in (*_COUNTS, "moves"):
        default = table.settings.defaults.get(column, "")
        blanks = sum(map(is_blank, table.cells(column, with_default=False)))
        if blanks and default.strip("0"):
            said = f"{column} is assumed to be {default} boxes for {blanks} of {len(table)} calls; "
            said += "tables.defaults sets that."
            table.note(said, NoteKind.ASSUMED, column=column, assumed=default, calls=blanks)


def _berth(terminal: Terminal, cell: Any, settings: TableSettings) -> int:
    """By its gate's name, or by a name that `tables.gates` maps to that."""
    text = without_point(as_text(cell))
    name = {fold(theirs): ours for theirs, ours in settings.gates.items()}.get(fold(text), text)
    berths = {terminal.gates[gate].name: gate for gate in terminal.gates_of_kind("berth")}
    for known, gate in berths.items():
        if fold(known) == fold(name):
            return gate
    raise ValueError(f"the layout has no berth {quoted(name)}{suggestion(name, berths)}")
