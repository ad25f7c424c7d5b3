"""What a simulation writes down. Every result is computed from these logs."""

from dataclasses import dataclass
from enum import IntEnum
from struct import Struct

import numpy as np
import pandas as pd

from simulator.scenario.schema import Policy
from simulator.scenario.workload import Workload
from simulator.terminal.box import Box

MOVE_KINDS = ("stack", "reshuffle", "retrieve")
STACK, RESHUFFLE, RETRIEVE = range(3)
ROAD_TRUCK, NO_TRUCK_YET = -1, -2  # in place of a yard truck's index


class WaitsFor(IntEnum):
    NOTHING = 0
    GATE = 1
    TRUCK = 2
    CRANE = 3


class Log:
    """Rows of numbers, packed: a long run has millions. Columns without a unit are integers."""

    def __init__(self, *columns: str) -> None:
        codes = [
            "d" if name.endswith(("_s", "_m", "_kwh", "reshuffles")) else "i" for name in columns
        ]
        self._dtype = np.dtype(list(zip(columns, codes, strict=True)), align=True)
        self._bytes = bytearray()
        # A row is added by `log.add(log.pack(...))`: both are built in, and so quick.
        self.pack, self.add = Struct("".join(codes) + "0d").pack, self._bytes.extend

    def add_columns(self, *columns: "np.typing.ArrayLike") -> None:
        """Many rows at once. The first column gives their number; another may be one value."""
        rows = np.zeros(np.size(columns[0]), self._dtype)
        for name, values in zip(self._dtype.names or (), columns, strict=True):
            rows[name] = values
        self._bytes += rows.tobytes()

    def next_row(self) -> int:
        return len(self._bytes) // self._dtype.itemsize

    def amend(self, row: int, **changes: float) -> None:
        """Add to some columns of an earlier row."""
        rows = np.frombuffer(self._bytes, self._dtype)
        for column, change in changes.items():
            rows[column][row] += change

    def frame(self) -> pd.DataFrame:
        """It shares the log's memory, so no row can be added afterwards."""
        rows = np.frombuffer(self._bytes, self._dtype)
        return pd.DataFrame({name: rows[name] for name in self._dtype.names or ()}, copy=False)


class Logs:
    """`box` is an index into `Trace.boxes`."""

    def __init__(self) -> None:
        # A lift. At a gate's end, `from` or `to` is that gate's index and its tier is 0.
        self.moves = Log(
            *("start_s", "end_s", "box", "kind", "from", "from_tier", "to", "to_tier", "crane"),
            *("truck_kwh", "crane_travel_kwh", "lift_kwh"),
            "give_way_kwh",  # the part of crane_travel_kwh that other cranes spent
            "electric_kwh",  # the part of the three energies that came from the grid
            "truck_electric_kwh",  # the truck's part of that
            "outbound_truck_kwh",  # a yard truck's loaded leg to a berth or rail gate
            "outbound_electric_kwh",
            "lift_s",  # end_s - start_s, less any drive to another bay
            "overrun_s",  # how much longer that is than the lift that `lift_kwh` prices
        )
        # A crane's drive along a lane (metres), or with lane -1 between two junctions (indices).
        self.drives = Log(
            *("start_s", "end_s", "crane", "lane", "gives_way"),
            "changes_lane",  # 1 on the last leg of a drive in which the wheels were turned
            *("from_m", "to_m"),
            "lead_s",  # before start_s: turning the wheels, and what starting and stopping take
        )
        # A truck's trip; the two waits sum over it. Those that the run's end cut short are apart.
        self.trips, self.open_trips = (
            Log(
                *("box", "inbound", "truck", "from_gate", "bay", "to_gate", "waits_for"),
                *("asked_s", "gate_queue_s", "gate_wait_s", "truck_queue_s", "truck_wait_s"),
                *("depart_s", "at_bay_s", "lift_start_s", "leave_s", "at_gate_s", "end_s"),
                *("truck_busy_s", "empty_truck_kwh", "truck_idle_kwh"),
                "electric_kwh",  # the part of those two that came from the grid
            )
            for _ in range(2)
        )
        # The static estimate of each box's first plan, and its share of that plan's forecast.
        self.estimates = Log(
            *("box", "batch", "reshuffles", "expected_reshuffles"),
            *("truck_kwh", "crane_travel_kwh", "crane_stacking_kwh", "crane", "tier"),
            "electric_kwh",
            *("forecast_reshuffles", "forecast_lifecycle_kwh"),
        )


@dataclass(frozen=True)
class Trace:
    """One replication under one policy. The frames' columns are described in `Logs`."""

    workload: Workload
    policy: Policy  # with its count, dispatch and relocation filled in
    boxes: list[Box]  # the initial yard, then the arrivals
    start_s: float  # of the measured period
    end_s: float
    moves: pd.DataFrame  # by rising start
    drives: pd.DataFrame
    trips: pd.DataFrame
    open_trips: pd.DataFrame
    estimates: pd.DataFrame
    repairs: pd.DataFrame  # crane, start_s, end_s
    parked_m: list[float]  # where along its lane each crane stood when the clock started
    replanned: list[int]  # boxes that were placed again
    refused: list[int]  # boxes that still had no room at the end
    underway: list[int]  # boxes that had a slot at the end, but had not reached it
