"""The roster: how many cranes are on duty in each shift.

A rule is called with `(view, start_s, end_s)` as a shift begins, and returns a number of cranes.
"""

from collections import defaultdict
from math import ceil
from numbers import Integral

import numpy as np

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.history import ASSUMED_DWELL_DAYS
from simulator.engine.clock import Process
from simulator.engine.control.dispatch.deployment import ShiftWork
from simulator.engine.control.rules import Rule
from simulator.engine.control.view import View
from simulator.engine.cranes.crane import Crane
from simulator.engine.lull import Lull
from simulator.scenario.schedule import Quay
from simulator.scenario.workload import SECONDS_PER_DAY

# The share of a shift for which `auto` plans cranes to be at work. Work comes in bursts and cranes
# keep to their blocks, so trucks queue long before that share is 1.
_BUSY_SHARE = 0.5
_DAYS_REMEMBERED = 7
_DAYTIME_PEAK = 2.0  # of the mean rate
_LONGEST_WITHOUT_CREW_S = 28 * SECONDS_PER_DAY  # then a run without an end would never have one


def change_shifts(roster: Rule | list[int], view: View, cranes: list[Crane], lull: Lull) -> Process:
    """Shifts are counted from Monday 00:00."""
    env, shift_s = view.env, view.scenario.shift_hours * SECONDS_PER_HOUR
    work, shift = ShiftWork(view, shift_s), int(view.week_second // shift_s)
    on_duty: set[int] = set()
    last_crew_s = 0.0  # until when a crane was on duty, or none was needed
    # A run without an end must not stop while work waits for the next crew.
    env.go_on_while(lambda: not on_duty and bool(view.tasks()))
    while True:
        end_s = (shift + 1) * shift_s - view.week_second
        if isinstance(roster, list):
            count = roster[shift % len(roster)]
        else:
            count = roster.ask(view, env.now, end_s)
            if not isinstance(count, Integral) or not 0 <= int(count) <= len(cranes):
                raise roster.wrong(count, f"a number of cranes from 0 to {len(cranes)}")
            if count or not view.tasks():
                last_crew_s = end_s
            elif not view.scenario.days and env.now - last_crew_s > _LONGEST_WITHOUT_CREW_S:
                raise roster.wrong(count, "a crane, though trucks have waited for four weeks")
        if count != len(on_duty) or view.tasks() or not lull.left_s():
            work.forecast(view.tasks())
            broken = {crane.index for crane in cranes if crane.ready_s() > env.now}
            on_duty = work.best_placed([crane.bay for crane in cranes], int(count), broken)
            for crane in cranes:
                crane.set_duty(crane.index in on_duty)
        yield env.timeout(end_s - env.now)
        shift += 1


class Auto:
    """Enough for the ships that may be worked in the shift, and for the gates' usual work."""

    def __init__(self) -> None:
        self._gate_work_s: dict[int, list[float]] = defaultdict(list)  # by the shift's time of day
        self._last: tuple[int, float] | None = None  # the last shift, and the work done before it

    def __call__(self, view: View, start_s: float, end_s: float) -> int:
        shift_s, done = view.scenario.shift_hours * SECONDS_PER_HOUR, view.work_done()
        done_s = sum(work.seconds for cause, work in done.items() if cause != "ship")
        if self._last:
            self._gate_work_s[self._last[0]].append(done_s - self._last[1])
        time_of_day = int((start_s + view.week_second + 1) % SECONDS_PER_DAY // shift_s)
        self._last = time_of_day, done_s
        seen_s = [work_s for shifts in self._gate_work_s.values() for work_s in shifts[-1:]]
        if not (seen_s or view.calls()):
            return len(view.cranes)  # nothing is known yet

        def task_s(*causes: str) -> float:
            """The mean so far, with one typical lift to start from."""
            own = [work for cause, work in done.items() if cause in causes]
            seconds = view.cranes[0].typical_lift_s + sum(work.seconds for work in own)
            return seconds / (1 + sum(work.tasks for work in own))

        if not (earlier_s := self._gate_work_s[time_of_day][-_DAYS_REMEMBERED:]):
            guess_s = _gate_tasks_a_second(view) * shift_s * task_s("road truck")
            earlier_s = [max([guess_s, *seen_s])]
        history = view.outlook.known_history
        booked = np.count_nonzero((history.window_s < end_s) & np.isnan(history.departure_s))
        known = int(booked) + len(view.tasks()) + int(view.arriving().sum())
        gate_s = max(float(np.mean(earlier_s)), known * task_s("road truck", "yard truck"))
        busy = gate_s / shift_s + _ships_moves_a_second(view, end_s) * task_s("ship")
        return min(max(ceil(busy / _BUSY_SHARE), 1), len(view.cranes))


def _gate_tasks_a_second(view: View) -> float:
    """A guess for the first day: boxes for no ship leave within a dwell, most of them by day."""
    dwell, history = view.outlook.dwell, view.outlook.known_history
    stock = np.count_nonzero(np.isnan(history.departure_s) & (history.codes["call"] < 0))
    dwell_s = dwell.mean_s if dwell else ASSUMED_DWELL_DAYS * SECONDS_PER_DAY
    return _DAYTIME_PEAK * int(stock) / dwell_s


def _ships_moves_a_second(view: View, end_s: float) -> float:
    """At the most, for the ships that are in port or due before then."""
    quay = view.scenario.quay or Quay()
    cranes = sum(call.cranes_wanted for call in view.calls() if call.planned_s < end_s)
    return min(cranes, quay.cranes or cranes) * quay.moves_per_hour / SECONDS_PER_HOUR
