"""`run` and `validate` in the terminal."""

from collections.abc import Iterator

from rich.console import RenderableType

from simulator.report.console import (
    accounting_table,
    comparison_cells,
    headers_of,
    interval_key,
    one_screen,
    table,
)
from simulator.report.policy_rows import CO2_PER_BOX, category_baseline, headline_measures
from simulator.report.verdict import ALL_ENERGY
from simulator.studies.run import tables
from simulator.studies.run.page import answer
from simulator.studies.run.result import RunResult


def run_tables(result: RunResult, details: bool = False) -> list[RenderableType]:
    rows = result.rows
    measures = [measure for measure in headline_measures(rows) if measure is not CO2_PER_BOX]
    main_table = table(
        "",
        ["Policy", *headers_of(measures)],
        comparison_cells(rows, measures, category_baseline(result.summaries)),
        f"{interval_key(rows)} {ALL_ENERGY}",
    )
    return one_screen(answer(result), main_table, _details(result) if details else None)


def _details(result: RunResult) -> Iterator[RenderableType]:
    estimates = [tables.static_and_realised, tables.difference] if result.has_arrivals else []
    for make in (tables.totals, *estimates, tables.reality_check):
        title, labels, rows, caption = make(result)
        yield table(title, [*labels, *result.summaries], rows, caption, len(labels))
    yield from accounting_table(result.inputs.accounting)
