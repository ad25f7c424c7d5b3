"""Whether a table is a vessel list, and which of its columns could be each of ours."""

from collections.abc import Callable
from dataclasses import replace
from operator import methodcaller

from simulator.errors import InputError
from simulator.inputs.survey import words
from simulator.inputs.survey.call_counts import OF_THE_SHIP, CountColumns, is_count
from simulator.inputs.survey.choices import Column, ColumnChoices
from simulator.inputs.survey.columns import groups, has_box_numbers
from simulator.inputs.survey.date_columns import PLAIN_TITLE, format_question, is_date_title
from simulator.inputs.survey.terminals import ask_which_terminal
from simulator.inputs.tables import date_forms, spellings, values, weekdays
from simulator.inputs.tables.grids import fold, is_blank
from simulator.inputs.tables.table import Table
from simulator.scenario.table_settings import BOX_COLUMNS, CALL_COLUMNS

_BERTHING = "[ae]tb|berth|alongside|atra[cq]|accost|anleg|sandar|靠|着岸|접안"
_SAILING = (
    "[ae]t[ds]$|^[ae]t[ds]|^dep(?![ot])|^deptime|depart|sail|unberth|zarp|salid|sa[ií]da|desatra|départ|partenza|abfahrt|"
    "vertrek|berangkat|отход|离|出港|출항"
)
_OF_THE_GATE = "clos|cut|receiv|deadline|stacking|cierre|截|반입"
_SERVICE = "servi[cçz]|^svc|loop|string|dienst|route|航线|航路|항로|서비스"
_CLOCK_TITLE = "window|time|hour$|hora$|^hora|heure|zeit|時刻|时间|시간"
_LEAST_DISTINCT_CALLS = 0.8  # of a vessel list's rows; a list of boxes has many for each call


