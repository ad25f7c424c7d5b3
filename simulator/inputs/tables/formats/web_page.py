"""The tables of an HTML page. Terminals' web sites export these, often under the name .xls."""

import codecs
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from html.parser import HTMLParser

from simulator import limits
from simulator.errors import InputError
from simulator.inputs.tables.grids import HEADER_WITHIN_ROWS, HeaderScore, Row, Sheet
from simulator.inputs.text import decode_table
from simulator.scenario.table_settings import TableSettings

_CHARSET = re.compile(rb"""<(?:meta|\?xml)[^<>]{0,200}?(?:charset|encoding)=["' ]*([\w-]+)""", re.I)
# Browsers read these declarations as the wider code pages that Windows really wrote.
_WIDER_CODE_PAGES = {"euc_kr": "cp949", "gb2312": "gb18030", "shift_jis": "cp932", "big5": "cp950"}
_HOLDS_NO_TEXT = ("script", "style")
_BREAKS_A_LINE = ("br", "p", "div", "li")
_WIDEST_SPAN = 1000  # as in a browser


def recognises(data: bytes) -> bool:
    start = data[:2000].replace(b"\0", b"").lstrip(b" \t\r\n\xef\xbb\xbf\xfe\xff")
    return start.startswith(b"<") and bool(re.search(rb"<\0?t\0?r\0?[\s>]", data, re.IGNORECASE))


def rows_within_limits(head: bytes, chunks: Iterable[bytes], name: str) -> int:
    _check_bytes(sum(map(len, chunks)), name)
    return 0


def read(data: bytes, name: str, settings: TableSettings, score: HeaderScore) -> list[Sheet]:
    """A sheet for each table. Rows are numbered within their table."""
    _check_bytes(len(data), name)  # a pipe could not be measured beforehand
    text, _, notes = decode_table(data, name, settings.encoding or _declared_code_page(data))
    page = _Page(name)
    try:
        page.feed(text)
        page.close()
    except AssertionError as error:  # how the parser refuses a broken declaration
        raise InputError(f"{name}: this cannot be read as an HTML page ({error})") from None
    sheets = []
    for number, grid in enumerate(_joined([table.grid for table in page.tables]), start=1):
        rows = [_texts(row) for row in grid]
        headers = [_titles(grid, at) for at in range(min(len(grid), HEADER_WITHIN_ROWS))]
        start = max(range(len(headers)), key=lambda at: score(headers[at]))
        while start + 1 < len(headers) and _continues(grid[start], grid[start + 1]):
            start += 1
        body = list(enumerate(rows, start=1))[start + 1 :]
        sheets.append(Sheet(headers[start], body, f"table {number}", notes=notes))
    return sheets


def _check_bytes(size: int, name: str) -> None:
    if size > limits.WEB_PAGE_BYTES:
        most = limits.WEB_PAGE_BYTES // 2**20
        raise InputError(f"{name}: the HTML page is over the limit of {most} MB; save it as CSV")


def _declared_code_page(data: bytes) -> str | None:
    with suppress(LookupError):
        if declared := _CHARSET.search(data[:10_000]):
            code_page = codecs.lookup(declared[1].decode()).name
            b"a".decode(code_page, "ignore")  # some codecs are not for text
            return (
                None if code_page.startswith("utf") else _WIDER_CODE_PAGES.get(code_page, code_page)
            )
    return None


@dataclass(eq=False)
class _Cell:
    """One that is merged stands in each of the places that it covers."""

    is_title: bool = False
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return " ".join("".join(self.pieces).split())


_Grid = list[list[_Cell]]


class _Table:
    def __init__(self) -> None:
        self.grid: _Grid = []
        self.open_cell: _Cell | None = None
        self._from_above: dict[int, tuple[_Cell, int]] = {}  # by column, with its last row

    def start_row(self) -> None:
        self.grid.append([])
        self.open_cell = None
        self._take_from_above()

    def start_cell(self, is_title: bool, columns: int, rows: int) -> None:
        if not self.grid:
            self.start_row()
        row, self.open_cell = self.grid[-1], _Cell(is_title)
        for _ in range(columns):
            self._from_above[len(row)] = self.open_cell, len(self.grid) + rows - 1
            row.append(self.open_cell)
        self._take_from_above()

    def _take_from_above(self) -> None:
        row = self.grid[-1]
        while (above := self._from_above.get(len(row))) and above[1] >= len(self.grid):
            row.append(above[0])


class _Page(HTMLParser):
    """A table within a cell is a table of its own. End tags of rows and cells may be missing."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self._name, self._cells, self._is_in_code = name, 0, False
        self._open: list[_Table] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_in_code = tag in _HOLDS_NO_TEXT
        if tag == "table" or (tag in ("tr", "td", "th") and not self._open):
            self._open.append(_Table())
            self.tables.append(self._open[-1])
        if tag == "tr":
            self._open[-1].start_row()
        elif tag in ("td", "th"):
            columns, rows = (_span(dict(attrs).get(key)) for key in ("colspan", "rowspan"))
            self._cells += columns * rows
            if self._cells > limits.WORKBOOK_CELLS:
                raise InputError(f"{self._name}: over the limit of {limits.WORKBOOK_CELLS} cells")
            self._open[-1].start_cell(tag == "th", columns, rows)
        elif tag in _BREAKS_A_LINE:
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        self._is_in_code = False
        if self._open and tag == "table":
            self._open.pop()
        elif self._open and tag in ("td", "th", "tr"):
            self._open[-1].open_cell = None

    def handle_data(self, data: str) -> None:
        if self._open and not self._is_in_code and (cell := self._open[-1].open_cell):
            cell.pieces.append(data)


def _span(text: str | None) -> int:
    digits = re.match(r"\s*([0-9]{1,9})", text or "")
    return min(max(int(digits[1]), 1), _WIDEST_SPAN) if digits else 1


def _joined(grids: list[_Grid]) -> list[_Grid]:
    """A list that scrolls has its header in a table of its own; a printed one, a table a page."""
    joined: list[_Grid] = []
    for grid in filter(None, ([row for row in grid if row] for grid in grids)):
        last = joined[-1] if joined else [[]]
        is_only_header = len(last) == 1 or all(cell.is_title for row in last for cell in row)
        has_no_header = not all(cell.is_title for cell in grid[0])
        is_its_body = is_only_header and has_no_header and len(last[-1]) == len(grid[0])
        if is_its_body or _texts(last[0]) == _texts(grid[0]):
            last += grid
        else:
            joined.append(grid)
    return joined


def _texts(row: list[_Cell]) -> Row:
    """A cell that spans columns has its text in the first, as in a spreadsheet."""
    return ["" if at and cell is row[at - 1] else cell.text for at, cell in enumerate(row)]


def _continues(upper: list[_Cell], lower: list[_Cell]) -> bool:
    """Whether these are two rows of one header: a title of the upper is divided in the lower."""
    shares_a_cell = bool({*upper} & {*lower})
    are_titles = all(cell.is_title for cell in upper + lower) and len({*upper}) > 1
    is_divided = len(upper) == len(lower) and len({*upper}) < len({*lower})
    return is_divided and (shares_a_cell or are_titles)


def _titles(grid: _Grid, at: int) -> Row:
    """Of a row taken as the header. `Date` under `ETA` becomes `ETA Date`."""
    if not at or not _continues(grid[at - 1], grid[at]):
        return _texts(grid[at])
    columns = zip(grid[at - 1], grid[at], strict=True)
    return [" ".join(cell.text for cell in dict.fromkeys(cells)).strip() for cells in columns]
