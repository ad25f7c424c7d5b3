"""`replay` in the terminal: the paper's Table 9, static and realised."""

from typing import Any

from rich.console import RenderableType

from simulator.report.console import note_lines, table, text
from simulator.report.wording import number, percent_change
from simulator.studies.replay.result import POLICY_LABELS, TABLE_9, ReplayResult

_OF_LIFECYCLE = ("fuel_l", "co2_kg")
_REALISED = {
    **{key: label for key, label in TABLE_9.items() if key not in _OF_LIFECYCLE},
    "lifecycle_kwh": "Lifecycle, kWh",
    **{key: TABLE_9[key] for key in _OF_LIFECYCLE},
}
_SHOWN_IF_ANY = {"replanned": "Placed again", "refused": "Refused (no room)"}


def replay_tables(result: ReplayResult) -> list[RenderableType]:
    summary = result.to_dict()
    policies, label = summary["policies"], " (synthetic case)" * result.synthetic
    rare = {
        k: v for k, v in _SHOWN_IF_ANY.items() if any(p["realised"][k] for p in policies.values())
    }
    heading = (
        f"{result.name}{label}: {len(result.batches)} batches, {result.boxes} boxes, "
        f"optimizer {summary['optimizer']}\n"
    )
    plans = "Plan A has the fewest reshuffles, plan B the least energy."
    scope = (
        "The moves of the batches' own boxes until they leave. Total energy is for stacking; "
        "lifecycle adds reshuffles and retrievals, and gives the diesel and CO2."
    )
    parts: list[RenderableType] = [
        text(heading, "bold"),
        _table_9(f"Static estimate{label}", policies, "static", TABLE_9, plans),
        _table_9(f"Realised{label}", policies, "realised", _REALISED | rare, scope),
    ]
    if len(result.batches) > 1:
        parts.append(text("±: 95% interval over the batches. ~: it spans zero.", "dim"))
    return parts + note_lines(result.notes)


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
