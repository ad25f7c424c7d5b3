"""Horizontal bars, plain or stacked, each under its own label."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from math import isfinite, nan
from typing import TYPE_CHECKING, NamedTuple

from simulator.report.html.charts.axis import fitted
from simulator.report.html.charts.chart import WIDTH, Chart, legend_below, swatch
from simulator.report.html.charts.colours import GRID, INK, MUTED, PARTS
from simulator.report.html.charts.text import LINE, literal, shortened, text_width
from simulator.report.html.markup import Html, tag
from simulator.report.wording import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# In pixels: the bars' two ends, and the heights of a label, a bar and the gap between two bars.
_LEFT, _RIGHT = 14, WIDTH - 20
_LABEL, _BAR, _BETWEEN = 21, 13, 2


class Bar(NamedTuple):
    """The first bar of a group carries the group's label and text."""

    label: str
    parts: Sequence[float]
    text: str = ""
    ci95: float = nan  # of the sum
    colour: str | None = None  # else each part has its own


def bars(
    title: str,
    axis_label: str,
    groups: Sequence[Sequence[Bar]],
    parts: Sequence[str] = (),
    *,
    colours: Sequence[str] = PARTS,
    subtitle: str = "",
) -> Chart:
    """`parts` are the legend's entries, in the order of `colours`."""
    every = [bar for group in groups for bar in group]
    unused = {
        index
        for index in range(len(parts))
        if all(not bar.colour and not abs(bar.parts[index]) > 1e-9 for bar in every)
    }
    legend = {part: colours[n] for n, part in enumerate(parts) if n not in unused}
    chart = Chart(title, subtitle, partial(_draw_on, axis_label, groups, colours, legend))
    chart.legend((part, swatch(colour)) for part, colour in legend.items())
    axis = fitted((end for bar in every for end in _ends(bar)), snug=True)

    def x(value: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * axis.share(value)

    def draw(bar: Bar, y: float) -> list[Html]:
        shapes = [
            tag(
                "rect",
                tag(
                    "title",
                    f"{parts[n] if parts and not bar.colour else bar.label}: {number(size)}",
                ),
                x=x(min(start, start + size)),
                y=y,
                width=abs(x(start + size) - x(start)),
                height=_BAR,
                fill=bar.colour or colours[n],
            )
            for n, start, size in _segments(bar)
        ]
        if bar.ci95 > 0:
            low, high = (x(sum(bar.parts) + side * bar.ci95) for side in (-1, 1))
            whisker = f"M{low:.1f} {y + 3}v7m0-3.5H{high:.1f}m0-3.5v7"
            shapes.append(tag("path", d=whisker, stroke=INK, fill="none"))
        return shapes

    for group in groups:
        first, top = group[0], chart.height + _LABEL
        room = _RIGHT - _LEFT - text_width(first.text, bold=True) - 8
        chart.text(_LEFT, top - 5, shortened(first.label, room), fill=INK)
        chart.text(_RIGHT, top - 5, first.text, text_anchor="end", fill=INK, bold=True)
        height = len(group) * (_BAR + _BETWEEN) - _BETWEEN
        chart.add(
            tag("rect", x=_LEFT, y=top, width=_RIGHT - _LEFT, height=height, fill="#f5f6f8"),
            tag("path", d="".join(f"M{x(t):.1f} {top}v{height}" for t in axis.ticks), stroke=GRID),
            [draw(bar, top + row * (_BAR + _BETWEEN)) for row, bar in enumerate(group)],
            tag("path", d=f"M{x(0):.1f} {top - 1}v{height + 2}", stroke=MUTED),
        )
        chart.height = top + height + 3
    for tick, label in axis.ticks.items():
        chart.text(x(tick), chart.height + 14, label, text_anchor="middle")
    chart.text(
        WIDTH / 2, chart.height + 14 + LINE, shortened(axis_label, WIDTH), text_anchor="middle"
    )
    chart.height += 38
    return chart


def estimate_and_outcome(
    title: str, subtitle: str, unit: str, pairs: Mapping[str, tuple[float, float, float]]
) -> Chart:
    """Each pair is a static figure and a realised one, with the latter's interval."""
    colours = ("#b9c2cd", "#3f73ab")
    groups = [
        [
            Bar(name, [static], f"{number(static)} → {number(realised)}", colour=colours[0]),
            Bar(name, [realised], ci95=ci95, colour=colours[1]),
        ]
        for name, (static, realised, ci95) in pairs.items()
    ]
    legend = ("Estimate", "Realised")
    return bars(title, unit, groups, legend, colours=colours, subtitle=subtitle)


def _ends(bar: Bar) -> list[float]:
    total = sum(bar.parts)
    below, above = sum(p for p in bar.parts if p < 0), sum(p for p in bar.parts if p > 0)
    return [below, above, total - bar.ci95, total + bar.ci95]


def _segments(bar: Bar) -> Iterator[tuple[int, float, float]]:
    """Each part's index, start and size. Negative parts are stacked leftwards from zero."""
    reach = {True: 0.0, False: 0.0}
    for index, size in enumerate(bar.parts):
        if isfinite(size) and size:
            yield index, reach[size > 0], size
            reach[size > 0] += size


def _draw_on(
    axis_label: str,
    groups: Sequence[Sequence[Bar]],
    colours: Sequence[str],
    legend: Mapping[str, str],
    ax: "Axes",
) -> None:
    labels = {colour: literal(part) for part, colour in legend.items()}  # each is used once
    for place, group in enumerate(groups):
        height = 0.7 / len(group)
        for row, bar in enumerate(group):
            y = place + (row - (len(group) - 1) / 2) * height
            for index, start, size in _segments(bar):
                colour = bar.colour or colours[index]
                ax.barh(y, size, height, left=start, color=colour, label=labels.pop(colour, None))
            if bar.ci95 > 0:
                ax.errorbar(sum(bar.parts), y, xerr=bar.ci95, color=INK, capsize=3)
    ax.set_yticks(range(len(groups)), [literal(group[0].label) for group in groups])
    ax.set_ylim(len(groups) - 0.5, -0.5)
    ax.set_xlabel(literal(axis_label))
    if len(labels) < len(legend):
        legend_below(ax)
