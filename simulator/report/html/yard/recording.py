"""A window of one simulation's records, packed for log.js."""

from collections.abc import Hashable
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from optimizer.jit import Ints
from simulator.engine.logs import RESHUFFLE, RETRIEVE, STACK, Trace
from simulator.measures.period import measured_moves
from simulator.report.html.packing import pack
from simulator.terminal.terminal import Terminal

STEPS_PER_M = 4
_LAST_PLACE = ["to", "to_tier"]


def reshuffles_by_stack(trace: Trace) -> Ints:
    """Over the whole measured period, where each box was lifted from."""
    moves = measured_moves(trace)
    stacks = moves.loc[moves["kind"] == RESHUFFLE, "from"]
    return np.bincount(stacks, minlength=trace.workload.terminal.site.n_stacks)


def yard_at(trace: Trace, time_s: float) -> pd.DataFrame:
    """The `box`, `stack` and `tier` of all that is in the yard just before then, ground first."""
    initial = np.array([(box.stack, box.tier) for box in trace.workload.yard], np.int64)
    earlier = trace.moves[trace.moves["start_s"] < time_s].set_index("box")
    places = np.zeros((len(trace.boxes), 2), np.int64)
    places[: len(initial)] = initial.reshape(-1, 2)
    last = earlier[~earlier.index.duplicated(keep="last")]
    places[last.index] = last[_LAST_PLACE]
    yard = pd.DataFrame({"box": range(len(places)), "stack": places[:, 0], "tier": places[:, 1]})
    return yard[yard["tier"] > 0].sort_values(["stack", "tier"])


class Recording:
    def __init__(self, trace: Trace, start_s: float, end_s: float) -> None:
        self._trace, self._start_s, self._end_s = trace, start_s, end_s
        self._yard = yard_at(trace, start_s)
        self._moves = trace.moves[trace.moves["start_s"].between(start_s, end_s)]
        self._arrivals = self._moves.loc[self._moves["kind"] == STACK, "box"]

    @property
    def boxes(self) -> Ints:
        """Those that are seen."""
        return np.concatenate([self._yard["box"], self._arrivals]).astype(np.int64)

    def packed(self, boxes: Ints) -> dict[str, Any]:
        """`boxes` are those that the page has facts about, sorted. Times are whole seconds."""
        moves, kind = self._moves, self._moves["kind"]
        start = moves["start_s"].round()
        columns = {
            "yardBox": boxes.searchsorted(self._yard["box"]),
            "yardStack": self._yard["stack"],
            "reshuffles": reshuffles_by_stack(self._trace),
            "moveStart": start,
            "moveTakes": moves["end_s"].round() - start,
            "moveKind": kind,
            "moveCrane": moves["crane"],
            # Any other lift takes the top box of its stack.
            "arrivalBox": boxes.searchsorted(self._arrivals),
            "moveStack": moves["to"].where(kind == STACK, moves["from"]),
            "reshuffleStep": (moves["to"] - moves["from"])[~kind.isin((STACK, RETRIEVE))],
            **self._drives(),
            **self._trips(),
            **{f"repair_{name}": column for name, column in self._within("repairs").items()},
        }
        gradual = ("yardStack", "moveStart", "arrivalBox", "driveStart", "driveCrane", "tripAsked")
        return pack(columns, (*gradual, "drivePath"))

    def _within(self, name: str, start: str = "start_s") -> pd.DataFrame:
        rows: pd.DataFrame = getattr(self._trace, name)
        return rows[(rows["end_s"] >= self._start_s) & (rows[start] <= self._end_s)]

    def _drives(self) -> dict[str, Any]:
        """Crane by crane. Each begins with its last drive before the window, or where it parked."""
        trace, columns = self._trace, ["start_s", "end_s", "crane", "lane", "from_m", "to_m"]
        lane = trace.workload.terminal.site.bay_lane
        parked = [
            (-1, -1, index, lane[crane.bay], at_m, at_m)
            for index, (crane, at_m) in enumerate(
                zip(trace.workload.cranes, trace.parked_m, strict=True)
            )
        ]
        earlier = trace.drives.loc[trace.drives["end_s"] < self._start_s, columns].to_numpy()
        before = pd.DataFrame(np.vstack([parked, earlier]), columns=columns)
        rows = [before.drop_duplicates("crane", keep="last"), self._within("drives")[columns]]
        drives = pd.DataFrame(np.vstack(rows), columns=columns).sort_values("crane", kind="stable")
        start = drives["start_s"].round()
        return {
            "driveCrane": drives["crane"],
            "driveStart": start,
            "driveTakes": drives["end_s"].round() - start,
            "driveLane": drives["lane"],
            # Start and end in turn: most drives start where the last one ended.
            "drivePath": drives[["from_m", "to_m"]].to_numpy().ravel() * STEPS_PER_M,
        }

    def _trips(self) -> dict[str, Any]:
        trips = self._within("trips", "asked_s").sort_values("asked_s", kind="stable")
        times = ["asked_s", "depart_s", "at_bay_s", "lift_start_s", "leave_s", "at_gate_s"]
        spans = np.diff(trips[times].to_numpy().round(), axis=1).T
        names = ("tripWaits", "tripDrives", "tripQueues", "tripIsServed", "tripReturns")
        return {
            "tripAsked": trips["asked_s"],
            **dict(zip(names, spans, strict=True)),
            "tripInbound": trips["inbound"],
            "tripByRoad": trips["truck"] < 0,
            "tripFrom": trips["from_gate"],
            "tripBay": trips["bay"],
            "tripTo": trips["to_gate"],
        }


def packed_routes(terminal: Terminal) -> dict[str, Any]:
    """For each gate and node (junctions, then bays): the next node on a truck's way to the gate.

    `from` is followed backwards, for the way from the gate. -1 ends a way.
    """
    nodes: list[Hashable] = [*range(len(terminal.streets.xy))]
    nodes += [("bay", index) for index in range(len(terminal.bays))]
    number = {node: index for index, node in enumerate(nodes)}
    columns: dict[str, list[int]] = {"from": [], "to": []}
    for name, graph in (("from", terminal.graph), ("to", terminal.graph.reverse(copy=False))):
        for junction in terminal.gate_junctions:
            before, _ = nx.dijkstra_predecessor_and_distance(graph, junction, weight="m")
            columns[name] += [
                number[before[node][0]] if node != junction and node in before else -1
                for node in nodes
            ]
    return pack(columns, gradual=columns)