class CallGuess(ColumnChoices):
    """Not to be used if it has `questions`."""

    def __init__(self, table: Table) -> None:
        super().__init__(table, CALL_COLUMNS, needed={"arrival", "ship", "call"})
        self._times()
        CountColumns(self).choose()
        self._names()
        self.take("berth", *self.titled("berth", _is_label), meaning=groups)
        self.take("quayCranes", self.titled("quayCranes", methodcaller("fits", "quayCranes"))[0])
        ask_which_terminal(self)

    @classmethod
    def of(cls, table: Table) -> "CallGuess | None":
        """None for a table of boxes. Rows that are no calls, such as totals, decide nothing."""
        if not _lists_ships(table):
            return None
        guess = cls(table)
        arrivals = guess.as_table().texts("arrival")
        is_call = [_day(text, table) is not None for text in arrivals]
        if all(is_call) or not any(is_call):
            return guess
        others = [table.skipped(row, "it is no call") for row, ok in enumerate(is_call) if not ok]
        calls = table.only([row for row, ok in enumerate(is_call) if ok])
        return cls(replace(calls, left_out=table.left_out + others))

    @property
    def rank(self) -> tuple[int, int]:
        """Among a workbook's sheets: below one that surely lists boxes."""
        return 1, len(self.found)

    def _times(self) -> None:
        """The ETA comes before an actual arrival, and both before the time of berthing."""
        days = self._day_columns()
        sailing = [column for column in days if column.is_like(_SAILING)]
        others = [column for column in days if column not in sailing]
        usual, likely = self.titled("arrival", others.__contains__)
        berthing = [column for column in others if column.is_like(_BERTHING)]
        self.take("arrival", usual, likely, berthing, others if len(others) == 1 else [])
        self.reasons |= {c: "when the ship berths" for c in berthing if c in self.reasons}
        self.ask("arrival", others)
        if not (arrival := self.found.get("arrival")):
            raise InputError(self._why_no_arrival())
        if _has_only_days(arrival):
            clocks = self.free(lambda column: _is_clock(column) and not column.is_like(_SAILING))
            titled = [column for column in clocks if column.says("arrival")]
            if arrival.is_like(_BERTHING):
                titled = [column for column in clocks if column.is_like(_BERTHING)] or titled
            self.take("arrivalTime", titled, _beside(arrival, clocks))
            self.ask("arrivalTime", [c for c in clocks if not c.is_like(_OF_THE_GATE)])
        self._departure([c for c in sailing if _is_weekday(c) == _is_weekday(arrival)])

    def _day_columns(self) -> list[Column]:
        """Of dates or of weekdays. Beside a call's date, its weekday only says the same again."""
        dates = self.free(lambda column: _is_date(column) and not column.is_like(_OF_THE_GATE))
        if any(c.says("arrival") or c.is_like(f"{_BERTHING}|{PLAIN_TITLE}") for c in dates):
            return dates
        return dates + self.free(lambda c: _is_weekday(c) and not c.is_like(_OF_THE_GATE))

    def _departure(self, sailing: list[Column]) -> None:
        """It only sizes the quay, so it is never asked about. A day alone says too little."""
        day = self.found.get("departure") or next(iter(sailing), None)
        if day and _has_only_days(day) and "departureTime" not in self.found:
            clocks = self.free(_is_clock)
            titled = [column for column in clocks if column.is_like(_SAILING)]
            self.take("departureTime", _beside(day, clocks), titled[:1])
        if day and ("departureTime" in self.found or not _has_only_days(day)):
            self.take("departure", [day])
            self.reasons[day] = "it only sizes the quay"

    def _why_no_arrival(self) -> str:
        def is_titled(column: Column) -> bool:
            return is_date_title(column.title) or column.says("arrival")

        if asked := format_question(self, is_titled):
            return asked
        cause = "no column has the ships' arrivals, as dates with a day, month and year"
        cause += " or as weekdays like Mon"
        if self.questions:  # so far, only repeated titles can have raised any
            cause += "; columns that have the same title are not read, so give each its own"
        elif misfits := self.free(lambda column: is_titled(column) and not _is_clock(column)):
            cause += f"; {misfits[0]} is neither. Add the year if it is missing, or give another"
            cause += " form with tables.date_format"
        return f"{self.table.name}: {cause}"

    def _names(self) -> None:
        def is_unique(column: Column) -> bool:
            return len(set(map(fold, column.texts()))) == len(self.table)

        call = self.found.get("call")
        if call and not self.is_settled(call) and not is_unique(call):
            del self.found["call"]  # so it is a ship or a service
        if "call" in self.found:
            return
        services = self.free(lambda column: column.is_like(_SERVICE) and _is_name(column))[:1]
        if _is_weekday(self.found["arrival"]):
            self.take("ship", services)  # its ships change from week to week
        self.take("ship", *self.titled("ship", _is_name), [call] if call else [], meaning=groups)
        self.take("voyage", self.titled("voyage", _is_label)[1][:1])  # any tells calls apart
        if "ship" not in self.found and "voyage" in self.found:
            self.found["ship"] = self.found.pop("voyage")
        names = self.free(_is_name)
        self.take("ship", services, names if len(names) == 1 else [])
        self.ask("ship", names)
        if "ship" not in self.found:
            self.ask("call", self.free(lambda c: is_unique(c) and not c.is_like(OF_THE_SHIP)))
        if not {"call", "ship"} & {*self.found}:
            raise InputError(f"{self.table.name}: no column names the ships; add one, titled ship")


