"""Gates: lanes, service times and opening hours."""

from simpy import Resource

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.engine.clock import Clock, Process
from simulator.engine.logs import WaitsFor
from simulator.engine.trucks.trip import Trip
from simulator.scenario.random_streams import sample, stream
from simulator.scenario.workload import SECONDS_PER_DAY, Workload


class GateQueue:
    def __init__(self, env: Clock, workload: Workload, index: int, n_boxes: int) -> None:
        settings, name = workload.gates[index], workload.terminal.gates[index].name
        self._env, self._week_second = env, workload.week_second
        self._lanes = Resource(env, settings.lanes) if settings.lanes else None
        self._open_hours = settings.open_hours
        self._mean_s = settings.service_s.mean
        self._drawn_s = None
        if settings.service_s.distribution != "constant":
            # Drawn for each box, in and out, so that every policy meets the same service times.
            rng = stream(workload.scenario.seed, workload.replication, f"gate {name}")
            self._drawn_s = sample(settings.service_s, rng, 2 * n_boxes)

    def serve(self, trip: Trip) -> Process:
        """Pass the gate, and note on the trip how long it waited."""
        env, came_s = self._env, self._env.now
        lane, trip.waits_for = None, WaitsFor.GATE
        if self._lanes:
            lane = self._lanes.request()
            yield lane
        if self._open_hours and (closed_s := self._closed_s(*self._open_hours)):
            yield closed_s
        trip.gate_wait_s, trip.waits_for = env.now - came_s, WaitsFor.NOTHING
        service_s = self._mean_s
        if self._drawn_s is not None:
            service_s = self._drawn_s.item(2 * trip.order.named.number + trip.inbound)
        yield service_s
        if self._lanes and lane:
            self._lanes.release(lane)

    def _closed_s(self, opens_h: float, closes_h: float) -> float:
        open_s = ((closes_h - opens_h) % 24 or 24) * SECONDS_PER_HOUR
        clock_s = self._env.now + self._week_second - opens_h * SECONDS_PER_HOUR
        since_opening_s = clock_s % SECONDS_PER_DAY
        return SECONDS_PER_DAY - since_opening_s if since_opening_s >= open_s else 0.0
