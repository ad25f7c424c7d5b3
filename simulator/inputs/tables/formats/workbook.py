"""An .xlsx workbook: the saved values of its visible worksheets."""

import io
import posixpath
import re
import zipfile
from functools import reduce
from itertools import islice
from xml.etree import ElementTree

from simulator import limits
from simulator.errors import InputError
from simulator.inputs.tables.grids import HEADER_WITHIN_ROWS, HeaderScore, Row, Sheet
from simulator.inputs.text import file_note
from simulator.notes import NoteKind
from simulator.scenario.table_settings import TableSettings

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb""" r=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]{0,200}(?<!/)>""")
_FORMULA_CELL = re.compile(
    rb"""<c r=["'](?P<column>[A-Z]{1,9})(?P<row>\d{1,12})["'](?P<keys>[^<>]{0,200})>\s*"""
    rb"<f\b[^<>]*(?:/>|>[^<]*</f>)\s*(?:<v\b[^<>]*(?<!/)>(?P<value>[^<]*))?"
)


def recognises(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLD_EXCEL))


def read(data: bytes, name: str, settings: TableSettings, score: HeaderScore) -> list[Sheet]:
    if data.startswith(_OLD_EXCEL):
        raise InputError(
            f"{name}: this is an old .xls file, or has a password; save it as .xlsx or CSV"
        )
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = _sheet_parts(archive, name)
            never_calculated = b"fullCalcOnLoad" in archive.read("xl/workbook.xml")
        worksheets = _worksheets(data)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # calamine's panics are no Exception
        raise InputError(f"{name}: this cannot be read as an .xlsx workbook ({error})") from None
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


def _sheet_parts(archive: zipfile.ZipFile, name: str) -> dict[str, bytes]:
    """Each sheet's XML by its name, once its size is known to be safe."""
    entries, most_bytes = archive.infolist(), min(limits.TABLE_BYTES, limits.WORKBOOK_BYTES)
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError(f"{name}: this is no .xlsx workbook; save it as .xlsx or CSV")
    if sum(entry.file_size for entry in entries) > most_bytes:
        raise InputError(
            f"{name}: unpacked, the workbook is over the limit of {most_bytes // 2**20} MB; "
            "save it as CSV"
        )
    parts = {entry.filename: archive.read(entry) for entry in entries if "sheet" in entry.filename}
    # A sheet is read as a full rectangle, so one stray cell far away could take all memory.
    cells = sum(map(_extent, parts.values()))
    if cells > limits.WORKBOOK_CELLS:
        raise InputError(
            f"{name}: its sheets span {cells} cells, over the limit of {limits.WORKBOOK_CELLS}; "
            "delete stray cells far from the table"
        )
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


def _extent(sheet: bytes) -> int:
    addresses = {match[1].upper(): int(match[2]) for match in _FILLED_CELL.finditer(sheet)}
    return max(map(_column_number, addresses), default=0) * max(addresses.values(), default=0)


def _column_number(letters: bytes) -> int:
    """A is 1."""
    return reduce(lambda number, letter: 26 * number + letter - ord("@"), letters, 0)
