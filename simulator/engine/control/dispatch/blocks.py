"""The dispatch rule `blocks`: for a shift, each crane works one stretch of one lane.

A crane takes only the tasks of its stretch, the nearest first, unless a truck has waited
`max_wait_s`. It leaves its lane at a change of shift, or when work waits in a lane that has no
working crane. A crane that is given another lane drives there with its first task in it.
"""

from math import inf

import numpy as np

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Ints
from simulator.engine.control.dispatch.deployment import ShiftWork
from simulator.engine.control.dispatch.dispatcher import Dispatcher
from simulator.engine.control.view import CraneView, View
from simulator.engine.work import Task

_AWAY = -1  # in place of the lane of a crane that is broken or off duty


class Blocks(Dispatcher):
    def __init__(self, view: View) -> None:
        super().__init__(view)
        self._env, self._cranes, self._routes = view.env, view.cranes, view.routes
        scenario = view.scenario
        self._max_wait_s = scenario.max_wait_s
        self._shift_s = scenario.shift_hours * SECONDS_PER_HOUR
        self._week_second, self._shift_end_s = view.week_second, -inf
        self._work = ShiftWork(view, self._shift_s)
        lanes = range(len(view.routes.streets.lanes))
        self._tasks: list[list[Task]] = [[] for _ in lanes]  # oldest first
        self._lane_cranes: list[list[CraneView]] = [[] for _ in lanes]
        self._stretch_of_bay = np.zeros(view.site.n_bays, np.int64)  # of its lane's cranes
        self._stretch = self._stretch_of_bay.item
        self._unserved_lanes: set[int] = set()  # with tasks, and no crane
        self._lane = [_AWAY] * len(view.cranes)
        self._at_m = [0.0] * len(view.cranes)  # where each is in its lane, or will enter it
        for crane in view.cranes:
            self._send(crane, crane.lane)

    def submit(self, task: Task) -> None:
        lane = self._routes.lane[task.bay]
        self._tasks[lane].append(task)
        if self._env.now >= self._shift_end_s:
            self._change_shift()
        self._work.count(task)
        self._offer(lane)

    def next_task(self, crane: CraneView) -> Task | None:
        if self._lane[crane.index] == _AWAY:
            self._send(crane, self._routes.lane[crane.bay])
        lane = self._lane[crane.index]
        own = self._tasks_of(crane)
        if self._unserved_lanes:
            asked_s, other = min((self._tasks[n][0].asked_s, n) for n in self._unserved_lanes)
            # Leaving work behind needs a clear reason, or it would change lane for every task.
            if not own or asked_s + self._max_wait_s < own[0].asked_s:
                self._send(crane, other)
                self._offer(lane)
                lane, own = other, self._tasks_of(crane)
        task = own[0] if own else None
        if task:
            if len(own) > 1 and self._env.now - task.asked_s < self._max_wait_s:
                task = min(own, key=lambda task: self._routes.crane_m(crane.bay, task.bay))
            self._tasks[lane].remove(task)
        self._offer(lane)  # its last drive may have changed the order of the lane's cranes
        return task

    def hand_back(self, crane: CraneView) -> None:
        lane = self._lane[crane.index]
        if lane != _AWAY:
            self._send(crane, _AWAY)
            self._offer(lane)

    def likely_crane(self, bay: int) -> CraneView:
        lane = self._routes.lane[bay]
        cranes = self._lane_cranes[lane]
        if len(cranes) > 1:
            return sorted(cranes, key=self._place_in_lane)[self._stretch(bay)]
        return cranes[0] if cranes else super().likely_crane(bay)

    def crane_of_bay(self) -> Ints | None:
        cranes = np.full((len(self._tasks), len(self._cranes)), -1)  # by lane and stretch
        for lane, own in enumerate(self._lane_cranes):
            for stretch, crane in enumerate(self._in_order(lane) if len(own) > 1 else own):
                cranes[lane, stretch] = crane.index
        return cranes[self._routes.site.bay_lane, self._stretch_of_bay]

    def _change_shift(self) -> None:
        now_s = self._env.now
        self._shift_end_s = now_s + self._shift_s - (now_s + self._week_second) % self._shift_s
        self._work.forecast([task for tasks in self._tasks for task in tasks])
        working = [c for c in self._cranes if self._lane[c.index] != _AWAY and c.on_duty]
        lanes = self._work.lanes_for(
            [crane.bay for crane in working], [crane.typical_lift_s for crane in working]
        )
        for crane, lane in zip(working, lanes, strict=True):
            self._send(crane, lane)
        for lane in range(len(self._tasks)):
            self._offer(lane)

    def _send(self, crane: CraneView, lane: int) -> None:
        """Give the crane another lane. Both lanes are divided anew among their cranes."""
        before, self._lane[crane.index] = self._lane[crane.index], lane
        if before != _AWAY:
            self._lane_cranes[before].remove(crane)
        if lane != _AWAY:
            self._lane_cranes[lane].append(crane)
            self._unserved_lanes.discard(lane)
            routes, bays = self._routes, self._work.lane_bays[lane]
            start = routes.lane[crane.bay], routes.lane_m[crane.bay]
            last_leg = routes.crane_legs(*start, int(bays[len(bays) // 2]))[-1]
            _, self._at_m[crane.index], _ = last_leg
        for changed in {before, lane} - {_AWAY}:
            borders_m = self._work.borders_m(changed, len(self._lane_cranes[changed]))
            bays = self._work.lane_bays[changed]
            along_m = self._routes.site.bay_lane_m[bays]
            self._stretch_of_bay[bays] = np.searchsorted(borders_m, along_m) if borders_m else 0

    def _offer(self, lane: int) -> None:
        """Wake the cranes that have work in the lane; if it has no crane, call a resting one."""
        tasks = self._tasks[lane]
        if not tasks:
            return
        if not self._lane_cranes[lane]:
            resting = [crane for crane in self._cranes if crane.resting]
            if not resting:
                self._unserved_lanes.add(lane)
                return
            self._send(min(resting, key=lambda crane: self._missed(crane, tasks[0].bay)), lane)
        for crane in list(self._lane_cranes[lane]):  # a copy, since asking for tasks sorts them
            if crane.resting and self._tasks_of(crane):
                crane.wake()

    def _missed(self, crane: CraneView, bay: int) -> tuple[bool, float]:
        """Least for the crane that can best be spared: one whose lane stays served, and is near."""
        lane = self._lane[crane.index]
        needed = len(self._lane_cranes[lane]) == 1 and self._work.has_work(lane)
        return needed, self._routes.drive_m(crane.bay, bay)

    def _tasks_of(self, crane: CraneView) -> list[Task]:
        lane = self._lane[crane.index]
        tasks = self._tasks[lane]
        if not tasks or len(self._lane_cranes[lane]) == 1:
            return tasks
        stretch = self._in_order(lane).index(crane)
        return [task for task in tasks if self._stretch(task.bay) == stretch]

    def _in_order(self, lane: int) -> list[CraneView]:
        """Cranes cannot pass, so the stretches are theirs in the order in which they stand."""
        cranes = self._lane_cranes[lane]
        for crane in cranes:
            self._at_m[crane.index] = self._place_in_lane(crane)[0]
        cranes.sort(key=self._place_in_lane)
        return cranes

    def _place_in_lane(self, crane: CraneView) -> tuple[float, int]:
        index = crane.index
        return crane.at_m if crane.lane == self._lane[index] else self._at_m[index], index
