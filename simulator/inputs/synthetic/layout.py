"""A regular layout from a few numbers: rows of blocks along a quay."""

from dataclasses import dataclass
from math import ceil

from optimizer.equipment import CraneType

_BAY_PITCH_M = 6.5
_STREET_M = 12.0  # from a cross street to the nearest bay's centre
_APRON_M = 40.0
_LANE_M = 14.0  # the truck lane and the cranes' tracks beside a block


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
        lines = [
            "# A regular layout from `yardsim init`. Its metres are assumed: put in your own.",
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
            "  - {name: BERTH, kind: berth, at: berth}",
            "  - {name: INSPECTION GATE, kind: inspection, at: inspection}",
            "  - {name: MAIN GATE, kind: road, at: exit}",
            "",
            "block_defaults:",
            f"  bays: {self.bays}  # 20-ft bays, numbered 1, 3, 5, ...",
            f"  stacks: {self.stacks}",
            f"  tiers: {self.tiers}",
            f"  first_bay_m: {_STREET_M:g}  # from the lane's first junction to bay 1's centre",
            f"  bay_pitch_m: {_BAY_PITCH_M:g}",
            f"  one_way: {str(self.one_way).lower()}",
        ]
        if self.reefer_bays:
            lines.append(f"  reefer_bays: [{{from: 1, to: {2 * self.reefer_bays - 1}}}]")
        return "\n".join([*lines, "", "blocks:", *map(self._block, range(self.blocks)), ""])

    @property
    def hoist_height_m(self) -> float:
        """The default crane's, unless it could not lift a box over a full stack."""
        crane = CraneType()
        needed_m = (self.tiers + 1) * crane.tier_height_m
        return crane.hoist_height_m if needed_m <= crane.hoist_height_m else ceil(needed_m)

    @property
    def _rows(self) -> int:
        return ceil(self.blocks / self.columns)

    def _junctions(self) -> list[str]:
        """Row 0 is the quay, and the last row is the road behind the yard."""
        length_m = 2 * _STREET_M + (self.bays - 1) * _BAY_PITCH_M
        pitch_m = ceil(self.stacks * CraneType().stack_width_m + _LANE_M)
        ys = [0.0, *(_APRON_M + row * pitch_m for row in range(self._rows + 1))]
        middle_m = self.columns * length_m / 2
        points = {
            "berth": (middle_m, 0.0),
            "inspection": (-2 * _APRON_M, ys[-1]),
            "exit": (middle_m, ys[-1]),
        } | {
            _junction(row, column): (column * length_m, y)
            for row, y in enumerate(ys)
            for column in range(self.columns + 1)
        }
        return [f"  {name}: [{x:.10g}, {y:.10g}]" for name, (x, y) in points.items()]

    def _streets(self) -> list[list[str]]:
        back, columns = self._rows + 1, range(self.columns + 1)
        quay, road = ([_junction(row, column) for column in columns] for row in (0, back))
        quay.insert(self.columns // 2 + 1, "berth")
        road.insert(self.columns // 2 + 1, "exit")
        across = [[_junction(row, column) for row in range(back + 1)] for column in columns]
        return [quay, ["inspection", *road], *across]

    def _block(self, index: int) -> str:
        row, column = divmod(index, self.columns)
        lane = f"{_junction(row + 1, column)}, {_junction(row + 1, column + 1)}"
        flow = "export" if index < self.export_blocks else "import"
        return f"  - {{id: {index + 1}, lane: [{lane}], holds: [{flow}]}}"


def _junction(row: int, column: int) -> str:
    return f"R{row}C{column}"
