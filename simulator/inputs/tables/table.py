"""The one reader of users' tables: it finds the header, and keeps each row's number."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from math import inf
from operator import itemgetter
from pathlib import Path
from typing import Any

from simulator import limits
from simulator.errors import Faults, InputError, quoted, shown, suggestion
from simulator.inputs.tables.formats import edifact, read_sheets, rows_within_limits
from simulator.inputs.tables.frames import frame_name, frame_sheet
from simulator.inputs.tables.grids import (
    Row,
    Sheet,
    SkippedRow,
    as_text,
    fold,
    is_blank,
    without_point,
)
from simulator.inputs.tables.header import PARTS_OF, ColumnNames
from simulator.inputs.text import Source, content_of, file_note
from simulator.notes import Note, NoteKind
from simulator.scenario.table_settings import TableSettings
from simulator.scenario.value_types import InMemory
from simulator.terminal.slot_pattern import code_from_parts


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
    notes: list[Note]  # what was assumed in reading it
    settings: TableSettings
    left_out: list[SkippedRow]  # of the file, but not among `rows`
    row_word: str = "row"
    known_columns: Sequence[str] = ()  # all that this kind of table may have

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def suffix(self) -> str:
        """Of a file in the same format."""
        return {None: ".xlsx", "\t": ".tsv"}.get(self.delimiter, ".csv")

    def has(self, column: str) -> bool:
        return column in self.columns or self._is_in_parts(column)

    def cells(self, column: str, with_default: bool = True) -> list[Any]:
        """With `tables.values` and `tables.defaults` applied; empty if there is no such column."""
        if self._is_in_parts(column):
            parts = zip(*map(self.texts, PARTS_OF[column]), strict=True)
            cells = ["" if all(map(is_blank, row)) else code_from_parts(*row) for row in parts]
        else:
            cells = self.saved(self.columns.get(column))
        spellings = {
            _spelling(theirs): ours for theirs, ours in self.settings.values.get(column, {}).items()
        }
        default = self.settings.defaults.get(column) if with_default else None
        if not spellings and default is None:
            return cells
        meant = {cell: spellings.get(_spelling(cell), cell) for cell in set(cells)}
        if default is not None:
            meant = {cell: default if is_blank(value) else value for cell, value in meant.items()}
        return list(map(meant.__getitem__, cells))

    def texts(self, column: str) -> list[str]:
        return [
            without_point(
                cell.strip() if cell.__class__ is str and cell.isascii() else as_text(cell)
            )
            for cell in self.cells(column)
        ]

    def saved(self, index: int | None) -> list[Any]:
        """A column's cells as the file has them."""
        return [""] * len(self) if index is None else list(map(itemgetter(index), self.rows))

    def index_of(self, title: str) -> int | None:
        """Of the column under one of the file's own titles."""
        titles = list(map(fold, self.header))
        return titles.index(fold(title)) if fold(title) in titles else None

    def title(self, column: str) -> str:
        """The file's name for one of our columns."""
        return as_text(self.header[self.columns[column]]) if column in self.columns else ""

    def place(self, row: int) -> str:
        return f"{self.name}, {self.row_word} {self.row_numbers[row]}"

    def skipped(self, row: int, cause: str, detail: str = "") -> SkippedRow:
        column = self.columns.get("containerID", self.columns.get("id"))
        box_id = "" if column is None else as_text(self.rows[row][column])
        return SkippedRow(self.name, self.row_numbers[row], box_id, cause, detail)

    def note(self, sentence: str, kind: NoteKind, **values: Any) -> None:
        if (note := file_note(self.name, sentence, kind, **values)) not in self.notes:
            self.notes.append(note)

    def only(self, rows: Sequence[int]) -> "Table":
        numbers = [self.row_numbers[row] for row in rows]
        return replace(self, rows=[self.rows[row] for row in rows], row_numbers=numbers)

    def _is_in_parts(self, column: str) -> bool:
        """Whether this is a slot that the file gives in four columns."""
        is_slot = column in PARTS_OF and column not in self.columns
        return is_slot and all(part in self.columns for part in PARTS_OF[column])


def _spelling(cell: Any) -> str:
    return without_point(as_text(cell)).casefold()


def read_table(
    source: Source,
    needed: Sequence[str],
    optional: Sequence[str],
    settings: TableSettings,
    most_rows: float = inf,
) -> Table:
    return read_tables([source], needed, optional, settings, most_rows)[0]


def read_tables(
    sources: Sequence[Source],
    needed: Sequence[str],
    optional: Sequence[str],
    settings: TableSettings,
    most_rows: float = inf,
) -> list[Table]:
    """Files that belong together. An EDIFACT message may correct one in another file."""
    for source, rows in zip(sources, accumulate(map(_rows, sources)), strict=True):
        if rows > limits.BOXES:
            cause = f"with it, the lists are over the limit of {limits.BOXES} boxes"
            raise InputError(f"{_name(source)}: {cause}")
    names = ColumnNames(needed, optional, settings)
    files = [(content_of(source, limits.TABLE_BYTES), _name(source)) for source in sources]
    messages = [file for file in files if edifact.recognises(file[0])]
    of_messages = dict(zip(messages, edifact.read_together(messages, settings), strict=True))
    tables = []
    for source, file in zip(sources, files, strict=True):
        sheet = frame_sheet(source) if isinstance(source, InMemory) else of_messages.get(file)
        sheets = [sheet] if sheet else read_sheets(*file, settings, names.score)
        tables.append(_named_table(sheets, *file, names, most_rows))
    return tables


