"""The charts of a sweep: a figure against one varied key, with the other keys held still."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise
from math import isfinite, nan
from typing import Any, NamedTuple

from simulator.report.html.charts.axis import Axis, fitted
from simulator.report.html.charts.chart import Chart
from simulator.report.html.charts.lines import Series, lines
from simulator.report.html.scoreboard import Measure, Row, policy_rows
from simulator.studies.sweep.result import Setting, SweepResult

MOST_SLICES = 24  # for each key
_MOST_TICKS = 8
Summary = Mapping[str, Any]


class Slice(NamedTuple):
    key: str
    held: str  # the other keys' values, in words
    settings: list[Setting]


def described(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in values.items())


def slices(result: SweepResult, key: str) -> list[Slice]:
    groups: dict[str, list[Setting]] = {}
    for setting in result.settings:
        held = described({other: v for other, v in setting.values.items() if other != key})
        groups.setdefault(held, []).append(setting)
    return [Slice(key, held, settings) for held, settings in groups.items()]


def level(one: Slice, measure: Measure) -> Chart:
    return _chart(
        one,
        measure.label,
        measure.unit,
        lambda summary: _row(summary).estimate(measure),
        zero=False,
    )


def change(one: Slice, measure: Measure) -> Chart:
    title = f"{measure.label} against the baseline"
    return _chart(one, title, "Change, %", lambda summary: _row(summary).percent(measure))


def estimate_error(one: Slice) -> Chart:
    def read(summary: Summary) -> tuple[float, float]:
        static, realised = (summary.get(k, {}).get("energy_kwh") for k in ("static", "realised"))
        return (100 * (realised / static - 1) if static else nan), nan

    return _chart(one, "Stacking energy: realised against static", "Above the estimate, %", read)


def _row(summary: Summary) -> Row:
    return policy_rows({"": summary})[0]


def _chart(
    one: Slice,
    title: str,
    unit: str,
    read: Callable[[Summary], tuple[float, float]],
    zero: bool = True,
) -> Chart:
    values = [setting.values[one.key] for setting in one.settings]
    numeric = all(type(value) in (int, float) for value in values)
    places = [float(value) for value in values] if numeric else list(map(float, range(len(values))))
    order = sorted(range(len(places)), key=places.__getitem__)

    def series() -> Iterator[Series]:
        names = dict.fromkeys(name for setting in one.settings for name in setting.summaries)
        for style, name in enumerate(names):
            y, ci95 = zip(
                *(read(one.settings[n].summaries.get(name, {})) for n in order), strict=True
            )
            if any(map(isfinite, y)):
                yield Series(name, style, [places[n] for n in order], y, ci95, numeric, 0.9)

    axis = _axis(places, values, numeric)
    return lines(title, one.key, unit, [*series()], x_axis=axis, zero=zero, subtitle=one.held)


def _axis(places: Sequence[float], values: Sequence[Any], numeric: bool) -> Axis:
    """Ticks at the values themselves, unless they would crowd each other."""
    low, high = min(places), max(places)
    margin = ((high - low) / 12 if numeric else 0.5) or 1
    gaps = (after - before for before, after in pairwise(sorted(places)))
    if numeric and min(gaps, default=1) < (high - low) / _MOST_TICKS:
        return fitted([low - margin, high + margin], zero=False, snug=True)
    return Axis(low - margin, high + margin, dict(zip(places, map(str, values), strict=True)))
