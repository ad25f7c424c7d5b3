"""Which of a vessel list's columns count its boxes: off, on, or both in one."""

from functools import cache
from itertools import combinations, pairwise
from operator import methodcaller

from simulator.inputs.survey.choices import Column, ColumnChoices
from simulator.inputs.tables import spellings, values
from simulator.inputs.tables.grids import is_blank

IN_TEU = "teu"
OF_THE_SHIP = (
    "^loa(?!d)|length|eslora|compr|longueur|länge|beam|dra(f|ugh)t|calado|tonn?a[gj]|jauge|^gr?t$|dwt|"
    "capacity|^imo|mmsi|船长|전장"
)

_COUNTS = ("discharge", "load")
_NO_COUNT = (
    "voy|vyg|viaje|viag|rate|hour|hr$|mph|tonn|tons|kg|weight|dra(f|ugh)t|capacity|航次|항차"
)
_PART_OF_A_COUNT = (
    "20|40|45|full|.laden|laden.|empt|mty|reef|haz|oog|llen|vac[ií]|chei|vazi|leer|[空重]"
)
_SUGGESTED_BOXES = 300  # each way, for a list without counts
_MOST_COLUMNS_SUMMED = 8
_MOST_COLUMNS_OFFERED = 4


def is_count(column: Column) -> bool:
    return column.fits("discharge") and not column.is_like(_NO_COUNT)


