"""Horizontal bars, plain or stacked, each under its own label."""

from collections.abc import Mapping, Sequence
from math import isfinite, nan
from typing import NamedTuple

from simulator.report.console import number
from simulator.report.html.charts.axis import fitted
from simulator.report.html.charts.chart import CHARACTER, WIDTH, Chart, shortened, swatch
from simulator.report.html.charts.colours import GRID, INK, MUTED, PARTS
from simulator.report.html.markup import Html, tag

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
    chart = Chart(title, subtitle)
    every = [bar for group in groups for bar in group]
    unused = {
        index
        for index in range(len(parts))
        if all(not bar.colour and not abs(bar.parts[index]) > 1e-9 for bar in every)
    }
    chart.legend((part, swatch(colours[n])) for n, part in enumerate(parts) if n not in unused)
    axis = fitted((end for bar in every for end in _ends(bar)), snug=True)

    def x(value: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * axis.share(value)

    def draw(bar: Bar, y: float) -> list[Html]:
        shapes, reach = [], {True: 0.0, False: 0.0}
        for index, value in enumerate(bar.parts):
            if isfinite(value) and value:
                start = reach[value > 0]
                end = reach[value > 0] = start + value
                name = bar.label if bar.colour or not parts else parts[index]
                shapes.append(
                    tag(
                        "rect",
                        tag("title", f"{name}: {number(value)}"),
                        x=x(min(start, end)),
                        y=y,
                        width=abs(x(end) - x(start)),
                        height=_BAR,
                        fill=bar.colour or colours[index],
                    )
                )
        if bar.ci95 > 0:
            low, high = (x(sum(bar.parts) + side * bar.ci95) for side in (-1, 1))
            whisker = f"M{low:.1f} {y + 3}v7m0-3.5H{high:.1f}m0-3.5v7"
            shapes.append(tag("path", d=whisker, stroke=INK, fill="none"))
        return shapes

    for group in groups:
        first, top = group[0], chart.height + _LABEL
        room = _RIGHT - _LEFT - CHARACTER * len(first.text) - 6
        chart.text(_LEFT, top - 5, shortened(first.label, room), fill=INK)
        chart.text(_RIGHT, top - 5, first.text, text_anchor="end", fill=INK, font_weight=600)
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
    chart.text(WIDTH / 2, chart.height + 32, shortened(axis_label, WIDTH), text_anchor="middle")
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
    legend = ("Static estimate", "Realised")
    return bars(title, unit, groups, legend, colours=colours, subtitle=subtitle)


def _ends(bar: Bar) -> list[float]:
    total = sum(bar.parts)
    below, above = sum(p for p in bar.parts if p < 0), sum(p for p in bar.parts if p > 0)
    return [below, above, total - bar.ci95, total + bar.ci95]
