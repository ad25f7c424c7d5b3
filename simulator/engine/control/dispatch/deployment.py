"""Crane deployment for one shift: the work expected in each bay, and who is to do it."""

from math import inf

import numpy as np

from optimizer.history import ASSUMED_DWELL_DAYS
from optimizer.jit import Floats, Ints
from simulator.engine.control.view import View
from simulator.engine.work import Task
from simulator.scenario.workload import SECONDS_PER_DAY

_LEAST_WORK_LIFTS = 1.0  # a lane in which less is expected needs no crane
# A lane gets one more crane only if its cranes would lift for this share of the shift. Work comes
# in bursts, so queues form well before a shift is full.
_BUSY_SHARE = 0.25
_CLEARLY_BETTER = 0.9  # a change of lane must lower the two lanes' expected waiting to this share


class ShiftWork:
    """Expected lifts by bay. It uses what a planner has: plans, estimates and the last shift."""

    def __init__(self, view: View, shift_s: float) -> None:
        self._view, self._site, self._shift_s = view, view.site, shift_s
        site = view.site
        order = np.argsort(site.bay_lane_m, kind="stable")
        self.lane_bays: list[Ints] = [
            order[site.bay_lane[order] == lane] for lane in range(site.bay_lane.max() + 1)
        ]
        self._lifts: Floats = np.zeros(site.n_bays)
        self._stacked = [0] * len(self.lane_bays)  # in this shift, by lane
        self._lane_of_bay: list[int] = site.bay_lane.tolist()
        self._since_s = 0.0
        # Retrievals and the box-seconds of stock that they came from, with one assumed to start.
        self._retrievals, self._stock_s = 1, ASSUMED_DWELL_DAYS * SECONDS_PER_DAY

    def count(self, task: Task) -> None:
        if task.kind == "stack":
            self._stacked[self._lane_of_bay[task.bay]] += 1
        else:
            self._retrievals += 1

    def forecast(self, waiting: list[Task]) -> None:
        site, planned, now_s = self._site, self._view.yard, self._view.env.now
        elapsed_s, self._since_s = now_s - self._since_s, now_s
        self._stock_s += float(planned.height.sum()) * elapsed_s
        leaving_share = min(1.0, self._shift_s * self._retrievals / self._stock_s)
        expected_s = planned.expected_departure_s
        due = (expected_s < now_s + self._shift_s).sum(axis=1)
        unknown = planned.height - (~np.isnan(expected_s)).sum(axis=1)
        by_stack = due + unknown * leaving_share
        self._lifts = np.add(
            np.bincount(site.stack_bay, by_stack, site.n_bays), self._view.arriving()
        )
        for task in waiting:
            self._lifts[task.bay] += 0 if task.kind == "stack" else task.lifts
        # As many boxes as in the last shift are expected to come to each lane, anywhere along it.
        for bays, stacked in zip(self.lane_bays, self._stacked, strict=True):
            self._lifts[bays] += stacked * self._shift_s / max(elapsed_s, self._shift_s) / len(bays)
        self._stacked = [0] * len(self.lane_bays)

    def has_work(self, lane: int) -> bool:
        return bool(self._lifts[self.lane_bays[lane]].sum() >= _LEAST_WORK_LIFTS)

    def lanes_for(self, crane_bays: list[int], lift_s: list[float]) -> list[int]:
        """Each crane's lane: the one that it is in, unless it is clearly needed more in another."""
        site = self._site
        lanes: list[int] = site.bay_lane[crane_bays].tolist()
        if not lanes:
            return lanes
        work: list[float] = np.bincount(site.bay_lane, self._lifts).tolist()
        busy_lifts = _BUSY_SHARE * self._shift_s / float(np.mean(lift_s))
        cranes: list[int] = np.bincount(lanes, minlength=len(work)).tolist()

        def waiting(lane: int, change: int = 0) -> float:
            """Grows as the trucks' waiting does. A lane without a crane gets a quarter of one."""
            return work[lane] ** 2 / (cranes[lane] + change or 0.25)

        for _ in crane_bays:
            short = [
                lane
                for lane, lifts in enumerate(work)
                if lifts >= max(_LEAST_WORK_LIFTS, busy_lifts * cranes[lane])
            ]
            if not short:
                break
            to = max(short, key=lambda lane: waiting(lane) - waiting(lane, +1))
            bays = self.lane_bays[to]
            metres = site.crane_m(crane_bays, bays[len(bays) // 2]).tolist()
            loss, _, crane = min(
                (inf if lane == to else waiting(lane, -1) - waiting(lane), metres[crane], crane)
                for crane, lane in enumerate(lanes)
            )
            before = waiting(to) + waiting(lanes[crane])
            if waiting(to, +1) + waiting(lanes[crane]) + loss >= _CLEARLY_BETTER * before:
                break
            cranes[lanes[crane]] -= 1
            cranes[to] += 1
            lanes[crane] = to
        return lanes

    def best_placed(self, crane_bays: list[int], count: int, broken: set[int]) -> set[int]:
        """So many cranes: each in turn, the one that most shortens the drives to the work.

        A `broken` one is taken only when no other is left.
        """
        site = self._site
        lifts = self._lifts + _LEAST_WORK_LIFTS / site.n_bays
        metres = site.crane_m(np.array(crane_bays)[:, None], np.arange(site.n_bays))
        chosen: set[int] = set()
        nearest_m = metres.max(axis=0)
        for _ in range(count):
            drives_m = np.minimum(metres, nearest_m) @ lifts
            is_other_left = len(chosen | broken) < len(crane_bays)
            drives_m[list(chosen | broken if is_other_left else chosen)] = inf
            chosen.add(crane := int(drives_m.argmin()))
            nearest_m = np.minimum(nearest_m, metres[crane])
        return chosen

    def borders_m(self, lane: int, cranes: int) -> list[float]:
        """Where to cut the lane into stretches of equal work, or of equal length without work."""
        if cranes < 2:
            return []
        bays = self.lane_bays[lane]
        lifts = self._lifts[bays] + _LEAST_WORK_LIFTS / len(bays)
        centres = (lifts.cumsum() - lifts / 2) / lifts.sum()
        borders_m = np.interp(np.arange(1, cranes) / cranes, centres, self._site.bay_lane_m[bays])
        return [float(metres) for metres in borders_m]
