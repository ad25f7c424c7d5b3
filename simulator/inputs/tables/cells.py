"""Whole columns of cells as typed values, and the rows at fault."""

import sys
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

from simulator.errors import Faults, InputError
from simulator.inputs.tables.grids import BLANKS, as_text, is_blank, without_point
from simulator.inputs.tables.table import Table

Value = TypeVar("Value")


class RowFault(NamedTuple):
    row: int  # an index into the table
    cause: str  # the same words for all faults of its kind, so that they can be counted
    detail: str


class RowFaults(list[RowFault]):
    """What is wrong with a table's rows. The caller stops at them, or leaves those rows out."""

    def __init__(self, table: Table) -> None:
        super().__init__()
        self.table = table

    def add(self, row: int, cause: str, detail: str = "") -> None:
        self.append(RowFault(row, cause, detail or cause))

    def check(self) -> None:
        """Raises if there is any."""
        faults = Faults()
        for fault in self:
            faults.add(self.table.place(fault.row), fault.detail)
        faults.check()


def parse_cells(
    cells: Sequence[Any],
    column: str,
    parse: Callable[[Any], Value],
    spare: Value,
    faults: RowFaults,
) -> list[Value]:
    """`parse` sees each distinct cell once. Where it raises ValueError, `spare` stands in."""
    values: dict[Any, Value] = {}
    details: dict[Any, str] = {}
    for cell in set(cells):
        try:
            values[cell] = parse(cell)
        except ValueError as error:
            values[cell], details[cell] = spare, f"{column}: {error}"
    if details:
        cause = f"its {column} cannot be used"
        for row, cell in enumerate(cells):
            if cell in details:
                faults.add(row, cause, details[cell])
    return list(map(values.__getitem__, cells))


def parse_optional(
    table: Table,
    column: str,
    parse: Callable[[Any], Value],
    faults: RowFaults,
    with_default: bool = True,
) -> list[Value | None]:
    """None for a blank, and for a cell at fault."""
    cells = table.cells(column, with_default)
    return parse_cells(cells, column, lambda c: None if is_blank(c) else parse(c), None, faults)


def parse_default(table: Table, column: str, parse: Callable[[Any], Value]) -> Value | None:
    """The column's value in `tables.defaults`, if it has one."""
    text = table.settings.defaults.get(column)
    try:
        return parse(text) if text else None
    except ValueError as error:
        raise InputError(f"tables.defaults.{column}: {error}") from None


def identifiers(table: Table, column: str, faults: RowFaults) -> list[str]:
    texts = table.texts(column)
    for row, text in enumerate(texts):
        if not text:
            faults.add(
                row, f"it has no {column}", f"{column} is empty; delete rows of totals or units"
            )
    return texts


def labels(cells: Sequence[Any]) -> list[str]:
    """Free text such as a bill's number, empty for a blank. Equal cells share one string."""
    texts = {cell: without_point(as_text(cell)) for cell in set(cells)}
    texts = {cell: "" if t.casefold() in BLANKS else sys.intern(t) for cell, t in texts.items()}
    return list(map(texts.__getitem__, cells))
