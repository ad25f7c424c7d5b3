"""The dispatch rule `blocks`: for a shift, each crane works one stretch of one lane.

A crane takes only the jobs of its stretch, the nearest first, unless a truck has waited
`max_wait_s`. It leaves its lane at a change of shift, or when work waits in a lane that has no
working crane. A crane that is given another lane drives there with its first job in it.
"""

from bisect import bisect_left
from math import inf

import numpy as np

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Ints
from simulator.engine.cranes.crane import Crane
from simulator.engine.dispatch import DispatchView
from simulator.engine.dispatch.deployment import ShiftWork
from simulator.engine.work import CraneJob

_BROKEN = -1  # in place of a crane's lane


class Blocks:
    def __init__(self, view: DispatchView) -> None:
        self._env, self._cranes, self._routes = view.env, view.cranes, view.routes
        scenario = view.workload.scenario
        self._max_wait_s = scenario.max_wait_s
        self._shift_s = scenario.shift_hours * SECONDS_PER_HOUR
        self._week_second, self._shift_end_s = view.workload.week_second, -inf
        self._work = ShiftWork(view.yard, self._shift_s)
        lanes = range(len(view.routes.streets.lanes))
        self._jobs: list[list[CraneJob]] = [[] for _ in lanes]  # oldest first
        self._lane_cranes: list[list[Crane]] = [[] for _ in lanes]
        self._borders_m: list[list[float]] = [[] for _ in lanes]  # between their stretches
        self._unserved_lanes: set[int] = set()  # with jobs, and no crane
        self._lane = [_BROKEN] * len(view.cranes)
        self._at_m = [0.0] * len(view.cranes)  # where each is in its lane, or will enter it
        for crane in view.cranes:
            self._send(crane, crane.lane)

    def submit(self, job: CraneJob) -> None:
        lane = self._routes.lane[job.bay]
        self._jobs[lane].append(job)
        if self._env.now >= self._shift_end_s:
            self._change_shift()
        self._work.count(job)
        self._offer(lane)

    def next_job(self, crane: Crane) -> CraneJob | None:
        if self._lane[crane.index] == _BROKEN:
            self._send(crane, self._routes.lane[crane.bay])
        lane = self._lane[crane.index]
        own = self._jobs_of(crane)
        if self._unserved_lanes:
            asked_s, other = min((self._jobs[n][0].asked_s, n) for n in self._unserved_lanes)
            # Leaving work behind needs a clear reason, or it would change lane for every job.
            if not own or asked_s + self._max_wait_s < own[0].asked_s:
                self._send(crane, other)
                self._offer(lane)
                lane, own = other, self._jobs_of(crane)
        job = own[0] if own else None
        if job:
            if len(own) > 1 and self._env.now - job.asked_s < self._max_wait_s:
                job = min(own, key=lambda job: self._routes.crane_m(crane.bay, job.bay))
            self._jobs[lane].remove(job)
        self._offer(lane)  # its last drive may have changed the order of the lane's cranes
        return job

    def hand_back(self, crane: Crane) -> None:
        lane = self._lane[crane.index]
        if lane != _BROKEN:
            self._send(crane, _BROKEN)
            self._offer(lane)

    def travel_m(self, bays: list[int]) -> list[float]:
        routes, metres = self._routes, []
        stops: dict[int, list[list[int]]] = {}  # by lane and stretch: where its crane will be
        for bay in bays:
            lane = routes.lane[bay]
            if lane not in stops:
                stops[lane] = [[(crane.job or crane).bay] for crane in self._in_order(lane)]
                for job in self._jobs[lane] if stops[lane] else ():
                    stops[lane][self._stretch(job.bay)].append(job.bay)
            starts = (
                stops[lane][self._stretch(bay)] if stops[lane] else [c.bay for c in self._cranes]
            )
            metres.append(min([routes.drive_m(start, bay) for start in starts]))
        return metres

    def crane_of_bay(self) -> Ints | None:
        site = self._routes.site
        cranes = np.full(site.n_bays, -1)
        for lane, bays in enumerate(self._work.lane_bays):
            if self._lane_cranes[lane]:
                stretches = np.searchsorted(self._borders_m[lane], site.bay_lane_m[bays])
                cranes[bays] = np.array([crane.index for crane in self._in_order(lane)])[stretches]
        return cranes

    def waits(self) -> list[str]:
        in_hand = [crane.job for crane in self._cranes if crane.job]
        jobs = [*in_hand, *(job for jobs in self._jobs for job in jobs)]
        return [f"box {job.order.visit.box.id} waits for the crane of its stretch" for job in jobs]

    def _change_shift(self) -> None:
        now_s = self._env.now
        self._shift_end_s = now_s + self._shift_s - (now_s + self._week_second) % self._shift_s
        self._work.forecast(now_s, [job for jobs in self._jobs for job in jobs])
        working = [crane for crane in self._cranes if self._lane[crane.index] != _BROKEN]
        lanes = self._work.lanes_for(
            [crane.bay for crane in working], [crane.typical_lift_s for crane in working]
        )
        for crane, lane in zip(working, lanes, strict=True):
            self._send(crane, lane)
        for lane in range(len(self._jobs)):
            self._offer(lane)

    def _send(self, crane: Crane, lane: int) -> None:
        """Give the crane another lane. Both lanes are divided anew among their cranes."""
        before, self._lane[crane.index] = self._lane[crane.index], lane
        if before != _BROKEN:
            self._lane_cranes[before].remove(crane)
        if lane != _BROKEN:
            self._lane_cranes[lane].append(crane)
            self._unserved_lanes.discard(lane)
            routes, bays = self._routes, self._work.lane_bays[lane]
            start = routes.lane[crane.bay], routes.lane_m[crane.bay]
            last_leg = routes.crane_legs(*start, int(bays[len(bays) // 2]))[-1]
            _, self._at_m[crane.index], _ = last_leg
        for changed in {before, lane} - {_BROKEN}:
            self._borders_m[changed] = self._work.borders_m(
                changed, len(self._lane_cranes[changed])
            )

    def _offer(self, lane: int) -> None:
        """Wake the cranes that have work in the lane; if it has no crane, call a resting one."""
        jobs = self._jobs[lane]
        if not jobs:
            return
        if not self._lane_cranes[lane]:
            resting = [crane for crane in self._cranes if crane.resting]
            if not resting:
                self._unserved_lanes.add(lane)
                return
            self._send(min(resting, key=lambda crane: self._missed(crane, jobs[0].bay)), lane)
        for crane in list(self._lane_cranes[lane]):  # a copy, since asking for jobs sorts them
            if crane.resting and self._jobs_of(crane):
                crane.wake()

    def _missed(self, crane: Crane, bay: int) -> tuple[bool, float]:
        """Least for the crane that can best be spared: one whose lane stays served, and is near."""
        lane = self._lane[crane.index]
        needed = len(self._lane_cranes[lane]) == 1 and self._work.has_work(lane)
        return needed, self._routes.drive_m(crane.bay, bay)

    def _jobs_of(self, crane: Crane) -> list[CraneJob]:
        lane = self._lane[crane.index]
        jobs = self._jobs[lane]
        if not jobs or len(self._lane_cranes[lane]) == 1:
            return jobs
        stretch = self._in_order(lane).index(crane)
        return [job for job in jobs if self._stretch(job.bay) == stretch]

    def _stretch(self, bay: int) -> int:
        return bisect_left(self._borders_m[self._routes.lane[bay]], self._routes.lane_m[bay])

    def _in_order(self, lane: int) -> list[Crane]:
        """Cranes cannot pass, so the stretches are theirs in the order in which they stand."""
        cranes, at_m = self._lane_cranes[lane], self._at_m
        for crane in cranes:
            if crane.lane == lane:
                at_m[crane.index] = crane.at_m
        cranes.sort(key=lambda crane: (at_m[crane.index], crane.index))
        return cranes


RULE = Blocks
