"""An axis of time, marked as the clock on the wall would show it."""

from math import ceil

from simulator.report.html.charts.axis import Axis
from simulator.scenario.wall_clock import SECONDS_PER_DAY, WallClock

_STEPS_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360)
_MOST_TIMES, _MOST_DAYS = 6, 3  # whose labels fit along a chart
_MARGIN = 0.12  # of the axis, at each end: a day's long label would stick out there


def time_axis(clock: WallClock, start_s: float, end_s: float, unit_s: float) -> tuple[Axis, str]:
    """The axis and its label. Its values are in units of `unit_s`, counted from `start_s`."""
    length_s = max(end_s - start_s, 60.0)
    steps_s = (60 * minutes for minutes in _STEPS_MINUTES)
    if step_s := next((step for step in steps_s if length_s <= _MOST_TIMES * step), None):
        first_s = start_s + (clock.midnight_s(1) - start_s) % step_s
        count = int((start_s + length_s - first_s) // step_s) + 1
        times_s = [first_s + n * step_s for n in range(count)]
        ticks = {time_s: clock.moment(time_s).rpartition(" ")[2] for time_s in times_s}
        label = f"From {clock.moment(start_s)}"
    else:
        first = clock.day_of(start_s + _MARGIN * length_s) + 1
        last = clock.day_of(end_s - _MARGIN * length_s)
        every = max(1, ceil(length_s / SECONDS_PER_DAY / _MOST_DAYS))
        ticks = {clock.midnight_s(d): clock.day_name(d) for d in range(first, last + 1, every)}
        label = "Each day from 00:00"
    places = {(time_s - start_s) / unit_s: name for time_s, name in ticks.items()}
    return Axis(0.0, length_s / unit_s, places), label
