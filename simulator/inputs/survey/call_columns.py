"""Whether a table is a vessel list, and which of its columns could be each of ours."""

from collections.abc import Callable
from operator import methodcaller

from simulator.inputs.survey.choices import Column, ColumnChoices
from simulator.inputs.survey.columns import groups, has_box_numbers
from simulator.inputs.survey.date_columns import ask_for_format, is_date_title
from simulator.inputs.tables import date_forms
from simulator.inputs.tables.grids import fold
from simulator.inputs.tables.table import Table
from simulator.scenario.table_settings import BOX_COLUMNS, CALL_COLUMNS

IN_TEU = "teu"

_COUNTS = ("discharge", "load")
_BERTHING = "[ae]tb|berth|alongside|atra[cq]|accost|anleg|sandar|靠|着岸|접안"
_SAILING = (
    "[ae]t[ds]$|^[ae]t[ds]|depart|sail|unberth|zarp|salid|sa[ií]da|desatra|départ|partenza|abfahrt|"
    "vertrek|berangkat|отход|离|出港|출항"
)
_OF_THE_GATE = "clos|cut|receiv|deadline|stacking|cierre|截|반입"
_NO_COUNT = "voy|vyg|viaje|viag|rate|hour|tonn|tons|kg|weight|dra(f|ugh)t|航次|항차"
_PART_OF_A_COUNT = (
    "20|40|45|full|.laden|laden.|empt|mty|reef|haz|oog|llen|vac[ií]|chei|vazi|leer|[空重]"
)


