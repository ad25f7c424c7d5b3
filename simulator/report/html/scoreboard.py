"""Each policy against the baseline: the table of the page's first screen, and its plot."""

from collections.abc import Sequence
from math import isfinite

from simulator.report.comparison import Comparison, Row
from simulator.report.html.charts.bars import Bar, bars
from simulator.report.html.charts.colours import policy_colour
from simulator.report.html.charts.plot import Plot
from simulator.report.html.markup import Html, join, tag
from simulator.report.measures import Measure
from simulator.report.wording import change_parts, known, percent_change, plus_minus, signed

_GAUGE = 120  # the width of a change's bar, in SVG units
# The least widths of the table's columns, in pixels: of names, of changes, and of amounts alone.
_NAME_WIDTH, _CHANGE_WIDTH, _AMOUNT_WIDTH = 180, 112, 96


def scoreboard(comparison: Comparison) -> Html:
    rows, measures, category = comparison.rows, comparison.columns.every, comparison.category
    spans = {measure: _span(rows, measure) for measure in comparison.columns.compared}
    headings = (
        tag(
            "th",
            m.label,
            " ",
            tag("small", m.unit),
            scope="col",
            class_=None if m in spans else "narrow",
        )
        for m in measures
    )
    head = tag("tr", tag("td"), headings)
    body = (
        tag(
            "tr",
            tag(
                "th",
                tag("i", style=f"background:{policy_colour(index)}"),
                row.name,
                tag("small", "baseline") if index == 0 and len(rows) > 1 else None,
                _state(row),
                scope="row",
            ),
            (
                tag("td", _cell(row, m, spans.get(m), category), data_label=m.heading)
                for m in measures
            ),
        )
        for index, row in enumerate(rows)
    )
    grid = tag("table", tag("thead", head), tag("tbody", body))
    title = tag("h3", comparison.title) if comparison.title else None
    caption = tag("p", comparison.caption, class_="caption")
    # A container query can read no variable, but it can read the container's font size.
    width = _NAME_WIDTH + sum(_CHANGE_WIDTH if m in spans else _AMOUNT_WIDTH for m in measures)
    frame = tag("div", grid, style=f"font-size:{width}px")
    return tag("div", title, frame, caption, class_="card scoreboard")


def savings_plot(comparison: Comparison, against: str = "") -> Plot:
    """`against` says what the rows' changes are from, if not from the first row."""
    rows = comparison.rows

    def bar(index: int, measure: Measure) -> Bar:
        percent, ci95 = rows[index].percent(measure)
        change = rows[index].changes.get(measure.key)
        text = percent_change(change, ", not clear") if change else "-"
        return Bar(rows[index].name, [percent], text, ci95, policy_colour(index))

    axis = f"Change from {against or rows[0].name}, %"
    compared = [index for index, row in enumerate(rows) if row.changes]
    return Plot(
        bars(measure.heading, axis, [[bar(index, measure)] for index in compared])
        for measure in comparison.columns.compared
        if compared
    )


def _state(row: Row) -> Html | None:
    """Why a row's figures are missing, or not to be taken at face value."""
    if not row.values:
        return tag("small", "failed", class_="worse")
    return tag("small", "saturated", class_="worse") if row.value("saturated") > 0 else None


def _span(rows: Sequence[Row], measure: Measure) -> tuple[float, float]:
    ends = [0.0]
    for percent, ci95 in (row.percent(measure) for row in rows):
        ends += filter(isfinite, (percent, percent - ci95, percent + ci95))
    return min(ends), max(ends)


def _cell(
    row: Row, measure: Measure, span: tuple[float, float] | None, category: str | None
) -> Html:
    """`span` is the range of the column's changes, or None if it shows amounts alone."""
    ci95, places = row.estimate(measure)[1], measure.decimals
    amount = tag(
        "span", row.amount(measure), " ", tag("small", plus_minus(ci95, places)), class_="amount"
    )
    if span and (second := row.vs_category.get(measure.key)):
        change_text = percent_change(second, ", not clear")
        amount = join(amount, tag("small", f"vs {category}: {change_text}"))
    change = row.changes.get(measure.key)
    if not span or not change or not isfinite(size := known(change["change"])):
        return amount
    percent, percent_ci95 = row.percent(measure)
    verdict = "better" if (size > 0) == measure.more_is_better else "worse"
    text, interval = change_parts(change)
    if not isfinite(percent):
        text = signed(size * measure.scale, places)
    below = _gauge(percent, percent_ci95, span) if isfinite(percent) else None
    if size == 0 or change["significant"] is False:
        verdict = "unclear"
        below = tag("em", "no clear change" if interval or size else "no change")
    shown = tag("span", tag("b", text), tag("small", f" {interval}"), below, class_=verdict)
    return join(shown, amount)


def _gauge(percent: float, ci95: float, span: tuple[float, float]) -> Html:
    """The change as a bar from zero, on the scale of its column, with its interval."""
    low, high = span

    def x(value: float) -> float:
        return 1 + (_GAUGE - 2) * (value - low) / (high - low or 1)

    lines = f"M{x(0):.1f} 0v10"
    if isfinite(ci95):
        lines += f"M{x(percent - ci95):.1f} 3v4m0-2H{x(percent + ci95):.1f}m0-2v4"
    return tag(
        "svg",
        tag("rect", x=x(min(percent, 0)), y=2, width=abs(x(percent) - x(0)), height=6),
        tag("path", d=lines),
        viewBox=f"0 0 {_GAUGE} 10",
        aria_hidden="true",
    )
