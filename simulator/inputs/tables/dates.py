"""Columns of dates, as seconds on the terminal's clock since 1970."""

import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, timedelta, tzinfo
from math import nan
from typing import Any

from simulator.errors import Faults, InputError, quoted
from simulator.inputs.tables.cells import parse_column
from simulator.inputs.tables.grids import as_text, is_blank
from simulator.inputs.tables.table import Table
from simulator.scenario.table_settings import TableSettings

DATE_COLUMNS = ("registryDate", "expectedDeparture", "departure")

_EPOCH = datetime(1970, 1, 1)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_YEARS = range(1970, 2200)
_SERIAL = re.compile(r"\d{5}([.,]\d+)?", re.ASCII)
_ISO = re.compile(r"\d{4}-\d\d-\d\d|\d{8}($|T)", re.ASCII)
_SPELLED = re.compile(
    r"(?P<a>\d{1,4}|[a-zä]{3,10})[-/., ]{1,2}(?P<b>\d{1,2}|[a-zä]{3,10})[-/., ]{1,2}"
    r"(?P<c>\d{4}|\d{1,2})"
    r"(?:[t, ]{1,2}(?P<hour>\d{1,2})[:.h](?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d{1,9})?))?"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|uhr|h)?)?",
    re.ASCII,
)
_MONTH_NAMES = (
    "jan feb mar apr may jun jul aug sep oct nov dec",
    "ene feb mar abr may jun jul ago sep oct nov dic",
    "jan feb mär apr mai jun jul aug sep okt nov dez",
)
_MONTHS = {name: number for line in _MONTH_NAMES for number, name in enumerate(line.split(), 1)}


def clock_s(moment: datetime) -> float:
    return (moment.replace(tzinfo=None) - _EPOCH).total_seconds()


def moment_at(seconds: float) -> datetime:
    return _EPOCH + timedelta(seconds=seconds)


class Calendar:
    """Reads the dates of tables that belong together, all in one order of day and month."""

    def __init__(
        self,
        tables: Iterable[Table],
        settings: TableSettings,
        columns: Sequence[str] = DATE_COLUMNS,
    ) -> None:
        self.notes: list[str] = []
        self._zone: tzinfo | None = None
        self._open_dates: set[tuple[int, int]] = set()  # that can be read either way
        first_places: dict[str, str] = {}
        for table in tables:
            for column in filter(table.has, columns):
                texts = table.texts(column)
                for text in dict.fromkeys(texts):
                    sign = self._sign(text)
                    if sign and sign not in first_places:
                        first_places[sign] = f"{table.place(texts.index(text))}: {quoted(text)}"
        self._month_first = (settings.date_order or self._order(first_places)) == "month-first"

    def seconds(self, table: Table, column: str, faults: Faults) -> list[float]:
        """NaN for a blank."""
        return parse_column(table, column, self._seconds, nan, faults)

    def _sign(self, text: str) -> str | None:
        """What one date shows about the order. The first offset from UTC sets the clock."""
        if _ISO.match(text):
            moment = None if self._zone else _from_iso(text)
            self._zone = moment.tzinfo if moment else self._zone
            return None
        match = _spelled(text)
        if not match or not (match["a"] + match["b"]).isdigit() or len(match["a"]) > 2:
            return None
        first, second = int(match["a"]), int(match["b"])
        if max(first, second) > 12:
            return None if min(first, second) > 12 else "day-first" if first > 12 else "month-first"
        if "." in text[:3]:  # nobody writes the month first with dots
            return None
        self._open_dates.add((first, second))
        return None if first == second else "american" if match["half"] else "open"

    def _order(self, places: dict[str, str]) -> str:
        option = "set tables.date_order to day-first or month-first"
        if "day-first" in places and "month-first" in places:
            raise InputError(
                f"{places['month-first']} has the month first, but {places['day-first']} has the "
                f"day first; correct one, or {option} to list the rows that differ"
            )
        for order in ("day-first", "month-first"):
            if order in places:
                return order
        if "american" in places:
            raise InputError(
                f"{places['american']} may have the day or the month first, and AM/PM suggests "
                f"the month; {option}"
            )
        if len(self._open_dates) > 1 and len({first for first, _ in self._open_dates}) == 1:
            raise InputError(
                f"{places['open']} may have the day or the month first, and only the dates' second "
                f"number changes, which suggests the month; {option}"
            )
        if "open" in places:
            self.notes.append(
                f"Dates were read day first, the default ({places['open']}); "
                "tables.date_order changes that."
            )
        return "day-first"

    def _seconds(self, cell: Any) -> float:
        if is_blank(cell):
            return nan
        moment = self._moment(cell)
        if moment is None or moment.year not in _YEARS:
            order = "mm/dd/yyyy" if self._month_first else "dd/mm/yyyy"
            raise ValueError(
                f"{quoted(as_text(cell))} is not a date ({order} hh:mm, or yyyy-mm-dd hh:mm)"
            )
        return clock_s(moment.astimezone(self._zone) if moment.tzinfo else moment)

    def _moment(self, cell: Any) -> datetime | None:
        text = as_text(cell)
        if _SERIAL.fullmatch(text):
            seconds = round(float(text.replace(",", ".")) * 86_400)
            return _SPREADSHEET_EPOCH + timedelta(seconds=seconds)
        if isinstance(cell, datetime):
            # A workbook keeps days as fractions, which are not exact.
            return moment_at(round(clock_s(cell))) if cell.year in _YEARS else None
        if (isinstance(cell, date) or _ISO.match(text)) and (moment := _from_iso(text)):
            return moment
        match = _spelled(text)
        try:
            return self._from_parts(match) if match else None
        except (ValueError, KeyError):
            return None

    def _from_parts(self, match: re.Match[str]) -> datetime:
        day, month, year = match["a"], match["b"], match["c"]
        if day.isdigit() and len(day) == 4:
            day, year = year, day
        elif day.isalpha() or (self._month_first and month.isdigit()):
            day, month = month, day
        hour = int(match["hour"] or 0)
        if match["half"] and hour <= 12:
            hour = hour % 12 + 12 * (match["half"] == "p")
        minute, second = (
            int(match["minute"] or 0),
            float((match["second"] or "0").replace(",", ".")),
        )
        if minute >= 60 or second >= 60 or (hour, minute, second) > (24, 0, 0):
            raise ValueError
        return datetime(
            int(year) + 2000 * (len(year) == 2),
            int(month) if month.isdigit() else _MONTHS[month[:3]],
            int(day),
        ) + timedelta(hours=hour, minutes=minute, seconds=second)


def _spelled(text: str) -> re.Match[str] | None:
    return _SPELLED.fullmatch(" ".join(text.casefold().split()))


def _from_iso(text: str) -> datetime | None:
    try:
        return datetime.fromisoformat(text.upper().replace(" UTC", "Z"))
    except ValueError:
        return None
