"""What the page's replay needs of one simulation, and a window of it packed for log.js."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd

from optimizer.jit import Ints
from simulator.engine.logs import RESHUFFLES, RETRIEVE, STACK, Trace
from simulator.measures.period import measured_moves
from simulator.report.html.packing import pack
from simulator.report.html.yard.quay_recording import QuayRecording
from simulator.report.html.yard.viewer import BOX_FACTS, group_name
from simulator.scenario.wall_clock import WallClock
from simulator.terminal.terminal import Terminal

STEPS_PER_M = 4  # a crane's place is stored to a quarter of a metre
_MOVE_COLUMNS = ["start_s", "end_s", "box", "kind", "from", "to", "to_tier", "crane"]
_DRIVE_COLUMNS = ["start_s", "end_s", "crane", "lane", "from_m", "to_m"]
_TRIP_TIMES = ["asked_s", "depart_s", "at_bay_s", "lift_start_s", "leave_s", "at_gate_s"]
_TRIP_COLUMNS = [*_TRIP_TIMES, "end_s", "inbound", "truck", "from_gate", "bay", "to_gate"]


@dataclass(frozen=True)
class Recording:
    """Columns of numbers, with no object for each box: a run may have a million."""

    policy: str
    wall_clock: WallClock
    cranes: list[str]
    reshuffles_by_stack: Ints  # where boxes were lifted from, over the whole measured period
    boxes: pd.DataFrame  # `BOX_FACTS`, by the box's number
    yard: pd.DataFrame  # box, stack and tier at the start, ground first
    parked: pd.DataFrame  # for each crane, as a drive: where it stands at the start
    moves: pd.DataFrame
    drives: pd.DataFrame
    trips: pd.DataFrame
    repairs: pd.DataFrame
    off_duty: pd.DataFrame
    quay: QuayRecording

    @classmethod
    def of(cls, trace: Trace) -> "Recording":
        workload, measured = trace.workload, measured_moves(trace)
        site, cranes = workload.terminal.site, workload.cranes
        dug = measured["from"][measured["kind"].isin(RESHUFFLES)]
        places = np.array([(box.stack, box.tier) for box in workload.yard], np.int64).reshape(-1, 2)
        parked = [
            (-1, -1, index, site.bay_lane[crane.bay], at_m, at_m)
            for index, (crane, at_m) in enumerate(zip(cranes, trace.parked_m, strict=True))
        ]
        facts = {name: [getattr(box, name) for box in trace.boxes] for name in BOX_FACTS[:-1]}
        names = {box.group: group_name(box) for box in trace.boxes if box.group >= 0}
        facts["group_name"] = [names.get(box.group, "") for box in trace.boxes]
        off_duty = trace.off_duty.assign(end_s=trace.off_duty["end_s"].clip(upper=trace.end_s + 1))
        return cls(
            policy=trace.policy.name,
            wall_clock=workload.wall_clock,
            cranes=[crane.id for crane in cranes],
            reshuffles_by_stack=np.bincount(dug, minlength=site.n_stacks),
            boxes=pd.DataFrame(facts),
            yard=_ground_first(np.arange(len(places)), *places.T),
            parked=pd.DataFrame(parked, columns=_DRIVE_COLUMNS),
            moves=_columns(trace.moves, _MOVE_COLUMNS),
            drives=_columns(trace.drives, _DRIVE_COLUMNS),
            trips=_columns(trace.trips, _TRIP_COLUMNS),
            repairs=trace.repairs,
            off_duty=off_duty.sort_values("start_s", kind="stable"),
            quay=QuayRecording.of(trace),
        )

    def yard_at(self, time_s: float) -> pd.DataFrame:
        """As `yard`, just before then."""
        done = int(self.moves["start_s"].searchsorted(time_s))
        box, stack, tier = (
            np.concatenate([self.yard[before], self.moves[after].to_numpy()[:done]], dtype=np.int32)
            for before, after in (("box", "box"), ("stack", "to"), ("tier", "to_tier"))
        )
        last = ~pd.Series(box).duplicated(keep="last").to_numpy() & (tier > 0)
        return _ground_first(box[last], stack[last], tier[last])

    def window(self, start_s: float, end_s: float) -> "Recording":
        """A copy of the part between these times."""

        def under_way(rows: pd.DataFrame, start: str = "start_s") -> pd.DataFrame:
            return rows[(rows["end_s"] >= start_s) & (rows[start] <= end_s)].copy()

        yard = self.yard_at(start_s)
        moves = self.moves[self.moves["start_s"].between(start_s, end_s)].copy()
        earlier = self.drives["crane"][self.drives["end_s"] < start_s].drop_duplicates(keep="last")
        parked = np.vstack([self.parked, self.drives.loc[earlier.index]])
        return replace(
            self,
            boxes=self.boxes.loc[np.union1d(yard["box"], moves["box"])].copy(),
            yard=yard,
            parked=pd.DataFrame(parked, columns=_DRIVE_COLUMNS).drop_duplicates(
                "crane", keep="last"
            ),
            moves=moves,
            drives=under_way(self.drives),
            trips=under_way(self.trips, "asked_s"),
            repairs=under_way(self.repairs),
            off_duty=under_way(self.off_duty),
            quay=self.quay.window(start_s, end_s),
        )

    def packed(self, boxes: Ints) -> dict[str, Any]:
        """`boxes` are those that the page has facts about, sorted. Times are whole seconds."""
        moves, kind = self.moves, self.moves["kind"]
        start = moves["start_s"].round()
        columns = {
            "yardBox": boxes.searchsorted(self.yard["box"]),
            "yardStack": self.yard["stack"],
            "reshuffles": self.reshuffles_by_stack,
            "moveStart": start,
            "moveTakes": moves["end_s"].round() - start,
            "moveKind": kind,
            "moveCrane": moves["crane"],
            # Any other lift takes the top box of its stack.
            "arrivalBox": boxes.searchsorted(moves["box"][kind == STACK]),
            "moveStack": moves["to"].where(kind == STACK, moves["from"]),
            "reshuffleStep": (moves["to"] - moves["from"])[~kind.isin((STACK, RETRIEVE))],
            **self._drives(),
            **self._trips(),
            **{f"repair_{name}": column for name, column in self.repairs.items()},
            **{f"off_{name}": column for name, column in self.off_duty.items()},
            **self.quay.columns(),
        }
        gradual = ("yardStack", "moveStart", "arrivalBox", "driveStart", "driveCrane", "tripAsked")
        packed = pack(columns, (*gradual, "drivePath", "quayCrane", "quayEnd"))
        return packed | {"callNames": self.quay.calls["name"].tolist()}

    def _drives(self) -> dict[str, Any]:
        """Crane by crane, each from where it was parked."""
        drives = pd.DataFrame(np.vstack([self.parked, self.drives]), columns=_DRIVE_COLUMNS)
        drives = drives.sort_values("crane", kind="stable")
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
        trips = self.trips.sort_values("asked_s", kind="stable")
        spans = np.diff(trips[_TRIP_TIMES].to_numpy().round(), axis=1).T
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


def _columns(log: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Without a copy."""
    return pd.DataFrame({name: log[name] for name in names}, copy=False)


def _ground_first(box: Any, stack: Any, tier: Any) -> pd.DataFrame:
    return pd.DataFrame({"box": box, "stack": stack, "tier": tier}).sort_values(["stack", "tier"])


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
