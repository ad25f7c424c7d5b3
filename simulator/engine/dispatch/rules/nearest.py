"""The dispatch rule `nearest`: the nearest crane gets the job at once, however long its queue.

Other rules that keep a queue for each crane extend it. None of them gives work to a broken crane
while another one runs.
"""

from array import array
from collections import deque
from math import inf
from operator import attrgetter

from optimizer.jit import Ints
from optimizer.objectives import TIE_M
from simulator.engine.cranes.crane import Crane
from simulator.engine.dispatch import DispatchView
from simulator.engine.work import CraneJob

_EXPECTED_S = attrgetter("expected_s")


class Nearest:
    def __init__(self, view: DispatchView) -> None:
        self._env, self._cranes, self._routes = view.env, view.cranes, view.routes
        self._can_break = any(crane.repairs for crane in view.cranes)
        # When and where each crane expects to have finished its queue.
        self._free_s, self._last_bay = array("d", [0.0] * len(view.cranes)), view.traffic.last_bay

    def submit(self, job: CraneJob) -> None:
        self._assign(job, self._nearest(job, self._running() or self._cranes))

    def next_job(self, crane: Crane) -> CraneJob | None:
        now_s, queue = self._env.now, crane.queue
        if queue:
            self._free_s[crane.index] = now_s + sum(map(_EXPECTED_S, queue))
            return queue.popleft()
        self._free_s[crane.index], self._last_bay[crane.index] = now_s, crane.bay
        return None

    def hand_back(self, crane: Crane) -> None:
        jobs, crane.queue = crane.queue, deque()
        self._free_s[crane.index] = crane.ready_s(self._env.now)
        self._last_bay[crane.index] = crane.bay
        for job in jobs:
            self.submit(job)

    def travel_m(self, bays: list[int]) -> list[float]:
        drive_m = self._routes.drive_m
        return [min([drive_m(last_bay, bay) for last_bay in self._last_bay]) for bay in bays]

    def crane_of_bay(self) -> Ints | None:
        return None

    def waits(self) -> list[str]:
        return [
            f"box {job.order.visit.box.id} waits for crane {crane.id}"
            for crane in self._cranes
            for job in filter(None, (crane.job, *crane.queue))
        ]

    def _running(self) -> list[Crane]:
        if not self._can_break:
            return self._cranes
        now_s = self._env.now
        return [crane for crane in self._cranes if crane.ready_s(now_s) <= now_s]

    def _nearest(self, job: CraneJob, cranes: list[Crane]) -> Crane:
        """Ties go to the first listed, as in the static estimate."""
        nearest, least_m = cranes[0], inf
        for crane in cranes:
            metres = self._routes.drive_m(crane.bay, job.bay)
            if metres < least_m - TIE_M:
                nearest, least_m = crane, metres
        return nearest

    def _assign(self, job: CraneJob, crane: Crane) -> None:
        index, routes, now_s = crane.index, self._routes, self._env.now
        last_bay, free_s = self._last_bay[index], self._free_s[index]
        drive_s = routes.crane_m(last_bay, job.bay) * crane.s_per_m
        if drive_s:
            drive_s += crane.type.start_stop_s
        if routes.line[last_bay] != routes.line[job.bay]:
            drive_s += crane.type.lane_change_s
        job.expected_s = drive_s + job.lifts * crane.typical_lift_s
        self._free_s[index] = (free_s if free_s > now_s else now_s) + job.expected_s
        self._last_bay[index] = job.bay
        crane.queue.append(job)
        crane.wake()


RULE = Nearest
