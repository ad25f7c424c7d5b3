"""A chart's times are those of the calendar."""

from datetime import datetime, timedelta

import pytest

from simulator.report.html.charts.time_axis import time_axis
from simulator.scenario.wall_clock import WallClock

ORIGIN, START_S = datetime(2026, 3, 18, 14, 22), 3000.0


@pytest.mark.parametrize("hours", [0.05, 2, 35, 37, 7 * 24, 400 * 24])
def test_each_tick_names_the_moment_at_which_it_stands(hours):
    axis, _ = time_axis(WallClock(ORIGIN, START_S), START_S, START_S + 3600 * hours, 3600)
    assert 1 <= len(axis.ticks) <= 7
    for place, name in axis.ticks.items():
        moment = ORIGIN + timedelta(seconds=round(START_S + 3600 * place))
        assert 0 <= place <= hours
        if hours <= 36:
            assert name == f"{moment:%H:%M}"
        else:
            assert datetime.strptime(name, "%a %d %b %Y") == moment
