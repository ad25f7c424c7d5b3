"""`run` and `validate` in the terminal."""

from collections.abc import Iterator

from rich.console import RenderableType

from simulator.report.console import (
    accounting_table,
    comparison_cells,
    headers_of,
    interval_key,
    make_console,
    one_screen,
    table,
)
from simulator.report.policy_rows import CO2_PER_BOX, category_baseline, headline_measures
from simulator.report.verdict import ALL_ENERGY
from simulator.studies.run import tables
from simulator.studies.run.page import answer
from simulator.studies.run.result import RunResult

_LABEL_WIDTH, _POLICY_WIDTH = 36, 18  # characters that the columns of the details need


def run_tables(result: RunResult, details: bool = False) -> list[RenderableType]:
    rows = result.rows
    measures = [measure for measure in headline_measures(rows) if measure is not CO2_PER_BOX]
    main_table = table(
        "",
        ["Policy", *headers_of(measures)],
        comparison_cells(rows, measures, category_baseline(result.summaries)),
        f"{interval_key(result.inputs.scenario.replications)} {ALL_ENERGY}",
    )
    return one_screen(answer(result), main_table, _details(result) if details else None)


def _details(result: RunResult) -> Iterator[RenderableType]:
    names = list(result.summaries)
    across = max(1, (make_console().width - _LABEL_WIDTH) // _POLICY_WIDTH)
    estimates = [tables.static_and_realised, tables.difference] if result.has_arrivals else []
    for make in (tables.totals, *estimates, tables.reality_check):
        title, labels, rows, caption = make(result)
        for first in range(0, len(names), across):
            some, left = slice(first, first + across), len(labels)
            cells = [row[:left] + row[left:][some] for row in rows]
            is_last = some.stop >= len(names)
            yield table(title, [*labels, *names[some]], cells, caption if is_last else "", left)
    yield from accounting_table(result.inputs.accounting)
