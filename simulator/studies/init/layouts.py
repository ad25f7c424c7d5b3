"""A layout for a terminal's records: from their slot codes, or else sized for their peak stock."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from math import ceil, inf, sqrt
from statistics import median_high
from typing import NamedTuple

import pandas as pd

from simulator.inputs.documents.locate import natural_order
from simulator.inputs.records.boxes import read_boxes
from simulator.inputs.survey.files import SurveyedFile
from simulator.inputs.survey.slot_forms import MOST_BAY, PARITY_SHARE, read_slot
from simulator.inputs.synthetic.layout import GridBlock, GridLayout
from simulator.inputs.tables.cells import RowFaults
from simulator.inputs.tables.dates import Calendar
from simulator.studies.init.stays import peak_teu
from simulator.terminal.slot_pattern import SlotParts

PEAK_FILL = 0.7  # of a sized yard's slots; fuller, it lacks room to dig and to keep lengths apart
MOST_CRANES_A_BLOCK = 3  # more only get in each other's way

_BOTH_FLOWS = ("import", "export")
_FULLEST = 0.85  # a yard read from slot codes is lengthened if its peak stock fills more
_SPARE_BAYS = 4  # of each kind: 20-, 40- and 45-ft boxes cannot share ground
_MOST_COLUMNS = 6  # of blocks along the quay, for names like 3A to be read as row and column


class BlockShape(NamedTuple):
    """What the user asks for; None leaves it to the records."""

    bays: int | None = None
    stacks: int | None = None
    tiers: int | None = None
    columns: int | None = None
    one_way: bool = False


_USUAL_BAYS, _USUAL_STACKS, _USUAL_TIERS = 40, 6, 5  # of a block for rubber-tyred cranes


class Sighting(NamedTuple):
    """A box in a slot."""

    slot: SlotParts
    is_long: bool
    is_reefer: bool


def sightings(files: Sequence[SurveyedFile]) -> list[Sighting]:
    """A later move may not repeat a box's length, so a box counts by its first row alone."""
    seen = []
    for _, _, table in files:
        calendar, pattern = Calendar([], table.settings), table.settings.pattern
        boxes = read_boxes(replace(table, notes=[]), calendar, inf, RowFaults(table))
        first = {box.id: box for box in reversed(boxes)}
        for column in filter(table.has, ("position", "initialPosition", "finalPosition")):
            codes = table.texts(column)
            slots = {code: read_slot(code, pattern) for code in set(codes)}
            seen += [
                Sighting(slot, first[box.id].length_ft > 20, first[box.id].reefer)
                for code, box in zip(codes, boxes, strict=True)
                if (slot := slots[code])
            ]
    return seen


def from_slots(seen: Sequence[Sighting], shape: BlockShape) -> GridLayout:
    """A block that the records show little of is taken to be as large as the median one."""
    by_parity = sum(one.is_long == (one.slot.bay % 2 == 0) for one in seen)
    is_odd = by_parity >= PARITY_SHARE * len(seen) or all(one.slot.bay % 2 for one in seen)
    by_block = defaultdict(list)
    for one in set(seen):
        by_block[one.slot.block].append(one)
    sizes = {
        name: (
            max(2, *(max(_ground(one, is_odd)) for one in own)),
            max(one.slot.stack for one in own),
            max(one.slot.tier for one in own),
        )
        for name, own in by_block.items()
    }
    usual = [
        given or max(least, median_high(own))
        for given, least, own in zip(
            shape, (_SPARE_BAYS, 3, 2), zip(*sizes.values(), strict=True), strict=False
        )
    ]
    blocks = []
    for name, (row, column) in _places(by_block, shape.columns).items():
        bays, stacks, tiers = map(max, sizes[name], usual)
        plugs = _ranges(_reefer_ground(by_block[name], is_odd), is_odd)
        blocks.append(GridBlock(name, row, column, bays, stacks, tiers, _BOTH_FLOWS, plugs))
    heading = "Blocks, bays, stacks and tiers are those of your slot codes; their places are not."
    return GridLayout(blocks, heading, shape.one_way, "odd" if is_odd else "consecutive")


