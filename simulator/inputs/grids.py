"""The cells of a text file or a workbook, before any column has a meaning."""

import csv
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from simulator.errors import InputError
from simulator.inputs import limits

Row = list[Any]

DELIMITERS = ",;\t|"
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def is_workbook(data: bytes) -> bool:
    return data.startswith(_WORKBOOK_MARKS)


def split_line(line: str, delimiter: str) -> Row:
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []


def text_rows(text: str, delimiter: str, first_line: int, name: str) -> Iterator[tuple[int, Row]]:
    """Each row with the number of its first line."""
    # Strict reading notices a quote that is never closed, but allows no space after one that is.
    text = re.sub(rf'" +(?=[{delimiter}\n]|$)', '"', text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    line = first_line
    try:
        for row in reader:
            yield line, row
            line = first_line + reader.line_num
    except csv.Error as error:
        raise InputError(
            f"{name}, row {line}: a quote is out of place or never closed, or a cell is far too "
            f"long ({error})"
        ) from None


def sheets(data: bytes, name: str) -> dict[str, list[Row]]:
    """The visible worksheets by name, each from its cell A1."""
    import python_calamine as calamine

    try:
        if data.startswith(b"PK"):
            _check_size(data, name)
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        return {
            sheet.name: book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            for sheet in book.sheets_metadata
            if sheet.typ == calamine.SheetTypeEnum.WorkSheet
            and sheet.visible == calamine.SheetVisibleEnum.Visible
        }
    except InputError:
        raise
    except Exception as error:  # zipfile, zlib and calamine each have errors of their own
        raise InputError(f"{name}: this cannot be read as a workbook ({error})") from None


def _check_size(data: bytes, name: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.TABLE_BYTES:
            raise InputError(
                f"{name}: unpacked, the workbook is over the limit of "
                f"{limits.TABLE_BYTES // 2**20} MB; save it as CSV"
            )
