"""One truck's trip for one box: what it drives, and when."""

from dataclasses import dataclass
from math import nan

from simulator.engine.clock import Clock
from simulator.engine.logs import (
    FOR_CRANE,
    FOR_GATE,
    FOR_NOTHING,
    FOR_OUT_GATE,
    FOR_TRUCK,
    NO_TRUCK_YET,
    Log,
    WaitsFor,
)
from simulator.engine.work import WorkOrder


@dataclass(slots=True)
class Truck:
    index: int  # or ROAD_TRUCK, whose energy is not the terminal's
    kwh_per_m: float
    s_per_m: float
    idle_kwh_per_s: float = 0.0
    electric_share: float = 0.0
    gate: int = -1  # where it waits; -1 until its first job, which finds it in place


@dataclass(slots=True, eq=False)
class Trip:
    """Its times are the columns of `Logs.trips`; those of steps not yet taken are its start."""

    env: Clock
    order: WorkOrder
    inbound: bool
    by_road: bool
    truck: Truck
    from_gate: int
    asked_s: float
    gate_queue_s: float
    truck_queue_s: float
    hired_s: float
    depart_s: float
    at_bay_s: float = nan
    lift_start_s: float = nan
    leave_s: float = nan
    bay: int = -1
    waits_for: WaitsFor = FOR_NOTHING
    at_gate_s: float = nan  # on its way out
    gate_wait_s: float = 0.0
    out_gate_wait_s: float = 0.0
    truck_wait_s: float = 0.0
    driving_s: float = 0.0
    empty_kwh: float = 0.0

    def hire(self, truck: Truck) -> None:
        self.truck, self.hired_s, self.waits_for = truck, self.env.now, FOR_NOTHING
        self.truck_wait_s = self.hired_s - self.truck_queue_s

    def end_gate_wait(self) -> None:
        if self.waits_for == FOR_GATE:
            self.gate_wait_s = self.env.now - self.gate_queue_s
        else:
            self.out_gate_wait_s = self.env.now - self.at_gate_s
        self.waits_for = FOR_NOTHING

    def drive(self, metres: float) -> float:
        seconds = metres * self.truck.s_per_m
        self.driving_s += seconds
        return seconds

    def drive_empty(self, metres: float) -> float:
        self.empty_kwh += metres * self.truck.kwh_per_m
        return self.drive(metres)

    def deliver(self, metres: float) -> float:
        """Drive an arriving box, at the cost of its stacking."""
        order, kwh = self.order, metres * self.truck.kwh_per_m
        order.truck_kwh += kwh
        if share := self.truck.electric_share:
            order.electric_kwh += kwh * share
            order.truck_electric_kwh += kwh * share
        return self.drive(metres)

    def cut_short(self, log: Log) -> None:
        """The run has ended: log the trip with its wait so far."""
        now_s, waits_for = self.env.now, self.waits_for
        if waits_for in (FOR_GATE, FOR_OUT_GATE):
            self.end_gate_wait()
            self.waits_for = waits_for
        elif self.waits_for == FOR_CRANE:
            self.lift_start_s = now_s
        if not self.by_road and self.truck.index < 0:
            self.truck, self.hired_s = Truck(NO_TRUCK_YET, 0.0, 0.0), now_s
            queued = self.waits_for == FOR_TRUCK
            self.truck_wait_s = now_s - self.truck_queue_s if queued else nan
        self.finish(log, -1)

    def finish(self, log: Log, to_gate: int) -> None:
        now_s, truck = self.env.now, self.truck
        busy_s = now_s - self.hired_s
        idle_s = busy_s - self.driving_s
        idle_kwh = idle_s * truck.idle_kwh_per_s if idle_s > 0 else 0.0
        row = log.pack(
            self.order.visit.box.number,
            self.inbound,
            truck.index,
            self.from_gate,
            self.bay,
            to_gate,
            self.waits_for,
            self.asked_s,
            self.gate_queue_s,
            self.gate_wait_s,
            self.truck_queue_s,
            self.truck_wait_s,
            self.depart_s,
            self.at_bay_s,
            self.lift_start_s,
            self.leave_s,
            self.at_gate_s,
            self.out_gate_wait_s,
            now_s,
            busy_s,
            self.empty_kwh,
            idle_kwh,
            (self.empty_kwh + idle_kwh) * truck.electric_share,
        )
        log.add(row)
