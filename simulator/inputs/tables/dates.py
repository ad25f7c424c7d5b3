"""Columns of dates, as seconds on the terminal's clock since 1970."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta, tzinfo
from math import inf, isnan, nan
from statistics import fmean, median
from typing import Any

from simulator.errors import InputError, quoted
from simulator.inputs.tables import date_forms
from simulator.inputs.tables.cells import RowFaults, parse_cells, parse_optional
from simulator.inputs.tables.date_forms import ORDERS, SERIAL, YEARS, WrittenDay, WrittenTime
from simulator.inputs.tables.grids import as_text, is_blank
from simulator.inputs.tables.table import Table
from simulator.inputs.text import file_note
from simulator.notes import Note, NoteKind
from simulator.scenario.table_settings import TableSettings
from simulator.scenario.workload import SECONDS_PER_DAY

DATE_COLUMNS = ("registryDate", "expectedDeparture", "departure")
LONGEST_IDLE_DAYS = 90  # of a terminal; a longer gap suggests a mistyped year
MONDAY_S = 4 * SECONDS_PER_DAY  # 5 January 1970

_TIME_COLUMNS = {
    "registryDate": "registryTime",
    "departure": "departureTime",
    "arrival": "arrivalTime",
}
_EPOCH = datetime(1970, 1, 1)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_FORMS = {"day-first": "dd/mm/yyyy", "month-first": "mm/dd/yyyy", "year-first": "yy-mm-dd"}
_OLDEST_LIKELY_YEAR = 10  # of two digits: few terminals will bring records from before 2010


def clock_s(moment: datetime) -> float:
    return (moment.replace(tzinfo=None) - _EPOCH).total_seconds()


def moment_at(seconds: float) -> datetime:
    return _EPOCH + timedelta(seconds=seconds)


def shown_time(seconds: float) -> str:
    return f"{moment_at(seconds):%Y-%m-%d %H:%M}"


def with_time_of_day(
    days_s: list[float], table: Table, column: str, faults: RowFaults
) -> list[float]:
    """A column's days, with their times where these stand in a column of their own."""
    if not table.has(time_column := _TIME_COLUMNS.get(column, "")):
        return days_s
    times_s = parse_optional(table, time_column, date_forms.time_of_day_s, faults)
    return [
        day_s if time_s is None else day_s // SECONDS_PER_DAY * SECONDS_PER_DAY + time_s
        for day_s, time_s in zip(days_s, times_s, strict=True)
    ]


