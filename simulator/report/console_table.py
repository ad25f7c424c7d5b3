"""A table that fits the terminal's width without ever breaking a number."""

from collections.abc import Iterator, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table
from rich.text import Text

_GAP = 2  # characters between columns
_WRAPPED_LABEL = 24  # characters: a longer label wraps if the table is too wide


class FittedTable:
    """The first `left` columns are labels, the others numbers.

    If it is too wide, headers and long labels wrap. If it still is, the last columns go on in a
    table below, with the labels repeated.
    """

    def __init__(self, headers: Sequence[Text], rows: Sequence[Sequence[Text]], left: int) -> None:
        self._headers, self._left = headers, left
        self._rows = [[*row, *[Text()] * (len(headers) - len(row))] for row in rows]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        room = options.max_width
        widths = self._widths(wrapped=False)
        if _total(widths) > room:
            widths = self._widths(wrapped=True)
        for part, columns in enumerate(self._parts(widths, room)):
            yield from [Text()] if part else []
            yield self._table(columns, widths)

    def _widths(self, wrapped: bool) -> list[int]:
        widths = []
        for column, header in enumerate(self._headers):
            cells = max((_widest(row[column].plain.split("\n")) for row in self._rows), default=0)
            if wrapped and column < self._left:
                cells = min(cells, _WRAPPED_LABEL)
            widths.append(max(cells, _widest(header.plain.split(None if wrapped else "\n"))))
        return widths

    def _parts(self, widths: Sequence[int], room: int) -> Iterator[list[int]]:
        labels = list(range(self._left))
        columns = labels
        for column in range(self._left, len(widths)):
            if columns != labels and _total([widths[n] for n in (*columns, column)]) > room:
                yield columns
                columns = labels
            columns = [*columns, column]
        yield columns

    def _table(self, columns: Sequence[int], widths: Sequence[int]) -> Table:
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
        only_labels = self._left == len(widths)  # rich then shares out the width itself
        for column in columns:
            table.add_column(
                self._headers[column],
                justify="left" if column < self._left else "right",
                overflow="fold",
                max_width=None if only_labels else widths[column],
            )
        for row in self._rows:
            table.add_row(*(row[column] for column in columns))
        return table


def _widest(pieces: Sequence[str]) -> int:
    return max(map(cell_len, pieces), default=0)


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + _GAP * (len(widths) - 1)