class CountColumns:
    def __init__(self, choices: ColumnChoices) -> None:
        self._choices, self._found = choices, choices.found
        self._numbers = cache(_numbers)

    def choose(self) -> None:
        choices, both = self._choices, "dischargeAndLoad"
        choices.take(both, choices.titled(both, methodcaller("fits", both))[1])
        if both in self._found:
            return
        asked, totals = len(choices.questions), self._totals()
        for ours, other in (_COUNTS, _COUNTS[::-1]):
            titled = choices.titled(ours, is_count)[1]
            self._take(ours, [c for c in titled if not c.says(other) and c not in totals])
        if len(choices.questions) > asked or not self._missing():
            return
        if not self._misfits():
            self._take_moves()
        if self._missing():
            self._ask()

    def _missing(self) -> list[str]:
        given = {*self._found, *self._choices.table.settings.defaults}
        return [] if "moves" in given else [ours for ours in _COUNTS if ours not in given]

    def _misfits(self) -> list[Column]:
        """Columns with a missing count's title, which hold something else."""

        def is_meant(ours: str, column: Column) -> bool:
            """`Load Port`, `Load Date` and `Import Voyage` are not meant as counts."""
            has_numbers = column.mostly(lambda text: any(map(str.isdigit, text)))
            is_other = column.says("voyage") or column.fits("arrival")
            return column.is_usual(ours) or (has_numbers and not is_other)

        return [
            column
            for ours in self._missing()
            for column in self._choices.titled(ours)[1]
            if is_meant(ours, column) and not is_count(column)
        ]

    def _totals(self) -> list[Column]:
        """Those that are a discharge plus a load, whatever their title; maybe with the restows."""
        counts = [c for c in self._choices.all if c.sample and is_count(c)]
        off, on = ([c for c in counts if c.says(ours)] for ours in _COUNTS)
        return [
            total
            for total in {*off, *on}
            if any(
                self._is_sum(total, [first, second, *more])
                for first in off
                for second in on
                for more in [[], *([column] for column in counts[:_MOST_COLUMNS_SUMMED])]
            )
        ]

    def _take(self, ours: str, titled: list[Column]) -> None:
        """A count of TEU comes after one of boxes. One of 20-ft or empty boxes is only a part."""
        whole = [column for column in titled if not column.is_like(_PART_OF_A_COUNT)]
        boxes = [column for column in whole if not column.is_like(IN_TEU)]
        self._choices.take(ours, [c for c in boxes if self._parts_of(c, titled)], boxes, whole)
        if titled and ours not in self._found:
            doubt = f"{' and '.join(map(str, titled))}: each may be a part of the column {ours}"
            answers = [column.flag(ours) for column in titled if self._has_boxes(column)]
            self._choices.stop(f"{doubt}. If so, give the file a column with their sum", answers)

    def _take_moves(self) -> None:
        """Unless two columns with unknown titles add up to it: they say more than halves do."""
        counts = self._candidates()
        titled = [
            column
            for column in counts
            if column.says("moves") or all(map(column.says, _COUNTS))
            if not column.is_like(_PART_OF_A_COUNT) and self._could_be_moves(column)
            if len(self._missing()) == 1 or not self._parts_of(column, counts)
        ]
        self._choices.take("moves", [c for c in titled if not c.is_like(IN_TEU)], titled)

    def _ask(self) -> None:
        missing, counts = self._missing(), self._candidates()
        if len(missing) == 2:
            total = next((c for c in counts if len(self._parts_of(c, counts)) == 2), None)
            pairs = [self._parts_of(total, counts)] if total else list(pairwise(counts))
            pairs = [*pairs, *(pair[::-1] for pair in pairs)][:_MOST_COLUMNS_OFFERED]
            answers = [f"{off.flag('discharge')} {on.flag('load')}" for off, on in pairs]
        else:
            answers = [column.flag(missing[0]) for column in counts[:_MOST_COLUMNS_OFFERED]]
        for misfit in filter(self._has_boxes, self._misfits()):  # its other rows are then left out
            answers += [misfit.flag(ours) for ours in missing if misfit.says(ours)]
        moves = list(filter(self._could_be_moves, counts))
        answers += [column.flag("moves") for column in moves[:_MOST_COLUMNS_OFFERED]]
        if any(self._has_boxes(self._found[ours]) for ours in _COUNTS if ours in self._found):
            answers.append(f"--set tables.defaults.{missing[0]}=0")
        answers.append(" ".join(f"--set tables.defaults.{c}={_SUGGESTED_BOXES}" for c in missing))
        doubt = f"no title says which column counts the boxes to {' and to '.join(missing)}"
        for misfit in self._misfits()[:1]:
            doubt = f"{misfit} is titled like a count of boxes, but most of its cells are none"
        self._choices.stop(
            f"this is a vessel list, but {doubt}. The last line assumes so many boxes for each "
            "call; put in your own figure",
            answers,
        )

    def _candidates(self) -> list[Column]:
        """Counts that could be of boxes, and are not of the ship, its berth or the list's rows."""

        def is_other(column: Column) -> bool:
            numbers = self._numbers(column)
            is_serial = len(numbers) > 2 and numbers == list(range(1, len(numbers) + 1))
            is_ours = column.says("berth") or column.says("quayCranes")
            return is_serial or is_ours or column.is_like(OF_THE_SHIP)

        return self._choices.free(lambda c: is_count(c) and self._has_boxes(c) and not is_other(c))

    def _has_boxes(self, column: Column) -> bool:
        return any(self._numbers(column))

    def _could_be_moves(self, column: Column) -> bool:
        """A call has no fewer moves than boxes that go one way."""
        for part in (self._found[ours] for ours in _COUNTS if ours in self._found):
            pairs = list(zip(self._numbers(column), self._numbers(part), strict=True))
            if sum((moves or 0) < (boxes or 0) for moves, boxes in pairs) >= len(pairs) / 2:
                return False
        return True

    def _parts_of(self, total: Column, columns: list[Column]) -> tuple[Column, ...]:
        """The fewest of the columns whose sum it is; empty if there are none."""
        others = [column for column in columns if column is not total][:_MOST_COLUMNS_SUMMED]
        choices = (parts for n in range(2, len(others) + 1) for parts in combinations(others, n))
        return next((parts for parts in choices if self._is_sum(total, list(parts))), ())

    def _is_sum(self, total: Column, parts: list[Column]) -> bool:
        """In most rows. A row in which only one part has any boxes shows nothing."""
        if len({total, *parts}) <= len(parts):
            return False
        rows = zip(self._numbers(total), *map(self._numbers, parts), strict=True)
        sums = [(whole, [*filter(None, others)]) for whole, *others in rows]
        agree = [whole == sum(others) for whole, others in sums if len(others) > 1]
        return sum(agree) > len(agree) / 2


def _numbers(column: Column) -> list[int | None]:
    """Of a few hundred rows. A blank is 0, and a cell that is no count is None."""

    def number(text: str) -> int | None:
        try:
            return 0 if is_blank(text) else values.count(text)
        except ValueError:
            return None

    return list(map(number, spellings.spread(column.texts())))