class Calendar:
    """Reads the dates of tables that belong together, all in one order of day, month and year."""

    def __init__(
        self,
        tables: Iterable[Table],
        settings: TableSettings,
        columns: Sequence[str] = DATE_COLUMNS,
    ) -> None:
        self.notes: list[Note] = []
        self._format = settings.date_format
        self._zone: tzinfo | None = None  # the first offset from UTC sets the clock
        self._first_seen: dict[WrittenDay, tuple[Table, int, str]] = {}  # its row and text
        self._iso_days: set[date] = set()
        self._am_pm: set[WrittenDay] = set()
        self._compact_times = False
        self._written: dict[str, tuple[WrittenDay, WrittenTime]] = {}  # so as to parse each once
        self._midnights_s: dict[WrittenDay, float] = {}
        for table in tables:
            for column in filter(table.has, columns):
                self._survey(table, column)
        self.order = settings.date_order or (ORDERS[0] if self._format else self._likely_order())

    def seconds(self, table: Table, column: str, faults: RowFaults) -> list[float]:
        """NaN for a blank. A column that holds the time of day by itself is added."""
        days_s = parse_cells(table.cells(column), column, self._seconds, nan, faults)
        if outliers := table.settings.outlier_days:
            days = {(day - _EPOCH.date()).days for day in outliers}
            for row in (row for row, s in enumerate(days_s) if s // SECONDS_PER_DAY in days):
                detail = f"{column}: {shown_time(days_s[row])} is on one of tables.outlier_days"
                faults.add(row, "its date is an outlier", detail)
        return with_time_of_day(days_s, table, column, faults)

    def _survey(self, table: Table, column: str) -> None:
        texts = table.texts(column)
        first_rows = dict(zip(reversed(texts), range(len(texts) - 1, -1, -1), strict=True))
        for text in dict.fromkeys(texts):
            if moment := date_forms.from_iso(text):
                self._zone = self._zone or moment.tzinfo
                self._iso_days.add(moment.date())
            elif parts := date_forms.written(text):
                day, time = self._written[text] = parts
                if day not in self._first_seen:
                    self._first_seen[day] = table, first_rows[text], text
                    self._compact_times |= time.is_compact and day.may_start_with_year
                if time.has_am_pm:
                    self._am_pm.add(day)

    def _likely_order(self) -> str:
        short = [day for day in self._first_seen if day.may_start_with_year]
        if short and self._year_is_first(short):
            order = "year-first"
        else:
            order = self._day_or_month_first()
            short = [day for day in short if day.mark == "-" and not self.notes]
        if short:
            self._note_order(order, short[0])
        return order

    def _year_is_first(self, short: list[WrittenDay]) -> bool:
        """Records span weeks, and a day that is taken for the year scatters them over decades."""
        *year_last, year_first = map(self._scatter_days, ORDERS)
        if year_first != min(year_last) or year_first == inf:
            return year_first < min(year_last)
        # All on one day. Navis N4 writes the year first, with hyphens and a time like 2035.
        first, third = int(short[0].first), int(short[0].third)
        looks_recent = self._compact_times or third < _OLDEST_LIKELY_YEAR
        return short[0].mark == "-" and first >= _OLDEST_LIKELY_YEAR and looks_recent

    def _scatter_days(self, order: str) -> float:
        """The mean distance of the days from their median; infinite if many are no dates."""
        days = [day.toordinal() for written in self._first_seen if (day := written.read(order))]
        if len(days) <= len(self._first_seen) / 2:
            return inf
        days += [day.toordinal() for day in self._iso_days]
        middle = median(days)
        return fmean(abs(day - middle) for day in days)

    def _day_or_month_first(self) -> str:
        shown_by: dict[str, WrittenDay] = {}  # the first day of each kind of evidence
        open_days = set()  # that can be read either way
        for day in self._first_seen:
            if not day.is_numeric or len(day.first) > 2:
                continue
            first, second = int(day.first), int(day.second)
            if (first > 12) != (second > 12):
                shown_by.setdefault("day-first" if first > 12 else "month-first", day)
            elif first <= 12 and day.mark != ".":  # nobody writes the month first with dots
                open_days.add((first, second))
                if first != second:
                    shown_by.setdefault("american" if day in self._am_pm else "open", day)
        place = {evidence: self._place(day) for evidence, day in shown_by.items()}
        option = "set tables.date_order to day-first or month-first"
        if "day-first" in shown_by and "month-first" in shown_by:
            raise InputError(
                f"{place['month-first']} has the month first, but {place['day-first']} has "
                f"the day first; correct one, or {option} to list the rows that differ"
            )
        for order in ("day-first", "month-first"):
            if order in shown_by:
                return order
        if "american" in shown_by:
            raise InputError(
                f"{place['american']} may have the day or the month first, and AM/PM suggests "
                f"the month; {option}"
            )
        if len(open_days) > 1 and len({first for first, _ in open_days}) == 1:
            raise InputError(
                f"{place['open']} may have the day or the month first, and only the dates' "
                f"second number changes, which suggests the month; {option}"
            )
        if "open" in shown_by:
            self._note_order("day-first", shown_by["open"])
        return "day-first"

    def _note_order(self, order: str, example: WrittenDay) -> None:
        table, _, text = self._first_seen[example]
        said = f"dates like {quoted(text)} were read {order.replace('-', ' ')}; "
        said += "tables.date_order changes that."
        self.notes.append(file_note(table.name, said, NoteKind.ASSUMED, date_order=order))

    def _place(self, day: WrittenDay) -> str:
        table, row, text = self._first_seen[day]
        return f"{table.place(row)}: {quoted(text)}"

    def _seconds(self, cell: Any) -> float:
        text = as_text(cell)
        parts = None if self._format else self._written.get(text)
        if not parts and (moment := self._unmistakable(cell, text)):
            if moment.year in YEARS:
                return clock_s(moment.astimezone(self._zone) if moment.tzinfo else moment)
        elif not self._format and (parts := parts or date_forms.written(text)):
            if not isnan(midnight_s := self._midnight_s(parts[0])):
                return midnight_s + parts[1].second_of_day
        elif is_blank(text):
            return nan
        form = self._format or f"{_FORMS[self.order]} hh:mm"
        raise ValueError(
            f"{quoted(text)} is not a date ({form}, or yyyy-mm-dd hh:mm); "
            "tables.date_format gives another form"
        )

    def _unmistakable(self, cell: Any, text: str) -> datetime | None:
        """A workbook's own date or day number, a date in `tables.date_format`, or an ISO one."""
        if isinstance(cell, datetime):
            # A workbook keeps days as fractions, which are not exact.
            return moment_at(round(clock_s(cell))) if cell.year in YEARS else cell
        if self._format and (moment := date_forms.in_format(text, self._format)):
            self._zone = self._zone or moment.tzinfo
            return moment
        if SERIAL.fullmatch(text):
            seconds = round(float(text.replace(",", ".")) * SECONDS_PER_DAY)
            return _SPREADSHEET_EPOCH + timedelta(seconds=seconds)
        return date_forms.from_iso(text)

    def _midnight_s(self, written: WrittenDay) -> float:
        if written not in self._midnights_s:
            day = written.read(self.order)
            self._midnights_s[written] = (
                (day - _EPOCH.date()).total_seconds() if day and day.year in YEARS else nan
            )
        return self._midnights_s[written]
