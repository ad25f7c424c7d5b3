"""When boxes leave, and what the terminal expects."""

from collections.abc import Sequence

import numpy as np

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Floats
from simulator.inputs.generated import Streams
from simulator.inputs.schema import DepartureSettings, RoadProfile
from simulator.inputs.streams import sample, sample_length_biased
from simulator.inputs.workload import SECONDS_PER_DAY, Batch
from simulator.terminal.box import Box

SECONDS_PER_WEEK = 7 * SECONDS_PER_DAY


class Departures:
    """Fills in boxes' times. A departure or an estimate that a box already has is kept."""

    def __init__(self, settings: DepartureSettings, week_second: float, rng: Streams) -> None:
        self._settings, self._week_second, self._rng = settings, week_second, rng
        self._after_s = settings.after_hours * SECONDS_PER_HOUR

    def time_arrivals(self, batches: Sequence[Batch]) -> None:
        boxes = [box for batch in batches for box in batch.boxes]
        release_s = np.repeat(
            np.array([batch.release_s for batch in batches]),
            [len(batch.boxes) for batch in batches],
        )
        dwell_s = np.full(len(boxes), np.nan)
        if spec := self._settings.dwell_days:
            dwell_s = sample(spec, self._rng("dwell"), len(boxes)) * SECONDS_PER_DAY
        self._time(boxes, release_s, np.zeros(len(boxes)), dwell_s, "estimates")

    def time_yard(self, boxes: Sequence[Box]) -> None:
        """A yard in its steady state holds more than its share of the boxes that stay long."""
        dwell_s = np.full(len(boxes), np.nan)
        if spec := self._settings.dwell_days:
            days = sample_length_biased(spec, self._rng("yard dwell"), len(boxes))
            dwell_s = days * SECONDS_PER_DAY
        age_s = dwell_s * self._rng("yard ages").random(len(boxes))
        self._time(boxes, np.zeros(len(boxes)), age_s, dwell_s - age_s, "yard estimates")

    def _time(
        self, boxes: Sequence[Box], here_s: Floats, age_s: Floats, left_s: Floats, source: str
    ) -> None:
        given_s = np.array([box.departure_s for box in boxes])
        drawn = np.isnan(given_s) & ~np.isnan(left_s)
        from_s = np.maximum(here_s, self._after_s)
        start_s = np.where(drawn, from_s - age_s, here_s)
        exports = np.array([box.flow == "export" for box in boxes], np.bool_)
        drawn_s = np.where(exports, self._by_vessel(from_s, left_s), self._by_road(from_s, left_s))
        departure_s = np.where(drawn, drawn_s, given_s)

        expected_s = np.array([box.expected_departure_s for box in boxes])
        if (sigma := self._settings.estimate_error) is not None:
            error = np.exp(sigma * self._rng(source).standard_normal(len(boxes)))
            estimate_s = start_s + np.maximum(departure_s - start_s, 0) * error
            expected_s = np.where(np.isnan(expected_s), estimate_s, expected_s)
        times = zip(boxes, start_s.tolist(), departure_s.tolist(), expected_s.tolist(), strict=True)
        for box, start, departure, expected in times:
            box.dwell_start_s, box.departure_s = start, departure
            box.expected_departure_s = expected

    def _by_vessel(self, from_s: Floats, dwell_s: Floats) -> Floats:
        """The nearest call, which keeps the mean dwell; but one that is still to come."""
        every_s = self._settings.vessel_every_hours * SECONDS_PER_HOUR
        if not every_s:
            return from_s + dwell_s
        calls: Floats = np.maximum(np.round((from_s + dwell_s) / every_s), from_s // every_s + 1)
        return calls * every_s

    def _by_road(self, from_s: Floats, dwell_s: Floats) -> Floats:
        profile = self._settings.profile
        if not profile:
            return from_s + dwell_s
        warped_s = _warp(profile, from_s + self._week_second, dwell_s) - self._week_second
        return np.maximum(from_s, warped_s)


def _warp(profile: RoadProfile, from_s: Floats, dwell_s: Floats) -> Floats:
    """Lets a dwell run on a clock that is fast in busy hours, and stands still in closed ones."""
    pace = np.outer(profile.weekdays or np.ones(7), profile.hours or np.ones(24)).ravel()
    pace = pace / pace.mean()
    hours_s = np.arange(len(pace) + 1) * SECONDS_PER_HOUR
    busy_s = np.concatenate([[0.0], pace.cumsum()]) * SECONDS_PER_HOUR
    weeks, within_s = np.divmod(from_s, SECONDS_PER_WEEK)
    more_weeks, due_s = np.divmod(np.interp(within_s, hours_s, busy_s) + dwell_s, busy_s[-1])
    hour = np.minimum(np.searchsorted(busy_s, due_s, "right") - 1, np.flatnonzero(pace)[-1])
    due_s = hours_s[hour] + (due_s - busy_s[hour]) / pace[hour]
    warped_s: Floats = (weeks + more_weeks) * SECONDS_PER_WEEK + due_s
    return warped_s
