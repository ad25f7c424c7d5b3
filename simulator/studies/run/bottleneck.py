"""The bottleneck of a run, in a sentence and in charts."""

from functools import partial

from simulator.measures.bottleneck import HOURS_PER_WEEK, Waiting, mean_waiting
from simulator.measures.waiting import CAUSES, TRUCKS_A_SHIP
from simulator.report.content import Section, Tabs
from simulator.report.html.charts.axis import Axis
from simulator.report.html.charts.bars import Bar, bars
from simulator.report.html.charts.chart import Chart
from simulator.report.html.charts.colours import policy_colour
from simulator.report.html.charts.lines import Series, lines
from simulator.report.html.charts.plot import Plot
from simulator.report.wording import number
from simulator.scenario.schedule import WEEKDAYS
from simulator.studies.run.result import RunResult

_LABELS = [cause.replace("_", " ").capitalize() for cause in CAUSES]
_STYLES = range(1, len(CAUSES) + 1)  # a cause has one colour in all charts
_COLOURS = [policy_colour(style) for style in _STYLES]
_MOST_BLOCKS = 8
_WEEK = Axis(0, HOURS_PER_WEEK, {24 * n: day[:3] for n, day in enumerate(WEEKDAYS)})


def sentence(result: RunResult, policy: str) -> str:
    said: str = result.bottlenecks[policy]["sentence"]
    return f"Under {policy}, {said[0].lower()}{said[1:]}" if len(result.policies) > 1 else said


def section(result: RunResult, selected: int) -> Section:
    lead = "Each wait of a road truck, a box or a ship, put down to the resource that caused it."
    if result.inputs.scenario.schedule:
        lead += f" An hour of a ship counts as {TRUCKS_A_SHIP:g} hours."
    panels = {
        name: [own["sentence"], partial(_plot_of, result, name)]
        for name, own in result.bottlenecks.items()
    }
    return Section(
        "Bottleneck", "What holds the terminal up", lead, Tabs("Policy", panels, selected)
    )


def plot(result: RunResult) -> Plot:
    return Plot(chart for name in result.bottlenecks for chart in _plot_of(result, name))


def _plot_of(result: RunResult, policy: str) -> Plot:
    waiting = mean_waiting(result.waiting(policy))
    subtitle = f"Under {policy}, as the mean of the replications"
    by_cause = [
        [Bar(label, [hours], number(hours), colour=colour)]
        for label, hours, colour in zip(_LABELS, waiting.by_hour.sum(axis=1), _COLOURS, strict=True)
    ]
    by_hour = [
        Series(label, style, [hour + 0.5 for hour in range(HOURS_PER_WEEK)], hours.tolist(), size=0)
        for label, style, hours in zip(_LABELS, _STYLES, waiting.by_hour, strict=True)
        if hours.any()
    ]
    return Plot(
        [
            bars("Waiting by cause", "Hours", by_cause, subtitle=subtitle),
            _by_block(waiting, result.inputs.terminal.site.block_ids, subtitle),
            lines(
                "Waiting by hour of the week",
                "Each day from 00:00",
                "Hours",
                by_hour,
                x_axis=_WEEK,
                subtitle=subtitle,
            ),
        ]
    )


def _by_block(waiting: Waiting, blocks: tuple[str, ...], subtitle: str) -> Chart:
    totals = waiting.by_block.sum(axis=0)
    shown = sorted((-totals).argsort(kind="stable")[:_MOST_BLOCKS])
    if len(shown) < len(blocks):
        subtitle += f"; the worst {len(shown)} of {len(blocks)} blocks"
    groups = [
        [Bar(f"Block {blocks[n]}", waiting.by_block[:, n].tolist(), number(totals[n]))]
        for n in shown
    ]
    return bars("Waiting by block", "Hours", groups, _LABELS, colours=_COLOURS, subtitle=subtitle)
