"""The ways that cranes and trucks take between bays."""

from bisect import bisect_left
from functools import cached_property
from itertools import pairwise
from math import inf

import networkx as nx
import numpy as np

from optimizer.equipment import STANDING_M, CraneType, DriveSurcharge
from optimizer.jit import Floats
from simulator.terminal.terminal import Terminal

STREET = -1


# (lane, start, end): along a lane, in metres; or along a `STREET`, between two junctions.
Leg = tuple[int, float, float]


class Routes:
    def __init__(self, terminal: Terminal, surcharge: DriveSurcharge, gap_m: float = 0.0) -> None:
        self.surcharge = surcharge
        site = self.site = terminal.site
        self.streets = terminal.streets
        self.lane: list[int] = site.bay_lane.tolist()
        self.line: list[int] = site.bay_line.tolist()
        self.lane_m: list[float] = site.bay_lane_m.tolist()
        self.edge: list[int] = site.bay_edge.tolist()
        self.ends: list[list[int]] = site.bay_ends.tolist()
        self.end_m: list[list[float]] = site.bay_end_m.tolist()
        self.junction_m: list[list[float]] = site.bay_junction_m.tolist()
        self._between_m: list[list[float]] = self.streets.crane_m.tolist()
        self._legs: dict[tuple[int, int], list[Leg]] = {}
        self._bays_in: list[list[int]] = [[] for _ in self.streets.lanes]
        for index in np.argsort(site.bay_lane_m, kind="stable").tolist():
            self._bays_in[self.lane[index]].append(index)
        self.gap_m = [gap_m] * len(self.streets.lanes)  # that two cranes keep, by lane
        for bay in terminal.bays:
            self.gap_m[bay.lane] = max(self.gap_m[bay.lane], terminal.blocks[bay.block].bay_pitch_m)
        # A bent lane may have a short cut by the streets.
        self._is_direct = [
            lane.length_m <= self._between_m[lane.junctions[0]][lane.junctions[-1]] + 1e-9
            for lane in self.streets.lanes
        ]

    def crane_m(self, from_bay: int, to_bay: int) -> float:
        if self.edge[from_bay] == self.edge[to_bay]:
            return abs(self.lane_m[from_bay] - self.lane_m[to_bay])
        (u, v), (u_m, v_m) = self.ends[to_bay], self.end_m[to_bay]
        junction_m = self.junction_m[from_bay]
        by_u_m, by_v_m = junction_m[u] + u_m, junction_m[v] + v_m
        return by_u_m if by_u_m < by_v_m else by_v_m

    def drive_m(self, from_bay: int, to_bay: int) -> float:
        """`crane_m` with the surcharge: the drive's energy, in metres."""
        metres, (start_m, lane_change_m) = self.crane_m(from_bay, to_bay), self.surcharge
        turns = self.line[from_bay] != self.line[to_bay]
        return metres + start_m * (metres > STANDING_M) + lane_change_m * turns

    def drive_s(self, from_bay: int, to_bay: int, s_per_m: float, crane: CraneType) -> float:
        """With no other crane in the way."""
        seconds = self.crane_m(from_bay, to_bay) * s_per_m
        if seconds:
            seconds += crane.start_stop_s
        return (
            seconds + crane.lane_change_s if self.line[from_bay] != self.line[to_bay] else seconds
        )

    def nearest_bay(self, lane: int, at_m: float) -> int:
        bays = self._bays_in[lane]
        after = bisect_left(bays, at_m, key=self.lane_m.__getitem__)
        return min(bays[max(after - 1, 0) : after + 1], key=lambda b: abs(self.lane_m[b] - at_m))

    def crane_legs(self, lane: int, at_m: float, bay: int) -> list[Leg]:
        """The shortest way. Its first leg is in `lane`, and its last in the bay's."""
        to_lane, to_m = self.lane[bay], self.lane_m[bay]
        if lane == to_lane and self._is_direct[lane]:
            return [(lane, at_m, to_m)]
        track = self.streets.lanes[lane]
        stretch = track.stretch_at(at_m)
        (u, v), (u_m, v_m) = self.ends[bay], self.end_m[bay]
        ways = []
        for junction in (stretch, stretch + 1):
            out, out_m = track.junctions[junction], track.junction_m[junction]
            leaving_m, onward_m = abs(out_m - at_m), self._between_m[out]
            ways.append((leaving_m + onward_m[u] + u_m, out, out_m, u, to_m - u_m))
            ways.append((leaving_m + onward_m[v] + v_m, out, out_m, v, to_m + v_m))
        metres, out, out_m, into, into_m = min(ways)
        if lane == to_lane and abs(to_m - at_m) <= metres + 1e-9:
            return [(lane, at_m, to_m)]
        legs = [(lane, at_m, out_m)]
        for leg in (*self._between(out, into), (to_lane, into_m, to_m)):
            (last_lane, start, _), (next_lane, _, end) = legs[-1], leg
            if next_lane == last_lane != STREET:
                legs[-1] = (last_lane, start, end)
            else:
                legs.append(leg)
        return legs

    def truck_m(self, from_bay: int, to_bay: int) -> float:
        """Obeying one-way signs, unless they leave no way at all."""
        graph = self.streets.graph
        (a, b), (u, v) = self.ends[from_bay], self.ends[to_bay]
        ahead_m = self.lane_m[to_bay] - self.lane_m[from_bay]
        if (a, b) == (u, v) and graph.has_edge(*((a, b) if ahead_m >= 0 else (b, a))):
            return abs(ahead_m)
        metres = min(
            out_m + float(self._directed_m[out, into]) + in_m
            for out, behind, out_m in zip((a, b), (b, a), self.end_m[from_bay], strict=True)
            for into, beyond, in_m in zip((u, v), (v, u), self.end_m[to_bay], strict=True)
            if graph.has_edge(behind, out) and graph.has_edge(into, beyond)
        )
        return metres if metres < inf else self.crane_m(from_bay, to_bay)

    @cached_property
    def _directed_m(self) -> Floats:
        return np.asarray(nx.floyd_warshall_numpy(self.streets.graph, weight="m"))

    def _between(self, out: int, into: int) -> list[Leg]:
        if (out, into) not in self._legs:
            path = nx.shortest_path(self.streets.crane_graph, out, into, weight="crane_cost")
            lane_of = self.streets.lane_of
            self._legs[out, into] = [lane_of.get(edge, (STREET, *edge)) for edge in pairwise(path)]
        return self._legs[out, into]
