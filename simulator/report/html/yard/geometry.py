"""Where things lie on the map, in the layout's metres."""

from math import dist
from typing import Any, NamedTuple

import numpy as np

from optimizer.equipment import CraneType
from simulator.terminal.bays import Bay
from simulator.terminal.terminal import Terminal

Point = tuple[float, float]
STREET_WIDTH_M = 6.0  # as drawn; a layout gives none
_STACK_WIDTH_M = CraneType().stack_width_m
_BOX_LENGTH_M = 6.06  # of a 20-ft box
_CELL_M = 3.0  # of the grid on which overlaps with streets and other blocks are counted
_MARGIN_M = 8.0  # around the map
_SHIP_M = (60.0, 260.0)  # the shortest and the longest that are drawn; a schedule gives no length


class Footprint(NamedTuple):
    """A bay's ground: its point on the lane, and unit vectors along it and towards the stacks."""

    x: float
    y: float
    along: Point
    out: Point
    length_m: float

    def at(self, along_m: float, out_m: float) -> Point:
        return (
            self.x + self.along[0] * along_m + self.out[0] * out_m,
            self.y + self.along[1] * along_m + self.out[1] * out_m,
        )

    def corners(self, first_row: int, last_row: int) -> list[Point]:
        near_m, far_m, half_m = _edge_m(first_row - 1), _edge_m(last_row), self.length_m / 2
        ends = ((-half_m, near_m), (half_m, near_m), (half_m, far_m), (-half_m, far_m))
        return [self.at(*end) for end in ends]