class CallGuess(ColumnChoices):
    """Not to be used if it has `questions`."""

    def __init__(self, table: Table) -> None:
        super().__init__(table, CALL_COLUMNS)
        self._counts()
        self._times()
        self._names()
        self.take("berth", *self.titled("berth", _is_label), meaning=groups)
        self.take("quayCranes", self.titled("quayCranes", methodcaller("fits", "quayCranes"))[0])

    @classmethod
    def of(cls, table: Table) -> "CallGuess | None":
        """None for a table of boxes, whose rows may well name a ship and its ETA too."""
        boxes = ColumnChoices(table, BOX_COLUMNS)
        if "containerID" in boxes.found or boxes.free(_names_boxes):
            return None
        calls = ColumnChoices(table, CALL_COLUMNS)

        def has(ours: str, check: Callable[[Column], bool]) -> bool:
            return ours in calls.found or bool(calls.titled(ours, check)[1])

        both = has("dischargeAndLoad", methodcaller("fits", "dischargeAndLoad"))
        has_counts = both or all(has(ours, _is_count) for ours in _COUNTS)
        has_ships = has("ship", _is_label) and has("arrival", _is_date)
        may_be_boxes = boxes.titled("weight", methodcaller("fits", "weight"))[1]
        may_be_boxes += boxes.titled("containerID", lambda column: not _is_count(column))[1]
        return cls(table) if has_counts or (has_ships and not may_be_boxes) else None

    @property
    def rank(self) -> tuple[int, int]:
        """Among a workbook's sheets: below one that surely lists boxes."""
        return 1, len(self.found)

    def _counts(self) -> None:
        """A count of TEU comes after one of boxes. One of 20-ft or empty boxes is only a part."""
        both = "dischargeAndLoad"
        self.take(both, self.titled(both, methodcaller("fits", both))[1])
        if both in self.found:
            return
        for ours, other in (_COUNTS, _COUNTS[::-1]):
            titled = [c for c in self.titled(ours, _is_count)[1] if not c.says(other)]
            whole = [column for column in titled if not column.is_like(_PART_OF_A_COUNT)]
            self.take(ours, [column for column in whole if not column.is_like(IN_TEU)], whole)
            if titled and ours not in self.found:
                doubt = f"{' and '.join(map(str, titled))}: each may be a part of the column {ours}"
                answers = [column.flag(ours) for column in titled]
                self.stop(f"{doubt}. If so, give the file a column with their sum", answers)
        if self.questions:
            return
        numbers = self.free(lambda column: _is_count(column) and not column.says("berth"))
        for ours in _COUNTS:
            if ours not in self.found and ours not in self.table.settings.defaults:
                doubt = f"no title says which column counts the boxes to {ours}"
                for misfit in self.titled(ours)[1][:1]:
                    doubt = (
                        f"{misfit} is titled like the column {ours}, but holds no counts of boxes"
                    )
                answers = [column.flag(ours) for column in numbers]
                self.stop(doubt, [*answers, f"--set tables.defaults.{ours}=0"])

    def _times(self) -> None:
        """The ETA comes before an actual arrival, and both before the time of berthing."""
        dates = self.free(lambda c: _is_date(c) and not c.is_like(_OF_THE_GATE))
        sailing = [column for column in dates if column.is_like(_SAILING)]
        others = [column for column in dates if column not in sailing]
        usual, likely = self.titled("arrival", others.__contains__)
        berthing = [column for column in others if column.is_like(_BERTHING)]
        self.take("arrival", usual, likely, berthing, others if len(others) == 1 else [])
        self.reasons |= {c: "when the ship berths" for c in berthing if c in self.reasons}
        self.ask("arrival", others)
        if not (arrival := self.found.get("arrival")):
            ask_for_format(self, lambda c: is_date_title(c.title) or c.says("arrival"))
            if not self.questions:
                doubt = "no column has the ships' arrivals as dates with a day, month and year"
                self.stop(doubt, ["--set tables.date_format=FORMAT"])
            return
        if not all(map(_is_only_a_day, arrival.sample)):
            self.take("departure", sailing[:1])
            self.reasons |= dict.fromkeys(sailing, "it only sizes the quay")
            return
        clocks = self.free(lambda column: _is_clock(column) and not column.is_like(_SAILING))
        beside = [column for column in clocks if column.index == arrival.index + 1]
        self.take("arrivalTime", [c for c in clocks if c.says("arrival")], beside)
        self.ask("arrivalTime", [c for c in clocks if not c.is_like(_OF_THE_GATE)])

    def _names(self) -> None:
        def is_unique(column: Column) -> bool:
            return len(set(map(fold, column.texts()))) == len(self.table)

        call = self.found.get("call")
        if call and not self.is_settled(call) and not is_unique(call):
            del self.found["call"]  # so it is a ship or a service
        if "call" in self.found:
            return
        ships = self.titled("ship", lambda c: _is_label(c) and not _is_count(c))
        self.take("ship", *ships, [call] if call else [], meaning=groups)
        self.take("voyage", self.titled("voyage", _is_label)[1][:1])  # any tells calls apart
        if "ship" not in self.found and "voyage" in self.found:
            self.found["ship"] = self.found.pop("voyage")
        self.ask("ship", self.free(lambda column: _is_label(column) and not _is_count(column)))
        if "ship" not in self.found:
            self.ask("call", self.free(is_unique))
        if not {"call", "ship"} & {*self.found}:
            self.stop("no column names the ships", ["--set tables.columns.TITLE=ship"])


def _names_boxes(column: Column) -> bool:
    """A column titled Containers may count them."""
    is_titled = column.is_usual("containerID") and not _is_count(column)
    return is_titled or (has_box_numbers(column) and not column.says("call"))


def _is_count(column: Column) -> bool:
    return column.fits("discharge") and not column.is_like(_NO_COUNT)


def _is_date(column: Column) -> bool:
    return column.fits("arrival")


def _is_label(column: Column) -> bool:
    return not _is_date(column) and not _is_clock(column)


def _is_clock(column: Column) -> bool:
    is_titled = column.is_like("time|hour$|hora$|heure$|zeit|時刻|时间") or column.says("arrival")
    return (is_titled or ":" in column.sample[0]) and column.fits("arrivalTime")


def _is_only_a_day(text: str) -> bool:
    if moment := date_forms.from_iso(text):
        return not (moment.hour or moment.minute)
    parts = date_forms.written(text)
    return not parts[1].second_of_day if parts else text.isdigit() and len(text) <= 8
