"""Rows of cells, before any column has a meaning."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from typing import Any
from unicodedata import normalize

from simulator.errors import InputError

Row = list[Any]

DELIMITERS = ",;\t|"
# How text starts that a spreadsheet would run. Writers put an apostrophe in front of it.
FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_BLANKS = {"", "-", "--", "\u2013", "\u2014", "pending", "n/a", "na", "nan", "nat", "null", "none"}
_INVISIBLE = dict.fromkeys([0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF])


def as_text(cell: Any) -> str:
    if not isinstance(cell, str):
        return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    return (cell if cell.isascii() else normalize("NFC", cell.translate(_INVISIBLE))).strip()


def is_blank(cell: Any) -> bool:
    """Whether the cell says that there is no value."""
    return as_text(cell).casefold() in _BLANKS


def first_rows(lines: list[str], delimiter: str) -> Iterator[tuple[int, Row]]:
    """Rows, however badly quoted, each with the index of its first line."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 0
    with suppress(csv.Error):
        for row in reader:
            yield start, row
            start = reader.line_num


def text_rows(text: str, delimiter: str, first_line: int, name: str) -> Iterator[tuple[int, Row]]:
    """Each row with the number of its first line."""
    # Strict reading notices a quote that is never closed, but allows no space after one that is.
    trimmed, padded = re.subn(rf'" +(?=[{delimiter}\n]|$)', '"', text)
    if padded and not _is_strict(text, delimiter):
        text = trimmed
    guarded = "'" in text
    reader = _strict_reader(text, delimiter)
    line = first_line
    try:
        for row in reader:
            yield line, list(map(_unguarded, row)) if guarded else row
            line = first_line + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"{name}, row {line}: a quote is out of place or never closed, or a cell is far too "
            f"long ({error})"
        ) from None


def _strict_reader(text: str, delimiter: str) -> Any:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)


def _is_strict(text: str, delimiter: str) -> bool:
    with suppress(csv.Error):
        deque(_strict_reader(text, delimiter), maxlen=0)
        return True
    return False


def _unguarded(text: str) -> str:
    return text[1:] if text[:1] == "'" and FORMULA.match(text) else text
