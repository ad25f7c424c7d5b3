"""The user's own rows, written back: a plan as their job list, and the rows left out."""

import csv
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from simulator.inputs.tables.grids import SkippedRow, as_text
from simulator.inputs.tables.table import Table
from simulator.report.safe import guarded

SKIPPED = "skipped.csv"

_TIME_FORMATS = {
    datetime: "yyyy-mm-dd hh:mm:ss",
    date: "yyyy-mm-dd",
    time: "hh:mm:ss",
    timedelta: "[h]:mm:ss",
}


def plan_rows(table: Table, slots: Sequence[str]) -> list[list[Any]]:
    """The header and the rows, with finalPosition filled; it is added last if it is missing."""
    rows = [list(row) for row in (table.header, *table.rows)]
    column = table.columns.get("finalPosition")
    if column is None:
        return [[*row, cell] for row, cell in zip(rows, ["finalPosition", *slots], strict=True)]
    for row, slot in zip(rows[1:], slots, strict=True):
        row[column] = slot
    return rows


def write_plan(path: Path, table: Table, slots: Sequence[str]) -> None:
    """A workbook if the path ends in .xlsx, else text with the job list's own separator."""
    rows = plan_rows(table, slots)
    if path.suffix.lower() == ".xlsx":
        _write_workbook(path, rows)
        return
    # Excel takes UTF-8 without a mark for its local code page.
    encoding = "utf-8" if table.encoding == "utf-8" else "utf-8-sig"
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=table.delimiter or ",").writerows(
            [guarded(cell if isinstance(cell, str) else as_text(cell)) for cell in row]
            for row in rows
        )


def write_skipped(folder: Path, rows: Sequence[SkippedRow]) -> None:
    """skipped.csv, if any row of the user's files was left out."""
    if rows:
        with (folder / SKIPPED).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([SkippedRow._fields, *(map(guarded, row) for row in rows)])


def _write_workbook(path: Path, rows: list[list[Any]]) -> None:
    import xlsxwriter

    options = {"strings_to_formulas": False, "strings_to_urls": False, "nan_inf_to_errors": True}
    with path.open("wb") as file, xlsxwriter.Workbook(file, options) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # the same plan, the same bytes
        formats = {
            kind: book.add_format({"num_format": code}) for kind, code in _TIME_FORMATS.items()
        }
        sheet = book.add_worksheet()
        for row_index, row in enumerate(rows):
            for column, cell in enumerate(row):
                if isinstance(cell, str) and cell:
                    sheet.write_string(row_index, column, cell)  # `write` would run {=...}
                else:
                    sheet.write(row_index, column, cell, formats.get(type(cell)))
        sheet.autofit()
