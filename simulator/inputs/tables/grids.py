"""Rows of cells, before any column has a meaning."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple
from unicodedata import normalize

from simulator import limits
from simulator.errors import InputError
from simulator.notes import Note

Row = list[Any]
HeaderScore = Callable[[Row], tuple[int, int]]  # highest for the row that is likeliest the header

HEADER_WITHIN_ROWS = 100
# Where text starts that a spreadsheet would run: at a cell's start, or after a character at which
# the spreadsheet may split. Writers put an apostrophe there.
FORMULA = re.compile(r"""(?<![^,;\t\r\n])(?=(?:['"]|[^\S\t\r\n])*[=+\-@])|^(?='*[\t\r])""")
BLANKS = {"", "-", "--", "\u2013", "\u2014", "pending", "n/a", "na", "nan", "nat", "null", "none"}
_WHOLE_NUMBER = re.compile(r"^(-?\d+)[.,]0$")
_INVISIBLE = (0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF)
_FULL_WIDTH = {0xFF00 + code: 0x20 + code for code in range(1, 95)} | {0x3000: 0x20}
_PLAIN = dict.fromkeys(_INVISIBLE) | _FULL_WIDTH


class SkippedRow(NamedTuple):
    """A row that is left out: a line of skipped.csv."""

    file: str
    row: int
    containerID: str
    cause: str  # the same words for all rows of its kind, so that they can be counted
    detail: str


@dataclass
class Sheet:
    """What a file format makes of a file, or of one worksheet: a header and numbered rows."""

    header: Row
    rows: Iterable[tuple[int, Row]]
    title: str = ""
    delimiter: str | None = ","  # for writing the rows back; None: as a workbook
    encoding: str | None = "utf-8"
    row_word: str = "row"  # what the rows' numbers count
    notes: list[Note] = field(default_factory=list)
    left_out: list[SkippedRow] = field(default_factory=list)
    unusable: dict[int, str] = field(default_factory=dict)  # why a column must not be read


def check_size(rows: int, cells: int, name: str) -> None:
    if rows > limits.TABLE_ROWS:
        raise InputError(f"{name}: over the limit of {limits.TABLE_ROWS} rows")
    if cells > limits.TABLE_CELLS:
        raise InputError(f"{name}: over the limit of {limits.TABLE_CELLS} cells")


def as_text(cell: Any) -> str:
    """Without stray spaces or invisible marks, and with full-width letters and digits as ASCII."""
    if not isinstance(cell, str):
        return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    return (cell if cell.isascii() else normalize("NFC", cell.translate(_PLAIN))).strip()


def without_point(text: str) -> str:
    """Programs such as pandas write 3 as 3.0 in a column that has gaps."""
    return _WHOLE_NUMBER.sub(r"\1", text) if text.endswith((".0", ",0")) else text


def is_blank(cell: Any) -> bool:
    """Whether the cell says that there is no value."""
    return as_text(cell).casefold() in BLANKS


def fold(name: object) -> str:
    """A name without its letter case, spaces and punctuation."""
    return "".join(filter(str.isalnum, as_text(name).casefold()))
