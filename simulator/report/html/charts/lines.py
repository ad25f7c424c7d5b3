"""Lines and points on two axes. Series differ in shape or dash as well as in colour."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from math import isfinite
from typing import TYPE_CHECKING, NamedTuple

from simulator.report.html.charts.axis import Axis, fitted
from simulator.report.html.charts.chart import WIDTH, Chart, legend_below
from simulator.report.html.charts.colours import GRID, MUTED, policy_colour
from simulator.report.html.charts.text import LINE, literal, shortened, text_width
from simulator.report.html.markup import Html, join, tag
from simulator.report.wording import number

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_HEIGHT, _RIGHT = 170, WIDTH - 16  # of the plotting area, in pixels
_MATPLOTLIB_MARKS = "so^Dv"  # square, circle, triangle, diamond, triangle: as these SVG paths
_MARKS = (
    "M-4-4h8v8h-8z",
    "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "M0-5.5L5 4H-5z",
    "M0-5.5L5.5 0 0 5.5-5.5 0z",
    "M0 5.5L5-4H-5z",
)
_DASHES = (None, None, "6 2", "2 2", "8 2 2 2")


class Series(NamedTuple):
    label: str
    style: int  # as a policy's index: 0 is the baseline's
    x: Sequence[float]
    y: Sequence[float]
    ci95: Sequence[float] = ()
    line: bool = True
    size: float = 1.0  # of its marks; 0 for none
    plans: Sequence[int] = ()  # the plan that a click on each point picks
    names: Sequence[str] = ()  # of its points, shown when the pointer rests on one


def lines(
    title: str,
    x_label: str,
    y_label: str,
    series: Sequence[Series],
    *,
    x_axis: Axis | None = None,
    zero: bool = True,
    subtitle: str = "",
    height: float = _HEIGHT,
) -> Chart:
    """With `zero`, the axes that are fitted to the data include it."""
    chart = Chart(title, subtitle, partial(_draw_on, x_label, y_label, series, x_axis, zero))
    chart.legend((one.label, _key(one)) for one in series)
    across = x_axis or fitted((x for one in series for x in one.x), zero=zero)
    up = fitted((y for one in series for y in _extent(one)), zero=zero)
    left = 26 + max(map(text_width, up.ticks.values()))
    top = chart.height + 8
    bottom = top + height
    ticks_y = bottom + 4 + LINE  # a whole line below the lowest label of the other axis

    def place(x: float, y: float) -> tuple[float, float]:
        return left + (_RIGHT - left) * across.share(x), bottom - height * up.share(y)

    for tick, label in up.ticks.items():
        y = place(across.low, tick)[1]
        chart.add(tag("path", d=f"M{left:.1f} {y:.1f}H{_RIGHT}", stroke=GRID if tick else MUTED))
        chart.text(left - 6, y + 4, label, text_anchor="end")
    places = sorted(place(tick, up.low)[0] for tick in across.ticks)
    room = min((after - before for before, after in pairwise(places)), default=WIDTH) - 2
    for tick, label in across.ticks.items():
        x = place(tick, up.low)[0]
        chart.add(tag("path", d=f"M{x:.1f} {bottom}v4", stroke=MUTED))
        chart.text(x, ticks_y, shortened(label, room), text_anchor="middle")
    chart.text((left + _RIGHT) / 2, ticks_y + LINE, shortened(x_label, 330), text_anchor="middle")
    turned = f"translate(11 {top + height / 2}) rotate(-90)"
    chart.text(0, 0, shortened(y_label, height + LINE), text_anchor="middle", transform=turned)

    for order, one in enumerate(series):
        # Intervals at the same place stand side by side.
        aside = (order - (len(series) - 1) / 2) * min(6, 24 / len(series)) if one.ci95 else 0
        points = [(x + aside, y) for x, y in map(place, one.x, one.y)]
        if one.line:
            chart.add(_stroke(one, _through(points)))
        for index, (x, y) in enumerate(points if one.size else ()):
            if not isfinite(x + y):
                continue
            if one.ci95 and one.ci95[index] > 0:
                half = height * one.ci95[index] / (up.high - up.low)
                whisker = f"M{x - 3:.1f} {y - half:.1f}h6m-3 0v{2 * half:.1f}m-3 0h6"
                chart.add(tag("path", d=whisker, stroke=policy_colour(one.style), fill="none"))
            at = across.ticks.get(one.x[index]) or number(one.x[index])
            name = one.names[index] if one.names else one.label
            hint = tag("title", f"{name}: {at}; {number(one.y[index])}")
            chart.add(_mark(one, x, y, hint, one.plans[index] if one.plans else None))
    chart.height = ticks_y + LINE + 6
    return chart


def _draw_on(
    x_label: str,
    y_label: str,
    series: Sequence[Series],
    x_axis: Axis | None,
    zero: bool,
    ax: "Axes",
) -> None:
    for one in series:
        colour = policy_colour(one.style)
        ax.plot(
            one.x,
            one.y,
            label=literal(one.label),
            color=colour,
            linestyle="-" if one.line else "none",
            marker=_MATPLOTLIB_MARKS[one.style % len(_MARKS)],
            markersize=6 * one.size,
        )
        if any(ci95 > 0 for ci95 in one.ci95):
            ax.errorbar(one.x, one.y, one.ci95, fmt="none", color=colour, capsize=3)
    if x_axis:
        ax.set_xticks(list(x_axis.ticks), list(map(literal, x_axis.ticks.values())))
        ax.set_xlim(x_axis.low, x_axis.high)
    if zero:
        ax.axhline(0, color=MUTED, linewidth=0.8)
    ax.set(xlabel=literal(x_label), ylabel=literal(y_label))
    if series:
        legend_below(ax)


def _extent(series: Series) -> list[float]:
    pairs = list(zip(series.y, series.ci95, strict=False))
    return [*series.y, *(y + side * ci95 for y, ci95 in pairs for side in (-1, 1))]


def _through(points: Sequence[tuple[float, float]]) -> str:
    """A path with a break wherever a value is missing."""
    path, pen = "", "M"
    for x, y in points:
        path += f"{pen}{x:.1f} {y:.1f}" if isfinite(x + y) else ""
        pen = "L" if isfinite(x + y) else "M"
    return path


def _stroke(series: Series, path: str) -> Html:
    return tag(
        "path",
        d=path,
        fill="none",
        stroke=policy_colour(series.style),
        stroke_width=1.7,
        stroke_linejoin="round",
        stroke_dasharray=None if series.size else _DASHES[series.style % len(_DASHES)],
    )


def _mark(
    series: Series, x: float, y: float, hint: Html | None = None, plan: int | None = None
) -> Html:
    return tag(
        "path",
        hint,
        d=_MARKS[series.style % len(_MARKS)],
        transform=f"translate({x:.1f} {y:.1f}) scale({series.size:g})",
        fill=policy_colour(series.style),
        data_plan=plan,
    )


def _key(series: Series) -> Html:
    return join(
        _stroke(series, "M-9 0h18") if series.line else None,
        _mark(series._replace(size=1), 0, 0) if series.size else None,
    )
