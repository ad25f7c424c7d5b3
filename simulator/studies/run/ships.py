"""The ships of a run: in sentences, on a berth chart, and call by call."""

from collections.abc import Iterator
from functools import partial
from math import ceil, floor, isfinite, isnan
from typing import Any

import pandas as pd

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.inputs.tables.dates import moment_at
from simulator.measures.waiting import QUAY_CAUSES, RESOURCES
from simulator.report.comparison import Row
from simulator.report.content import Part, Section, Tabs
from simulator.report.html.charts.bars import Bar, bars
from simulator.report.html.charts.berths import Stay, berth_chart
from simulator.report.html.charts.chart import Chart
from simulator.report.html.charts.lines import Series, lines
from simulator.report.html.charts.plot import Plot
from simulator.report.measures import CALL_HOURS, QUAY_RATE, Measure
from simulator.report.wording import number
from simulator.scenario.workload import SECONDS_PER_DAY
from simulator.studies.run.result import RunResult
from simulator.studies.run.tables import totals

_WAIT_SHARE = Measure("quay_wait_share", "Quay cranes waiting", "% of their time", 100)
_FIGURES = (
    Measure("calls", "Calls ended", "ships"),
    Measure("calls_unfinished", "Still in port at the end", "ships"),
    CALL_HOURS,
    Measure("berth_wait_hours", "Wait to be worked", "hours a call", decimals=1),
    Measure("berth_occupancy", "Berth occupancy", "%", 100),
    QUAY_RATE,
    _WAIT_SHARE,
    Measure("missed_loads", "Missed their ship", "boxes"),
    Measure("quay_kwh", "The quay's own energy", "kWh"),
)
_SMALLEST_SHARE = 0.005  # of the quay cranes' time: less would be printed as 0%
# So that the page stays small, also for a year of barges.
_DAYS_A_CHART, _MOST_PERIODS, _MOST_CALLS_A_PERIOD = 14, 27, 12


def headline(row: Row, baseline: Row) -> str:
    """Empty if no quay crane has worked."""
    if not isfinite(row.value(QUAY_RATE.key)):
        return ""

    def amount(measure: Measure) -> str:
        is_compared = row is not baseline and isfinite(baseline.value(measure.key))
        return f" ({baseline.name}: {baseline.amount(measure)})" if is_compared else ""

    said = f"Under “{row.name}”, a quay crane made {row.amount(QUAY_RATE)} moves an hour"
    if isnan(row.value(CALL_HOURS.key)):
        return f"{said}{amount(QUAY_RATE)}, and no call ended."
    hours = f"{row.amount(CALL_HOURS)} hours alongside{amount(CALL_HOURS)}"
    return f"{said}{amount(QUAY_RATE)}, and a ship lay {hours}."


def waits(row: Row) -> str:
    shares = {cause: row.value(f"quay_wait_share_{cause}") for cause in QUAY_CAUSES}
    causes = [cause for cause in shares if shares[cause] >= _SMALLEST_SHARE]
    causes.sort(key=shares.__getitem__, reverse=True)
    if not causes:
        return "The quay cranes hardly waited."
    said = f"The quay cranes waited for {row.value(_WAIT_SHARE.key):.0%} of their time"
    if len(causes) == 1:
        return f"{said}, mostly for {RESOURCES[causes[0]]}."
    return f"{said}: {', '.join(f'{shares[c]:.0%} for {RESOURCES[c]}' for c in causes)}."


def section(result: RunResult) -> list[Section]:
    """Empty without ships."""
    if not result.inputs.calls:
        return []
    table = totals(result, _FIGURES, "Ships and quay cranes")
    lead = "The charts of berths and calls are of the first replication; calls.csv has all."
    body: Part = [partial(_by_period, result), lambda: Plot([_waits_chart(result)]), table]
    return [Section("Ships", "How the ships were worked", lead, body)]


def plot(result: RunResult) -> Plot:
    """The berth charts are of the first two weeks."""
    return Plot([_waits_chart(result), *_berth_charts(result, _periods(result)[0])])


def calls_plot(result: RunResult) -> Plot:
    return Plot(_progress_charts(result, _periods(result)[0]))


def _by_period(result: RunResult) -> Tabs:
    periods, panels = _periods(result), dict[str, Part]()
    for days in periods[:_MOST_PERIODS]:
        first, last = (day - periods[0][0] + 1 for day in (days[0], days[-1]))
        charts = _berth_charts(result, days), _progress_charts(result, days)
        panels[f"{first} to {last}"] = [*map(Plot, charts)]
    return Tabs("Days", panels)


