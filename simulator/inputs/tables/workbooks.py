"""The cells of a spreadsheet's file."""

import io
import re
import zipfile
from functools import reduce

from simulator import limits
from simulator.errors import InputError
from simulator.inputs.tables.grids import Row

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb""" r=["']([A-Za-z]{1,9})(\d{1,12})["'][^<>]{0,200}(?<!/)>""")


def is_workbook(data: bytes, name: str) -> bool:
    if data.startswith(_OLD_EXCEL):
        raise InputError(
            f"{name}: this is an old .xls file, or has a password; save it as .xlsx or CSV"
        )
    return data.startswith(_ZIP)


def sheets(data: bytes, name: str, notes: list[str]) -> dict[str, list[Row]]:
    """The visible worksheets by name, each from its cell A1."""
    import python_calamine as calamine

    try:
        _inspect(data, name, notes)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {
            sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            for sheet in book.sheets_metadata
            if sheet.typ == calamine.SheetTypeEnum.WorkSheet
            and sheet.visible == calamine.SheetVisibleEnum.Visible
        }
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # calamine's panics are no Exception
        raise InputError(f"{name}: this cannot be read as an .xlsx workbook ({error})") from None


def _inspect(data: bytes, name: str, notes: list[str]) -> None:
    """A sheet is read as a full rectangle, so one stray cell far away could take all memory."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        entries = archive.infolist()
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(f"{name}: this is no .xlsx workbook; save it as .xlsx or CSV")
        if sum(entry.file_size for entry in entries) > limits.TABLE_BYTES:
            raise InputError(
                f"{name}: unpacked, the workbook is over the limit of "
                f"{limits.TABLE_BYTES // 2**20} MB; save it as CSV"
            )
        parts = [archive.read(entry) for entry in entries if "sheet" in entry.filename]
    if any(b' t="e"' in part for part in parts):
        notes.append(f"{name} has cells with errors, such as #N/A; they were read as empty.")
    cells = sum(map(_extent, parts))
    if cells > limits.TABLE_CELLS:
        raise InputError(
            f"{name}: its sheets span {cells} cells, over the limit of {limits.TABLE_CELLS}; "
            "delete stray cells far from the table"
        )


def _extent(sheet: bytes) -> int:
    addresses = {match[1].upper(): int(match[2]) for match in _FILLED_CELL.finditer(sheet)}
    last = max(addresses, key=lambda letters: (len(letters), letters), default=b"")
    columns = reduce(lambda number, letter: 26 * number + letter - ord("@"), last, 0)
    return columns * max(addresses.values(), default=0)
