"""The charts of an experiment: the paper's Figures 11 to 14, and its Table A1."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from simulator.report.html.charts.axis import Axis
from simulator.report.html.charts.bars import Bar, bars
from simulator.report.html.charts.lines import Series, lines
from simulator.report.html.charts.plot import Plot
from simulator.report.measures import STACKING_PARTS
from simulator.studies.experiment.result import ExperimentResult

_QUALITY = {
    "hypervolume": ("Hypervolume", "More is better", "Reshuffles \N{MULTIPLICATION SIGN} kWh"),
    "igd": ("Distance from the best front found", "Less is better", "IGD"),
    "cpu_s": ("Time for an instance", "Less is better", "CPU seconds"),
}


def group_name(row: Mapping[Any, Any]) -> str:
    return f"Group {row['group']}: {row['containers']} boxes, {row['utilisation']:.0%} full"


def shares(row: Mapping[Any, Any]) -> list[float]:
    """Of the stacking energy's parts, in percent."""
    return [100 * row[key.replace("_kwh", "_share")] for key in STACKING_PARTS]


def fronts(result: ExperimentResult) -> Plot:
    return Plot(
        lines(
            group_name(front.iloc[0].to_dict()),
            "Future reshuffles, lifts",
            "Stacking energy, kWh",
            [*_series(result, front, "reshuffles", "energy_kwh", line=True, size=0.6)],
            zero=False,
        )
        for _, front in result.fronts.groupby("group")
    )


def quality(result: ExperimentResult) -> Plot:
    numbers = result.groups["group"].unique().tolist()
    places = result.groups.assign(place=result.groups["group"].map(numbers.index))
    axis = Axis(-0.5, len(numbers) - 0.5, dict(enumerate(map(str, numbers))))
    return Plot(
        lines(
            title,
            "Group of instances",
            unit,
            [*_series(result, places, "place", column, line=False, size=1)],
            x_axis=axis,
            subtitle=f"Means. {direction}",
        )
        for column, (title, direction, unit) in _QUALITY.items()
    )


def energy(result: ExperimentResult) -> Plot:
    def bar(row: Mapping[Any, Any]) -> Bar:
        return Bar(group_name(row), shares(row), " / ".join(f"{one:.0f}" for one in shares(row)))

    return Plot(
        bars(
            str(name),
            "Share of the energy of its plans, %",
            [[bar(row)] for row in groups.to_dict("records")],
            list(STACKING_PARTS.values()),
        )
        for name, groups in result.groups.groupby("optimizer", sort=False)
    )


def parameters(result: ExperimentResult) -> Plot:
    studies = result.parameters.groupby(["optimizer", "parameter"], sort=False)
    return Plot(
        lines(
            f"{name}: {parameter}",
            str(parameter),
            "Relative hypervolume",
            [Series(str(name), 1, rows["value"].tolist(), rows["relative_hypervolume"].tolist())],
            subtitle="1 is the paper's setting",
            zero=False,
        )
        for (name, parameter), rows in studies
    )


def _series(
    result: ExperimentResult, frame: pd.DataFrame, x: str, y: str, *, line: bool, size: float
) -> Iterator[Series]:
    for style, name in enumerate(result.groups["optimizer"].unique(), start=1):
        rows = frame[frame["optimizer"] == name]
        yield Series(name, style, rows[x].tolist(), rows[y].tolist(), line=line, size=size)
