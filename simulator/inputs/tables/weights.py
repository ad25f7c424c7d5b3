"""A column of weights, in the unit that its cells, its header or its sizes show."""

import re
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from math import nan
from typing import Any

from simulator.errors import InputError
from simulator.inputs.tables.cells import RowFaults, parse_cells, parse_default
from simulator.inputs.tables.grids import as_text, is_blank
from simulator.inputs.tables.table import Table
from simulator.inputs.tables.values import WEIGHT_UNITS, WeightCell, weight
from simulator.notes import NoteKind

_TONNES = {"kg": Decimal("0.001"), "t": Decimal(1), "lb": Decimal("0.00045359237")}
_HEADER_UNIT = re.compile(rf"(?:[\W_]|weight)(?:{WEIGHT_UNITS})\W*$")
# An empty box weighs about two tonnes, so no true weight fits both kilograms and tonnes.
LIGHTEST_KG = 1000
_HEAVIEST_T = 100


def unit_in_title(title: str) -> str | None:
    match = _HEADER_UNIT.search(title.casefold())
    return match.lastgroup if match else None


def column_unit(table: Table) -> str:
    """`tables.weight_unit`, else the header's unit, else what the sizes show."""
    given = table.settings.weight_unit or unit_in_title(table.title("weight"))
    return given or _likely_unit(_readings(table).values())


def known_weights_t(table: Table) -> list[float]:
    """Of the cells that hold a number, however light or heavy."""
    unit = column_unit(table)
    return [_tonnes(one, unit) for one, count in _readings(table).values() for _ in range(count)]


def weights_t(
    table: Table, stated_unit: str | None, most_t: float, faults: RowFaults
) -> list[float]:
    """The unit is the cell's, else the stated one, else the header's, else what the sizes show.

    A blank has the weight of `tables.defaults`, or else NaN.
    """
    readings = _readings(table)
    given = stated_unit or unit_in_title(table.title("weight"))
    usual_unit = given or _likely_unit(readings.values())
    if not given and usual_unit == "t":
        table.note("the weights were read as tonnes, being too small for kg.", NoteKind.DETAIL)
    default_t = _default_t(table, stated_unit, most_t)

    def parse(cell: Any) -> float:
        if is_blank(cell):
            return default_t
        reading = readings[cell][0] if cell in readings else weight(cell)
        unit, weight_t = reading.unit or usual_unit, _tonnes(reading, usual_unit)
        if unit == "kg" and weight_t * 1000 < LIGHTEST_KG and not stated_unit:
            raise ValueError(
                f"{as_text(cell)} is lighter than an empty box if it is kg, as the column seems to "
                "be; correct it, or set tables.weight_unit to kg or t"
            )
        if weight_t > most_t:
            cause = f"{weight_t:g} t is over the cranes' limit of {most_t:g} t"
            if unit == "t" and weight_t > _HEAVIEST_T:
                cause += "; is this one in kg? tables.weight_unit sets the whole column's unit"
            raise ValueError(cause)
        return weight_t

    return parse_cells(table.cells("weight", with_default=False), "weight", parse, 0.0, faults)


def _readings(table: Table) -> dict[Any, tuple[WeightCell, int]]:
    """Each distinct cell that holds a weight, and how many rows have it."""
    readings = {}
    for cell, count in Counter(table.cells("weight", with_default=False)).items():
        with suppress(ValueError):
            readings[cell] = weight(cell), count
    return readings


def _tonnes(reading: WeightCell, usual_unit: str) -> float:
    unit = reading.unit or usual_unit
    number = reading.number * 1000 if reading.either and unit != "t" else reading.number
    return float(number * _TONNES[unit])


def _default_t(table: Table, stated_unit: str | None, most_t: float) -> float:
    """Its own size tells kg from tonnes, whatever the file's column is in."""
    if not (reading := parse_default(table, "weight", weight)):
        return nan
    weight_t = _tonnes(reading, "lb" if stated_unit == "lb" else _likely_unit([(reading, 1)]))
    if weight_t > most_t:
        raise InputError(
            f"tables.defaults.weight: {weight_t:g} t is over the cranes' limit of {most_t:g} t"
        )
    return weight_t


def _likely_unit(counted: Iterable[tuple[WeightCell, int]]) -> str:
    small: Counter[bool] = Counter()
    for reading, count in counted:
        if not reading.unit and not reading.either:
            small[reading.number <= _HEAVIEST_T] += count
    return "t" if small[True] > small[False] else "kg"
