"""The one reader of users' tables: it finds the header, and keeps each row's number."""

import hashlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from simulator.errors import InputError
from simulator.inputs import grids, limits
from simulator.inputs.faults import Faults, quoted, shown, suggestion
from simulator.inputs.grids import Row
from simulator.inputs.schema import TableSettings
from simulator.inputs.text import decode, read_bytes

_HEADER_WITHIN_ROWS = 100
_UNIT = re.compile(r"(weight|length)(?:in)?(kgs?|t|tonnes?|lbs?|ft|feet)")
_GUARDED = re.compile(r"'+[=+\-@]")
_INVISIBLE = dict.fromkeys([0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF])


def fold(name: object) -> str:
    """A name without its letter case, spaces and punctuation."""
    return "".join(filter(str.isalnum, str(name).casefold()))


def as_text(cell: Any) -> str:
    if not isinstance(cell, str):
        return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    return (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()


def unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
    return text[1:] if _GUARDED.match(text) else text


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

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def suffix(self) -> str:
        """Of a file in the same format."""
        return {None: ".xlsx", "\t": ".tsv"}.get(self.delimiter, ".csv")

    def has(self, column: str) -> bool:
        return column in self.columns

    def cells(self, column: str) -> list[Any]:
        """Empty ones if the table lacks the column."""
        index = self.columns.get(column)
        return [""] * len(self) if index is None else [row[index] for row in self.rows]

    def texts(self, column: str) -> list[str]:
        texts = map(as_text, self.cells(column))
        if self.delimiter is None:
            return list(texts)
        return [unguarded(text) if text[:1] == "'" else text for text in texts]

    def place(self, index: int) -> str:
        return f"{self.name}, row {self.row_numbers[index]}"


class _Names:
    """Tells which of our columns a header's cell names."""

    def __init__(self, ours: Sequence[str], settings: TableSettings) -> None:
        self._ours = {fold(name): name for name in ours}
        self._mapped = {
            fold(theirs): self._ours[fold(name)]
            for theirs, name in settings.columns.items()
            if fold(name) in self._ours
        }

    def of(self, header: Row) -> list[str | None]:
        keys = [fold(cell) for cell in header]
        # A column that the user has mapped wins over one that happens to bear our name.
        taken = {self._mapped[key] for key in keys if key in self._mapped}
        own = [self._ours.get(unit[1] if (unit := _UNIT.fullmatch(key)) else key) for key in keys]
        return [
            self._mapped.get(key, None if name in taken else name)
            for key, name in zip(keys, own, strict=True)
        ]

    def score(self, header: Row) -> tuple[int, int]:
        """Highest for the likeliest header."""
        return len(set(self.of(header)) - {None}), sum(cell != "" for cell in header)


def read_table(
    path: Path, needed: Sequence[str], optional: Sequence[str], settings: TableSettings
) -> Table:
    name, data = shown(path), read_bytes(path, limits.TABLE_BYTES)
    names = _Names([*needed, *optional], settings)
    delimiter = encoding = None
    if grids.is_workbook(data):
        header, numbered = _from_workbook(data, name, names, needed, settings.sheet)
    else:
        text, encoding = decode(data, name, settings.encoding)
        header, numbered, delimiter = _from_text(text, name, names)
    columns = _columns(header, names, needed, name)
    row_numbers, rows = _body(numbered, header, name)
    digest = hashlib.sha256(data).hexdigest()
    return Table(name, header, rows, row_numbers, columns, delimiter, encoding, digest)


def _from_text(text: str, name: str, names: _Names) -> tuple[Row, Iterable[tuple[int, Row]], str]:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    lines = text.split("\n", _HEADER_WITHIN_ROWS)
    start, delimiter = max(
        (
            (index, delimiter)
            for index in range(min(len(lines), _HEADER_WITHIN_ROWS))
            for delimiter in grids.DELIMITERS
        ),
        key=lambda at: names.score(grids.split_line(lines[at[0]][:20_000], at[1])),
    )
    numbered = grids.text_rows("\n".join(lines[start:]), delimiter, start + 1, name)
    return next(numbered, (0, []))[1], numbered, delimiter


def _from_workbook(
    data: bytes, name: str, names: _Names, needed: Sequence[str], wanted: str | None
) -> tuple[Row, Iterable[tuple[int, Row]]]:
    sheets = {title: rows for title, rows in grids.sheets(data, name).items() if rows}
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
    fitting = [title for title in sheets if set(needed) <= set(names.of(headers[title]))]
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


def _columns(header: Row, names: _Names, needed: Sequence[str], name: str) -> dict[str, int]:
    titles = [as_text(cell)[:40] for cell in header if as_text(cell)]
    if not titles:
        raise InputError(f"{name}: the file is empty; it needs the columns {', '.join(needed)}")
    faults = Faults()
    columns: dict[str, int] = {}
    for index, column in enumerate(names.of(header)):
        if column and columns.setdefault(column, index) != index:
            both = f"{quoted(header[columns[column]])} and {quoted(header[index])}"
            faults.add(name, f"the column {column} is there twice, as {both}")
    for column in needed:
        if column not in columns:
            hint = suggestion(column, titles).replace("(known:", "(it has:").rstrip("?")
            faults.add(
                name,
                f"the column {column} is missing{hint.replace('did you mean', 'the nearest is')}; "
                f"if it has another name, set tables.columns.THAT_NAME={column}",
            )
    faults.check()
    return columns


def _body(
    numbered: Iterable[tuple[int, Row]], header: Row, name: str
) -> tuple[list[int], list[Row]]:
    width, faults = len(header), Faults()
    most = min(limits.TABLE_ROWS, limits.TABLE_CELLS // width)
    numbers: list[int] = []
    rows: list[Row] = []
    for number, row in numbered:
        if not any(map(as_text, row)) or row == header:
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
