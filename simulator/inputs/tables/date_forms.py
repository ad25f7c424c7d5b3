"""The ways of writing one date and time, whichever of its numbers is the day."""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from simulator.errors import quoted
from simulator.inputs.tables.grids import as_text
from simulator.scenario.table_settings import UNIX_TIME

ORDERS = ("day-first", "month-first", "year-first")
YEARS = range(1970, 2200)
SERIAL = re.compile(r"\d{5}([.,]\d+)?", re.ASCII)  # a spreadsheet's day number

_UNIX = re.compile(r"\d{9,10}(\.\d+)?|(?P<milliseconds>\d{12,13})", re.ASCII)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}[.,]? ")
_ISO = re.compile(r"\d{4}-\d\d-\d\d|\d{8}($|T)", re.ASCII)
_DAY = re.compile(
    r"(\d{1,4}|[a-zäéû]{3,10})[-/., ]{1,2}(\d{1,2}|[a-zäéû]{3,10})[-/., ]{1,2}(\d{4}|\d{1,2})"
    r"(?:[t,. ]{1,3}|$)|(\d{4})(\d\d)(\d\d)[t _-]?|(\d\d)([a-z]{3})(\d{4}|\d\d)(?:[: ]|$)",
    re.ASCII,
)
_TIME = re.compile(
    r"(?:(?P<before>[ap])m ?)?(?:(?P<hour>\d{1,2})[:.h](?P<minute>\d\d|\d(?=[:.]|$))"
    r"(?:[:.](?P<second>\d\d?(?:[.,]\d{1,9})?))?|(?P<compact>\d{4}(?:\d\d)?))"
    r" ?(?:(?P<after>[ap])\.? ?m\.?|uhr|hrs?|h)?",
    re.ASCII,
)
_WINDOW_DASH = re.compile(r"(?:(?<=\d{3})|(?<=[:.h]\d\d))\s?(?:[-~\u2013]| to )\s?(?=.*\d)")
# Chinese, Japanese and Korean dates mark each number with its unit.
_EAST_ASIAN = (
    (r"\s*[年月년월]\s*", "-"),
    (r"\s*[日일号]\s*", " "),
    (r"上午|午前|오전", " am "),
    (r"下午|午後|오후", " pm "),
    (r"\s*[时時시点]\s*$", ":00"),
    (r"\s*[分분秒초]\s*$", ""),
    (r"\s*[时時시点分분]\s*", ":"),
)
_MONTH_NAMES = (
    "jan feb mar apr may jun jul aug sep oct nov dec",
    "ene feb mar abr may jun jul ago sep oct nov dic",
    "jan feb mär apr mai jun jul aug sep okt nov dez",
    "jan fev mar abr mai jun jul ago set out nov dez",
    "jan fév mar avr mai juin juil aoû sep oct nov déc",
)
_MONTHS = {name: number for line in _MONTH_NAMES for number, name in enumerate(line.split(), 1)}


class WrittenDay(NamedTuple):
    """A date's three parts as they stand, and the mark after the first."""

    first: str
    second: str
    third: str
    mark: str

    @property
    def is_numeric(self) -> bool:
        return (self.first + self.second).isdigit()

    @property
    def may_start_with_year(self) -> bool:
        """Like 24-10-02, where only the other dates can tell."""
        return self.first.isdigit() and len(self.first) == 2 and len(self.third) <= 2

    def read(self, order: str) -> date | None:
        day, month, year = self[:3]
        if day.isdigit() and (len(day) == 4 or (order == "year-first" and len(year) <= 2)):
            day, year = year, day
        elif day.isalpha() or (order == "month-first" and month.isdigit()):
            day, month = month, day
        try:
            number = int(month) if month.isdigit() else _MONTHS.get(month[:4]) or _MONTHS[month[:3]]
            return date(int(year) + 2000 * (len(year) == 2), number, int(day))
        except (ValueError, KeyError):
            return None


class WrittenTime(NamedTuple):
    second_of_day: float
    has_am_pm: bool = False
    is_compact: bool = False  # like 2035


def from_iso(text: str) -> datetime | None:
    if not _ISO.match(text):
        return None
    try:
        return datetime.fromisoformat(text.upper().replace(" UTC", "Z"))
    except ValueError:
        return None


def in_format(text: str, form: str) -> datetime | None:
    """By `tables.date_format`."""
    if form == UNIX_TIME:
        match = _UNIX.fullmatch(text)
        per_second = 1000 if match and match["milliseconds"] else 1
        return match and datetime(1970, 1, 1) + timedelta(seconds=float(text) / per_second)
    try:
        return datetime.strptime(text, form)
    except ValueError:
        return None


def written(text: str) -> tuple[WrittenDay, WrittenTime] | None:
    """A log has far fewer days and times of day than moments, so each part is read once."""
    day_text, _, time_text = text.partition(" ")
    day, rest = _written_day(day_text)
    if day is None or rest:
        day, time_text = _written_day(text)
    time = written_time(time_text) if day else None
    return (day, time) if day and time else None


@lru_cache(maxsize=2**17)  # every second of a day
def written_time(text: str) -> WrittenTime | None:
    """Midnight for no text."""
    text = _plain(text)
    if not text:
        return WrittenTime(0.0)
    if not (match := _TIME.fullmatch(text)):
        return None
    digits, half = match["compact"], match["before"] or match["after"]
    parts = (digits[:2], digits[2:4], digits[4:]) if digits else match.group(2, 3, 4)
    hour, minute, second = (float((part or "0").replace(",", ".")) for part in parts)
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half == "p")
    if minute >= 60 or second >= 60 or (hour, minute, second) > (24, 0, 0):
        return None
    return WrittenTime(hour * 3600 + minute * 60 + second, bool(half), bool(digits))


def time_of_day_s(cell: Any) -> float:
    """From 20:35, 8:35 PM or 2035. A spreadsheet makes 835 of 0835."""
    text = as_text(cell)
    time = written_time(text.zfill(4 + 2 * (len(text) > 4)) if text.isdigit() else text)
    if time is None:
        raise ValueError(f"{quoted(text)} is not a time of day (hh:mm)")
    return time.second_of_day


def window_ends(text: str) -> list[str]:
    """The two of 06:00-18:00 or of Mon 06:00 - Tue 02:00; else the whole text."""
    return _WINDOW_DASH.split(text, maxsplit=1)


def is_date(text: str) -> bool:
    """Whether it is one in any order of day, month and year."""
    if moment := from_iso(text):
        return moment.year in YEARS
    parts = written(text)
    days = [parts[0].read(order) for order in ORDERS] if parts else []
    return any(day and day.year in YEARS for day in days)


@lru_cache(maxsize=2**14)
def _written_day(text: str) -> tuple[WrittenDay | None, str]:
    """And the text after it."""
    text = _WEEKDAY.sub("", _plain(text))
    if not (match := _DAY.match(text)):
        return None, ""
    first, second, third = filter(None, match.groups())
    return WrittenDay(first, second, third, text[len(first)]), text[match.end() :]


def _plain(text: str) -> str:
    if not text.isascii():
        for marks, plain in _EAST_ASIAN:
            text = re.sub(marks, plain, text[:80])
    return " ".join(text.casefold().strip("()").split())  # vessel lists bracket a planned time
