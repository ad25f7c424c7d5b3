"""An .xlsx workbook: the saved values of its visible worksheets."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import reduce
from itertools import islice
from xml.etree import ElementTree

from simulator import limits
from simulator.errors import InputError
from simulator.inputs.tables.grids import HEADER_WITHIN_ROWS, HeaderScore, Row, Sheet, check_size
from simulator.inputs.text import file_note
from simulator.notes import NoteKind
from simulator.scenario.table_settings import TableSettings

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_COLUMN = re.compile(rb""" r=["']([A-Za-z]{1,9})[^<>/]{1,200}+>""")
_LAST_FILLED_ROW = re.compile(rb"""(?s).* r=["'][A-Za-z]{1,9}(\d{1,12})[^<>/]{1,200}+>""")
_FORMULA_CELL = re.compile(
    rb"""<c r=["'](?P<column>[A-Z]{1,9})(?P<row>\d{1,12})["'](?P<keys>[^<>]{0,200})>\s*"""
    rb"<f\b[^<>]*(?:/>|>[^<]*</f>)\s*(?:<v\b[^<>]*(?<!/)>(?P<value>[^<]*))?"
)


def recognises(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def rows_within_limits(head: bytes, chunks: Iterable[bytes], name: str) -> int:
    packed = io.BytesIO()
    for chunk in chunks:
        packed.write(chunk)
        _check_bytes(packed.tell(), name)
    with _opened(packed, name) as archive:
        return _longest_sheet(archive, name)


def read(data: bytes, name: str, settings: TableSettings, score: HeaderScore) -> list[Sheet]:
    with _opened(io.BytesIO(data), name) as archive:
        _longest_sheet(archive, name)  # a pipe could not be measured beforehand
        parts = _sheet_parts(archive)
        never_calculated = b"fullCalcOnLoad" in archive.read("xl/workbook.xml")
        worksheets = _worksheets(data)
    notes = []
    if any(b' t="e"' in part for part in parts.values()):
        said = "cells with errors, such as #N/A, were read as empty."
        notes.append(file_note(name, said, NoteKind.LEFT_OUT))
    sheets = []
    for title, rows in worksheets.items():
        scores = [score(row) for row in rows[:HEADER_WITHIN_ROWS]]
        start = scores.index(max(scores))
        body = islice(enumerate(rows, 1), start + 1, None)
        unusable = _unsaved_formulas(parts.get(title, b""), start + 1, never_calculated)
        sheets.append(Sheet(rows[start], body, title, None, None, notes=notes, unusable=unusable))
    return sheets


def _worksheets(data: bytes) -> dict[str, list[Row]]:
    """The visible ones that are not empty, by name, each from its cell A1."""
    import python_calamine as calamine

    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
    return {
        sheet.name: rows
        for sheet in book.sheets_metadata
        if sheet.typ == calamine.SheetTypeEnum.WorkSheet
        and sheet.visible == calamine.SheetVisibleEnum.Visible
        and (rows := book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False))
    }


@contextmanager
def _opened(packed: io.BytesIO, name: str) -> Iterator[zipfile.ZipFile]:
    packed.seek(0)
    if packed.read(len(_OLD_EXCEL)) == _OLD_EXCEL:
        raise InputError(
            f"{name}: this is an old .xls file, or has a password; save it as .xlsx or CSV"
        )
    try:
        with zipfile.ZipFile(packed) as archive:
            if "xl/workbook.xml" not in archive.namelist():
                raise InputError(f"{name}: this is no .xlsx workbook; save it as .xlsx or CSV")
            _check_bytes(sum(entry.file_size for entry in archive.infolist()), name)
            yield archive
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # calamine's panics are no Exception
        raise InputError(f"{name}: this cannot be read as an .xlsx workbook ({error})") from None


def _check_bytes(unpacked: int, name: str) -> None:
    if unpacked > limits.WORKBOOK_BYTES:
        raise InputError(
            f"{name}: unpacked, the workbook is over the limit of "
            f"{limits.WORKBOOK_BYTES // 2**20} MB; save it as CSV"
        )


def _longest_sheet(archive: zipfile.ZipFile, name: str) -> int:
    """In rows. A sheet is read as a full rectangle, so a stray cell far away could fill memory."""
    longest = cells = 0
    for part in (part for part in archive.namelist() if "sheet" in part):
        rows, columns, text = 0, 0, b""
        with archive.open(part) as sheet:
            while chunk := sheet.read(2**20):
                if last := _LAST_FILLED_ROW.match(text := text[-256:] + chunk):
                    rows = max(rows, int(last[1]))
                    columns = max(columns, *map(_column_number, {*_FILLED_COLUMN.findall(text)}))
                if cells + rows * columns > limits.WORKBOOK_CELLS:
                    raise InputError(
                        f"{name}: its sheets span more than the limit of {limits.WORKBOOK_CELLS} "
                        "cells; delete stray cells far from the table"
                    )
        longest, cells = max(longest, rows), cells + rows * columns
    check_size(longest, cells, name)
    return longest


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, bytes]:
    """Each sheet's XML by its name."""
    parts = {part: archive.read(part) for part in archive.namelist() if "sheet" in part}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    paths = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
    return {
        sheet.get("name", ""): parts.get(paths.get(value, ""), b"")
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _unsaved_formulas(sheet: bytes, header_row: int, never_calculated: bool) -> dict[int, str]:
    """A program that writes formulas does not work them out: it saves no value, or 0 for all."""
    if b"<f" not in sheet:
        return {}
    formulas = [cell for cell in _FORMULA_CELL.finditer(sheet) if int(cell["row"]) > header_row]
    all_zero = never_calculated and all(cell["value"] == b"0" for cell in formulas)
    causes: dict[int, str] = {}
    for cell in formulas:
        empty_text = b'"str"' in cell["keys"]
        if all_zero or not (cell["value"] or empty_text):
            causes.setdefault(
                _column_number(cell["column"]) - 1,
                f"the formula in cell {(cell['column'] + cell['row']).decode()} has no saved "
                "value; open the workbook in a spreadsheet program and save it",
            )
    return causes


def _column_number(letters: bytes) -> int:
    """A is 1."""
    return reduce(lambda number, letter: 26 * number + letter - ord("@"), letters.upper(), 0)
