"""The charts of a sweep: a figure against one varied key, with the other keys held still."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from math import isfinite, nan
from typing import Any, NamedTuple

from simulator.errors import InputError
from simulator.inputs.documents.variations import are_numbers
from simulator.report.comparison import Columns
from simulator.report.content import Part, Tabs
from simulator.report.html.charts.axis import Axis, fitted
from simulator.report.html.charts.chart import Chart
from simulator.report.html.charts.lines import Series, lines
from simulator.report.html.charts.plot import Plot
from simulator.report.measures import CRANE_UTILISATION, MAKESPAN, Measure
from simulator.report.wording import listed
from simulator.studies.sweep.quay import energy_account
from simulator.studies.sweep.result import SweepResult
from simulator.studies.sweep.setting import Setting, described

_MOST_SLICES = 24  # for each key, so that the page stays small
_MOST_TICKS = 8  # that fit along a chart
# One policy's figure at one setting, and its interval; the policy is given by its place there.
Reader = Callable[[Setting, int], tuple[float, float]]


class Slice(NamedTuple):
    """The settings that differ in one key alone."""

    key: str
    held: str  # the other keys' values, in words
    settings: list[Setting]
    columns: Columns


def effects_of(result: SweepResult, key: str) -> Part:
    every = _slices(result, key)
    panels = {
        one.held: Plot([*levels(one), *changes(one), *operations(one)])
        for one in every[:_MOST_SLICES]
    }
    some = f"{_MOST_SLICES} of the other keys' {len(every)} combinations are charted."
    return [some if len(every) > _MOST_SLICES else None, Tabs("With", panels)]


def plot(charts: Callable[[Slice], list[Chart]], result: SweepResult) -> Plot:
    every = [one for key in result.keys for one in _slices(result, key)[:_MOST_SLICES]]
    if not every:
        raise InputError("this sweep varies no key, so there is nothing to plot against")
    return Plot(chart for one in every for chart in charts(one))


def _slices(result: SweepResult, key: str) -> list[Slice]:
    groups: dict[str, list[Setting]] = {}
    for setting in result.settings:
        held = described({other: v for other, v in setting.values.items() if other != key})
        groups.setdefault(held, []).append(setting)
    return [Slice(key, held, settings, result.columns) for held, settings in groups.items()]


def levels(one: Slice) -> list[Chart]:
    measures = dict.fromkeys([*one.columns.compared, energy_account(one.columns).co2])
    return [_level(one, measure) for measure in measures]


def changes(one: Slice) -> list[Chart]:
    compared = any(len(setting.policies) > 1 for setting in one.settings)
    return [_change(one, measure) for measure in one.columns.compared if compared]


def operations(one: Slice) -> list[Chart]:
    def above_static(setting: Setting, place: int) -> tuple[float, float]:
        summary = setting.summaries[setting.policies[place].name]
        static, realised = (summary.get(k, {}).get("energy_kwh") for k in ("static", "realised"))
        return (100 * (realised / static - 1) if static else nan), nan

    title, unit = "Stacking energy: realised against static", "Above the estimate, %"
    return [
        _chart(one, title, unit, above_static),
        _level(one, MAKESPAN),
        _level(one, CRANE_UTILISATION),
    ]


def _level(one: Slice, measure: Measure) -> Chart:
    def read(setting: Setting, place: int) -> tuple[float, float]:
        return setting.rows[place].estimate(measure)

    return _chart(one, measure.label, measure.unit, read, zero=False)


def _change(one: Slice, measure: Measure) -> Chart:
    def read(setting: Setting, place: int) -> tuple[float, float]:
        return setting.rows[place].percent(measure)

    return _chart(one, f"{measure.label} against the baseline", "Change, %", read)


def _chart(one: Slice, title: str, unit: str, read: Reader, zero: bool = True) -> Chart:
    def point(setting: Setting, policy: str) -> tuple[float, float]:
        names = list(setting.summaries)
        return read(setting, names.index(policy)) if policy in names else (nan, nan)

    values = [setting.values[one.key] for setting in one.settings]
    numeric = are_numbers(values)
    places = [float(value) for value in values] if numeric else list(map(float, range(len(values))))
    order = sorted(range(len(places)), key=places.__getitem__)

    def series() -> Iterator[Series]:
        names = dict.fromkeys(name for setting in one.settings for name in setting.summaries)
        for style, name in enumerate(names):
            y, ci95 = zip(*(point(one.settings[n], name) for n in order), strict=True)
            if any(map(isfinite, y)):
                yield Series(name, style, [places[n] for n in order], y, ci95, numeric, 0.9)

    axis = _axis(places, values, numeric)
    subtitle = ". ".join(filter(None, [one.held, _saturation(one)]))
    return lines(title, one.key, unit, [*series()], x_axis=axis, zero=zero, subtitle=subtitle)


def _saturation(one: Slice) -> str:
    """A saturated run's means leave out the work that it did not get to."""
    saturated = [
        str(setting.values[one.key])
        for setting in one.settings
        if any(row.value("saturated") > 0 for row in setting.rows)
    ]
    return (
        f"Saturated at {listed(saturated)}: the work left undone is in no mean" if saturated else ""
    )


def _axis(places: Sequence[float], values: Sequence[Any], numeric: bool) -> Axis:
    """Ticks at the values themselves, unless they would crowd each other."""
    low, high = min(places), max(places)
    margin = ((high - low) / 12 if numeric else 0.5) or 1
    gaps = (after - before for before, after in pairwise(sorted(places)))
    if numeric and min(gaps, default=1) < (high - low) / _MOST_TICKS:
        return fitted([low - margin, high + margin], zero=False, snug=True)
    return Axis(low - margin, high + margin, dict(zip(places, map(str, values), strict=True)))
