"""A layout for a terminal's records: from their slot codes, or else sized for their peak stock."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import groupby
from math import ceil, inf, sqrt
from statistics import median_high
from typing import NamedTuple

import networkx as nx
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
_CONVINCING_REEFERS, _CONVINCING_SHARE = 30, 0.8  # in bays of their own; either is enough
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
    is_surely_plugged: bool  # by a column of its own, and not only by its size code


def sightings(
    files: Sequence[SurveyedFile], left_out: Collection[tuple[str, int]] = ()
) -> list[Sighting]:
    """A later move may not repeat a box's length, so a box counts by its first row alone.

    `left_out` are the names of files, each with the number of a row that does not count.
    """
    seen = []
    for _, _, table in files:
        numbers = enumerate(table.row_numbers)
        table = table.only([row for row, number in numbers if (table.name, number) not in left_out])
        calendar, pattern = Calendar([], table.settings), table.settings.pattern
        boxes = read_boxes(replace(table, notes=[]), calendar, inf, RowFaults(table))
        first, has_plugs = {box.id: box for box in reversed(boxes)}, table.has("reeferPlug")
        for column in filter(table.has, ("position", "initialPosition", "finalPosition")):
            codes = table.texts(column)
            slots = {code: read_slot(code, pattern) for code in set(codes)}
            seen += [
                Sighting(slot, box.length_ft > 20, box.reefer, box.reefer and has_plugs)
                for code, box in zip(codes, (first[row.id] for row in boxes), strict=True)
                if (slot := slots[code])
            ]
    return seen


class Plugs(NamedTuple):
    """A bay of ours takes either reefers or dry boxes, where a real one may hold both."""

    bays: set[tuple[str, int]]  # each a block and a 20-ft bay, counted from 1
    moved: list[Sighting]  # of boxes that keep their kind, and so need a slot in another bay

    @classmethod
    def of(cls, seen: Sequence[Sighting]) -> "Plugs":
        """Where the yard plainly has bays for reefers, a reefer's size code among mostly dry boxes
        means an empty box or dry cargo. Else every reefer stays one, and a bay is of the kind that
        most of its boxes are.
        """
        areas = _areas(seen)
        pure = [(bays, own) for bays, own in areas if all(one.is_reefer for one in own)]
        apart, reefers = sum(len(own) for _, own in pure), sum(one.is_reefer for one in seen)
        is_plain = apart >= min(_CONVINCING_REEFERS, _CONVINCING_SHARE * reefers)
        mixed = [own for _, own in areas if len({one.is_reefer for one in own}) == 2]
        are_strays = 2 * (reefers - apart) <= sum(map(len, mixed))
        if is_plain and are_strays and not any(one.is_surely_plugged for one in seen):
            return cls({bay for bays, _ in pure for bay in bays}, [])
        plugs = cls(set(), [])
        for bays, own in areas:
            has_plugs = 2 * sum(one.is_reefer for one in own) >= len(own)
            plugs.bays.update(bays if has_plugs else ())
            plugs.moved.extend(one for one in own if one.is_reefer != has_plugs)
        return plugs


def _areas(seen: Sequence[Sighting]) -> list[tuple[set[tuple[str, int]], list[Sighting]]]:
    """Bays that long boxes join, with their boxes. No box may span a reefer bay and a dry one."""
    is_odd = _is_numbered_odd(seen)
    joins: nx.Graph[tuple[str, int]] = nx.Graph()
    by_ground = defaultdict(list)
    for one in seen:
        by_ground[one.slot.block, _ground(one, is_odd)].append(one)
    by_first_bay: defaultdict[tuple[str, int], list[Sighting]] = defaultdict(list)
    for (block, ground), own in by_ground.items():
        joins.add_edge((block, ground[0]), (block, ground[-1]))
        by_first_bay[block, ground[0]] += own
    return [
        (bays, [one for bay in sorted(bays) for one in by_first_bay[bay]])
        for bays in nx.connected_components(joins)
    ]


def from_slots(seen: Sequence[Sighting], shape: BlockShape) -> GridLayout:
    """A block that the records show little of is taken to be as large as the median one."""
    is_odd, plugs = _is_numbered_odd(seen), Plugs.of(seen)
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
        plugged = _ranges(sorted(bay for block, bay in plugs.bays if block == name), is_odd)
        blocks.append(GridBlock(name, row, column, bays, stacks, tiers, _BOTH_FLOWS, plugged))
    for reefer in (False, True):
        moved = [one for one in set(plugs.moved) if one.is_reefer == reefer]
        for of_length in Counter(one.is_long for one in moved).values():
            # Twice their ground, since a bay keeps room to dig.
            _lengthen(blocks, 4 * of_length, reefer, is_odd)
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
        _lengthen(blocks, lacking, reefer, step == 2)
    return replace(layout, blocks=blocks)


def _lengthen(blocks: list[GridBlock], slots: float, reefer: bool, is_odd: bool) -> None:
    """Adds so many 20-ft slots, in pairs of bays at the ends of the shortest blocks."""
    while slots > 0 and min(block.bays for block in blocks) + 2 <= MOST_BAY:
        at, block = min(enumerate(blocks), key=lambda pair: pair[1].bays)
        plugs = _ranges([block.bays + 1, block.bays + 2] if reefer else [], is_odd)
        blocks[at] = block._replace(bays=block.bays + 2, reefer_bays=block.reefer_bays + plugs)
        slots -= 2 * block.stacks * block.tiers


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


def _is_numbered_odd(seen: Sequence[Sighting]) -> bool:
    by_parity = sum(one.is_long == (one.slot.bay % 2 == 0) for one in seen)
    return by_parity >= PARITY_SHARE * len(seen) or all(one.slot.bay % 2 for one in seen)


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
