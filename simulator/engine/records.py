"""What a simulation writes down. Every result is computed from these records."""

from array import array
from dataclasses import dataclass
from struct import Struct

import numpy as np
import pandas as pd

from simulator.scenario.schema import Policy
from simulator.scenario.workload import Workload
from simulator.terminal.box import Box

MOVE_KINDS = ("stack", "reshuffle", "retrieve")
STACK, RESHUFFLE, RETRIEVE = range(3)


class Log:
    """Rows of numbers, packed: a long run has millions. Columns without a unit are integers."""

    def __init__(self, *columns: str) -> None:
        self._columns = columns
        self._values = array("d")
        self._pack = Struct(f"{len(columns)}d").pack  # several times faster than array.extend

    def add(self, *row: float) -> None:
        self._values.frombytes(self._pack(*row))

    def next_row(self) -> int:
        return len(self._values) // len(self._columns)

    def amend(self, row: int, **changes: float) -> None:
        """Add to some columns of an earlier row."""
        for column, change in changes.items():
            self._values[row * len(self._columns) + self._columns.index(column)] += change

    def frame(self) -> pd.DataFrame:
        table = np.frombuffer(self._values).reshape(-1, len(self._columns))
        return pd.DataFrame(
            {
                name: column.astype(
                    np.float64 if name.endswith(("_s", "_m", "_kwh", "reshuffles")) else np.int32
                )
                for name, column in zip(self._columns, table.T, strict=True)
            },
            copy=False,
        )


class Records:
    """`box` is an index into `Trace.boxes`."""

    def __init__(self) -> None:
        # A lift. At a gate's end, `from` or `to` is that gate's index and its tier is 0.
        self.moves = Log(
            *("start_s", "end_s", "box", "kind", "from", "from_tier", "to", "to_tier", "crane"),
            *("truck_kwh", "crane_travel_kwh", "lift_kwh"),
            "give_way_kwh",  # the part of crane_travel_kwh that other cranes spent
            "electric_kwh",  # the part of the three energies that came from the grid
            "outbound_truck_kwh",  # a yard truck's loaded leg to a berth or rail gate
            "lift_s",  # end_s - start_s, less any drive to another bay
        )
        # A crane's drive along a lane (metres), or with lane -1 between two junctions (indices).
        self.drives = Log("start_s", "end_s", "crane", "lane", "from_m", "to_m", "gives_way")
        # A finished truck trip. `truck` is -1 for a road truck; the two waits sum over the trip.
        self.trips = Log(
            *("box", "inbound", "truck", "from_gate", "bay", "to_gate"),
            *("asked_s", "gate_queue_s", "gate_wait_s", "truck_queue_s", "truck_wait_s"),
            *("depart_s", "at_bay_s", "lift_start_s", "leave_s", "at_gate_s", "end_s"),
            *("truck_busy_s", "empty_truck_kwh", "truck_idle_kwh"),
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
    """One replication under one policy. The frames' columns are described in `Records`."""

    workload: Workload
    policy: Policy  # with its count, dispatch and relocation filled in
    boxes: list[Box]  # the initial yard, then the arrivals
    start_s: float  # of the measured period
    end_s: float
    moves: pd.DataFrame
    drives: pd.DataFrame
    trips: pd.DataFrame
    estimates: pd.DataFrame
    repairs: pd.DataFrame  # crane, start_s, end_s
    parked_m: list[float]  # where along its lane each crane stood when the clock started
    replanned: list[int]  # boxes that were placed again
    refused: list[int]  # boxes that still had no room at the end
    underway: list[int]  # boxes that had a slot at the end, but had not reached it
