"""The charts of a run: its totals, and its first replication over time."""

from collections.abc import Mapping
from functools import partial
from itertools import chain

import numpy as np
import pandas as pd

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.report.content import Tabs
from simulator.report.html import policy_plots
from simulator.report.html.charts.chart import Chart
from simulator.report.html.charts.lines import Series, lines
from simulator.report.html.charts.plot import Plot
from simulator.report.html.charts.time_axis import time_axis
from simulator.report.html.scoreboard import savings_plot
from simulator.report.measures import STACKING_PARTS
from simulator.scenario.wall_clock import WallClock
from simulator.scenario.workload import SECONDS_PER_DAY
from simulator.studies.run.result import RunResult

_WHOLE_STAY_PARTS = {
    "truck_kwh": "Trucks",
    "crane_travel_kwh": "Travel to stack",
    "crane_stacking_kwh": "Stacking lifts",
    "retrieval_travel_kwh": "Travel to retrieve",
    "reshuffle_lift_kwh": "Reshuffle lifts",
    "retrieval_lift_kwh": "Retrieval lifts",
}
_TOTAL_PARTS = {
    "lifecycle_kwh": "Stacking and retrieving",
    "crane_idle_kwh": "Cranes idling",
    "truck_idle_kwh": "Trucks idling",
    "empty_truck_kwh": "Empty trucks",
    "outbound_truck_kwh": "Trucks to ship or rail",
}
_OVER_TIME = {  # by the timeline's column: a title, a unit, and the scale to that unit
    "occupancy": ("Yard occupancy", "% of slots in use", 100),
    "crane_utilisation": ("Crane utilisation", "% of all cranes at work", 100),
    "truck_utilisation": ("Yard truck utilisation", "% of time at work", 100),
    "gate_queue": ("Queue at the gates", "Boxes or trucks waiting", 1),
    "truck_queue": ("Queue for a yard truck", "Boxes waiting", 1),
    "crane_queue": ("Queue for a crane", "Trucks waiting", 1),
}
_IF_ANY = {  # likewise; shown only if a policy has some
    "cranes_housekeeping": ("Housekeeping", "Cranes digging ahead", 1),
    "cranes_off_duty": ("Roster", "Cranes off duty", 1),
}
_STEPS_SHOWN = 60  # more would blur at a chart's width
_LONGEST_IN_HOURS_S = 3 * SECONDS_PER_DAY


def energy(result: RunResult) -> Plot:
    chart = partial(policy_plots.energy_by_part, result.summaries, "realised")
    return Plot(
        [
            chart("All energy", "Of the terminal's cranes and yard trucks", _TOTAL_PARTS),
            chart("Stacking and retrieving", "From arrival to retrieval", _WHOLE_STAY_PARTS),
            chart("Stacking alone", "What a static estimate covers", STACKING_PARTS),
        ]
    )


def savings(result: RunResult) -> Plot:
    return savings_plot(result.comparison)


def static_and_realised(result: RunResult) -> Plot:
    return policy_plots.static_and_realised(result.summaries)


def timeline(result: RunResult) -> Plot:
    return Plot(chain(*_by_period(result).values()))


def timelines(result: RunResult) -> Tabs:
    return Tabs("Period", {period: Plot(charts) for period, charts in _by_period(result).items()})


def _by_period(result: RunResult) -> dict[str, list[Chart]]:
    """A short rush of arrivals gets a period of its own."""
    first = [run for run in result.runs if run.number == 0]
    periods = {"The whole run": {run.policy: run.timeline for run in first}}
    rush = {run.policy: run.views.rush for run in first if run.views and run.views.rush is not None}
    if len(rush) == len(first):
        periods = {"While boxes arrive": rush, **periods}
    return {period: _charts(period, one, result.wall_clock) for period, one in periods.items()}


def _charts(period: str, timelines: Mapping[str, pd.DataFrame], clock: WallClock) -> list[Chart]:
    start_s = min(steps["start_s"].iloc[0] for steps in timelines.values())
    length_s = max(steps["end_s"].iloc[-1] for steps in timelines.values()) - start_s
    unit_s = SECONDS_PER_DAY if length_s > _LONGEST_IN_HOURS_S else SECONDS_PER_HOUR
    shown = {
        name: steps.groupby(np.arange(len(steps)) * _STEPS_SHOWN // len(steps)).mean()
        for name, steps in timelines.items()
    }

    def series(column: str, scale: float) -> list[Series]:
        return [
            Series(
                name,
                index,
                (((steps["start_s"] + steps["end_s"]) / 2 - start_s) / unit_s).tolist(),
                (steps[column] * scale).round(6).tolist(),
                size=0,
            )
            for index, (name, steps) in enumerate(shown.items())
        ]

    axis, when = time_axis(clock, start_s, start_s + length_s, unit_s)
    subtitle = f"{period}, as means over {_STEPS_SHOWN} steps"
    return [
        lines(
            title,
            when,
            label,
            series(column, scale),
            x_axis=axis,
            subtitle=subtitle,
        )
        for column, (title, label, scale) in (_OVER_TIME | _IF_ANY).items()
        if column in _OVER_TIME or any(steps[column].any() for steps in shown.values())
    ]
