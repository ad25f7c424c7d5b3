"""Which crane takes which job."""

from collections import deque
from math import inf

from simpy import Environment

from optimizer.objectives import TIE_M
from simulator.engine.crane import Crane
from simulator.engine.routes import Routes
from simulator.engine.traffic import Traffic
from simulator.engine.visit import Job

_TIE_S = 1e-6


class Nearest:
    """The nearest crane gets the job at once, however long its queue; ties to the first listed.

    The other rules refine this one. None gives work to a broken crane while another runs.
    """

    def __init__(
        self, env: Environment, cranes: list[Crane], routes: Routes, traffic: Traffic
    ) -> None:
        self._env, self._cranes, self._routes, self._traffic = env, cranes, routes, traffic
        self._can_break = any(crane.repairs for crane in cranes)

    def submit(self, job: Job) -> None:
        self._assign(job, self._nearest(job, self._running() or self._cranes))

    def next_job(self, crane: Crane) -> Job | None:
        """Called whenever the crane is free."""
        now_s, queue = self._env.now, crane.queue
        crane.free_s = now_s + sum(job.expected_s for job in queue) if queue else now_s
        if queue:
            return queue.popleft()
        crane.last_bay = crane.bay
        return None

    def hand_back(self, crane: Crane) -> None:
        """Offer a broken crane's queue to the others."""
        jobs, crane.queue = crane.queue, deque()
        crane.free_s, crane.last_bay = crane.ready_s(self._env.now), crane.bay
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

    def _nearest(self, job: Job, cranes: list[Crane]) -> Crane:
        nearest, least_m = cranes[0], inf
        for crane in cranes:
            metres = self._routes.crane_m(crane.bay, job.bay)
            if metres < least_m - TIE_M:
                nearest, least_m = crane, metres
        return nearest

    def _assign(self, job: Job, crane: Crane) -> None:
        drive_s = self._routes.crane_m(crane.last_bay, job.bay) * crane.s_per_m
        job.expected_s = drive_s + job.lifts * crane.typical_lift_s
        crane.free_s = max(crane.free_s, self._env.now) + job.expected_s
        crane.last_bay = job.bay
        crane.queue.append(job)
        _wake(crane)


class NearestAvailable(Nearest):
    """The nearest idle crane; with none idle, jobs wait in one line for the next to finish."""

    def __init__(
        self, env: Environment, cranes: list[Crane], routes: Routes, traffic: Traffic
    ) -> None:
        super().__init__(env, cranes, routes, traffic)
        self._line: deque[Job] = deque()

    def submit(self, job: Job) -> None:
        idle = [crane for crane in self._running() if crane.wake is not None]
        if idle:
            self._assign(job, self._nearest(job, idle))
            return
        self._line.append(job)
        for crane in self._cranes:  # broken ones, so that they come for it once repaired
            _wake(crane)

    def next_job(self, crane: Crane) -> Job | None:
        if self._line and not crane.queue:
            self._assign(self._line.popleft(), crane)
        return super().next_job(crane)

    def waits(self) -> list[str]:
        line = [f"box {job.visit.box.id} waits for any crane" for job in self._line]
        return super().waits() + line


class Soonest(Nearest):
    """The crane that would finish first, counting its queue and those of cranes in its way."""

    def submit(self, job: Job) -> None:
        self._assign(job, self._soonest(job, self._running() or self._cranes))

    def _soonest(self, job: Job, cranes: list[Crane]) -> Crane:
        routes, bay, now_s = self._routes, job.bay, self._env.now
        crane_m, lane_of, lane = routes.crane_m, routes.lane, routes.lane[bay]
        neighbours = [crane for crane in self._cranes if lane_of[crane.last_bay] == lane]
        busy = [crane for crane in neighbours if crane.free_s > now_s]
        best, best_s = cranes[0], inf
        for crane in cranes:
            start_s = crane.free_s if crane.free_s > now_s else now_s
            work_s = job.lifts * crane.typical_lift_s
            if start_s + work_s >= best_s:
                continue
            arrive_s = start_s + crane_m(crane.last_bay, bay) * crane.s_per_m
            if busy and arrive_s + work_s < best_s:
                arrive_s = max(arrive_s, self._way_clear_s(crane, bay, busy))
            if arrive_s + work_s < best_s - _TIE_S:
                best, best_s = crane, arrive_s + work_s
        return best

    def _way_clear_s(self, crane: Crane, bay: int, busy: list[Crane]) -> float:
        """The earliest that the crane can be at the bay, behind cranes that work in its way."""
        routes = self._routes
        to_m, from_m = routes.lane_m[bay], routes.approach_m(crane.last_bay, bay)
        gap_m = self._traffic.gap_m(routes.lane[bay])
        side = 1 if to_m >= from_m else -1
        clear_s = 0.0
        for other in busy:
            other_m = routes.lane_m[other.last_bay]
            push_m = side * (to_m - other_m) + gap_m
            in_the_way = side * (other_m - from_m) >= 0 or abs(other_m - to_m) < gap_m
            if other is not crane and push_m > 0 and in_the_way:
                clear_s = max(clear_s, other.free_s + push_m * crane.s_per_m)
        return clear_s


def _wake(crane: Crane) -> None:
    if crane.wake is not None:
        crane.wake.succeed()
        crane.wake = None


DISPATCH_RULES: dict[str, type[Nearest]] = {
    "soonest": Soonest,
    "nearest-available": NearestAvailable,
    "nearest": Nearest,
}
