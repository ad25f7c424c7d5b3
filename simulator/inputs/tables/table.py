"""The one reader of users' tables: it finds the header, and keeps each row's number."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from simulator import limits
from simulator.errors import Faults, InputError, quoted, shown
from simulator.inputs.tables import grids, workbooks
from simulator.inputs.tables.grids import Row, as_text, is_blank
from simulator.inputs.tables.header import Names, fold
from simulator.inputs.text import decode, read_bytes
from simulator.scenario.table_settings import TableSettings

_HEADER_WITHIN_ROWS = 100
_HEADER_CHARACTERS = 20_000


@dataclass(frozen=True)
class Table:
    """`rows` hold the cells as saved, and are all as long as `header`."""

    name: str  # of the file, for messages
    header: Row
    rows: list[Row]
    row_numbers: list[int]
    columns: dict[str, int]  # by our names
    delimiter: str | None  # None: a workbook
    encoding: str | None
    digest: str
    notes: list[str]  # what was assumed in reading it
    settings: TableSettings

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def suffix(self) -> str:
        """Of a file in the same format."""
        return {None: ".xlsx", "\t": ".tsv"}.get(self.delimiter, ".csv")

    def has(self, column: str) -> bool:
        return column in self.columns

    def cells(self, column: str) -> list[Any]:
        """With `tables.values` and `tables.defaults` applied; empty if there is no such column."""
        cells = self._saved(self.columns.get(column))
        spellings = {
            fold(theirs): ours for theirs, ours in self.settings.values.get(column, {}).items()
        }
        default = self.settings.defaults.get(column)
        if not spellings and default is None:
            return cells
        meant = {cell: spellings.get(fold(cell), cell) for cell in set(cells)}
        if default is not None:
            meant = {cell: default if is_blank(value) else value for cell, value in meant.items()}
        return list(map(meant.__getitem__, cells))

    def attribute(self, title: str) -> list[Any]:
        """The cells under one of the file's own titles; empty if there is no such column."""
        titles = list(map(fold, self.header))
        return self._saved(titles.index(fold(title)) if fold(title) in titles else None)

    def title(self, column: str) -> str:
        """The file's name for one of our columns."""
        return as_text(self.header[self.columns[column]]) if self.has(column) else ""

    def _saved(self, index: int | None) -> list[Any]:
        return [""] * len(self) if index is None else [row[index] for row in self.rows]

    def texts(self, column: str) -> list[str]:
        return [
            cell.strip() if cell.__class__ is str and cell.isascii() else as_text(cell)
            for cell in self.cells(column)
        ]

    def place(self, index: int) -> str:
        return f"{self.name}, row {self.row_numbers[index]}"


def read_table(
    path: Path, needed: Sequence[str], optional: Sequence[str], settings: TableSettings
) -> Table:
    name, data = shown(path), read_bytes(path, limits.TABLE_BYTES)
    names = Names(needed, optional, settings)
    delimiter = encoding = None
    notes: list[str] = []
    if workbooks.is_workbook(data, name):
        sheets = workbooks.sheets(data, name, notes)
        header, numbered = _from_workbook(sheets, name, names, settings.sheet)
    else:
        remedy = "save it as UTF-8, or name its code page with tables.encoding"
        text, encoding = decode(data, name, settings.encoding, remedy)
        header, numbered, delimiter = _from_text(text, name, names)
    columns = names.columns(header, name)
    row_numbers, rows = _body(numbered, header, name)
    digest = hashlib.sha256(data).hexdigest()
    notes += names.doubts(header, name)
    if encoding == "cp1252" and not settings.encoding:
        notes.append(f"{name} was read as Windows-1252; tables.encoding sets another code page.")
    return Table(
        name, header, rows, row_numbers, columns, delimiter, encoding, digest, notes, settings
    )


def _from_text(text: str, name: str, names: Names) -> tuple[Row, Iterable[tuple[int, Row]], str]:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    lines = text.split("\n", _HEADER_WITHIN_ROWS)
    head = [line[:_HEADER_CHARACTERS] for line in lines[:_HEADER_WITHIN_ROWS]]
    candidates = [
        (names.score(row), start, delimiter)
        for delimiter in grids.DELIMITERS
        for start, row in grids.first_rows(head, delimiter)
    ]
    _, start, delimiter = max(candidates, key=lambda c: (c[0], -c[1]), default=(None, 0, ","))
    numbered = grids.text_rows("\n".join(lines[start:]), delimiter, start + 1, name)
    return next(numbered, (0, []))[1], numbered, delimiter


def _from_workbook(
    sheets: dict[str, list[Row]], name: str, names: Names, wanted: str | None
) -> tuple[Row, Iterable[tuple[int, Row]]]:
    sheets = {title: rows for title, rows in sheets.items() if rows}
    if not sheets:
        return [], []
    starts = {
        title: max(
            range(min(len(rows), _HEADER_WITHIN_ROWS)),
            key=[names.score(row) for row in rows[:_HEADER_WITHIN_ROWS]].__getitem__,
        )
        for title, rows in sheets.items()
    }
    headers = {title: sheets[title][start] for title, start in starts.items()}
    fitting = [title for title in sheets if names.fit(headers[title])]
    if len(fitting) > 1:
        chosen = [title for title in fitting if wanted and fold(title) == fold(wanted)]
        if not chosen:
            raise InputError(
                f"{name}: the sheets {', '.join(map(quoted, fitting))} all have the needed "
                "columns; name one of them with tables.sheet"
            )
        fitting = chosen
    title = max(fitting or sheets, key=lambda title: names.score(headers[title]))
    return headers[title], islice(enumerate(sheets[title], 1), starts[title] + 1, None)


def _body(
    numbered: Iterable[tuple[int, Row]], header: Row, name: str
) -> tuple[list[int], list[Row]]:
    width, faults = len(header), Faults()
    most = min(limits.TABLE_ROWS, limits.TABLE_CELLS // width)
    numbers: list[int] = []
    rows: list[Row] = []
    for number, row in numbered:
        # Files that were joined repeat their header.
        if not ((row and as_text(row[0])) or any(map(as_text, row))) or row == header:
            continue
        if len(row) != width:
            if any(map(as_text, row[width:])):
                faults.add(
                    f"{name}, row {number}",
                    f"{len(row)} cells under a header of {width}; a cell that holds the "
                    "separator (a decimal comma?) needs quotes",
                )
            row = (row + [""] * width)[:width]
        if len(rows) == most:
            raise InputError(f"{name}: over the limit of {most} rows of {width} columns")
        numbers.append(number)
        rows.append(row)
    faults.check()
    return numbers, rows