def _lists_ships(table: Table) -> bool:
    """The rows of a table of boxes may well name a ship and its ETA too."""
    boxes, calls = ColumnChoices(table, BOX_COLUMNS), ColumnChoices(table, CALL_COLUMNS)
    if "containerID" in boxes.found or boxes.free(_names_boxes):
        return False

    def columns(ours: str, check: Callable[[Column], bool]) -> list[Column]:
        return [calls.found[ours]] if ours in calls.found else calls.titled(ours, check)[1]

    counts = [columns(ours, is_count) for ours in ("discharge", "load", "moves")]
    both = columns("dischargeAndLoad", methodcaller("fits", "dischargeAndLoad"))
    is_told = any(
        ours in ("ship", "arrival") for ours, c in calls.found.items() if calls.is_settled(c)
    )
    if is_told or both or all(counts[:2]):
        return True
    ships, days = columns("ship", _is_label), [c for c in calls.all if _is_day(c)]
    weights = boxes.titled("weight", methodcaller("fits", "weight"))[1]
    numbers = boxes.titled("containerID", lambda column: not is_count(column))[1]
    only_ships = bool(ships and not weights and not numbers)
    if only_ships and columns("arrival", bool):
        return True
    names = [ships, columns("voyage", _is_label), calls.free(lambda c: c.is_like(_SERVICE))]
    times = [c for c in calls.all if c.sample and (c.says("arrival") or c.is_like(_BERTHING))]
    signs = [*names, *counts, columns("berth", _is_label), times]
    signs += [calls.free(methodcaller("is_like", title)) for title in (OF_THE_SHIP, "^[ae]t[ds]")]
    counted = [column for kind in counts for column in kind]
    has_sizes = calls.free(lambda c: c not in counted and c.share(values.length) > 0.9)
    is_likely = only_ships or sum(map(bool, signs)) >= 2
    if not is_likely or not days or has_sizes or (weights and numbers):
        return False
    named = [column for kind in names for column in kind]
    labels = [column.texts() for column in named or calls.free(_is_name)]
    each_day = [_day(text, table) for text in days[0].texts()]
    distinct = set(zip(each_day, *labels, strict=True))
    return bool(named or not numbers) and len(distinct) >= _LEAST_DISTINCT_CALLS * len(table)


def _names_boxes(column: Column) -> bool:
    """A column titled Containers may count them."""
    is_titled = column.is_usual("containerID") and not is_count(column)
    return is_titled or (has_box_numbers(column) and not column.says("call"))


def _is_date(column: Column) -> bool:
    """A ship's tonnage can look like a spreadsheet's number for a day."""
    is_titled = is_date_title(column.title) or column.says("arrival")
    is_titled = is_titled or column.is_like(f"{_BERTHING}|{_SAILING}")
    if column.is_usual("arrival") and any(map(date_forms.is_date, column.sample)):
        return True  # the others may be still to be advised
    return column.fits("arrival") and (is_titled or not column.mostly(date_forms.SERIAL.fullmatch))


def _is_weekday(column: Column) -> bool:
    return weekdays.are_weekdays(column.sample)


def _is_day(column: Column) -> bool:
    return _is_date(column) or _is_weekday(column)


def _is_clock(column: Column) -> bool:
    is_titled = column.is_like(f"{_CLOCK_TITLE}|{_SAILING}|[ae]tb") or column.says("arrival")
    is_clock = is_titled or column.mostly(lambda text: ":" in text)
    fits = column.fits("arrivalTime") or column.mostly(words.window_starts(column.sample).get)
    return is_clock and fits and not column.is_like(OF_THE_SHIP)


def _is_label(column: Column) -> bool:
    return not _is_day(column) and not _is_clock(column)


def _is_name(column: Column) -> bool:
    return _is_label(column) and not is_count(column) and not column.is_like(OF_THE_SHIP)


def _beside(day: Column, clocks: list[Column]) -> list[Column]:
    return [column for column in clocks if column.index == day.index + 1]


def _day(text: str, table: Table) -> object | None:
    """Equal for the cells of one day; None for a cell that is neither a date nor a weekday."""
    if moment := date_forms.from_iso(text):
        return moment.date()
    if is_blank(text):
        return None
    if spellings.fits("arrival", "", [text], table.settings) or weekdays.are_weekdays([text]):
        return parts[0] if (parts := date_forms.written(text)) else text
    return None


def _has_only_days(column: Column) -> bool:
    """In most cells, so that one odd cell does not decide."""

    def has_time(text: str) -> bool:
        form = column.table.settings.date_format
        if moment := (form and date_forms.in_format(text, form)) or date_forms.from_iso(text):
            return bool(moment.hour or moment.minute)
        if parts := date_forms.written(text):
            return bool(parts[1].second_of_day)
        return not (text.isdigit() and len(text) <= 8) and weekdays.has_time_of_day(text)

    return not column.mostly(has_time)
