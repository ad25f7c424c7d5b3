"""Gates: lanes, service times and opening hours, on the way in and on the way out."""

from simpy import Resource

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.engine.clock import Clock, Process
from simulator.engine.logs import FOR_GATE, FOR_OUT_GATE
from simulator.engine.trucks.trip import Trip
from simulator.scenario.random_streams import sample, stream
from simulator.scenario.workload import SECONDS_PER_DAY, Workload


class GateQueue:
    """With `out`, the gate's out-gate, which never closes."""

    def __init__(
        self, env: Clock, workload: Workload, index: int, n_boxes: int, out: bool = False
    ) -> None:
        settings, name = workload.gates[index], workload.terminal.gates[index].name
        lanes, service_s, self._open_hours = settings.lanes, settings.service_s, settings.open_hours
        if out:
            lanes, service_s, self._open_hours = settings.exit_lanes, settings.exit_service_s, None
        self._env, self._week_second, self._out = env, workload.week_second, out
        self._lanes = Resource(env, lanes) if lanes else None
        self.mean_s = service_s.mean
        self._drawn_s = None
        if service_s.distribution != "constant":
            # Drawn for each box, in and out, so that every policy meets the same service times.
            source = f"out-gate {name}" if out else f"gate {name}"
            rng = stream(workload.scenario.seed, workload.replication, source)
            self._drawn_s = sample(service_s, rng, 2 * n_boxes)

    def serve(self, trip: Trip) -> Process:
        """Pass the gate, and note on the trip how long it waited."""
        lane = None
        if not self._out:
            trip.gate_queue_s = self._env.now
        if self._lanes or self._open_hours:
            trip.waits_for = FOR_OUT_GATE if self._out else FOR_GATE
            if self._lanes:
                lane = self._lanes.request()
                yield lane
            if self._open_hours and (closed_s := self._closed_s(*self._open_hours)):
                yield closed_s
            trip.end_gate_wait()
        service_s = self.mean_s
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
