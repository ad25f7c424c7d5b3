"""The user's own rows, written back: a plan as their job list, and the rows left out."""

import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from typing import Any

from simulator.inputs.tables.formats.delimited import csv_text
from simulator.inputs.tables.grids import SkippedRow
from simulator.inputs.tables.table import Table

_REASON = "slotReason"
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


def plan_text(table: Table, slots: Sequence[str]) -> str:
    """With the job list's own separator."""
    # Excel takes UTF-8 without a mark for its local code page.
    mark = "" if table.encoding == "utf-8" else "\ufeff"
    return mark + csv_text(plan_rows(table, slots), table.delimiter or ",")


def plan_file(table: Table, slots: Sequence[str], reasons: Sequence[str] | None = None) -> bytes:
    """In the job list's format."""
    if reasons or _REASON in table.header:
        table = _with_reasons(table, slots, reasons or [""] * len(slots))
    if table.suffix == ".xlsx":
        return _workbook(plan_rows(table, slots))
    return plan_text(table, slots).encode()


def skipped_file(rows: Sequence[SkippedRow]) -> dict[str, Callable[[Any], bytes] | None]:
    """An entry for a study's files: there is one only if rows were left out."""
    return {
        "skipped.csv": (lambda _: csv_text([SkippedRow._fields, *rows]).encode()) if rows else None
    }


def _with_reasons(table: Table, slots: Sequence[str], reasons: Sequence[str]) -> Table:
    """The job list with its reasons last, or in place of those of an earlier plan."""
    rows = plan_rows(table, slots)
    columns = {"finalPosition": len(rows[0]) - 1, **table.columns}
    at = rows[0].index(_REASON) if _REASON in rows[0] else len(rows[0])
    for row, cell in zip(rows, [_REASON, *reasons], strict=True):
        row[at : at + 1] = [cell]
    return replace(table, header=rows[0], rows=rows[1:], columns=columns)


def _workbook(rows: list[list[Any]]) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    options = {"strings_to_formulas": False, "strings_to_urls": False, "nan_inf_to_errors": True}
    with xlsxwriter.Workbook(file, options) as book:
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
    return file.getvalue()
