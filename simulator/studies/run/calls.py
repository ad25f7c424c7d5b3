"""The calls of a run, one by one: in a table, on a berth chart, and as their moves get done."""

from collections.abc import Iterator
from math import inf, isnan
from typing import Any

import pandas as pd

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.measures.waiting import RESOURCES
from simulator.report.content import Part, Table, Tabs
from simulator.report.html.charts.berths import Stay, berth_chart
from simulator.report.html.charts.chart import Chart
from simulator.report.html.charts.lines import Series, lines
from simulator.report.html.charts.plot import Plot
from simulator.report.wording import number
from simulator.scenario.wall_clock import SECONDS_PER_DAY
from simulator.studies.run.result import Replication, RunResult

Call = dict[Any, Any]  # a row of calls.csv

# So that the page stays small, also for a year of barges.
_DAYS_A_CHART, _MOST_PERIODS, _MOST_CALLS_A_PERIOD, _MOST_ROWS = 14, 27, 12, 300


def slowest(result: RunResult, policy: str) -> str:
    """A sentence on the call that was longest in port; empty if there are not several."""
    calls = _of_policy(result, policy)
    if len(calls) < 2:
        return ""
    in_port_s = calls["left_s"].fillna(inf) - calls["arrival_s"]
    call = calls.to_dict("records")[int(in_port_s.to_numpy().argmax())]
    which = f" in replication {call['replication']}" if calls["replication"].any() else ""
    fate = f"was in port for {_hours(call, 'arrival_s', 'left_s')} hours"
    if isnan(call["left_s"]):
        fate = "never left"
    said = f"The slowest call, {call['call']}{which}, {fate}"
    if not call["held_by"]:
        return f"{said}, and lost no time."
    return f"{said}; it lost {call['lost_hours']:.1f} hours, most for {RESOURCES[call['held_by']]}."


def tables(result: RunResult, selected: int) -> Tabs:
    return Tabs("Policy", {name: _table(result, name) for name in result.summaries}, selected)


def charts_by_period(result: RunResult) -> Tabs:
    clock, panels = result.wall_clock, dict[str, Part]()
    for days in _periods(result)[:_MOST_PERIODS]:
        charts = _berth_charts(result, days), _progress_charts(result, days)
        panels[f"{clock.day_name(days[0])} to {clock.day_name(days[-1])}"] = [*map(Plot, charts)]
    return Tabs("Days", panels)


def first_berth_charts(result: RunResult) -> Iterator[Chart]:
    return _berth_charts(result, _periods(result)[0])


def progress_plot(result: RunResult) -> Plot:
    return Plot(_progress_charts(result, _periods(result)[0]))


def _table(result: RunResult, policy: str) -> Table:
    calls, clock = _of_policy(result, policy), result.wall_clock
    caption = (
        "Alongside is from all fast to let go, and moves an hour are over that time. A ship loses "
        "time at anchor, while its quay cranes stand, and while it has fewer than it wants. A wait "
        "for a berth or a quay crane is put down to what slowed the ships that had them."
    )
    if len(calls) > _MOST_ROWS:
        caption += f" These are the {_MOST_ROWS} of {len(calls):,} calls that lost most time."
        calls = calls.nlargest(_MOST_ROWS, "lost_hours").sort_index()
    if (calls["arrival_s"] < clock.period_start_s).any():
        caption += " A ship that came during the warm-up is not in the means."
    replication = ["Replication"] if result.inputs.scenario.replications > 1 else []
    rows = []
    for call in calls.to_dict("records"):
        alongside_hours = (call["left_s"] - call["berthed_s"]) / SECONDS_PER_HOUR
        moves = call["discharged"] + call["loaded"]
        rows.append(
            [
                call["call"],
                *(str(call["replication"]) for _ in replication),
                clock.moment(call["arrival_s"]),
                _still_in_port(call, moves)
                if isnan(call["left_s"])
                else clock.moment(call["left_s"]),
                RESOURCES.get(call["held_by"], "nothing"),
                number(call["lost_hours"], 1),
                _hours(call, "arrival_s", "berthed_s"),
                _hours(call, "berthed_s", "left_s"),
                number(moves),
                number(moves / alongside_hours, 1) if alongside_hours else "-",
            ]
        )
    labels = ["Call", *replication, "Came", "Left", "Held up most by"]
    figures = ["Lost\nhours", "At anchor\nhours", "Alongside\nhours", "Moves", "Moves\nan hour"]
    return Table("Each call", labels + figures, rows, caption, len(labels))


