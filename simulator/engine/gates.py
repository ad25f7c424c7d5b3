"""Gates: lanes, service times and opening hours."""

from collections.abc import Generator
from typing import Any

from simpy import Environment, Event, Resource

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.engine.visit import Visit
from simulator.scenario.random_streams import sample, stream
from simulator.scenario.workload import SECONDS_PER_DAY, Workload


class GateQueue:
    def __init__(self, env: Environment, workload: Workload, index: int, n_boxes: int) -> None:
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

    def serve(self, visit: Visit, inbound: bool) -> Generator[Event, Any, float]:
        """Pass the gate; returns the seconds spent waiting for it."""
        env, came_s = self._env, self._env.now
        lane = None
        if self._lanes:
            lane = self._lanes.request()
            yield lane
        if self._open_hours and (closed_s := self._closed_s(*self._open_hours)):
            yield env.timeout(closed_s)
        waited_s = env.now - came_s
        drawn_s = self._drawn_s
        yield env.timeout(
            self._mean_s if drawn_s is None else drawn_s.item(2 * visit.index + inbound)
        )
        if self._lanes and lane:
            self._lanes.release(lane)
        return waited_s

    def _closed_s(self, opens_h: float, closes_h: float) -> float:
        open_s = ((closes_h - opens_h) % 24 or 24) * SECONDS_PER_HOUR
        clock_s = self._env.now + self._week_second - opens_h * SECONDS_PER_HOUR
        since_opening_s = clock_s % SECONDS_PER_DAY
        return SECONDS_PER_DAY - since_opening_s if since_opening_s >= open_s else 0.0
