"""What a simulation writes down. Every result is computed from these logs."""

from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache
from struct import Struct
from typing import Any

import numpy as np
import pandas as pd

from simulator.scenario.schema import Policy
from simulator.scenario.workload import Workload
from simulator.terminal.box import Box

MOVE_KINDS = ("stack", "reshuffle", "retrieve", "housekeeping")
STACK, RESHUFFLE, RETRIEVE, HOUSEKEEPING = range(4)
RESHUFFLES = (RESHUFFLE, HOUSEKEEPING)  # both count as such
ROAD_TRUCK, NO_TRUCK_YET = -1, -2  # in place of a yard truck's index


class WaitsFor(IntEnum):
    NOTHING = 0
    GATE = 1
    TRUCK = 2
    CRANE = 3
    OUT_GATE = 4


# For the engine, since an enumeration's members are slow to look up.
FOR_NOTHING, FOR_GATE, FOR_TRUCK, FOR_CRANE, FOR_OUT_GATE = WaitsFor


def _whole(names: str) -> list[tuple[str, str]]:
    return [(name, "i") for name in names.split()]


def _real(names: str) -> list[tuple[str, str]]:
    return [(name, "d") for name in names.split()]


class Log:
    """Rows of numbers, packed: a long run has millions."""

    def __init__(self, *groups: list[tuple[str, str]]) -> None:
        columns = [column for group in groups for column in group]
        codes = [code for _, code in columns]
        self._dtype = np.dtype(columns, align=True)
        self._bytes = bytearray()
        self._period_rows = 0
        self._period_copy: bytearray | None = None  # only once a row of the period has changed
        # A row is added by `log.add(log.pack(...))`: both are built in, and so quick.
        self.pack, self.add = Struct("".join(codes) + "0d").pack, self._bytes.extend

    def next_row(self) -> int:
        return len(self._bytes) // self._dtype.itemsize

    def amend(self, row: int, **changes: float) -> None:
        """Add to some columns of an earlier row."""
        if row < self._period_rows and self._period_copy is None:
            self._period_copy = self._bytes[: self._period_rows * self._dtype.itemsize]
        rows = np.frombuffer(self._bytes, self._dtype)
        for column, change in changes.items():
            rows[column][row] += change

    def end_period(self) -> None:
        """The rows so far, as they are now, are those of the measured period."""
        self._period_rows = self.next_row()

    def latest(self, column: str) -> float:
        return float(np.frombuffer(self._bytes, self._dtype)[column].max(initial=0))

    def since(self, row: int) -> "np.typing.NDArray[np.void]":
        """A copy of the rows from this one on."""
        return np.frombuffer(self._bytes[row * self._dtype.itemsize :], self._dtype)

    def frame(self, unfinished: "Log", of_period: bool) -> pd.DataFrame:
        """Its rows, then the unfinished ones. It may share the log's memory: add no more rows."""
        rows = np.frombuffer(self._bytes, self._dtype)
        if of_period:
            rows = np.frombuffer(self._period_copy or self._bytes, self._dtype, self._period_rows)
        if unfinished.next_row():
            rows = np.concatenate([rows, unfinished.since(0)])
        if not len(rows):
            return _empty_frame(self._dtype).copy()
        return pd.DataFrame({name: rows[name] for name in self._dtype.names or ()}, copy=False)


@cache
def _empty_frame(dtype: "np.dtype[np.void]") -> pd.DataFrame:
    """Most logs of a small run are empty, and a copy is far quicker than a new frame."""
    return pd.DataFrame(np.empty(0, dtype))


