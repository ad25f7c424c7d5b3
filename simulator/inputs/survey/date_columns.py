"""Which of a table's dates is a box's arrival, and which its departure.

Only a title can say that: a bill, a sailing or an invoice has a date too. The values must agree.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import product
from math import inf, isnan
from statistics import median, median_high

from simulator.inputs.survey.choices import Column, ColumnChoices, question
from simulator.inputs.tables import date_forms, spellings
from simulator.inputs.tables.cells import RowFaults
from simulator.inputs.tables.dates import DATE_COLUMNS, Calendar
from simulator.inputs.tables.grids import fold
from simulator.scenario.table_settings import UNIX_TIME
from simulator.scenario.workload import SECONDS_PER_DAY

_SHORTEST_STAY_S = 2 * 3600.0  # two dates that are closer are the start and end of one move
_NO_MOVE = "updat|modif|creat|chang|cutoff|last|lfd|expir|invoice|customs|insp"
_MOVE_ENDS = "^(timecompleted|movetime|eventtime|作业时间)$"
_SHIP_ARRIVES = "^[ae]ta|vessel[ae]ta|^ship[ae]ta"
_DATE_TITLE = "date|time|fecha|datum|^data|data$|dt$|^ts$|tarih|дата|日|时|時|일시|일자|시간"
_TIME_TITLE = "time|hour|hora|heure|zeit|tijd|jam|saat|время|时|時|시간"
PLAIN_TITLE = f"^(stamp|dt|uhr|ngày|tarih|дата|期|间|間|{_DATE_TITLE}|{_TIME_TITLE})+$"
# What a date of so many bare digits may be.
_DIGIT_FORMATS = {
    6: ("%y%m%d", "%d%m%y"),
    10: ("%y%m%d%H%M", "%d%m%y%H%M", UNIX_TIME),
    12: ("%y%m%d%H%M%S", "%d%m%y%H%M%S"),
    13: (UNIX_TIME,),
}


def is_date_title(title: str) -> bool:
    return bool(re.search(_DATE_TITLE, fold(title)))


def times_s(choices: ColumnChoices) -> list[float]:
    """Each row's registryDate."""
    table = choices.as_table()
    return Calendar([table], table.settings).seconds(table, "registryDate", RowFaults(table))


