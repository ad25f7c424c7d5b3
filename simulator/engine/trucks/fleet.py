"""The yard trucks: a finite fleet that waits at the gates."""

from collections import deque
from dataclasses import dataclass
from statistics import fmean

from simpy import Event

from optimizer.equipment import SECONDS_PER_HOUR, TruckType, electric_share
from simulator.engine.clock import Clock
from simulator.engine.logs import ROAD_TRUCK
from simulator.scenario.workload import Workload


@dataclass(slots=True)
class Truck:
    index: int  # or ROAD_TRUCK, whose energy is not the terminal's
    kwh_per_m: float
    s_per_m: float
    idle_kwh_per_s: float = 0.0
    electric_share: float = 0.0
    gate: int = -1  # where it waits; -1 until its first job, which finds it in place


def _mean_truck(index: int, types: tuple[TruckType, ...]) -> Truck:
    return Truck(
        index,
        kwh_per_m=fmean(truck.kwh_per_m for truck in types),
        s_per_m=SECONDS_PER_HOUR / fmean(truck.speed_m_per_h for truck in types),
        idle_kwh_per_s=fmean(truck.idle_kw for truck in types) / SECONDS_PER_HOUR,
        electric_share=electric_share(types),
    )


class TruckFleet:
    """First come, first served, by the idle truck nearest to the gate."""

    def __init__(self, env: Clock, workload: Workload) -> None:
        self._env = env
        types = workload.trucks
        ideal = workload.scenario.operations == "ideal"  # every truck is the estimate's mean one
        self._unused = [
            _mean_truck(index, types if ideal else (truck,)) for index, truck in enumerate(types)
        ][::-1]
        self.road_truck = Truck(ROAD_TRUCK, 0.0, _mean_truck(ROAD_TRUCK, types).s_per_m)
        between_m = workload.terminal.between_gates_m
        self._idle: list[deque[Truck]] = [deque() for _ in between_m]
        self._nearest_first: list[list[int]] = between_m.T.argsort(axis=1, kind="stable").tolist()
        self._line: deque[Event] = deque()

    def request(self, gate: int) -> Event:
        """An event whose value is the truck."""
        granted = Event(self._env)
        if self._unused:
            return granted.succeed(self._unused.pop())
        for other in self._nearest_first[gate]:
            if self._idle[other]:
                return granted.succeed(self._idle[other].popleft())
        self._line.append(granted)
        return granted

    def release(self, truck: Truck, gate: int) -> None:
        truck.gate = gate
        if self._line:
            self._line.popleft().succeed(truck)
        else:
            self._idle[gate].append(truck)

    def waits(self) -> list[str]:
        return [f"{len(self._line)} boxes wait for a yard truck"] if self._line else []