def _name(source: Source) -> str:
    return frame_name(source) if isinstance(source, InMemory) else shown(Path(source))


def _rows(source: Source) -> int:
    if isinstance(source, InMemory):
        return source.content.count(b"\n") - 1
    return rows_within_limits(Path(source))


def _named_table(
    sheets: list[Sheet], data: bytes, name: str, names: ColumnNames, most_rows: float
) -> Table:
    settings, needed = names.settings, names.needed
    fitting = [sheet for sheet in sheets if names.fit(sheet.header)]
    sheet = choose_sheet(fitting, name, settings) or max(
        sheets, key=lambda s: names.score(s.header)
    )
    check_usable(sheet, [at for at, ours in enumerate(names.by_title(sheet.header)) if ours], name)
    table = as_table(sheet, name, hashlib.sha256(data).hexdigest(), settings, most_rows)
    columns, notes = names.columns(sheet.header, table.saved, name)
    table = replace(table, columns=columns, notes=table.notes + notes, known_columns=names.known)
    is_job_list = "containerID" in needed and "position" not in needed
    for title in settings.attributes:
        if is_job_list and table.index_of(title) is None:
            said = f"there is no column {quoted(title)}, which tables.attributes names."
            table.note(said, NoteKind.CAVEAT, title=title)
    for title in settings.only or ():
        if (is_job_list or "arrival" in needed) and table.index_of(title) is None:
            said = (
                f"there is no column {quoted(title)}, which tables.only names: all rows are read."
            )
            table.note(said, NoteKind.CAVEAT, title=title)
    return table


def check_usable(sheet: Sheet, columns: Iterable[int], name: str) -> None:
    for index in columns:
        if index in sheet.unusable:
            raise InputError(f"{name}: {sheet.unusable[index]}")


def choose_sheet(fitting: list[Sheet], name: str, settings: TableSettings) -> Sheet | None:
    """Of several that could be read, `tables.sheet` must name one."""
    if len(fitting) <= 1:
        return fitting[0] if fitting else None
    titles, wanted = [sheet.title for sheet in fitting], settings.sheet
    for sheet in fitting:
        if wanted and fold(sheet.title) == fold(wanted):
            return sheet
    hint = f", not {quoted(wanted)}{suggestion(wanted, titles)}" if wanted else ""
    raise InputError(
        f"{name}: the sheets {', '.join(map(quoted, titles))} all have the needed columns; name "
        f"one of them with tables.sheet (--set tables.sheet=NAME){hint}"
    )


def as_table(
    sheet: Sheet, name: str, digest: str, settings: TableSettings, most_rows: float = inf
) -> Table:
    """The rows that hold anything, with no column named yet."""
    header, faults, left_out = sheet.header, Faults(), list(sheet.left_out)
    width = len(header)
    most = min(most_rows, limits.TABLE_ROWS, limits.TABLE_CELLS // max(1, width))
    numbers: list[int] = []
    rows: list[Row] = []
    for number, row in sheet.rows:
        # Files that were joined repeat their header.
        if not ((row and as_text(row[0])) or any(map(as_text, row))) or row == header:
            continue
        if len(rows) >= most:
            raise InputError(f"{name}: over the limit of {most} rows of {width} columns")
        if len(row) != width:
            if any(map(as_text, row[width:])):
                detail = (
                    f"{len(row)} cells under a header of {width}; a cell that holds the "
                    "separator (a decimal comma?) needs quotes"
                )
                left_out.append(SkippedRow(name, number, "", "it has too many cells", detail))
                faults.add(f"{name}, row {number}", detail)
                continue
            row = (row + [""] * width)[:width]
        numbers.append(number)
        rows.append(row)
    if not settings.skips:
        faults.check()
    table = Table(
        name=name,
        header=header,
        rows=rows,
        row_numbers=numbers,
        columns={},
        delimiter=sheet.delimiter,
        encoding=sheet.encoding,
        digest=digest,
        notes=list(sheet.notes),
        settings=settings,
        left_out=left_out,
        row_word=sheet.row_word,
    )
    return _only_wanted(table)


def _only_wanted(table: Table) -> Table:
    """Without the rows that `tables.only` leaves out. A file without its column keeps all."""
    for title, wanted in (table.settings.only or {}).items():
        if (index := table.index_of(title)) is None:
            continue
        spellings, kept = set(map(_spelling, wanted)), []
        for row, cell in enumerate(table.saved(index)):
            if _spelling(cell) in spellings:
                kept.append(row)
            else:
                detail = f"its {as_text(table.header[index])} is {quoted(as_text(cell))}"
                table.left_out.append(table.skipped(row, "tables.only is for other rows", detail))
        table = table.only(kept)
    return table