def _periods(result: RunResult) -> list[range]:
    """The days of each chart, until the last ship has left."""
    left_s = [run.calls["left_s"].fillna(_end_s(result)).max() for run in _first_runs(result)]
    last_s = max((time_s for time_s in left_s if not isnan(time_s)), default=0.0)
    last = max(result.wall_clock.day_of(last_s - 1), 1)
    return [
        range(day, min(day + _DAYS_A_CHART, last + 1)) for day in range(1, last + 1, _DAYS_A_CHART)
    ]


def _berth_charts(result: RunResult, days: range) -> Iterator[Chart]:
    terminal, clock, end_s = result.inputs.terminal, result.wall_clock, _end_s(result)
    berths = [terminal.gates[gate].name for gate in terminal.gates_of_kind("berth")]
    labels = [clock.day_name(day) for day in days]

    def on_chart(time_s: float) -> float:
        """What never happened is drawn as still to come."""
        return inf if isnan(time_s) else (time_s - clock.midnight_s(days[0])) / SECONDS_PER_DAY

    for policy, calls in _in_port(result, days).items():
        columns = berths + (["No berth yet"] if (calls["berth"] == "").any() else [])
        stays = [
            Stay(
                call["call"] + (": still in port" if isnan(call["left_s"]) else ""),
                berths.index(call["berth"]) if call["berth"] else len(berths),
                arrival=on_chart(call["arrival_s"]),
                berthed=on_chart(call["berthed_s"]),
                first_lift=on_chart(call["start_s"]),
                left=on_chart(call["left_s"]),
                hint=_described(result, call),
            )
            for call in calls.to_dict("records")
        ]
        period_end = on_chart(end_s) if result.inputs.scenario.days else None
        title = f"Berths under {policy}"
        yield berth_chart(title, "Each day from 00:00", columns, labels, stays, period_end)


def _described(result: RunResult, call: Call) -> str:
    said = f"{call['call']} came on {result.wall_clock.moment(call['arrival_s'])}"
    if isnan(call["left_s"]):
        said += f", and is {_still_in_port(call, call['discharged'] + call['loaded'])}."
    else:
        said += (
            f": {_hours(call, 'arrival_s', 'berthed_s')} hours at anchor and "
            f"{_hours(call, 'berthed_s', 'left_s')} alongside, for {call['discharged']:,} boxes "
            f"off and {call['loaded']:,} on."
        )
        if result.inputs.scenario.days and call["left_s"] > _end_s(result):
            said += (
                f" At the period's end it was {_still_in_port(call, call['moves_by_period_end'])}."
            )
    if call["held_by"]:
        said += f" It lost {call['lost_hours']:.1f} hours, most for {RESOURCES[call['held_by']]}."
    return said


def _still_in_port(call: Call, moves_done: int) -> str:
    return f"still in port, {moves_done:,} of {call['moves_planned']:,} moves"


def _hours(call: Call, start: str, end: str) -> str:
    return number((call[end] - call[start]) / SECONDS_PER_HOUR, 1)


def _progress_charts(result: RunResult, days: range) -> Iterator[Chart]:
    """For the period's largest calls, in the order of their arrival."""
    calls = next(iter(_in_port(result, days).values())).set_index("call")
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


def _of_policy(result: RunResult, policy: str) -> pd.DataFrame:
    own = [run.labelled(run.calls) for run in result.runs if run.policy == policy]
    return pd.concat([calls for calls in own if len(calls)] or own, ignore_index=True)


def _in_port(result: RunResult, days: range) -> dict[str, pd.DataFrame]:
    """By policy, the first replication's calls that were in port on these days."""
    from_s, until_s = (result.wall_clock.midnight_s(day) for day in (days.start, days.stop))
    return {
        run.policy: run.calls[(run.calls["arrival_s"] < until_s) & ~(run.calls["left_s"] <= from_s)]
        for run in _first_runs(result)
    }


def _first_runs(result: RunResult) -> list[Replication]:
    return [run for run in result.runs if run.number == 0]


def _end_s(result: RunResult) -> float:
    return max(run.views.end_s for run in result.runs if run.views)