class Logs:
    """`box` is an index into `Trace.boxes`."""

    def __init__(self) -> None:
        # A lift. At a gate's end, `from` or `to` is that gate's index and its tier is 0.
        self.moves = Log(
            _real("start_s end_s"),
            _whole("box kind from from_tier to to_tier crane"),
            _real("truck_kwh crane_travel_kwh lift_kwh"),
            _real("give_way_kwh"),  # the part of crane_travel_kwh that other cranes spent
            _real("electric_kwh"),  # the part of the three energies that came from the grid
            _real("truck_electric_kwh"),  # the truck's part of that
            _real("outbound_truck_kwh"),  # a yard truck's loaded leg to a berth or rail gate
            _real("outbound_electric_kwh"),
            _real("lift_s"),  # end_s - start_s, less any drive to another bay
            _real("overrun_s"),  # how much longer that is than the lift that `lift_kwh` prices
        )
        # A crane's drive along a lane (metres), or with lane -1 between two junctions (indices).
        self.drives = Log(
            _real("start_s end_s"),
            _whole("crane lane gives_way"),
            _whole("changes_lane"),  # 1 on the last leg of a drive in which the wheels were turned
            _real("from_m to_m"),
            _real("lead_s"),  # before start_s: turning the wheels, starting and stopping
        )
        # A truck's trip. Those that the run's end cut short are apart. At a quay, a yard truck's
        # wait at its gate is the one for a quay crane.
        self.trips, self.open_trips = (
            Log(
                _whole("box inbound truck from_gate bay to_gate waits_for"),
                _real("asked_s gate_queue_s gate_wait_s truck_queue_s truck_wait_s"),
                _real("depart_s at_bay_s lift_start_s leave_s at_gate_s out_gate_wait_s end_s"),
                _real("truck_busy_s empty_truck_kwh truck_idle_kwh"),
                _real("electric_kwh"),  # the part of those two that came from the grid
            )
            for _ in range(2)
        )
        # The static estimate of each box's first plan, and its share of that plan's forecast.
        self.estimates = Log(
            _whole("box batch"),
            _real("reshuffles expected_reshuffles truck_kwh crane_travel_kwh crane_stacking_kwh"),
            _whole("crane tier"),
            _real("electric_kwh forecast_reshuffles forecast_lifecycle_kwh"),
        )
        # Spans of a crane's time. An engine's run begins once it has started; at minus infinity
        # if it ran from the first.
        self.engine_runs, self.repairs, self.off_duty = (
            Log(_whole("crane"), _real("start_s end_s")) for _ in range(3)
        )
        # A box that waited outside a full yard; and one that had no room to be dug out.
        self.room_waits, self.dig_waits = (
            Log(_whole("box"), _real("start_s end_s")) for _ in range(2)
        )
        # An appointment: the starts of the window that was wished for, and of the one given.
        self.bookings = Log(_whole("box"), _real("booked_s wished_s window_s"))
        # A ship that has arrived; `call` is an index into `Workload.calls`, and `berth` a gate's.
        # What had not happened by the run's end is NaN, or -1.
        self.calls = Log(
            _whole("call berth cranes_wanted discharged loaded missed"),
            _real("arrival_s berthed_s start_s end_s"),
        )
        self.quay_duty = Log(_whole("call crane"), _real("start_s end_s"))  # given to a ship
        # A quay crane's cycle. It includes a wait for a truck, from `wait_start_s`.
        self.quay_moves = Log(
            _whole("call crane box inbound"), _real("start_s end_s wait_start_s wait_s")
        )

    def end_period(self) -> None:
        for log in vars(self).values():
            log.end_period()

    def frames(self, unfinished: "Logs", of_period: bool) -> dict[str, pd.DataFrame]:
        """`unfinished` has the rows of what was still under way."""
        return {
            name: log.frame(getattr(unfinished, name), of_period)
            for name, log in vars(self).items()
        }


@dataclass(frozen=True)
class Trace:
    """One replication under one policy. The frames' columns are described in `Logs`."""

    workload: Workload
    policy: Policy  # with its count and its rules filled in
    boxes: list[Box]  # the initial yard, then the arrivals
    start_s: float  # of the measured period
    end_s: float
    moves: pd.DataFrame  # by rising start
    drives: pd.DataFrame
    trips: pd.DataFrame
    open_trips: pd.DataFrame
    estimates: pd.DataFrame
    engine_runs: pd.DataFrame
    repairs: pd.DataFrame
    off_duty: pd.DataFrame
    room_waits: pd.DataFrame
    dig_waits: pd.DataFrame
    bookings: pd.DataFrame
    calls: pd.DataFrame
    quay_duty: pd.DataFrame
    quay_moves: pd.DataFrame
    parked_m: list[float]  # where along its lane each crane stood when the clock started
    replanned: list[int]  # boxes that were placed again
    refused: list[int]  # boxes that still had no room at the end
    underway: list[int]  # boxes that had a slot at the end, but had not reached it
    replaced_actions: tuple[int, int] = (0, 0)  # of an agent: those that were not open, and all
    # If ships were in port when the period ended: the whole run, up to the moment that they left.
    run_on: "Trace | None" = None
    findings: dict[str, Any] = field(default_factory=dict, init=False)  # kept by the measures