def _waits_chart(result: RunResult) -> Chart:
    groups = [
        [
            Bar(
                row.name,
                [100 * row.value(f"quay_wait_share_{cause}") for cause in QUAY_CAUSES],
                f"{row.text(_WAIT_SHARE)}%",
                row.estimate(_WAIT_SHARE)[1],
            )
        ]
        for row in result.rows
    ]
    causes = [RESOURCES[cause].capitalize() for cause in QUAY_CAUSES]
    return bars("What the quay cranes waited for", "% of their time on a ship", groups, causes)


def _periods(result: RunResult) -> list[range]:
    """Until the last ship has left. Days are counted from the midnight before second 0."""
    start_s, end_s = result.inputs.scenario.warmup_days * SECONDS_PER_DAY, _end_s(result)
    left_s = (run.calls["end_s"].fillna(end_s).max() for run in result.runs if len(run.calls))
    first, last = floor(_day(result, start_s)), ceil(_day(result, max(left_s, default=start_s)))
    starts = range(first, max(last, first + 1), _DAYS_A_CHART)
    return [range(day, max(min(day + _DAYS_A_CHART, last), day + 1)) for day in starts]


def _berth_charts(result: RunResult, days: range) -> Iterator[Chart]:
    terminal, labels = result.inputs.terminal, _day_labels(result, days)
    berths = [terminal.gates[gate].name for gate in terminal.gates_of_kind("berth")]
    for policy, calls in _calls(result, days).items():
        columns = berths + (["No berth yet"] if (calls["berth"] == "").any() else [])
        stays = [
            Stay(
                call["call"],
                berths.index(call["berth"]) if call["berth"] else len(berths),
                _day(result, call["arrival_s"]) - days[0],
                _day(result, call["start_s"]) - days[0],
                _day(result, call["end_s"]) - days[0],
                _described(call),
            )
            for call in calls.to_dict("records")
        ]
        yield berth_chart(f"Berths under {policy}", "Each day from 00:00", columns, labels, stays)


def _day_labels(result: RunResult, days: range) -> list[str]:
    """Dates, where the calls have any."""
    inputs, first = result.inputs, _periods(result)[0][0]
    moments = {day: moment_at(inputs.records.origin_s + day * SECONDS_PER_DAY) for day in days}
    if inputs.records.calls or inputs.scenario.start:
        return [f"{moment:%a} {moment.day} {moment:%b}" for moment in moments.values()]
    return [f"{moment:%a}, day {day - first + 1}" for day, moment in moments.items()]


def _described(call: dict[Any, Any]) -> str:
    waited, worked = (
        number((call[end] - call[start]) / SECONDS_PER_HOUR, 1)
        for start, end in (("arrival_s", "start_s"), ("start_s", "end_s"))
    )
    moves = f"{call['discharged']:,} boxes off and {call['loaded']:,} on"
    return f"{call['call']}: waited {waited} hours; {moves} in {worked} hours"


def _progress_charts(result: RunResult, days: range) -> Iterator[Chart]:
    """For the period's largest calls, in the order of their arrival."""
    calls = next(iter(_calls(result, days).values())).set_index("call")
    moves = calls["discharged"] + calls["loaded"]
    shown = moves[moves > 0].nlargest(_MOST_CALLS_A_PERIOD).index
    left_out = f"; one of the {len(shown)} largest calls" if (moves > 0).sum() > len(shown) else ""
    progress = {run.policy: run.views.progress for run in result.runs if run.views}
    for name in calls.index[calls.index.isin(shown)]:
        series = [
            Series(policy, index, own[name][0].tolist(), own[name][1].tolist(), size=0)
            for index, (policy, own) in enumerate(progress.items())
            if name in own
        ]
        labels = name, "Hours since it arrived", "Moves done"
        yield lines(*labels, series, subtitle=f"Discharged, then loaded{left_out}", height=110)


def _calls(result: RunResult, days: range) -> dict[str, pd.DataFrame]:
    """By policy, the first replication's that were in port on these days."""
    by_policy = {}
    for run in (run for run in result.runs if run.number == 0):
        calls = run.calls.fillna(_end_s(result))
        came, left = (_day(result, calls[key]) for key in ("arrival_s", "end_s"))
        by_policy[run.policy] = calls[(came < days.stop) & (left > days.start)]
    return by_policy


def _end_s(result: RunResult) -> float:
    return max(run.views.end_s for run in result.runs if run.views)


def _day(result: RunResult, time_s: Any) -> Any:
    return (time_s + result.inputs.records.origin_s % SECONDS_PER_DAY) / SECONDS_PER_DAY
