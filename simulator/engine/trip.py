"""One truck's trip for one box: what it drives, and when."""

from simpy import Environment, Event

from simulator.engine.records import Log
from simulator.engine.trucks import Truck
from simulator.engine.visit import Visit


class Trip:
    """Its attributes are the columns of `Records.trips`."""

    __slots__ = (
        "_driving_s",
        "_empty_kwh",
        "_env",
        "_hired_s",
        "asked_s",
        "at_bay_s",
        "bay",
        "depart_s",
        "from_gate",
        "gate_queue_s",
        "gate_wait_s",
        "leave_s",
        "lift_start_s",
        "truck",
        "truck_queue_s",
        "truck_wait_s",
        "visit",
    )

    def __init__(self, env: Environment, visit: Visit, road_truck: Truck, gate: int) -> None:
        self._env, self.visit, self.truck, self.from_gate = env, visit, road_truck, gate
        self.bay = -1
        self.gate_wait_s = self.truck_wait_s = self._driving_s = self._empty_kwh = 0.0
        self.asked_s = self.gate_queue_s = self.truck_queue_s = self._hired_s = env.now
        self.depart_s = self.at_bay_s = self.lift_start_s = self.leave_s = env.now

    def hire(self, truck: Truck) -> None:
        self.truck, self._hired_s = truck, self._env.now
        self.truck_wait_s = self._hired_s - self.truck_queue_s

    def drive(self, metres: float) -> Event:
        seconds = metres * self.truck.s_per_m
        self._driving_s += seconds
        return self._env.timeout(seconds)

    def drive_empty(self, metres: float) -> Event:
        self._empty_kwh += metres * self.truck.kwh_per_m
        return self.drive(metres)

    def deliver(self, metres: float) -> Event:
        """Drive an arriving box, at the cost of its stacking."""
        kwh = metres * self.truck.kwh_per_m
        self.visit.truck_kwh += kwh
        self.visit.electric_kwh += kwh * self.truck.electric_share
        return self.drive(metres)

    def finish(self, log: Log, inbound: bool, to_gate: int, at_gate_s: float) -> None:
        now_s = self._env.now
        busy_s = now_s - self._hired_s
        log.add(
            self.visit.index,
            inbound,
            self.truck.index,
            self.from_gate,
            self.bay,
            to_gate,
            self.asked_s,
            self.gate_queue_s,
            self.gate_wait_s,
            self.truck_queue_s,
            self.truck_wait_s,
            self.depart_s,
            self.at_bay_s,
            self.lift_start_s,
            self.leave_s,
            at_gate_s,
            now_s,
            busy_s,
            self._empty_kwh,
            max(0.0, busy_s - self._driving_s) * self.truck.idle_kwh_per_s,
        )
