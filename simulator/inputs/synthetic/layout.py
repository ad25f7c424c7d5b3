"""A regular layout from a few numbers: rows of blocks along a quay."""

from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

from optimizer.equipment import CraneType

GATE_NAMES = {"berth": "BERTH", "inspection": "INSPECTION GATE", "road": "MAIN GATE"}
RAIL_GATE = "RAIL"

_BAY_PITCH_M = 6.5
_STREET_M = 12.0  # from a cross street to the nearest bay's centre
_APRON_M = 40.0
_LANE_M = 14.0  # the truck lane and the cranes' tracks beside a block


class GridBlock(NamedTuple):
    """Rows and columns count from 0, and row 0 is nearest the quay."""

    id: str
    row: int
    column: int
    bays: int
    stacks: int
    tiers: int
    holds: tuple[str, ...]
    reefer_bays: tuple[tuple[int, int], ...] = ()  # first and last, by bay number


@dataclass(frozen=True)
class Grid:
    """Blocks are numbered row by row from the quay; those for exports come first."""

    blocks: int
    columns: int
    bays: int
    stacks: int
    tiers: int
    export_blocks: int
    reefer_bays: int  # at the start of each block
    one_way: bool

    def as_yaml(self) -> str:
        blocks = [
            GridBlock(
                str(index + 1),
                *divmod(index, self.columns),
                self.bays,
                self.stacks,
                self.tiers,
                holds=("export" if index < self.export_blocks else "import",),
                reefer_bays=((1, 2 * self.reefer_bays - 1),) if self.reefer_bays else (),
            )
            for index in range(self.blocks)
        ]
        return GridLayout(blocks, "A regular layout from `yardsim init`.", self.one_way).as_yaml()


def berth_names(count: int) -> list[str]:
    name = GATE_NAMES["berth"]
    return [name] if count == 1 else [f"{name} {number}" for number in range(1, count + 1)]


def hoist_height_m(tiers: int) -> float:
    """The default crane's, unless it could not lift a box over a full stack."""
    crane = CraneType()
    needed_m = (tiers + 1) * crane.tier_height_m
    return crane.hoist_height_m if needed_m <= crane.hoist_height_m else ceil(needed_m)


@dataclass(frozen=True)
class GridLayout:
    """Each block has a cell of the grid, and the cells fit the largest block."""

    blocks: list[GridBlock]
    heading: str
    one_way: bool = False
    numbering: str = "odd"
    has_rail: bool = False
    berths: int = 1

    def as_yaml(self) -> str:
        bays, stacks, tiers = (self._commonest(key) for key in ("bays", "stacks", "tiers"))
        numbers = "1, 3, 5, ...; a 40-ft box has the even number" if self.numbering == "odd" else ""
        gates = [(name, "berth", _at_berth(name)) for name in berth_names(self.berths)]
        gates.append((GATE_NAMES["inspection"], "inspection", "inspection"))
        gates.append((GATE_NAMES["road"], "road", "exit"))
        if self.has_rail:
            gates.append((RAIL_GATE, "rail", "exit"))
        return "\n".join(
            [
                f"# {self.heading}",
                "# Its metres are assumed: put in your own.",
                "version: 1",
                "name: terminal",
                "",
                "junctions:  # [x, y] in metres; x runs along the quay, y inland",
                *self._junctions(),
                "",
                "streets:  # each block's lane is a street too",
                *(f"  - through: [{', '.join(street)}]" for street in self._streets()),
                "",
                "gates:",
                *(f"  - {{name: {name}, kind: {kind}, at: {at}}}" for name, kind, at in gates),
                "",
                "block_defaults:",
                f"  bays: {bays}  # 20-ft bays",
                f"  numbering: {self.numbering}  # {numbers or '1, 2, 3, ...'}",
                f"  stacks: {stacks}",
                f"  tiers: {tiers}",
                f"  first_bay_m: {_STREET_M:g}  # from the lane's first junction to bay 1's centre",
                f"  bay_pitch_m: {_BAY_PITCH_M:g}",
                f"  one_way: {str(self.one_way).lower()}",
                "",
                "blocks:",
                *(_block(block, bays, stacks, tiers) for block in self.blocks),
                "",
            ]
        )

    def _commonest(self, key: str) -> int:
        sizes: list[int] = [getattr(block, key) for block in self.blocks]
        return max(sorted(set(sizes)), key=sizes.count)

    @property
    def _rows(self) -> int:
        return 1 + max(block.row for block in self.blocks)

    @property
    def _columns(self) -> int:
        return 1 + max(block.column for block in self.blocks)

    @property
    def _berth_columns(self) -> dict[str, float]:
        """Each berth's junction, and how many blocks along the quay it lies."""
        names = berth_names(self.berths)
        return {
            _at_berth(n): self._columns * (at + 0.5) / self.berths for at, n in enumerate(names)
        }

    def _junctions(self) -> list[str]:
        """Row 0 is the quay, and the last row is the road behind the yard."""
        length_m = 2 * _STREET_M + (max(block.bays for block in self.blocks) - 1) * _BAY_PITCH_M
        ys = [0.0, _APRON_M]
        for row in range(self._rows):
            stacks = max((block.stacks for block in self.blocks if block.row == row), default=0)
            ys.append(ys[-1] + ceil(stacks * CraneType().stack_width_m + _LANE_M))
        middle_m = self._columns * length_m / 2
        points = {
            **{name: (round(x * length_m, 2), 0.0) for name, x in self._berth_columns.items()},
            "inspection": (-2 * _APRON_M, ys[-1]),
            "exit": (middle_m, ys[-1]),
        } | {
            _junction(row, column): (column * length_m, y)
            for row, y in enumerate(ys)
            for column in range(self._columns + 1)
        }
        return [f"  {name}: [{x:.10g}, {y:.10g}]" for name, (x, y) in points.items()]

    def _streets(self) -> list[list[str]]:
        back, columns = self._rows + 1, range(self._columns + 1)
        along = {_junction(0, column): column for column in columns} | self._berth_columns
        quay, road = sorted(along, key=along.__getitem__), [_junction(back, c) for c in columns]
        road.insert(self._columns // 2 + 1, "exit")
        across = [[_junction(row, column) for row in range(back + 1)] for column in columns]
        return [quay, ["inspection", *road], *across]


def _block(block: GridBlock, bays: int, stacks: int, tiers: int) -> str:
    ends = (_junction(block.row + 1, block.column + step) for step in (0, 1))
    name = f'"{block.id}"' if block.id.casefold() == "null" else block.id
    keys = [f"id: {name}", f"lane: [{', '.join(ends)}]", f"holds: [{', '.join(block.holds)}]"]
    usual = {"bays": bays, "stacks": stacks, "tiers": tiers}
    keys += [f"{key}: {getattr(block, key)}" for key in usual if getattr(block, key) != usual[key]]
    if block.reefer_bays:
        ranges = (f"{{from: {first}, to: {last}}}" for first, last in block.reefer_bays)
        keys.append(f"reefer_bays: [{', '.join(ranges)}]")
    return f"  - {{{', '.join(keys)}}}"


def _at_berth(name: str) -> str:
    return name.lower().replace(" ", "")


def _junction(row: int, column: int) -> str:
    return f"R{row}C{column}"
