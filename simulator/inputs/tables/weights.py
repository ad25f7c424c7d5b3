"""A column of weights, with any decimal mark, thousands separator and unit."""

import re
from collections import Counter
from decimal import Decimal
from typing import Any, NamedTuple

from simulator.errors import Faults, quoted
from simulator.inputs.tables.cells import parse_column
from simulator.inputs.tables.grids import as_text, is_blank
from simulator.inputs.tables.table import Table

_TONNES = {"kg": Decimal("0.001"), "t": Decimal(1), "lb": Decimal("0.00045359237")}
_UNIT_WORDS = r"(?P<kg>kgs?|kilos?)|(?P<t>t|tonnes?|tonnen|toneladas)|(?P<lb>lbs?)"
_HEADER_UNIT = re.compile(rf"(?:[\W_]|weight)(?:{_UNIT_WORDS})\W*$")
_CELL_UNIT = re.compile(rf"(?:{_UNIT_WORDS})\.?$")
_GROUPED = re.compile(r"[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3}){0,3}(?:(?!\1)[.,]\d{1,20})?", re.ASCII)
_UNGROUPED = re.compile(r"\d{1,15}(?:[.,]\d{0,20})?(?:e[-+]?\d{1,2})?", re.ASCII)
_SPACES = str.maketrans({"\xa0": " ", "\u202f": " ", "\u2009": " ", "\u2019": "'"})
# An empty box weighs about two tonnes, so no true weight fits both kilograms and tonnes.
_LIGHTEST_KG = 1000
_HEAVIEST_T = 100


class _Reading(NamedTuple):
    number: Decimal
    unit: str | None  # as written in the cell
    either: bool = False  # like 20.221, which is 20 221 kg or 20.221 t: the same weight


def weights_t(table: Table, stated_unit: str | None, most_t: float, faults: Faults) -> list[float]:
    """The unit is the cell's, else the stated one, else the header's, else what the sizes show."""
    readings = {cell: _read(cell) for cell in set(table.cells("weight"))}
    in_header = _HEADER_UNIT.search(table.title("weight").casefold())
    given = stated_unit or (in_header.lastgroup if in_header else None)
    column_unit = given or _likely_unit([readings[cell] for cell in table.cells("weight")])
    if not given and column_unit == "t":
        table.notes.append(
            f"{table.name}: the weights were read as tonnes, being too small for kg."
        )

    def parse(cell: Any) -> float:
        reading, text = readings[cell], as_text(cell)
        if reading is None:
            raise ValueError(
                "it has no value" if is_blank(cell) else f"{quoted(text)} is not a positive number"
            )
        unit = reading.unit or column_unit
        number = reading.number * 1000 if reading.either and unit != "t" else reading.number
        weight_t = float(number * _TONNES[unit])
        if unit == "kg" and number < _LIGHTEST_KG and not stated_unit:
            raise ValueError(
                f"{text} is lighter than an empty box if it is kg, as the column seems to be; "
                "correct it, or set tables.weight_unit to kg or t"
            )
        if weight_t > most_t:
            doubt = unit == "t" and weight_t > _HEAVIEST_T
            raise ValueError(
                f"{weight_t:g} t is over the cranes' limit of {most_t:g} t"
                + "; is this one in kg? tables.weight_unit sets the whole column's unit" * doubt
            )
        return weight_t

    return parse_column(table, "weight", parse, 0.0, faults)


def _read(cell: Any) -> _Reading | None:
    text = as_text(cell).casefold()
    if text.isascii() and text.isdigit() and len(text) < 16:
        return _Reading(Decimal(text), None) if int(text) else None
    written = _CELL_UNIT.search(text)
    unit = written.lastgroup if written else None
    text = text[: written.start() if written else None].translate(_SPACES).strip().removeprefix("+")
    grouped, ungrouped = _GROUPED.fullmatch(text), _UNGROUPED.fullmatch(text)
    if grouped and not ungrouped:
        text = text.replace(grouped[1], "")
    elif not ungrouped:
        return None
    number = Decimal(text.replace(",", "."))
    return _Reading(number, unit, either=bool(grouped and ungrouped)) if number else None


def _likely_unit(readings: list[_Reading | None]) -> str:
    small = Counter(
        reading.number <= _HEAVIEST_T
        for reading in readings
        if reading and not reading.unit and not reading.either
    )
    return "t" if small[True] > small[False] else "kg"