def with_room(layout: GridLayout, stays: pd.DataFrame) -> GridLayout:
    """With more bays at the blocks' ends, if the peak of dry boxes or of reefers needs them."""
    blocks, step = list(layout.blocks), 2 if layout.numbering == "odd" else 1

    def slots(block: GridBlock, reefer: bool) -> int:
        plugged = sum((last - first) // step + 1 for first, last in block.reefer_bays)
        return (plugged if reefer else block.bays - plugged) * block.stacks * block.tiers

    for reefer in (False, True):
        lacking = peak_teu(stays[stays["reefer"] == reefer]) / _FULLEST
        lacking -= sum(slots(block, reefer) for block in blocks)
        while lacking > 0 and min(block.bays for block in blocks) + 2 <= MOST_BAY:
            at, block = min(enumerate(blocks), key=lambda pair: pair[1].bays)
            plugs = _ranges([block.bays + 1, block.bays + 2] if reefer else [], step == 2)
            blocks[at] = block._replace(bays=block.bays + 2, reefer_bays=block.reefer_bays + plugs)
            lacking -= 2 * block.stacks * block.tiers
    return replace(layout, blocks=blocks)


def for_stock(stays: pd.DataFrame, shape: BlockShape, cranes: int, berths: int = 1) -> GridLayout:
    """Each flow has blocks of its own, and those for exports are nearest the quay.

    There are enough blocks for the `cranes`, and if so many allow, one along each berth.
    """
    stacks, tiers = shape.stacks or _USUAL_STACKS, shape.tiers or _USUAL_TIERS
    sizes: list[tuple[str, int, int]] = []
    for flow in ("export", "import"):
        own = stays[stays["flow"] == flow]
        dry, plugged = (
            ceil(peak / PEAK_FILL / (stacks * tiers)) + _SPARE_BAYS if peak else 0
            for peak in (peak_teu(own[own["reefer"] == reefer]) for reefer in (False, True))
        )
        count = ceil((dry + plugged) / (shape.bays or _USUAL_BAYS))
        count = max(count, ceil(cranes * len(own) / len(stays) / MOST_CRANES_A_BLOCK))
        for number in range(count):
            # Bays come in pairs, so that 40-ft boxes can use them all.
            reefer_bays = 2 * len(range(number, ceil(plugged / 2), count))
            dry_bays = 2 * ceil(max(dry / count, _SPARE_BAYS * bool(dry or cranes)) / 2)
            sizes.append((flow, min(MOST_BAY, dry_bays + reefer_bays), reefer_bays))
    columns = shape.columns or max(_columns(len(sizes)), min(berths, len(sizes)))
    blocks = [
        GridBlock(
            str(index + 1),
            *divmod(index, columns),
            max(bays, shape.bays or 0),
            stacks,
            tiers,
            holds=(flow,),
            reefer_bays=_ranges(range(1, reefer_bays + 1), True),
        )
        for index, (flow, bays, reefer_bays) in enumerate(sizes)
    ]
    heading = (
        f"Your records have no slots, so this yard is sized to be {PEAK_FILL:.0%} full at most."
    )
    return GridLayout(blocks, heading, shape.one_way, berths=berths)


def any_box_fits() -> GridLayout:
    """For reading records without slots, before their stock is known."""
    return GridLayout([GridBlock("1", 0, 0, 4, 1, 1, _BOTH_FLOWS, ((1, 3),))], "")


def _ground(one: Sighting, is_odd: bool) -> tuple[int, ...]:
    """The 20-ft bays that it covers, counted from 1."""
    bay = one.slot.bay
    if not is_odd:
        return (bay, min(bay + 1, MOST_BAY)) if one.is_long else (bay,)
    return ((bay + 1) // 2,) if bay % 2 else (bay // 2, bay // 2 + 1)


def _reefer_ground(seen: Sequence[Sighting], is_odd: bool) -> list[int]:
    """Bays that held only reefers. A long box cannot span a reefer bay and a dry one."""
    grounds = {(_ground(one, is_odd), one.is_reefer) for one in seen}
    dry = {bay for ground, is_reefer in grounds if not is_reefer for bay in ground}
    while spread := {b for ground, _ in grounds if dry & {*ground} for b in ground} - dry:
        dry |= spread
    return sorted({bay for ground, _ in grounds for bay in ground} - dry)


def _ranges(ground: Iterable[int], is_odd: bool) -> tuple[tuple[int, int], ...]:
    """Runs of 20-ft bays, by their first and last number."""
    runs = groupby(enumerate(ground), key=lambda pair: pair[1] - pair[0])
    numbers = [[2 * bay - 1 if is_odd else bay for _, bay in run] for _, run in runs]
    return tuple((run[0], run[-1]) for run in numbers)


def _places(names: Iterable[str], columns: int | None) -> dict[str, tuple[int, int]]:
    """Names like 3A and 3B give a row and a column. Others fill the rows in their order."""
    names = sorted(names, key=natural_order)
    parts = [re.findall(r"\d+|\D+", name) for name in names]
    if not columns and {len(part) for part in parts} == {2}:
        axes = [sorted(set(axis), key=natural_order) for axis in zip(*parts, strict=True)]
        row, column = (0, 1) if len(axes[0]) >= len(axes[1]) else (1, 0)
        if 1 < len(axes[column]) <= _MOST_COLUMNS:
            return {
                name: (axes[row].index(part[row]), axes[column].index(part[column]))
                for name, part in zip(names, parts, strict=True)
            }
    return {name: divmod(at, columns or _columns(len(names))) for at, name in enumerate(names)}


def _columns(blocks: int) -> int:
    """A block is several times as long as it is wide, so a square yard has few columns."""
    return max(1, round(sqrt(blocks / 4)))
