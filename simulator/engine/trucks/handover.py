"""Beside a ship, yard trucks and quay cranes wait for each other: first come, first served."""

from collections import deque
from collections.abc import Generator
from typing import Any

from simulator.engine.clock import UNTIL_WOKEN, Clock, Process, Wait
from simulator.engine.logs import FOR_GATE
from simulator.engine.trucks.trip import Trip


class Handover:
    def __init__(self, env: Clock, berth: int) -> None:
        self._env, self.berth = env, berth
        self._trucks: deque[tuple[Trip, Process]] = deque()
        self._cranes: deque[Process] = deque()

    def serve(self, trip: Trip) -> Process:
        """For a truck: it goes on once a crane has given it its box, or taken it."""
        trip.waits_for, trip.gate_queue_s = FOR_GATE, self._env.now
        self._trucks.append((trip, self._env.running))
        if self._cranes:
            self._env.wake(self._cranes.popleft())
        yield UNTIL_WOKEN

    def next_truck(self) -> Generator[Wait, Any, tuple[Trip, Process]]:
        """For a crane, which must wake the truck when it has done with it."""
        while not self._trucks:
            self._cranes.append(self._env.running)
            yield UNTIL_WOKEN
        self._trucks[0][0].end_gate_wait()
        return self._trucks.popleft()
