"""Junctions, streets and lanes: the terminal's graph before the bays are put on it."""

import difflib
import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import accumulate, combinations, pairwise

import networkx as nx
import numpy as np

from optimizer.jit import Floats
from simulator.errors import InputError
from simulator.terminal.schema import Block, Layout

# Of two equally short ways a crane takes the one with less lane, where it disturbs no other.
_LANE_SURCHARGE = 1 + 1e-9
_STRAIGHT_RAD = math.radians(5)  # assumed: a crane steers through this much without stopping


@dataclass(frozen=True)
class Lane:
    """The track of one or more blocks' cranes."""

    junctions: tuple[int, ...]
    junction_m: tuple[float, ...]  # along the lane

    @property
    def length_m(self) -> float:
        return self.junction_m[-1]

    def stretch_at(self, metres: float) -> int:
        """The index of the last junction before this point, never the lane's end."""
        return sum(at_m <= metres for at_m in self.junction_m[1:-1])


class Streets:
    """Junctions are numbered in the order of the layout file."""

    def __init__(self, layout: Layout, blocks: list[Block]) -> None:
        self.names = list(layout.junctions)
        self.xy = list(layout.junctions.values())
        self._index = {name: index for index, name in enumerate(self.names)}
        self.graph: nx.DiGraph[int] = nx.DiGraph()
        self.graph.add_nodes_from(range(len(self.names)))
        for number, street in enumerate(layout.streets):
            self._add(self._path(street.through, f"streets[{number}].through"), street.one_way)
        paths = [self._path(block.lane, f"blocks[{n}].lane") for n, block in enumerate(blocks)]
        for block, path in zip(blocks, paths, strict=True):
            self._add(path, block.one_way)
        # A one-way lane stays one-way even where a two-way street is listed along it.
        one_way = {
            edge
            for block, path in zip(blocks, paths, strict=True)
            if block.one_way
            for edge in pairwise(path)
        }
        self.graph.remove_edges_from((v, u) for u, v in one_way if (v, u) not in one_way)

        self.lanes: list[Lane] = []
        # For each stretch of lane, in either direction: its lane, and the metres of its ends.
        self.lane_of: dict[tuple[int, int], tuple[int, float, float]] = {}
        self.block_paths = paths
        for number in sorted(range(len(paths)), key=lambda number: -len(paths[number])):
            self._add_lane(paths[number], f"blocks[{number}].lane")

        self.crane_graph = self.graph.to_undirected()
        for u, v, data in self.crane_graph.edges(data=True):
            data["crane_cost"] = data["m"] * (_LANE_SURCHARGE if (u, v) in self.lane_of else 1)
        self.crane_m: Floats = np.asarray(nx.floyd_warshall_numpy(self.crane_graph, weight="m"))

    def junction(self, name: str, key: str) -> int:
        if name not in self._index:
            nearest = difflib.get_close_matches(name, self.names, n=1)
            hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
            raise InputError(f"{key}: there is no junction {name!r}{hint}")
        return self._index[name]

    def length_m(self, u: int, v: int) -> float:
        return math.dist(self.xy[u], self.xy[v])

    def lines(self) -> list[int]:
        """For each lane, a number shared with the lanes that continue it in a straight line."""
        ends: defaultdict[int, list[tuple[int, float]]] = defaultdict(list)
        for number, lane in enumerate(self.lanes):
            for end, inner in (lane.junctions[:2], lane.junctions[:-3:-1]):
                (x, y), (inner_x, inner_y) = self.xy[end], self.xy[inner]
                ends[end].append((number, math.atan2(inner_y - y, inner_x - x)))
        joined = nx.utils.UnionFind(range(len(self.lanes)))
        for meeting in ends.values():
            for (one, heading), (other, other_heading) in combinations(meeting, 2):
                if abs(abs(heading - other_heading) - math.pi) < _STRAIGHT_RAD:
                    joined.union(one, other)
        first_lane = {lane: min(lanes) for lanes in joined.to_sets() for lane in lanes}
        return [first_lane[lane] for lane in range(len(self.lanes))]

    def _path(self, names: list[str], key: str) -> list[int]:
        path = [self.junction(name, key) for name in names]
        if any(u == v for u, v in pairwise(path)):
            raise InputError(f"{key}: a junction is listed twice in a row")
        return path

    def _add(self, path: list[int], one_way: bool) -> None:
        for u, v in pairwise(path):
            self.graph.add_edge(u, v, m=self.length_m(u, v))
            if not one_way:
                self.graph.add_edge(v, u, m=self.length_m(u, v))

    def _add_lane(self, path: list[int], key: str) -> None:
        if len(set(path)) < len(path):
            raise InputError(f"{key}: a lane cannot pass a junction twice")
        owners = {self.lane_of.get(edge, (None,))[0] for edge in pairwise(path)}
        if len(owners) > 1:
            raise InputError(
                f"{key}: it shares only part of its way with another block's lane; "
                "give both blocks the whole lane, or split it at a junction"
            )
        if owners != {None}:
            return
        lengths = (self.length_m(u, v) for u, v in pairwise(path))
        metres = tuple(accumulate(lengths, initial=0.0))
        for (u, v), (u_m, v_m) in zip(pairwise(path), pairwise(metres), strict=True):
            self.lane_of[u, v] = (len(self.lanes), u_m, v_m)
            self.lane_of[v, u] = (len(self.lanes), v_m, u_m)
        self.lanes.append(Lane(tuple(path), metres))
