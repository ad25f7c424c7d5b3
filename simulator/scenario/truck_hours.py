"""A clock that runs fast in the hours in which many trucks come, and stands when none do."""

from typing import Any

import numpy as np

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Floats
from simulator.scenario.schema import RoadProfile

SECONDS_PER_WEEK = 7 * 24 * SECONDS_PER_HOUR


class TruckHours:
    """A dwell that runs on this clock ends in an hour of the profile, and keeps its mean."""

    def __init__(
        self,
        profile: RoadProfile | None,
        week_second: float,
        open_hours: tuple[float, float] | None = None,
    ) -> None:
        profile, self._week_second = profile or RoadProfile(), week_second
        pace = np.outer(profile.weekdays or np.ones(7), profile.hours or np.ones(24)).ravel()
        step_s = SECONDS_PER_HOUR
        if open_hours:
            (opens, closes), step_s = open_hours, 60.0
            hour = (np.arange(60 * len(pace)) + 0.5) / 60
            pace = np.repeat(pace, 60) * ((hour - opens) % 24 < ((closes - opens) % 24 or 24))
        self.ever_open = bool(pace.any())
        self._pace = pace / (pace.mean() or 1.0)
        self._steps_s = np.arange(len(pace) + 1) * step_s
        self._busy_s = np.concatenate([[0.0], self._pace.cumsum()]) * step_s
        self._last_open = int(np.flatnonzero(pace).max(initial=0))

    def after(self, from_s: Any, dwell_s: Any) -> Floats:
        """The end of a dwell, or with a negative one its beginning. Both broadcast."""
        busy_s = self._busy_s
        weeks, within_s = np.divmod(from_s + self._week_second, SECONDS_PER_WEEK)
        more_weeks, due_s = np.divmod(
            np.interp(within_s, self._steps_s, busy_s) + dwell_s, busy_s[-1]
        )
        step = np.minimum(busy_s.searchsorted(due_s, "right") - 1, self._last_open)
        due_s = self._steps_s[step] + (due_s - busy_s[step]) / self._pace[step]
        end_s: Floats = (weeks + more_weeks) * SECONDS_PER_WEEK + due_s - self._week_second
        return end_s

    def is_open(self, time_s: float) -> bool:
        step = int((time_s + self._week_second) % SECONDS_PER_WEEK // self._steps_s[1])
        return bool(self._pace[step] > 0)
