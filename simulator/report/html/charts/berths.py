"""A berth chart, as planners draw it: the berths across, and time running down."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from math import ceil
from typing import TYPE_CHECKING, NamedTuple

from simulator.report.html.charts.chart import WIDTH, Chart, legend_below, swatch
from simulator.report.html.charts.colours import GRID, HEAT, HEIGHTS, INK, MUTED
from simulator.report.html.charts.text import LINE, literal, shortened
from simulator.report.html.markup import tag

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LEFT, _DAY, _LEAST_HEIGHT = 112, 44, 220  # pixels
_NAME_SIZE = 12
_AT_ANCHOR, _IDLE, _WORKED = "At anchor", "Alongside, waiting", "Being worked"
# Each state's colour, and where its bar lies in a berth's column.
_BARS = {
    _AT_ANCHOR: (HEAT[2], 0.03, 0.11),
    _IDLE: (HEAT[0], 0.13, 0.97),
    _WORKED: (HEIGHTS[0], 0.13, 0.97),
}
_PERIOD_END = "The period ends"


class Stay(NamedTuple):
    """Times are in days from the chart's top, and infinite for what never happened."""

    name: str
    column: int
    arrival: float
    berthed: float
    first_lift: float
    left: float
    hint: str  # shown when the pointer rests on it

    def bars(self, days: int) -> list[tuple[str, float, float]]:
        """Each state with its two times, as far as the chart reaches."""
        spans = zip(
            _BARS, pairwise((self.arrival, self.berthed, self.first_lift, self.left)), strict=True
        )
        within = ((state, max(top, 0), min(end, days)) for state, (top, end) in spans)
        return [(state, top, end) for state, top, end in within if end > top]

    def named_bar(self, days: int) -> str | None:
        """The state whose bar carries the name: the longer of those at the berth."""
        lengths = {state: end - top for state, top, end in self.bars(days) if state != _AT_ANCHOR}
        return max(lengths, key=lengths.__getitem__, default=None)


def berth_chart(
    title: str,
    subtitle: str,
    berths: Sequence[str],
    days: Sequence[str],
    stays: Sequence[Stay],
    period_end: float | None = None,
) -> Chart:
    """`days` label the rows. A line marks the period's end, if a ship is in port then."""
    if period_end is not None and not (
        0 <= period_end <= len(days) and any(stay.left > period_end for stay in stays)
    ):
        period_end = None
    chart = Chart(title, subtitle, partial(_draw_on, berths, days, stays, period_end))
    chart.legend((state, swatch(colour)) for state, (colour, _, _) in _BARS.items())
    top, width = chart.height + LINE + 6, (WIDTH - _LEFT) / len(berths)
    day = max(_DAY, ceil(_LEAST_HEIGHT / len(days)))
    bottom = top + day * len(days)
    for column, berth in enumerate(berths):
        x = _LEFT + column * width
        chart.text(x + width / 2, top - 6, shortened(berth, width - 4), text_anchor="middle")
        chart.add(tag("path", d=f"M{x:.1f} {top:.1f}V{bottom:.1f}", stroke=GRID))
    for row, label in enumerate(days):
        chart.add(tag("path", d=f"M0 {top + row * day:.1f}H{WIDTH}", stroke=GRID))
        chart.text(0, top + row * day + 15, shortened(label, _LEFT - 2))
    for stay in stays:
        for state, start, end in stay.bars(len(days)):
            colour, left, right = _BARS[state]
            x, y = _LEFT + (stay.column + left) * width, top + start * day
            across, down = (right - left) * width, max((end - start) * day, 1)
            paint = {"fill": colour, "stroke": None if state == _AT_ANCHOR else MUTED}
            hint = tag("title", stay.hint)
            chart.add(tag("rect", hint, x=x, y=y, width=across, height=down, **paint))
            if state == stay.named_bar(len(days)) and down >= _NAME_SIZE - 1:
                chart.text(
                    x + across / 2,
                    y + down / 2 + 4,
                    shortened(stay.name, across - 4),
                    size=_NAME_SIZE,
                    text_anchor="middle",
                    fill=INK,
                    pointer_events="none",
                )
    chart.add(tag("path", d=f"M0 {bottom:.1f}H{WIDTH}", stroke=GRID))
    if period_end is not None:
        y = top + period_end * day
        chart.add(tag("path", d=f"M0 {y:.1f}H{WIDTH}", stroke=INK, stroke_dasharray="4 3"))
        chart.text(0, y - 4, _PERIOD_END, size=_NAME_SIZE, fill=INK)
    chart.height = bottom + 4
    return chart


def _draw_on(
    berths: Sequence[str],
    days: Sequence[str],
    stays: Sequence[Stay],
    period_end: float | None,
    ax: "Axes",
) -> None:
    labels = {state: state for state in _BARS}  # each is used once
    for stay in stays:
        for state, start, end in stay.bars(len(days)):
            colour, left, right = _BARS[state]
            x, label = stay.column + (left + right) / 2, labels.pop(state, None)
            ax.bar(x, end - start, right - left, start, color=colour, label=label)
            if state == stay.named_bar(len(days)):
                ax.text(x, (start + end) / 2, literal(stay.name), ha="center", va="center", size=7)
    if period_end is not None:
        ax.axhline(period_end, color=INK, linestyle="--", linewidth=1, label=_PERIOD_END)
    ax.set_xticks([column + 0.5 for column in range(len(berths))], list(map(literal, berths)))
    ax.set_yticks(range(len(days)), days)
    ax.set(xlim=(0, len(berths)), ylim=(len(days), 0))
    if len(labels) < len(_BARS):
        legend_below(ax)
