"""An experiment's tables for the terminal."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd
from rich.console import RenderableType

from simulator.report.console import one_screen, table
from simulator.report.wording import number, with_interval
from simulator.studies.experiment.page import MEANS_HEADERS, answer, means_rows
from simulator.studies.experiment.result import ExperimentResult

_SMALL_P = 0.001  # the least that three decimals show


def experiment_tables(result: ExperimentResult, details: bool = False) -> list[RenderableType]:
    headers = [header.replace(" ", "\n", 1) for header in MEANS_HEADERS]
    main_table = table("", headers, means_rows(result), "Means over all instances.")
    return one_screen(answer(result), main_table, _details(result) if details else None)


def _details(result: ExperimentResult) -> Iterator[RenderableType]:
    """The paper's tables, group by group."""
    yield _by_group(
        "Quality of the fronts: mean ± standard deviation",
        ["Optimizer", "Hypervolume / 1000", "IGD", "Plans", "CPU s"],
        result.groups,
        lambda row: [
            row["optimizer"],
            with_interval(row["hypervolume"] / 1000, row["hypervolume_std"] / 1000, 1),
            with_interval(row["igd"], row["igd_std"], 1),
            number(row["plans"], 0),
            number(row["cpu_s"], 3),
        ],
        "More hypervolume and less IGD are better. Both depend on which optimizers are compared.",
    )
    if len(result.comparisons):
        yield _by_group(
            "Each pair on the same instances",
            ["Pair", "Hypervolume", "Wins", "p (HV)", "p (IGD)"],
            result.comparisons,
            lambda row: [
                f"{row['optimizer']} v {row['against']}",
                f"{row['hypervolume_change']:+.1%}",
                f"{row['hypervolume_wins']}/{row['instances']}",
                _p_value(row["hypervolume_p"]),
                _p_value(row["igd_p"]),
            ],
            "p: Wilcoxon's signed-rank test, two-sided.",
        )
    parts = ("truck", "crane_travel", "crane_stacking")
    yield _by_group(
        "Where the energy of a front's plans goes",
        ["Optimizer", "Trucks", "Crane travel", "Crane stacking"],
        result.groups,
        lambda row: [row["optimizer"], *(f"{row[f'{part}_share']:.1%}" for part in parts)],
    )
    if len(result.parameters):
        yield _parameters(result.parameters)


def _by_group(
    title: str,
    headers: Sequence[str],
    frame: pd.DataFrame,
    cells: Callable[[Mapping[Any, Any]], list[str]],
    caption: str = "",
) -> RenderableType:
    rows, previous = [], None
    for row in frame.to_dict("records"):
        group = [str(row["group"]), f"{row['utilisation']:.0%}", str(row["containers"])]
        rows.append([*(["", "", ""] if group == previous else group), *cells(row)])
        previous = group
    return table(title, ["Group", "Full", "Boxes", *headers], rows, caption, left=4)


def _parameters(frame: pd.DataFrame) -> RenderableType:
    rows = [
        [
            *map(str, names),
            *(f"{r['value']}: {r['relative_hypervolume']:.2f}" for r in part.to_dict("records")),
        ]
        for names, part in frame.groupby(["optimizer", "parameter"], sort=False)
    ]
    headers = ["Optimizer", "Parameter", "", "", "Paper's", "", ""]
    return table("Hypervolume relative to the paper's setting, on group 1", headers, rows, left=2)


def _p_value(p: float) -> str:
    return f"<{_SMALL_P}" if p < _SMALL_P else f"{p:.3f}"
