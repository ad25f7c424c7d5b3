"""Each policy against the baseline: the table of the first screen."""

from collections.abc import Mapping, Sequence
from math import isfinite
from typing import Any, NamedTuple

from simulator.report.console import number
from simulator.report.html.charts.bars import Bar, bars
from simulator.report.html.charts.colours import policy_colour
from simulator.report.html.charts.plot import Plot
from simulator.report.html.markup import Html, join, tag
from simulator.report.html.wording import CO2, MINUS, known, signed_percent


class Measure(NamedTuple):
    """A figure of a result, and how it is shown."""

    key: str
    label: str
    unit: str
    scale: float = 1.0

    @property
    def heading(self) -> str:
        return f"{self.label}, {self.unit}"


class Row(NamedTuple):
    """All three are by figure. A change has the fields of `statistics.Change`."""

    name: str
    values: Mapping[str, float | None]
    ci95: Mapping[str, float | None]
    changes: Mapping[str, Mapping[str, Any]]  # empty for the baseline

    def estimate(self, measure: Measure) -> tuple[float, float]:
        """The value and its interval, in the measure's unit."""
        value, ci95 = known(self.values.get(measure.key)), known(self.ci95.get(measure.key))
        return value * measure.scale, ci95 * measure.scale

    def percent(self, measure: Measure) -> tuple[float, float]:
        """The change from the baseline, and its interval."""
        change = self.changes.get(measure.key, {})
        return known(change.get("percent")), known(change.get("percent_ci95"))


RESHUFFLES = Measure("reshuffles", "Reshuffles", "lifts")
FUEL = (Measure("fuel_l", "Diesel", "litres"), Measure("co2_kg", CO2, "kg"))
LIFECYCLE_ENERGY = Measure("lifecycle_kwh", "Energy", "kWh")
TRUCK_TURN = Measure("truck_turn_s", "Truck turn time", "min", 1 / 60)
MAKESPAN = Measure("batch_makespan_s", "Time to stack a batch", "min", 1 / 60)
CRANE_UTILISATION = Measure("crane_utilisation", "Crane utilisation", "%", 100)
REFUSED = Measure("refused", "Refused", "boxes")
STATIC = (RESHUFFLES, Measure("energy_kwh", "Energy", "kWh"), *FUEL)
REALISED = (RESHUFFLES, LIFECYCLE_ENERGY, *FUEL, TRUCK_TURN)
_GAUGE = 120


def policy_rows(summaries: Mapping[str, Mapping[str, Any]], kind: str = "realised") -> list[Row]:
    """From the `policies` of a result's document."""
    return [
        Row(
            name,
            summary.get(kind, {}),
            summary.get("ci95", {}) if kind == "realised" else {},
            summary.get("vs_baseline", {}).get(kind, {}),
        )
        for name, summary in summaries.items()
    ]


def scoreboard(rows: Sequence[Row], measures: Sequence[Measure], caption: str) -> Html:
    """The first row is the baseline. Less is better in every measure."""
    head = tag(
        "tr",
        tag("td"),
        (tag("th", m.label, " ", tag("small", m.unit), scope="col") for m in measures),
    )
    spans = [_span(rows, measure) for measure in measures]
    body = (
        tag(
            "tr",
            tag(
                "th",
                tag("i", style=f"background:{policy_colour(index)}"),
                row.name,
                tag("small", "baseline") if index == 0 and len(rows) > 1 else None,
                scope="row",
            ),
            (
                tag("td", _cell(row, measure, span), data_label=measure.heading)
                for measure, span in zip(measures, spans, strict=True)
            ),
        )
        for index, row in enumerate(rows)
    )
    grid = tag("table", tag("thead", head), tag("tbody", body))
    return tag("div", grid, tag("p", caption, class_="caption"), class_="card scoreboard")


def savings_plot(rows: Sequence[Row], measures: Sequence[Measure]) -> Plot:
    def bar(index: int, measure: Measure) -> Bar:
        percent, ci95 = rows[index].percent(measure)
        unclear = rows[index].changes.get(measure.key, {}).get("significant") is False
        text = signed_percent(percent) + " (no clear change)" * unclear
        return Bar(rows[index].name, [percent], text, ci95, policy_colour(index))

    axis = f"Change from {rows[0].name}, %"
    return Plot(
        bars(measure.label, axis, [[bar(index, measure)] for index in range(1, len(rows))])
        for measure in measures
    )


def _span(rows: Sequence[Row], measure: Measure) -> tuple[float, float]:
    ends = [0.0]
    for percent, ci95 in (row.percent(measure) for row in rows):
        ends += filter(isfinite, (percent, percent - ci95, percent + ci95))
    return min(ends), max(ends)


def _cell(row: Row, measure: Measure, span: tuple[float, float]) -> Html:
    value, ci95 = row.estimate(measure)
    amount = tag("span", number(value), _interval(ci95), class_="amount")
    change = row.changes.get(measure.key)
    if not change or not isfinite(size := known(change["change"])):
        return amount
    percent, percent_ci95 = row.percent(measure)
    verdict = "better" if size < 0 else "worse"
    text = signed_percent(percent)
    if not isfinite(percent):
        text = f"{MINUS if size < 0 else '+'}{number(abs(size) * measure.scale)}"
    below = _gauge(percent, percent_ci95, span) if isfinite(percent) else None
    if size == 0 or change["significant"] is False:
        verdict = "unclear"
        below = tag("em", "no clear change" if percent_ci95 > 0 or size else "no change")
    shown = tag("span", tag("b", text), _interval(percent_ci95), below, class_=verdict)
    return join(shown, amount)


def _interval(ci95: float) -> Html | None:
    if not isfinite(ci95) or ci95 == 0:
        return None
    return tag("small", f" ±{number(ci95) if ci95 >= 0.1 else f'{ci95:.1g}'}")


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