class Geometry:
    """A layout does not say on which side of its lane a block stands: it gets the freer one."""

    def __init__(self, terminal: Terminal, with_ships: bool = False) -> None:
        self.terminal = terminal
        streets = terminal.streets
        self.streets = [
            (u, v, not streets.graph.has_edge(v, u))
            for u, v in streets.graph.edges
            if u < v or not streets.graph.has_edge(v, u)
        ]
        self._short_bays: list[list[Bay]] = [[] for _ in terminal.blocks]
        for bay in terminal.bays:
            if not bay.covers:
                self._short_bays[bay.block].append(bay)
        self._sides = self._choose_sides()
        self.bays = [self._footprint(bay, self._sides[bay.block]) for bay in terminal.bays]
        points = streets.xy + [
            corner
            for bay, ground in zip(terminal.bays, self.bays, strict=True)
            for corner in ground.corners(1, bay.stacks)
        ]
        self._ships = self._lay_ships(points) if with_ships else {}
        for ship in self._ships.values():
            ends_m = (-ship.length_m / 2, ship.length_m / 2)
            points += [ship.at(end_m, _far_side_m(ship)) for end_m in ends_m]
        low, high = np.min(points, axis=0) - _MARGIN_M, np.max(points, axis=0) + _MARGIN_M
        self.bounds: list[float] = [*low.tolist(), *high.tolist()]

    def block_labels(self) -> list[tuple[str, Point]]:
        """Each stands just before its block's first bay."""
        labels = []
        for block, bays, side in zip(
            self.terminal.blocks, self._short_bays, self._sides, strict=True
        ):
            ground = self._footprint(bays[0], side)
            back_m = 9.0 if bays[-1].lane_m < bays[0].lane_m else -9.0
            labels.append((block.id, ground.at(back_m, _edge_m(bays[0].stacks / 2))))
        return labels

    def to_dict(self) -> dict[str, Any]:
        """For terminal.js."""
        terminal, streets = self.terminal, self.terminal.streets
        return {
            "bounds": self.bounds,
            "streetWidth": STREET_WIDTH_M,
            "stackWidth": _STACK_WIDTH_M,
            "firstStack": _edge_m(0),
            "junctions": streets.xy,
            "streets": self.streets,
            "lanes": [
                {"junctions": lane.junctions, "metres": lane.junction_m} for lane in streets.lanes
            ],
            "gates": [
                {"name": gate.name, "junction": junction, "ship": self._ship_at(junction)}
                for gate, junction in zip(terminal.gates, terminal.gate_junctions, strict=True)
            ],
            "blocks": [{"id": name, "at": at} for name, at in self.block_labels()],
            "bays": [
                {
                    **{key: getattr(bay, key) for key in ("block", "number", "stacks", "tiers")},
                    **{key: getattr(bay, key) for key in ("reefer", "covers", "lane")},
                    "metres": round(bay.lane_m, 2),
                    "at": [round(ground.x, 2), round(ground.y, 2)],
                    "out": [round(part, 4) for part in ground.out],
                    "length": round(ground.length_m, 2),
                }
                for bay, ground in zip(terminal.bays, self.bays, strict=True)
            ],
        }

    def _lay_ships(self, points: list[Point]) -> dict[int, Footprint]:
        """By a berth's junction. The water is taken to lie beyond the nearest edge of the map."""
        terminal, ships = self.terminal, {}
        (west, south), (east, north) = np.min(points, axis=0), np.max(points, axis=0)
        junctions = [terminal.gate_junctions[gate] for gate in terminal.gates_of_kind("berth")]
        places = {junction: terminal.streets.xy[junction] for junction in junctions}
        for junction, (x, y) in places.items():
            edges = {(0, -1): y - south, (0, 1): north - y, (-1, 0): x - west, (1, 0): east - x}
            out = min(edges, key=edges.__getitem__)
            apart_m = [dist((x, y), other) for other in places.values() if other != (x, y)]
            length_m = float(np.clip(0.9 * min([east - west, *apart_m]), *_SHIP_M))
            ships[junction] = Footprint(x, y, (out[1], -out[0]), out, length_m)
        return ships

    def _ship_at(self, junction: int) -> dict[str, Any] | None:
        if not (ship := self._ships.get(junction)):
            return None
        sides = {"near": STREET_WIDTH_M, "far": _far_side_m(ship)}
        return {"at": [ship.x, ship.y], "out": ship.out, "length": ship.length_m, **sides}

    def _footprint(self, bay: Bay, side: int) -> Footprint:
        streets = self.terminal.streets
        lane = streets.lanes[bay.lane]
        stretch = lane.stretch_at(bay.lane_m)
        (x0, y0), (x1, y1) = (streets.xy[n] for n in lane.junctions[stretch : stretch + 2])
        length_m = dist((x0, y0), (x1, y1))
        dx, dy = ((x1 - x0) / length_m, (y1 - y0) / length_m) if length_m else (1.0, 0.0)
        on_m = bay.lane_m - lane.junction_m[stretch]
        pitch_m = self.terminal.blocks[bay.block].bay_pitch_m
        box_m = min(_BOX_LENGTH_M, 0.93 * pitch_m) + pitch_m * bool(bay.covers)
        return Footprint(x0 + dx * on_m, y0 + dy * on_m, (dx, dy), (-dy * side, dx * side), box_m)

    def _choose_sides(self) -> list[int]:
        """Where both sides are free, the one further up, or else further right."""
        xy = self.terminal.streets.xy
        taken: set[tuple[int, int]] = set()
        for u, v, _ in self.streets:
            steps = min(int(dist(xy[u], xy[v]) / _CELL_M) + 2, 10_000)
            taken |= _cells(np.linspace(xy[u], xy[v], steps))
        sides = []
        for bays in self._short_bays:
            x, y = self._footprint(bays[0], 1).out
            first = 1 if (round(y, 6), x) > (0, 0) else -1
            covered = {side: self._ground_cells(bays, side) for side in (first, -first)}
            clashes = {side: len(cells & taken) for side, cells in covered.items()}
            side = -first if clashes[-first] + len(bays) / 4 < clashes[first] else first
            taken |= covered[side]
            sides.append(side)
        return sides

    def _ground_cells(self, bays: list[Bay], side: int) -> set[tuple[int, int]]:
        grounds = [self._footprint(bay, side) for bay in bays]
        rows_m = [_edge_m(row + 0.5) for row in range(bays[0].stacks)]
        return _cells([ground.at(0, out_m) for ground in grounds for out_m in rows_m])


def _far_side_m(ship: Footprint) -> float:
    """From the middle of the quay's street. A ship is about seven times as long as it is wide."""
    return STREET_WIDTH_M + ship.length_m / 7


def _edge_m(rows: float) -> float:
    """From the middle of the lane to the far edge of this many stacks."""
    return STREET_WIDTH_M / 2 + 0.8 + rows * _STACK_WIDTH_M


def _cells(points: Any) -> set[tuple[int, int]]:
    return {(x, y) for x, y in (np.asarray(points) // _CELL_M).astype(np.int64).tolist()}
