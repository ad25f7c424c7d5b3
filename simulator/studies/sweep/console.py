"""`sweep` in the terminal."""

from collections.abc import Callable, Iterator, Sequence

from rich.console import RenderableType

from simulator.inputs.documents.variations import describe
from simulator.report.console import comparison_cells, headers_of, interval_key, one_screen, table
from simulator.report.policy_rows import (
    CO2_PER_BOX,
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
from simulator.studies.sweep.page import answer, sole_policy
from simulator.studies.sweep.result import Setting, SweepResult

_FAILURES_SHOWN = 10
_LINES_SHOWN = 24  # of the main table, so that it fits a screen
_OTHER_FUEL_RATIO = 1.02  # CO2 a kWh that differs by less would repeat the energy's changes


def sweep_tables(result: SweepResult, details: bool = False) -> list[RenderableType]:
    """With one policy, changes are from the first setting; else from each setting's baseline."""
    rows = [row for setting in result.settings for row in setting.rows]
    compared = [reshuffle_measure(rows), ENERGY_PER_BOX]
    amounts = [TRUCK_TURN]
    only = sole_policy(result)
    if _fuels_differ(rows):
        (compared if only else amounts).append(CO2_PER_BOX)

    def line(row: Row, name: str) -> list[str]:
        return [_label(row, name), *_figures(row, compared, amounts)]

    if only:
        shown = result.settings[:_LINES_SHOWN]
        cells = [
            line(row, _values(setting))
            for setting, row in zip(shown, result.setting_rows(only), strict=False)
        ]
        caption = "Changes are from the first setting."
    else:
        shown = result.settings[: max(1, _LINES_SHOWN // (1 + len(result.settings[0].policies)))]
        cells = _by_setting(
            shown,
            lambda one: [line(row, row.name) for row in one.rows],
        )
        caption = f"Changes are from {shown[0].policies[0].name} at the same setting."
    caption += f" {interval_key(rows)} {ALL_ENERGY}"
    if len(shown) < len(result.settings):
        caption = f"The first {len(shown)} of {len(result.settings)} settings. {caption}"
    headers = [cell for header in headers_of(compared) for cell in (header, "Change")]
    main_table = table("", [_keys(result), *headers, *headers_of(amounts)], cells, caption)
    more = _details(result, compared[0]) if details else None
    return one_screen(answer(result), main_table, more)


def _fuels_differ(rows: Sequence[Row]) -> bool:
    """Whether a kWh gives more CO2 in some rows than in others, so that it needs a column."""
    energy = [(row.estimate(CO2_PER_BOX)[0], row.estimate(ENERGY_PER_BOX)[0]) for row in rows]
    kg_per_kwh = [kg / kwh for kg, kwh in energy if kwh > 0]
    return max(kg_per_kwh, default=0) > _OTHER_FUEL_RATIO * min(kg_per_kwh, default=0)


def _label(row: Row, name: str) -> str:
    return f"{name} (saturated)" if known(row.values.get("saturated")) > 0 else name


def _figures(row: Row, compared: Sequence[Measure], amounts: Sequence[Measure]) -> list[str]:
    """Each of the `compared` with its change, then the `amounts` alone."""
    if not row.values:
        return ["failed"]
    cells = []
    for measure in compared:
        change = row.changes.get(measure.key)
        cells.append(number(row.estimate(measure)[0], measure.decimals))
        cells.append(percent_change(change) if change else "")
    return [*cells, *(number(row.estimate(one)[0], one.decimals) for one in amounts)]


def _details(result: SweepResult, reshuffles: Measure) -> Iterator[RenderableType]:
    measures = [reshuffles, ENERGY_PER_BOX, DIESEL_PER_BOX, TRUCK_TURN]
    caption = interval_key(result.settings[0].rows)
    if not sole_policy(result):
        every = [*measures, MOVED, UNSERVED]

        def lines(setting: Setting) -> list[list[str]]:
            return comparison_cells(setting.rows, every, category_baseline(setting.summaries))

        headers = [_keys(result), *headers_of(every)]
        yield table("Every setting", headers, _by_setting(result.settings, lines), caption)
    for policy in result.settings[0].summaries if len(result.settings) > 1 else ():
        cells = comparison_cells(result.setting_rows(policy), measures)
        title = f"Each setting against the first, under {policy}"
        yield table(title, ["Setting", *headers_of(measures)], cells, caption)


def _keys(result: SweepResult) -> str:
    return ",\n".join(result.keys) or "Policy"


def _values(setting: Setting) -> str:
    return ", ".join(map(str, setting.values.values()))


def _by_setting(
    settings: Sequence[Setting], lines: Callable[[Setting], list[list[str]]]
) -> list[list[str]]:
    """Each setting's values, and its lines indented below them."""
    rows = []
    for setting in settings:
        rows += [[_values(setting)]] if setting.values else []
        rows += [[f"  {label}", *cells] for label, *cells in lines(setting)]
    return rows


def failure_lines(result: SweepResult) -> list[str]:
    failures = result.failures
    lines = [f"{len(failures)} of {len(result.runs)} runs failed, and are left out of the means:"]
    for run in failures[:_FAILURES_SHOWN]:
        which = [describe(run.setting), f"policy {run.policy}", f"replication {run.replication}"]
        lines.append(f"  {', '.join(filter(None, which))}: {run.error}")
    if len(failures) > _FAILURES_SHOWN:
        lines.append(f"  and {len(failures) - _FAILURES_SHOWN} more")
    return lines
