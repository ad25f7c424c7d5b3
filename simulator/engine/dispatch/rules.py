"""Which crane takes which job."""

from array import array
from collections import deque
from math import inf

import numpy as np
from simpy import Environment

from optimizer.arrays import Ways
from optimizer.objectives import TIE_M
from simulator.engine.crane import Crane
from simulator.engine.dispatch.soonest import soonest_crane
from simulator.engine.routes import Routes
from simulator.engine.traffic import Traffic
from simulator.engine.visit import CraneJob


class Nearest:
    """The nearest crane gets the job at once, however long its queue; ties to the first listed.

    The other rules refine this one. None gives work to a broken crane while another runs.
    """

    def __init__(
        self, env: Environment, cranes: list[Crane], routes: Routes, traffic: Traffic
    ) -> None:
        self._env, self._cranes, self._routes, self._traffic = env, cranes, routes, traffic
        self._can_break = any(crane.repairs for crane in cranes)
        # When and where each crane expects to have finished its queue.
        self._free_s, self._last_bay = array("d", [0.0] * len(cranes)), traffic.last_bay

    def submit(self, job: CraneJob) -> None:
        self._assign(job, self._nearest(job, self._running() or self._cranes))

    def next_job(self, crane: Crane) -> CraneJob | None:
        """Called whenever the crane is free."""
        now_s, queue = self._env.now, crane.queue
        if queue:
            self._free_s[crane.index] = now_s + sum(job.expected_s for job in queue)
            return queue.popleft()
        self._free_s[crane.index], self._last_bay[crane.index] = now_s, crane.bay
        return None

    def hand_back(self, crane: Crane) -> None:
        """Offer a broken crane's queue to the others."""
        jobs, crane.queue = crane.queue, deque()
        self._free_s[crane.index] = crane.ready_s(self._env.now)
        self._last_bay[crane.index] = crane.bay
        for job in jobs:
            self.submit(job)

    def waits(self) -> list[str]:
        return [
            f"box {job.visit.box.id} waits for crane {crane.id}"
            for crane in self._cranes
            for job in filter(None, (crane.job, *crane.queue))
        ]

    def _running(self) -> list[Crane]:
        if not self._can_break:
            return self._cranes
        now_s = self._env.now
        return [crane for crane in self._cranes if crane.ready_s(now_s) <= now_s]

    def _nearest(self, job: CraneJob, cranes: list[Crane]) -> Crane:
        nearest, least_m = cranes[0], inf
        for crane in cranes:
            metres = self._routes.crane_m(crane.bay, job.bay)
            if metres < least_m - TIE_M:
                nearest, least_m = crane, metres
        return nearest

    def _assign(self, job: CraneJob, crane: Crane) -> None:
        index = crane.index
        drive_s = self._routes.crane_m(self._last_bay[index], job.bay) * crane.s_per_m
        job.expected_s = drive_s + job.lifts * crane.typical_lift_s
        self._free_s[index] = max(self._free_s[index], self._env.now) + job.expected_s
        self._last_bay[index] = job.bay
        crane.queue.append(job)
        _wake(crane)


class NearestAvailable(Nearest):
    """The nearest idle crane; with none idle, jobs wait in one line for the next to finish."""

    def __init__(
        self, env: Environment, cranes: list[Crane], routes: Routes, traffic: Traffic
    ) -> None:
        super().__init__(env, cranes, routes, traffic)
        self._line: deque[CraneJob] = deque()

    def submit(self, job: CraneJob) -> None:
        idle = [crane for crane in self._running() if crane.wake is not None]
        if idle:
            self._assign(job, self._nearest(job, idle))
            return
        self._line.append(job)
        for crane in self._cranes:  # broken ones, so that they come for it once repaired
            _wake(crane)

    def next_job(self, crane: Crane) -> CraneJob | None:
        if self._line and not crane.queue:
            self._assign(self._line.popleft(), crane)
        return super().next_job(crane)

    def waits(self) -> list[str]:
        line = [f"box {job.visit.box.id} waits for any crane" for job in self._line]
        return super().waits() + line


class Soonest(Nearest):
    """The crane that would finish first, counting its queue and those of cranes in its way."""

    def __init__(
        self, env: Environment, cranes: list[Crane], routes: Routes, traffic: Traffic
    ) -> None:
        super().__init__(env, cranes, routes, traffic)
        self._everyone = np.arange(len(cranes))
        self._fleet = (
            np.frombuffer(self._free_s, np.float64),
            np.frombuffer(self._last_bay, np.int64),
            np.array([crane.s_per_m for crane in cranes]),
            np.array([crane.typical_lift_s for crane in cranes]),
        )
        self._geometry = [getattr(routes.site, name) for name in ("bay_lane", *Ways._fields)]

    def submit(self, job: CraneJob) -> None:
        self._assign(job, self._soonest(job, self._running() or self._cranes))

    def _soonest(self, job: CraneJob, candidates: list[Crane]) -> Crane:
        cranes = self._cranes
        index = soonest_crane(
            job.bay,
            job.lifts,
            float(self._env.now),
            self._everyone if candidates is cranes else np.array([c.index for c in candidates]),
            *self._fleet,
            self._traffic.gap_m(self._routes.lane[job.bay]),
            *self._geometry,
        )
        return cranes[index]


def _wake(crane: Crane) -> None:
    if crane.wake is not None:
        crane.wake.succeed()
        crane.wake = None


DISPATCH_RULES: dict[str, type[Nearest]] = {
    "soonest": Soonest,
    "nearest-available": NearestAvailable,
    "nearest": Nearest,
}
