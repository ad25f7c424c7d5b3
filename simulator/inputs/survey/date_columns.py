"""Which of a table's dates is a box's arrival, and which its departure."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations
from math import isnan, nan
from statistics import median
from typing import Any

from simulator.errors import InputError, quoted
from simulator.inputs.tables import date_forms, spellings
from simulator.inputs.tables.cells import RowFaults
from simulator.inputs.tables.dates import Calendar
from simulator.inputs.tables.grids import as_text, fold
from simulator.inputs.tables.table import Table
from simulator.scenario.table_settings import UNIX_TIME
from simulator.scenario.workload import SECONDS_PER_DAY

_SHORTEST_STAY_S = 2 * 3600.0  # two dates that are closer are the start and end of one move
_NO_MOVE = re.compile("^eta|eta$|updat|modif|creat|cutoff|lastfree|lfd|expir|invoice|customs")
# Unix time is tried last, since any ten digits could be one.
_DIGIT_FORMATS = (
    *(("%y%m%d%H%M", 10), ("%y%m%d%H%M%S", 12), ("%y%m%d", 6)),
    *((UNIX_TIME, 10), (UNIX_TIME, 13)),
)
_LIKELY_YEARS = range(2005, 2045)
_DATE_TITLE = re.compile("date|time|fecha|dat[au]|dt$|^ts|ts$|日|时")
_TIME_TITLE = re.compile("time|hour|hora|heure|zeit|tijd|jam|saat|время|时|時|시간")


def digits_format(table: Table) -> str | None:
    """The `tables.date_format` of a table whose only dates are runs of digits, like 2410022035."""
    titled = [
        list(map(as_text, spellings.sample(table.saved(index))))
        for index, title in enumerate(table.header)
        if is_date_title(title) or spellings.suggests(title, "registryDate")
    ]
    if any(spellings.fits("registryDate", "", texts, table.settings) for texts in titled):
        return None
    for form, length in _DIGIT_FORMATS:
        for texts in titled:
            whole = [text for text in texts if len(text) == length]
            moments = [date_forms.in_format(text, form) for text in whole]
            if len(whole) > len(texts) / 2 and all(m and m.year in _LIKELY_YEARS for m in moments):
                return form
    return None


def is_date_title(title: Any) -> bool:
    return bool(_DATE_TITLE.search(fold(title)))


class DateColumns:
    """Titles and values decide together: a departure must follow the arrival."""

    def __init__(self, table: Table, candidates: Sequence[int]) -> None:
        self._table = table
        columns = {str(index): index for index in candidates}
        dated = replace(table, columns=columns)
        calendar = Calendar([dated], table.settings, list(columns))
        sample = dated.only(spellings.spread(range(len(table))))
        self._times_s = {
            index: calendar.seconds(sample, name, RowFaults(sample))
            for name, index in columns.items()
        }
        self._planned = [index for index in candidates if self._says(index, "expectedDeparture")]
        actual = [index for index in candidates if index not in self._planned]
        self._actual = [i for i in actual if not _NO_MOVE.search(fold(table.header[i]))] or actual

    def expected_departure(self) -> int | None:
        return next((i for i in self._planned if not self._says(i, "registryDate")), None)

    def stay(self, arrival: int | None, departure: int | None) -> tuple[int, int] | None:
        """The columns of a box's arrival and departure, given any that is known already."""
        pairs = [
            (came, left)
            for came, left in permutations({*self._actual, arrival, departure} - {None}, 2)
            if came is not None and left is not None
            if arrival in (None, came) and departure in (None, left)
            if not self.only_leaves(came) and not self._only_comes(left)
            if self._gap_s(came, left) > _SHORTEST_STAY_S
        ]
        if not pairs:
            return None
        # A ship arrives before its boxes do, and a box is released before it is fetched.
        came, left = max(
            pairs,
            key=lambda pair: (
                self._says(pair[0], "registryDate") + self._says(pair[1], "departure"),
                self._middle_s(pair[1]),
                self._middle_s(pair[0]),
            ),
        )
        if len(pairs) > 1 and departure is None and not self._says(left, "departure"):
            titles = ", ".join(quoted(self._table.header[index]) for index in self._actual)
            raise InputError(
                f"{self._table.name}: any of the dates {titles} could be the departure; name it "
                f"with --set 'tables.columns.{as_text(self._table.header[left])}=departure'"
            )
        return came, left

    def single(self) -> int | None:
        """The one time of each row: an arrival's if a title says so, else the latest."""
        return max(
            self._actual, key=lambda i: (self._only_comes(i), self._middle_s(i)), default=None
        )

    def only_leaves(self, index: int) -> bool:
        return self._says(index, "departure") and not self._says(index, "registryDate")

    def time_of_day(self, index: int, free: Sequence[int]) -> int | None:
        """The next column, if this one has only days and that one their times."""
        if index + 1 not in free or any(s % SECONDS_PER_DAY > 0 for s in self._times_s[index]):
            return None
        texts = list(map(as_text, spellings.sample(self._table.saved(index + 1))))
        is_titled = _TIME_TITLE.search(fold(self._table.header[index + 1]))
        is_clock = is_titled or all(":" in text for text in texts)
        fits = spellings.share(texts, date_forms.time_of_day_s) > 0.5
        return index + 1 if is_clock and fits else None

    def _only_comes(self, index: int) -> bool:
        return self._says(index, "registryDate") and not self._says(index, "departure")

    def _says(self, index: int, column: str) -> bool:
        return spellings.suggests(self._table.header[index], column)

    def _middle_s(self, index: int) -> float:
        return median([s for s in self._times_s[index] if not isnan(s)] or [0.0])

    def _gap_s(self, first: int, second: int) -> float:
        pairs = zip(self._times_s[first], self._times_s[second], strict=True)
        return median([b - a for a, b in pairs if not isnan(b - a)] or [nan])
