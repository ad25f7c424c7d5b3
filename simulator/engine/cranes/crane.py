"""One crane's state: it is working, resting, broken or off duty."""

from collections.abc import Callable
from math import inf

import numpy as np

from optimizer.equipment import SECONDS_PER_HOUR, lift
from simulator.engine.clock import Clock, Process
from simulator.engine.cranes.engine import Engine
from simulator.engine.logs import Logs
from simulator.engine.work import Task
from simulator.scenario.random_streams import sample, stream
from simulator.scenario.schema import Breakdowns
from simulator.scenario.workload import Workload

# The lift by which dispatch rules estimate how long a task takes.
_TYPICAL_WEIGHT_T, _TYPICAL_ROW, _TYPICAL_TIER = 20.0, 3, 2


class Repairs:
    """A crane's failures fall on the calendar, so every policy meets the same ones.

    A failure that falls in the crane's time off duty does not happen.
    """

    def __init__(
        self, settings: Breakdowns, rng: np.random.Generator, is_off_duty: Callable[[float], bool]
    ) -> None:
        self._settings, self._rng, self._is_off_duty = settings, rng, is_off_duty
        self._past_s: list[tuple[float, float]] = []
        self._next_s = self._draw(0.0)

    def ready_s(self, now_s: float) -> float:
        """When the crane can next start a task. `now_s` never falls between calls."""
        failed_s, repaired_s = self._next_s
        while failed_s <= now_s:
            if not self._is_off_duty(failed_s):
                self._past_s.append(self._next_s)
            failed_s, repaired_s = self._next_s = self._draw(repaired_s)
        return max(now_s, self._past_s[-1][1]) if self._past_s else now_s

    def until(self, now_s: float) -> list[tuple[float, float]]:
        """Each failure so far, with the end of its repair."""
        self.ready_s(now_s)
        return self._past_s

    def _draw(self, after_s: float) -> tuple[float, float]:
        working_s, repair_s = (
            float(sample(hours, self._rng, 1)[0]) * SECONDS_PER_HOUR
            for hours in (self._settings.between_hours, self._settings.repair_hours)
        )
        return after_s + working_s, after_s + working_s + repair_s


class Crane:
    def __init__(
        self, env: Clock, index: int, workload: Workload, breakdowns: Breakdowns | None, logs: Logs
    ) -> None:
        self._env, self._logs = env, logs
        spec, site = workload.cranes[index], workload.terminal.site
        self.index, self.id, self.type = index, spec.id, spec.type
        self.figures = spec.type.figures
        self.kwh_per_m = spec.type.kwh_per_m
        self.s_per_m = SECONDS_PER_HOUR / spec.type.speed_m_per_h
        self.electric = spec.type.electric
        typical_s = lift(self.figures, _TYPICAL_WEIGHT_T, 0, 1, _TYPICAL_ROW, _TYPICAL_TIER)[1]
        self.typical_lift_s = typical_s + workload.scenario.cranes.handling_extra_s
        self.repairs = None
        if breakdowns:
            rng = stream(workload.scenario.seed, workload.replication, f"breakdowns {spec.id}")
            self.repairs = Repairs(breakdowns, rng, self._was_off_duty)
        self.engine = Engine(index, spec.type, logs.engine_runs)

        self.bay = spec.bay  # the nearest to where it is, or is driving to
        self.lane = int(site.bay_lane[spec.bay])  # -1 on a street
        self.at_m = float(site.bay_lane_m[spec.bay])
        # While it is `engaged` it cannot give way, and owns its lane from `low_m` to `high_m`.
        self.engaged = False
        self.under_way = False  # the drive in hand has begun to move
        self.low_m = self.high_m = self.at_m

        self.task: Task | None = None
        self.free_since_s = -inf
        self.resting = False  # it waits to be woken for work
        self.on_duty = True  # by the roster; it ends the task in hand before it goes off
        self.parked = False  # it is off duty, and waits for the next shift
        self._off_since_s: float | None = None
        self.process: Process  # set when that starts

    def wake(self) -> None:
        if self.resting:
            self.resting = False
            self._env.wake(self.process)

    def ready_s(self) -> float:
        """Now, or the end of its repair if it is broken."""
        now_s = self._env.now
        return self.repairs.ready_s(now_s) if self.repairs else now_s

    def set_duty(self, on_duty: bool) -> None:
        """At a change of shift. One that stays off duty wakes too, to hand on what it was given."""
        self.on_duty = on_duty
        if on_duty:
            self._end_time_off()
        elif self.task is None:
            self.go_off_duty()
        self.resting, self.parked = self.resting or self.parked, False
        self.wake()

    def go_off_duty(self) -> None:
        if self._off_since_s is None:
            self._off_since_s = self._env.now
            self.engine.stop_after(self._env.now, 0.0)

    def log_unfinished(self, logs: Logs, end_s: float) -> None:
        self.engine.log_run(logs.engine_runs)
        if self._off_since_s is not None:
            logs.off_duty.add(logs.off_duty.pack(self.index, self._off_since_s, inf))
        for span_s in self.repairs.until(max(end_s, self._env.now)) if self.repairs else ():
            if span_s[0] < end_s:
                logs.repairs.add(logs.repairs.pack(self.index, *span_s))

    def _was_off_duty(self, time_s: float) -> bool:
        """For a time since its last time off duty ended."""
        return self._off_since_s is not None and self._off_since_s <= time_s

    def _end_time_off(self) -> None:
        if self._off_since_s is not None:
            log, now_s = self._logs.off_duty, self._env.now
            self.ready_s()  # passes over the failures that fell in its time off
            log.add(log.pack(self.index, self._off_since_s, now_s))
            self._off_since_s = None
