"""Tables in a terminal of any width."""

import io

import pytest
from rich.console import Console

from simulator.report.console import table
from simulator.report.content import Table

HEADERS = ["Policy", *(f"Figure{n}\nkWh per box" for n in range(7))]
ROWS = [
    [name, *(f"-{first + n},000.5%±1.2" for n in range(7))]
    for name, first in (("current-practice", 10), ("堆场", 20))
]


@pytest.mark.parametrize("width", [40, 64, 80, 120, 200])
def test_no_number_or_name_is_broken_or_lost(width):
    console = Console(file=io.StringIO(), width=width)
    console.print(table(Table("", HEADERS, ROWS)))
    lines = [line.split() for line in console.file.getvalue().splitlines()]
    for name, *cells in ROWS:
        assert [cell for line in lines if line[:1] == [name] for cell in line[1:]] == cells
