"""Columns of weekdays, as a pro forma schedule has them in place of dates."""

import re
from collections.abc import Sequence
from functools import cache, partial
from math import nan
from typing import Any
from unicodedata import combining, normalize

from simulator.errors import quoted
from simulator.inputs.tables import date_forms
from simulator.inputs.tables.cells import RowFaults, parse_cells
from simulator.inputs.tables.dates import with_time_of_day
from simulator.inputs.tables.grids import as_text, is_blank
from simulator.inputs.tables.table import Table
from simulator.scenario.schedule import WEEKDAYS
from simulator.scenario.workload import SECONDS_PER_DAY

# From Monday. A name may be cut short, so a column is read in the one language that fits it best:
# `Do` is Thursday in German, and Sunday in Spanish.
_LANGUAGES = (
    "mondays tuesdays wednesdays thursdays fridays saturdays sundays",
    "montags dienstags mittwochs donnerstags freitags samstags sonntags",
    "lunes martes miércoles jueves viernes sábado domingo",
    "segunda-feira terça-feira quarta-feira quinta-feira sexta-feira sábado domingo",
    "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "lunedì martedì mercoledì giovedì venerdì sabato domenica",
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "senin selasa rabu kamis jumat sabtu minggu",
    "pazartesi salı çarşamba perşembe cuma cumartesi pazar",  # noqa: RUF001
    "понедельник вторник среда четверг пятница суббота воскресенье",
    "пн вт ср чт пт сб вс",  # noqa: RUF001
    "星期一 星期二 星期三 星期四 星期五 星期六 星期日",
    "周一 周二 周三 周四 周五 周六 周日",
    "週一 週二 週三 週四 週五 週六 週日",
    "月曜日 火曜日 水曜日 木曜日 金曜日 土曜日 日曜日",
    "월요일 화요일 수요일 목요일 금요일 토요일 일요일",
)
_NAME = r"(?P<name>[^\W\d_]+(?:[- ]feira)?)"
_NAME_FIRST = re.compile(rf"\(?{_NAME}[\s.,/@)-]*(?P<time>\d.*)?")
_TIME_FIRST = re.compile(rf"(?P<time>\d.*?)[\s,/(-]+{_NAME}[.)]?")
_LONGEST_CELL = 40


def are_weekdays(texts: Sequence[str]) -> bool:
    """Whether most of the cells that are not blank name a weekday, with a time or without."""
    filled = [text for text in texts if not is_blank(text)]
    return _count_read(filled, _language(filled)) > len(filled) / 2


def seconds_of_week(table: Table, column: str, faults: RowFaults) -> list[float]:
    """From Monday at 00:00; NaN for a blank. A column with the time of day by itself is added."""
    parse = partial(_parse, language=_language(table.texts(column)))
    times_s = parse_cells(table.cells(column), column, parse, nan, faults)
    return with_time_of_day(times_s, table, column, faults)


def has_time_of_day(text: str) -> bool:
    return any(map(str.isdigit, text))


def shown_weekday(second_of_week: float) -> str:
    """Like Monday 06:00."""
    day, minute = divmod(int(second_of_week // 60), 24 * 60)
    return f"{WEEKDAYS[day % 7]} {minute // 60:02}:{minute % 60:02}"


def _language(texts: Sequence[str]) -> str:
    return max(_LANGUAGES, key=partial(_count_read, texts))


def _count_read(texts: Sequence[str], language: str) -> int:
    return sum(_second(text, language) is not None for text in texts)


def _parse(cell: Any, language: str) -> float:
    if is_blank(cell):
        return nan
    if (second := _second(as_text(cell), language)) is None:
        raise ValueError(f"{quoted(cell)} is no weekday like Mon or Mon 06:00, as the others are")
    return second


def _second(text: str, language: str) -> float | None:
    text = date_forms.window_ends(text[:_LONGEST_CELL].casefold())[0]
    if not (match := _NAME_FIRST.fullmatch(text) or _TIME_FIRST.fullmatch(text)):
        return None
    day = _days_by_spelling(language).get(_plain(match["name"]))
    time = date_forms.written_time(match["time"] or "")
    return None if day is None or time is None else day * SECONDS_PER_DAY + time.second_of_day


@cache
def _days_by_spelling(language: str) -> dict[str, int]:
    """Each name, and each start of it that no other name has. One Latin letter is too little."""
    names = [_plain(name) for name in language.split()]
    starts = {
        start: day
        for day, name in enumerate(names)
        for start in (name[:length] for length in range(1 + name.isascii(), len(name)))
        if sum(other.startswith(start) for other in names) == 1
    }
    return starts | {name: day for day, name in enumerate(names)}


def _plain(name: str) -> str:
    """Without accents, which typists often leave off."""
    letters = (c for c in normalize("NFD", name) if c.isalpha() and not combining(c))
    return normalize("NFC", "".join(letters))
