"""Columns of flags, lengths and names, as people spell them."""

import re
import sys
from collections.abc import Callable
from typing import Any, TypeVar

from simulator.errors import Faults, quoted
from simulator.inputs.tables.grids import as_text, is_blank
from simulator.inputs.tables.header import fold
from simulator.inputs.tables.table import Table

Value = TypeVar("Value")

_FLAGS = {
    **dict.fromkeys(["yes", "y", "true", "t", "1", "x", "on", "sí", "si", "s", "verdadero"], True),
    **dict.fromkeys(["ja", "j", "wahr", "oui", "vrai"], True),
    **dict.fromkeys(["no", "n", "false", "f", "0", "off", "falso", "nein", "falsch"], False),
    **dict.fromkeys(["non", "faux"], False),
}
_FLOWS = {
    **dict.fromkeys(["import", "imports", "imp", "i", "importación", "importacion"], "import"),
    **dict.fromkeys(["einfuhr", "inspection"], "import"),
    **dict.fromkeys(["export", "exports", "exp", "e", "exportación", "exportacion"], "export"),
    "ausfuhr": "export",
}
_LENGTH = re.compile(r"(20|40|45)(?:[.,]0+)?\s*(?:['\u2019\u2032]|-?ft\.?|feet|foot|pies|fuss)?")


def parse_column(
    table: Table, column: str, parse: Callable[[Any], Value], spare: Value, faults: Faults
) -> list[Value]:
    """`parse` sees each distinct cell once. Where it raises ValueError, `spare` stands in."""
    cells = table.cells(column)
    values: dict[Any, Value] = {}
    causes: dict[Any, str] = {}
    for cell in set(cells):
        try:
            values[cell] = parse(cell)
        except ValueError as error:
            values[cell], causes[cell] = spare, f"{column}: {error}"
    if causes:
        for index, cell in enumerate(cells):
            if cell in causes:
                faults.add(table.place(index), causes[cell])
    return list(map(values.__getitem__, cells))


def flags(table: Table, column: str, faults: Faults) -> list[bool]:
    """A blank is no."""

    def parse(cell: Any) -> bool:
        word = re.sub(r"[.,]0+$", "", as_text(cell).casefold())
        if word not in _FLAGS and not is_blank(cell):
            raise ValueError(f"{quoted(cell)} is neither yes nor no")
        return _FLAGS.get(word, False)

    return parse_column(table, column, parse, False, faults)


def lengths_ft(table: Table, faults: Faults) -> list[int]:
    """A blank is 20 ft."""

    def parse(cell: Any) -> int:
        match = _LENGTH.fullmatch(as_text(cell).casefold())
        if not match and not is_blank(cell):
            raise ValueError(f"{quoted(as_text(cell))} is not 20, 40 or 45 (ft)")
        return int(match[1]) if match else 20

    return parse_column(table, "length", parse, 20, faults)


def flows(table: Table, faults: Faults) -> list[str | None]:
    """None for a blank."""

    def parse(cell: Any) -> str | None:
        if fold(cell) not in _FLOWS and not is_blank(cell):
            raise ValueError(
                f"{quoted(cell)} is neither IMPORT nor EXPORT; if the column means something "
                "else, set tables.columns.containerType=ignore"
            )
        return _FLOWS.get(fold(cell))

    return parse_column(table, "containerType", parse, None, faults)


def identifiers(table: Table, column: str, faults: Faults) -> list[str]:
    texts = table.texts(column)
    for index, text in enumerate(texts):
        if not text:
            faults.add(table.place(index), f"{column} is empty; delete rows of totals or units")
    return texts


def labels(cells: list[Any]) -> list[str]:
    """Free text such as a bill's number, empty for a blank. Equal cells share one string."""
    texts = {cell: "" if is_blank(cell) else sys.intern(as_text(cell)) for cell in set(cells)}
    return list(map(texts.__getitem__, cells))
