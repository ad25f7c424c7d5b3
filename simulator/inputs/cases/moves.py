"""The rows of a move history. It has a job list's columns, so a dated job list is one too."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from math import isnan
from pathlib import Path
from typing import NamedTuple

from simulator.errors import Faults
from simulator.inputs.records.lists import BOX_COLUMNS, ListReader
from simulator.inputs.tables.grids import is_blank
from simulator.inputs.tables.table import Table, read_table
from simulator.scenario.table_settings import TableSettings
from simulator.terminal.box import Box

_NEEDED = ("registryDate", "containerID", "initialPosition", "finalPosition", "weight")
_OPTIONAL = ("CraneId", *BOX_COLUMNS)
_LIKE_A_SLOT = re.compile(r".*\d\s*-\s*\d+|.*-\s*\d+\s*-\s*\d*")


class Move(NamedTuple):
    """An arrival has a box; a row without a container only says where its crane stood."""

    place: str
    at_s: float
    container: str
    source: str
    target: str
    crane: str
    box: Box | None


def read_history_table(path: Path, settings: TableSettings) -> Table:
    return read_table(path, _NEEDED, _OPTIONAL, settings)


def is_slot(position: str) -> bool:
    """Whether this is meant as a slot code, rather than as a gate's name."""
    return bool(_LIKE_A_SLOT.fullmatch(position))


def moves_in_order(table: Table, reader: ListReader) -> list[Move]:
    faults = Faults()
    times_s = reader.calendar.seconds(table, "registryDate", faults)
    containers, sources, targets, cranes = (
        ["" if is_blank(text) else text for text in table.texts(column)]
        for column in ("containerID", "initialPosition", "finalPosition", "CraneId")
    )
    for row, date in enumerate(table.texts("registryDate")):
        if isnan(times_s[row]) and is_blank(date):
            faults.add(table.place(row), "registryDate is empty")
        if not containers[row] and (sources[row] or not cranes[row]):
            faults.add(table.place(row), "containerID is empty")
        elif containers[row] and not sources[row]:
            faults.add(table.place(row), "initialPosition is empty; give a gate or a slot")
        if not targets[row]:
            faults.add(table.place(row), "finalPosition is empty; give a slot or a gate")
    faults.check()
    arriving = [row for row, source in enumerate(sources) if source and not is_slot(source)]
    jobs = reader.jobs(_some_rows(table, arriving))
    for index, cause in sorted(jobs.slot_faults.items()):
        faults.add(jobs.table.place(index), f"finalPosition: {cause}")
    faults.check()
    boxes = dict(zip(arriving, jobs.boxes, strict=True))
    moves = [
        Move(table.place(row), *cells, boxes.get(row))
        for row, cells in enumerate(zip(times_s, containers, sources, targets, cranes, strict=True))
    ]
    if moves and times_s[0] > times_s[-1] and all(a >= b for a, b in pairwise(times_s)):
        moves.reverse()  # newest first, also within one minute
    return sorted(moves, key=lambda move: move.at_s)


def _some_rows(table: Table, rows: Sequence[int]) -> Table:
    return replace(
        table,
        rows=[table.rows[row] for row in rows],
        row_numbers=[table.row_numbers[row] for row in rows],
    )
