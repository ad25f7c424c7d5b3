"""Text with commas, semicolons, tabs or bars between its cells."""

import csv
import io
import re
import sys
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from operator import itemgetter
from typing import Any

from simulator.errors import InputError
from simulator.inputs.tables.grids import (
    FORMULA,
    HEADER_WITHIN_ROWS,
    HeaderScore,
    Row,
    Sheet,
    as_text,
    check_size,
)
from simulator.inputs.tables.unread_formats import check_is_no_other_format
from simulator.inputs.text import decode_table
from simulator.scenario.table_settings import TableSettings

_NUMBER = re.compile(r"\s*[-+]?[0-9]+([.,][0-9]+)*([eE][-+]?[0-9]+)?\s*")
_DELIMITERS = ",;\t|"
_HEADER_CHARACTERS = 20_000
_GUARD = re.compile(f"(?:{FORMULA.pattern})'")


def rows_within_limits(head: bytes, chunks: Iterable[bytes], name: str) -> int:
    """Each line after the first counts as a row, as wide as the widest at the file's start."""
    lines = re.split(
        "[\r\n]+", head.replace(b"\0", b"").decode("latin-1"), maxsplit=HEADER_WITHIN_ROWS
    )
    head_lines = [line[:_HEADER_CHARACTERS] for line in lines[:HEADER_WITHIN_ROWS]]
    widths = [(len(row), one) for one in _DELIMITERS for _, row in _first_rows(head_lines, one)]
    width, delimiter = max(widths, default=(1, ","))
    line_end = b"\r" if b"\r" in head and b"\n" not in head else b"\n"
    line_ends = rows = delimiters = 0
    for chunk in chunks:
        line_ends += chunk.count(line_end)
        delimiters += chunk.count(delimiter.encode())
        rows = line_ends - chunk.rstrip(b"\0").endswith(line_end)
        check_size(rows, max(rows * width, delimiters), name)
    return rows


def read(data: bytes, name: str, settings: TableSettings, score: HeaderScore) -> list[Sheet]:
    """The delimiter is the one that gives the likeliest header."""
    check_is_no_other_format(data, name)
    text, encoding, notes = decode_table(data, name, settings.encoding)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    lines = text.split("\n", HEADER_WITHIN_ROWS)
    head = [line[:_HEADER_CHARACTERS] for line in lines[:HEADER_WITHIN_ROWS]]
    candidates = [
        (score(row), start, delimiter)
        for delimiter in _DELIMITERS
        for start, row in _first_rows(head, delimiter)
    ]
    _, start, delimiter = max(candidates, key=lambda c: (c[0], -c[1]), default=(None, 0, ","))
    rows = numbered_rows("\n".join(lines[start:]), delimiter, start + 1, name)
    return [Sheet(next(rows, (0, []))[1], rows, "", delimiter, encoding, notes=notes)]


def _first_rows(lines: list[str], delimiter: str) -> Iterator[tuple[int, Row]]:
    """Rows, however badly quoted, each with the index of its first line."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    start = 0
    with suppress(csv.Error):
        for row in reader:
            yield start, row
            start = reader.line_num


def numbered_rows(
    text: str, delimiter: str, first_line: int, name: str
) -> Iterator[tuple[int, Row]]:
    """Each row with the number of its first line. Equal cells share one string."""
    # Strict reading notices a quote that is never closed, but allows no space after one that is.
    trimmed, padded = re.subn(rf'" +(?=[{delimiter}\n]|$)', '"', text)
    if padded and not _is_strict(text, delimiter):
        text = trimmed
    guarded = "'" in text
    reader = _strict_reader(text, delimiter)
    line = first_line
    try:
        for row in reader:
            yield line, list(map(sys.intern, map(_unguarded, row) if guarded else row))
            line = first_line + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"{name}, row {line}: a quote is out of place or never closed, or a cell is far too "
            f"long ({error})"
        ) from None


def _strict_reader(text: str, delimiter: str) -> Any:
    lines = map(itemgetter(0), re.finditer(r".*\n|.+", text))  # with no copy of the whole
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)


def _is_strict(text: str, delimiter: str) -> bool:
    with suppress(csv.Error):
        deque(_strict_reader(text, delimiter), maxlen=0)
        return True
    return False


def guarded(text: str, delimiter: str = ",") -> str:
    """Text that a spreadsheet would run gets an apostrophe in front; our reader takes it off.

    Quotes hold a cell together only for a spreadsheet that splits at the file's own `delimiter`.
    """

    def mark(start: re.Match[str]) -> str:
        before, after = text[start.end() - 1 : start.end()], text[start.end()]
        return "" if before == delimiter and after != "'" else "'"

    return text if _NUMBER.fullmatch(text) else FORMULA.sub(mark, text)


def csv_text(rows: Iterable[Sequence[Any]], delimiter: str = ",") -> str:
    text = io.StringIO(newline="")
    csv.writer(text, delimiter=delimiter).writerows(
        [guarded(cell if isinstance(cell, str) else as_text(cell), delimiter) for cell in row]
        for row in rows
    )
    return text.getvalue()


def _unguarded(text: str) -> str:
    """Without the apostrophes that keep a spreadsheet from running it."""
    return _GUARD.sub("", text) if "'" in text else text
