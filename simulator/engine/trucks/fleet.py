"""The yard trucks: a finite fleet that waits at the gates."""

from collections import deque
from statistics import fmean

from optimizer.equipment import SECONDS_PER_HOUR, TruckType, electric_share
from simulator.engine.clock import UNTIL_WOKEN, Clock, Process, Wait
from simulator.engine.logs import FOR_TRUCK, ROAD_TRUCK
from simulator.engine.trucks.trip import Trip, Truck
from simulator.scenario.workload import Workload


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

    def __init__(self, env: Clock, workload: Workload, own_figures: bool) -> None:
        self._env = env
        types = workload.trucks
        self._unused = [
            _mean_truck(index, (truck,) if own_figures else types)
            for index, truck in enumerate(types)
        ][::-1]
        self.road_truck = Truck(ROAD_TRUCK, 0.0, _mean_truck(ROAD_TRUCK, types).s_per_m)
        between_m = workload.terminal.between_gates_m
        self._idle: list[deque[Truck]] = [deque() for _ in between_m]
        self._nearest_first: list[list[int]] = between_m.T.argsort(axis=1, kind="stable").tolist()
        self._line: deque[tuple[Trip, Process]] = deque()

    def request(self, trip: Trip, gate: int) -> Wait:
        """The trip has its truck once the calling process has waited for this."""
        trip.truck_queue_s, trip.waits_for = self._env.now, FOR_TRUCK
        if self._unused:
            trip.hire(self._unused.pop())
            return 0.0
        for other in self._nearest_first[gate]:
            if self._idle[other]:
                trip.hire(self._idle[other].popleft())
                return 0.0
        self._line.append((trip, self._env.running))
        return UNTIL_WOKEN

    def release(self, truck: Truck, gate: int) -> None:
        truck.gate = gate
        if self._line:
            trip, process = self._line.popleft()
            trip.hire(truck)
            self._env.wake(process)
        else:
            self._idle[gate].append(truck)

    def waits(self) -> list[str]:
        return [f"{len(self._line)} boxes wait for a yard truck"] if self._line else []
