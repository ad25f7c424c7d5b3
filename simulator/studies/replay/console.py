"""`replay` in the terminal. Its details are the paper's Table 9, static and realised."""

from collections.abc import Iterator
from typing import Any

from rich.console import RenderableType

from simulator.report.console import (
    accounting_table,
    comparison_cells,
    headers_of,
    interval_key,
    one_screen,
    table,
)
from simulator.report.policy_rows import policy_rows
from simulator.report.verdict import WHOLE_STAY
from simulator.report.wording import number, percent_change
from simulator.studies.replay import page
from simulator.studies.replay.model_check import MODEL_CHECK_METHOD
from simulator.studies.replay.result import POLICY_LABELS, TABLE_9, ReplayResult

_OF_LIFECYCLE = ("fuel_l", "co2_kg")
_REALISED = {
    **{key: label for key, label in TABLE_9.items() if key not in _OF_LIFECYCLE},
    "lifecycle_kwh": "Lifecycle, kWh",
    **{key: TABLE_9[key] for key in _OF_LIFECYCLE},
}
_SHOWN_IF_ANY = {"replanned": "Placed again", "refused": "Refused (no room)"}


def replay_tables(result: ReplayResult, details: bool = False) -> list[RenderableType]:
    policies = result.to_dict()["policies"]
    if not policies:
        main_table = _model_check(result, "")
    else:
        measures = page.REALISED[:3]
        marks = interval_key(policy_rows(policies)) + " "
        cells = comparison_cells(policy_rows(policies), measures)
        main_table = table("", ["Plan", *headers_of(measures)], cells, marks + WHOLE_STAY)
    return one_screen(
        page.answer(result), main_table, _details(result, policies) if details else None
    )


def _details(result: ReplayResult, policies: dict[str, Any]) -> Iterator[RenderableType]:
    if policies:
        label = " (synthetic case)" * result.synthetic
        rare = {
            key: title
            for key, title in _SHOWN_IF_ANY.items()
            if any(policy["realised"][key] for policy in policies.values())
        }
        plans = "Plan A has the fewest reshuffles, plan B the least energy."
        scope = (
            "The moves of the batches' own boxes until they leave. Lifecycle energy is that of "
            "stacking, reshuffles and retrievals, and gives the diesel and CO2."
        )
        yield _table_9(f"Static estimate{label}", policies, "static", TABLE_9, plans)
        yield _table_9(f"Realised{label}", policies, "realised", _REALISED | rare, scope)
        if result.model_check:
            yield _model_check(result, page.MODEL_CHECK_TITLE)
    yield from accounting_table(result.case.records.reading.accounting)


def _model_check(result: ReplayResult, title: str) -> RenderableType:
    return table(title, page.MODEL_CHECK_HEADERS, page.model_check_rows(result), MODEL_CHECK_METHOD)


def _table_9(
    title: str, policies: dict[str, Any], kind: str, labels: dict[str, str], caption: str
) -> RenderableType:
    rows = []
    for key, label in labels.items():
        rows.append([label, *(number(policy[kind][key]) for policy in policies.values())])
        if key not in _SHOWN_IF_ANY:
            changes = [p["vs_baseline"][kind][key] for p in policies.values() if "vs_baseline" in p]
            rows.append(["  change", "", *map(percent_change, changes)])
    return table(title, ["", *POLICY_LABELS.values()], rows, caption)
