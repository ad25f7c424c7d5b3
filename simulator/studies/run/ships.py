"""The ships of a run as a whole: what crossed the quay, how fast, and what was waited for."""

from functools import partial
from math import isfinite, isnan

from simulator.measures.waiting import QUAY_CAUSES, RESOURCES
from simulator.report.comparison import Row
from simulator.report.content import Part, Section
from simulator.report.html.charts.bars import Bar, bars
from simulator.report.html.charts.chart import Chart
from simulator.report.html.charts.plot import Plot
from simulator.report.measures import (
    ANCHOR_HOURS,
    BERTH_HOURS,
    CALL_HOURS,
    QUAY_RATE,
    TEU,
    TEU_A_YEAR,
    Measure,
)
from simulator.report.money import throughput
from simulator.studies.run import calls
from simulator.studies.run.result import RunResult
from simulator.studies.run.tables import totals

_WAIT_SHARE = Measure("quay_wait_share", "Quay cranes waiting", "% of their time", 100)
_FIGURES = (
    Measure("quay_moves", "Over the quay", "boxes"),
    Measure("calls", "Came in the period", "ships"),
    Measure("calls_unfinished", "Still in port at its end", "ships"),
    ANCHOR_HOURS,
    BERTH_HOURS,
    Measure("berth_wait_hours", "Arrival to first lift", "hours a call", decimals=1),
    CALL_HOURS,
    Measure("berth_occupancy", "Berth occupancy", "%", 100),
    QUAY_RATE,
    _WAIT_SHARE,
    Measure("missed_loads", "Missed their ship", "boxes"),
    Measure("quay_kwh", "The quay's own energy", "kWh"),
)
_SMALLEST_SHARE = 0.005  # of the quay cranes' time: less would be printed as 0%


def headline(row: Row, baseline: Row, for_a_year: bool) -> str:
    """Empty if no quay crane has worked."""
    if not isfinite(row.value(QUAY_RATE.key)):
        return ""

    def beside(measure: Measure) -> str:
        is_compared = row is not baseline and isfinite(baseline.value(measure.key))
        return f" ({baseline.name}: {baseline.amount(measure)})" if is_compared else ""

    said = (
        f"Under “{row.name}”, the quay handled {throughput(row, for_a_year)}. A quay crane made "
        f"{row.amount(QUAY_RATE)} moves an hour{beside(QUAY_RATE)}"
    )
    if isnan(row.value(BERTH_HOURS.key)):
        return f"{said}, and no ship of the period got a berth."
    hours = f"{'over ' * (row.value('calls_not_left') > 0)}{row.amount(BERTH_HOURS)} hours"
    return f"{said}, and a ship lay {hours} alongside{beside(BERTH_HOURS)}."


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


def section(result: RunResult, selected: int) -> list[Section]:
    """Empty without ships."""
    if not result.inputs.calls:
        return []
    volume = (TEU_A_YEAR, TEU) if result.inputs.scenario.days else (TEU,)
    lead = (
        "Means are over the ships that came in the period, each followed until it left. The charts "
        "of berths and calls are of the first replication, which is number 0."
    )
    body: Part = [
        totals(result, (*volume, *_FIGURES), "Ships and quay cranes"),
        calls.tables(result, selected),
        partial(calls.charts_by_period, result),
        lambda: Plot([_waits_chart(result)]),
    ]
    return [Section("Ships", "How the ships were worked", lead, body)]


def plot(result: RunResult) -> Plot:
    """The berth charts are of the first two weeks."""
    return Plot([_waits_chart(result), *calls.first_berth_charts(result)])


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
