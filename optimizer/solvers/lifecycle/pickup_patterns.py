"""Patterns in past departures: the hours in which trucks come, and who leaves with whom."""

from collections.abc import Sequence

import numpy as np

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.history import History
from optimizer.jit import Floats, Ints
from optimizer.site import FLOW_OF_KIND, FLOWS

Rows = tuple[History, Ints]

_HOURS_A_DAY, _DAYS_A_WEEK = 24, 7
_HOURS_A_WEEK = _HOURS_A_DAY * _DAYS_A_WEEK
# Until departures say otherwise, all hours are alike. This many are assumed, spread evenly.
_ASSUMED_PICKUPS = 200.0

_TOGETHER_S = 900.0  # departures this close to each other count as leaving together
# Assumed until boxes leave, by flow: departures an hour of the group, and of the rest of the call.
_ASSUMED_AN_HOUR = ((2.0, 0.0), (25.0, 25.0))
_ASSUMED_BOXES = 20.0  # the weight of that assumption


class PickupHours:
    """A clock that runs fast when many trucks come, and all but stands still at night.

    Imports' dwell is modelled on it, so that a night or a Sunday between two pick-ups is no gap.
    """

    def __init__(self, parts: Sequence[Rows] = ()) -> None:
        times_s = np.concatenate([np.empty(0), *(_departed(*part, flow=0)[1] for part in parts)])
        hour = (times_s // SECONDS_PER_HOUR).astype(np.int64)
        by_hour = (
            np.bincount(hour % _HOURS_A_DAY, minlength=_HOURS_A_DAY)
            + _ASSUMED_PICKUPS / _HOURS_A_DAY
        )
        by_day = np.ones(_DAYS_A_WEEK)
        days = hour // _HOURS_A_DAY
        if len(days) and np.ptp(days) >= 2 * _DAYS_A_WEEK:  # one week alone may be a trend
            seen = np.bincount(np.arange(days.min(), days.max() + 1) % _DAYS_A_WEEK)
            counts = np.bincount(days % _DAYS_A_WEEK, minlength=_DAYS_A_WEEK) / seen
            by_day = counts + _ASSUMED_PICKUPS / _DAYS_A_WEEK
        pace = np.outer(by_day, by_hour).ravel()
        self._pace = pace / pace.mean()
        self._before_h = self._pace.cumsum() - self._pace
        # How much busier than average the yard is at a typical pick-up.
        self.peak_factor = float((self._pace**2).mean())

    def busy_time_s(self, times_s: Floats) -> Floats:
        hours = times_s / SECONDS_PER_HOUR
        whole = np.floor(np.fmin(hours, 1e9)).astype(np.int64)  # NaN stays NaN in `hours`
        hour = whole % _HOURS_A_WEEK
        busy_h = whole - hour + self._before_h[hour] + (hours - whole) * self._pace[hour]
        return np.asarray(busy_h * SECONDS_PER_HOUR)


def joint_departure_rates(parts: Sequence[Rows]) -> Floats:
    """[flow, 2]: as a box leaves, the departures a second of its group and of its call's rest."""
    neighbours = np.array(_ASSUMED_AN_HOUR) / SECONDS_PER_HOUR * 2 * _TOGETHER_S * _ASSUMED_BOXES
    boxes = np.full((len(FLOWS), 1), _ASSUMED_BOXES)
    for history, rows in parts:
        for flow in range(len(FLOWS)):
            left, times_s = _departed(history, rows, flow)
            grouped = history.group[left] >= 0
            left, times_s = left[grouped], times_s[grouped]
            of_group = _close_pairs(history.group[left], times_s)
            of_call = _close_pairs(history.codes["call"][left], times_s) if flow else of_group
            neighbours[flow] += of_group, of_call - of_group
            boxes[flow] += len(left)
    return np.asarray(neighbours / boxes / (2 * _TOGETHER_S))


def _departed(history: History, rows: Ints, flow: int) -> tuple[Ints, Floats]:
    rows = rows[(FLOW_OF_KIND[history.kind[rows]] == flow) & ~np.isnan(history.departure_s[rows])]
    return rows, history.departure_s[rows]


def _close_pairs(labels: Ints, times_s: Floats) -> int:
    """Over all boxes, the others with the same label that left about the same time."""
    span_s = np.ptp(times_s) + 2 * _TOGETHER_S if len(times_s) else 0.0
    keys = np.sort(labels * span_s + times_s)
    later = np.searchsorted(keys, keys + _TOGETHER_S, "right") - np.arange(1, len(keys) + 1)
    return 2 * int(later.sum())