class DateColumns:
    def __init__(self, choices: ColumnChoices) -> None:
        self._choices, self._found, table = choices, choices.found, choices.table
        dates = choices.free(is_dated) + [self._found[c] for c in DATE_COLUMNS if c in self._found]
        dated = replace(table, columns={str(column.index): column.index for column in dates})
        calendar = Calendar([dated], table.settings, list(dated.columns))
        sample = dated.only(spellings.spread(range(len(table))))
        self._times_s = {
            c: calendar.seconds(sample, str(c.index), RowFaults(sample)) for c in dates
        }

    def choose(self, is_history: bool, boxes_repeat: bool) -> None:
        choices, found = self._choices, self._found
        if is_history:
            choices.needed.add("registryDate")
        if not self._times_s and not choices.table.settings.date_format:
            asked = format_question(choices, lambda c: is_date_title(c.title) or _comes(c))
            choices.questions += filter(None, [asked])
        planned = self._free(lambda column: column.says("expectedDeparture") and not _comes(column))
        dates = self._free(lambda column: column not in planned and not column.is_like(_NO_MOVE))
        comes = [found["registryDate"]] if "registryDate" in found else list(filter(_comes, dates))
        leaves = [found["departure"]] if "departure" in found else list(filter(_leaves, dates))
        has_stay = any(self._gap_s(*ends) > _SHORTEST_STAY_S for ends in product(comes, leaves))
        has_moves = is_history or "moveKind" in found
        if (is_history and boxes_repeat) or (has_moves and not has_stay):
            # A row is a move, and its box's own times in and out may stand beside it.
            completed = [column for column in dates if column.is_like(_MOVE_ENDS)]
            choices.take("registryDate", completed, dates)
            choices.ask("registryDate", self._free(bool))
        else:
            self._stay(dates, comes, leaves)
            if is_history and "moveKind" in found and "moveKind" not in choices.named:
                del found["moveKind"]  # a row is a whole stay, so this is only its last move
        self._take_later("expectedDeparture", planned, 0.0)
        for day, time in (("registryDate", "registryTime"), ("departure", "departureTime")):
            if day in found and self._has_only_days(found[day]):
                self._time_of_day(found[day], time)

    def _stay(self, dates: list[Column], comes: list[Column], leaves: list[Column]) -> None:
        """Where a row is a box."""
        choices = self._choices
        unclear = sorted(set(dates) - {*comes, *leaves}, key=lambda c: (self._middle_s(c), c.index))
        is_plain = len(unclear) == 1 and unclear[0].is_like(f"{PLAIN_TITLE}|{_SHIP_ARRIVES}")
        choices.take("registryDate", comes, unclear if is_plain else [])
        choices.ask("registryDate", unclear)
        self._take_later("departure", leaves, _SHORTEST_STAY_S)
        if came := self._found.get("registryDate"):
            later = [c for c in unclear if self._gap_s(came, c) > _SHORTEST_STAY_S]
            choices.ask("departure", [c for c in later if not c.is_like(_SHIP_ARRIVES)])

    def _take_later(self, ours: str, titled: list[Column], least_s: float) -> None:
        """Of the columns with this title, one whose dates follow the arrival."""
        choices, came = self._choices, self._found.get("registryDate")
        if own := self._found.get(ours):
            is_guess = own.title != ours and not choices.is_settled(own)
            titled, least_s = [own] if is_guess else [], 0.0
        later = [column for column in titled if not came or self._gap_s(came, column) >= least_s]
        choices.take(ours, later)
        if came and titled and not later:
            left = titled[0]
            is_before = self._gap_s(came, left) < 0
            relation = "before" if is_before else "at most two hours after"
            swapped = f"{left.flag('registryDate')} {came.flag(ours)}"
            doubt = f"{left} is titled like the column {ours}, but is mostly {relation} {came}"
            choices.stop(doubt, [left.flag("ignore"), swapped if is_before else left.flag(ours)])

    def _time_of_day(self, day: Column, ours: str) -> None:
        def is_clock(column: Column) -> bool:
            is_titled = column.is_like(_TIME_TITLE) and not column.is_like("dwell|dura|stay|hours")
            return (is_titled or column.mostly(lambda text: ":" in text)) and column.fits(ours)

        clocks = self._choices.free(is_clock)
        unclear = [column for column in clocks if not _comes(column) and not _leaves(column)]
        plain = [column for column in unclear if column.is_like(PLAIN_TITLE)]
        same_end = [c for c in clocks if _comes(c) == _comes(day) and _leaves(c) == _leaves(day)]
        beside = [column for column in plain if column.index == day.index + 1]
        is_only_day = sum(map(self._has_only_days, self._times_s)) == 1
        titled = [column for column in same_end if column not in unclear]
        self._choices.take(ours, titled, beside, plain if is_only_day else [])
        self._choices.ask(ours, unclear if _comes(day) or _leaves(day) else clocks)

    def _free(self, check: Callable[[Column], bool]) -> list[Column]:
        return self._choices.free(lambda column: column in self._times_s and check(column))

    def _has_only_days(self, column: Column) -> bool:
        """In most cells, so that one odd cell does not decide."""
        has_time = [s % SECONDS_PER_DAY > 0 for s in self._times_s[column] if not isnan(s)]
        return sum(has_time) <= len(has_time) / 2

    def _middle_s(self, column: Column) -> float:
        return median([s for s in self._times_s[column] if not isnan(s)] or [0.0])

    def _gap_s(self, first: Column, second: Column) -> float:
        """The median; infinite if no row has both."""
        pairs = zip(self._times_s[first], self._times_s[second], strict=True)
        return median_high([b - a for a, b in pairs if not isnan(b - a)] or [inf])


def format_question(choices: ColumnChoices, is_titled: Callable[[Column], bool]) -> str:
    """Empty unless a column with such a title could be dates in bare digits."""
    for column in choices.free(lambda column: is_titled(column) and column.mostly(str.isdigit)):
        forms = _DIGIT_FORMATS.get(median_high(map(len, column.sample)), ())
        answers = [
            f"--set tables.date_format={form}"
            for form in forms
            if column.mostly(partial(date_forms.in_format, form=form))
        ]
        if answers:
            if not choices.needed & {"registryDate", "arrival"}:
                answers.append(column.flag("ignore"))
            return question(choices.table.name, f"{column} could be dates in bare digits", answers)
    return ""


def is_dated(column: Column) -> bool:
    """A slot or a weight can look like a date."""
    is_other = column.says("position") or column.mostly(date_forms.SERIAL.fullmatch)
    is_titled = is_date_title(column.title) or any(map(column.is_usual, DATE_COLUMNS))
    # A weight has no fraction of a day, and no title of a box's coming or leaving.
    is_titled |= column.mostly(re.compile(r"\d{5}[.,]\d").match) and (
        _comes(column) or _leaves(column)
    )
    return column.fits("registryDate") and (is_titled or not is_other)


def _comes(column: Column) -> bool:
    is_other = column.says("departure") or column.says("expectedDeparture")
    return column.is_usual("registryDate") or (column.says("registryDate") and not is_other)


def _leaves(column: Column) -> bool:
    """A delivery order is made out before the box is fetched."""
    is_other = column.says("registryDate") or column.is_like("order")
    return column.is_usual("departure") or (column.says("departure") and not is_other)
