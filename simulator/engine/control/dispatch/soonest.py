"""The dispatch rule `soonest`: the crane that would finish the task first gets it.

That counts the crane's own queue, and the queues of the cranes in its way.
"""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from optimizer.arrays import Ways, crane_m
from optimizer.jit import Floats, Ints, for_types_of, leaf, subroutine
from simulator.engine.control.dispatch.dispatcher import Dispatcher
from simulator.engine.control.view import CraneView, View
from simulator.engine.work import Task

_TIE_S = 1e-6  # a smaller difference is rounding


class Soonest(Dispatcher):
    def __init__(self, view: View) -> None:
        super().__init__(view)
        cranes, site = view.cranes, view.site
        self._everyone = np.arange(len(cranes))
        self._fleet_and_site = (
            np.frombuffer(self.free_s, np.float64),
            np.frombuffer(self.last_bay, np.int64),
            np.array([[c.s_per_m for c in cranes], [c.typical_lift_s for c in cranes]]),
            np.array([site.bay_lane, site.bay_edge, site.bay_line]),
            *(site.bay_lane_m, site.bay_ends, site.bay_end_m, site.bay_junction_m),
            np.empty(len(cranes), np.int64),
            # The time to start and to change lane, as metres of driving.
            fmean(crane.type.start_stop_s / crane.s_per_m for crane in cranes),
            fmean(crane.type.lane_change_s / crane.s_per_m for crane in cranes),
        )
        example = 0, 1, 0.0, self._everyone, 0.0, *self._fleet_and_site
        self._soonest_crane = for_types_of(_soonest_crane, *example)

    def choose_crane(self, task: Task, cranes: Sequence[CraneView]) -> CraneView:
        view, everyone = self.view, self._everyone
        index = self._soonest_crane(
            task.bay,
            task.lifts,
            view.env.now,
            everyone if len(cranes) == len(everyone) else np.array([c.index for c in cranes]),
            view.routes.gap_m[view.routes.lane[task.bay]],
            *self._fleet_and_site,
        )
        return view.cranes[index]


@subroutine
def _soonest_crane(
    bay: int,
    lifts: int,
    now_s: float,
    candidates: Ints,
    gap_m: float,
    free_s: Floats,
    last_bay: Ints,
    crane_paces: Floats,
    bay_places: Ints,
    bay_lane_m: Floats,
    bay_ends: Ints,
    bay_end_m: Floats,
    bay_junction_m: Floats,
    busy_in_lane: Ints,
    start_m: float,
    lane_change_m: float,
) -> int:
    """Each crane ends its queue at `free_s` in `last_bay`. Ties go to the first listed.

    numba takes time over each array that it is handed, and far longer over a tuple of them.
    """
    s_per_m, lift_s = crane_paces[0], crane_paces[1]
    bay_lane, bay_edge, bay_line = bay_places[0], bay_places[1], bay_places[2]
    ways = Ways(
        bay_lane_m, bay_edge, bay_ends, bay_end_m, bay_junction_m, bay_line, start_m, lane_change_m
    )
    to_m, n_busy = bay_lane_m[bay], 0
    for crane in range(len(free_s)):
        if free_s[crane] > now_s and bay_lane[last_bay[crane]] == bay_lane[bay]:
            busy_in_lane[n_busy] = crane
            n_busy += 1
    best, best_s = candidates[0], np.inf
    for crane in candidates:
        start = last_bay[crane]
        work_s = lifts * lift_s[crane]
        arrive_s = max(free_s[crane], now_s) + crane_m(ways, start, bay) * s_per_m[crane]
        if arrive_s + work_s >= best_s:
            continue
        from_m = (
            bay_lane_m[start] if bay_lane[start] == bay_lane[bay] else _entry_m(ways, start, bay)
        )
        side = 1.0 if to_m >= from_m else -1.0
        # A crane that works in the way must finish before it can be pushed aside.
        for other in busy_in_lane[:n_busy]:
            if other != crane:
                other_m = bay_lane_m[last_bay[other]]
                push_m = side * (to_m - other_m) + gap_m
                if push_m > 0 and (side * (other_m - from_m) >= 0 or abs(other_m - to_m) < gap_m):
                    arrive_s = max(arrive_s, free_s[other] + push_m * s_per_m[crane])
        if arrive_s + work_s < best_s - _TIE_S:
            best, best_s = crane, arrive_s + work_s
    return int(best)


@leaf
def _entry_m(ways: Ways, from_bay: int, to_bay: int) -> float:
    """Where along its lane a crane from another lane comes up to the bay."""
    before_m, after_m = ways.bay_end_m[to_bay, 0], ways.bay_end_m[to_bay, 1]
    by_first_m = ways.bay_junction_m[from_bay, ways.bay_ends[to_bay, 0]] + before_m
    by_second_m = ways.bay_junction_m[from_bay, ways.bay_ends[to_bay, 1]] + after_m
    return float(ways.bay_lane_m[to_bay] + (-before_m if by_first_m <= by_second_m else after_m))
