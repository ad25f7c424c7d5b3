"""`sweep` in the terminal."""

from collections.abc import Callable, Iterator, Sequence

from rich.console import RenderableType

from simulator.inputs.documents.variations import describe
from simulator.report.console import comparison_cells, headers_of, interval_key, one_screen, table
from simulator.report.policy_rows import (
    DIESEL_PER_BOX,
    ENERGY_PER_BOX,
    MOVED,
    TRUCK_TURN,
    UNSERVED,
    Measure,
    Row,
    category_baseline,
    reshuffle_measure,
)
from simulator.report.verdict import ALL_ENERGY
from simulator.report.wording import known, number, percent_change
from simulator.studies.sweep.page import answer
from simulator.studies.sweep.result import Setting, SweepResult

_FAILURES_SHOWN = 10
_LINES_SHOWN = 24  # of the main table, so that it fits a screen


def sweep_tables(result: SweepResult, details: bool = False) -> list[RenderableType]:
    reshuffles = reshuffle_measure([row for setting in result.settings for row in setting.rows])
    shown = result.settings[: max(1, _LINES_SHOWN // len(result.settings[0].policies))]

    def brief(setting: Setting) -> list[list[str]]:
        return [_one_line(row, (reshuffles, ENERGY_PER_BOX)) for row in setting.rows]

    caption = f"Changes are from {shown[0].policies[0].name}. ~: it may be chance. {ALL_ENERGY}"
    if len(shown) < len(result.settings):
        caption = f"The first {len(shown)} of {len(result.settings)} settings. {caption}"
    first, second, last = headers_of([reshuffles, ENERGY_PER_BOX, TRUCK_TURN])
    main_table = _table(
        result, "", shown, [first, "Change", second, "Change", last], brief, caption
    )
    return one_screen(answer(result), main_table, _details(result, reshuffles) if details else None)


def _one_line(row: Row, compared: Sequence[Measure]) -> list[str]:
    if not row.values:
        return [row.name, "failed"]
    cells = [f"{row.name} (saturated)" if known(row.values["saturated"]) > 0 else row.name]
    for measure in compared:
        change = row.changes.get(measure.key)
        cells.append(number(row.estimate(measure)[0], measure.decimals))
        cells.append(percent_change(change, interval=False) if change else "")
    return [*cells, number(row.estimate(TRUCK_TURN)[0], TRUCK_TURN.decimals)]


def _details(result: SweepResult, reshuffles: Measure) -> Iterator[RenderableType]:
    measures = [reshuffles, ENERGY_PER_BOX, DIESEL_PER_BOX, TRUCK_TURN, MOVED, UNSERVED]

    def lines(setting: Setting) -> list[list[str]]:
        return comparison_cells(setting.rows, measures, category_baseline(setting.summaries))

    caption = interval_key(1 + max(run.replication for run in result.runs))
    yield _table(result, "Every setting", result.settings, headers_of(measures), lines, caption)


def _table(
    result: SweepResult,
    title: str,
    settings: Sequence[Setting],
    headers: Sequence[str],
    lines: Callable[[Setting], list[list[str]]],
    caption: str,
) -> RenderableType:
    """Each setting's values stand before its first line."""
    rows = [
        [*("" if index else str(value) for value in setting.values.values()), *line]
        for setting in settings
        for index, line in enumerate(lines(setting))
    ]
    # A dotted key may break after a dot, so that a narrow terminal has room for the numbers.
    keys = [key.replace(".", ".\n") for key in result.keys]
    return table(title, [*keys, "Policy", *headers], rows, caption, len(keys) + 1)


def failure_lines(result: SweepResult) -> list[str]:
    failures = result.failures
    lines = [f"{len(failures)} of {len(result.runs)} runs failed, and are left out of the means:"]
    for run in failures[:_FAILURES_SHOWN]:
        which = [describe(run.setting), f"policy {run.policy}", f"replication {run.replication}"]
        lines.append(f"  {', '.join(filter(None, which))}: {run.error}")
    if len(failures) > _FAILURES_SHOWN:
        lines.append(f"  and {len(failures) - _FAILURES_SHOWN} more")
    return lines
