"""`run` and `validate` in the terminal."""

from collections.abc import Callable
from typing import Any

from rich.console import RenderableType

from simulator.measures.static_vs_realised import CAUSES
from simulator.report.console import note_lines, number, table, text, with_interval
from simulator.report.headlines import HEADLINES, headline_rows, interval_caption
from simulator.studies.run.result import RunResult

Policies = dict[str, dict[str, Any]]
_POLICIES_ACROSS = 4
_STATIC_AND_REALISED = (
    ("Reshuffles", "reshuffles", "reshuffles"),
    ("Arrivals moved again", "expected_reshuffles", "arrivals_reshuffled"),
    ("Stacking kWh", "energy_kwh", "energy_kwh"),
    ("  trucks", "truck_kwh", "truck_kwh"),
    ("  crane travel", "crane_travel_kwh", "crane_travel_kwh"),
    ("  crane lifts", "crane_stacking_kwh", "crane_stacking_kwh"),
)
_SERVICE = {
    "fuel_l": "Diesel, litres",
    "co2_kg": "CO2, kg",
    "arrivals": "Boxes stacked",
    "retrievals": "Boxes retrieved",
    "replanned": "Placed again",
    "refused": "Refused (no room)",
    "underway": "Under way at the end",
    "batch_makespan_s": "Batch makespan, s",
    "truck_turn_p95_s": "Truck turn (95%), s",
}


def run_tables(result: RunResult) -> list[RenderableType]:
    scenario = result.inputs.scenario
    policies: Policies = RunResult.to_dict(result)["policies"]
    runs = f"{scenario.replications} replication{'s' * (scenario.replications > 1)}"
    parts: list[RenderableType] = [text(f"{scenario.name}: seed {scenario.seed}, {runs}\n", "bold")]
    names = list(policies)
    for first in range(0, len(names), _POLICIES_ACROSS):
        some = {name: policies[name] for name in names[first : first + _POLICIES_ACROSS]}
        parts += [_static_and_realised(some), _difference(some), _service(some)]
    if any("forecast" in policy for policy in policies.values()):
        parts.append(_forecasts(policies))
    if accounting := result.inputs.accounting:
        rows = [(fate, number(boxes)) for fate, boxes in accounting.items()]
        parts.append(table("Boxes of the export", ("", "Boxes"), rows))
    parts.append(_headlines(policies, scenario.replications))
    return parts + note_lines([*own_rules(policies), *result.notes])


def _headlines(policies: Policies, replications: int) -> RenderableType:
    title = f"Realised, and the change from {next(iter(policies))}"
    headers = ["Policy", *HEADLINES.values()]
    return table(title, headers, headline_rows(policies), interval_caption(replications))


def _across(policies: Policies, cell: Callable[[dict[str, Any]], str]) -> list[str]:
    return [cell(policy) for policy in policies.values()]


def _static_and_realised(policies: Policies) -> RenderableType:
    rows = [
        [label]
        + [
            f"{number(policy['static'][static])} -> {number(policy['realised'][realised])}"
            for policy in policies.values()
        ]
        for label, static, realised in _STATIC_AND_REALISED
    ]
    caption = "Static reshuffles count what the arrivals bury; realised ones are all relocations."
    return table("Static estimate -> realised", ["", *policies], rows, caption)


def _difference(policies: Policies) -> RenderableType:
    rows = [
        [cause, *(number(policy["difference"][key], 1) for policy in policies.values())]
        for key, cause in CAUSES.items()
        if any(abs(policy["difference"][key]) >= 0.05 for policy in policies.values())
    ]
    total = _across(policies, lambda policy: number(sum(policy["difference"].values()), 1))
    title = "Why realised stacking energy differs from static, kWh"
    return table(title, ["", *policies], [*rows, ["Total", *total]])


def _service(policies: Policies) -> RenderableType:
    rows = [
        [label, *(with_interval(p["realised"][key], p["ci95"][key]) for p in policies.values())]
        for key, label in _SERVICE.items()
        if key != "underway" or any(policy["realised"][key] for policy in policies.values())
    ]
    busy = _across(policies, lambda p: number(100 * p["realised"]["crane_utilisation"], 1))
    return table("Fuel and service", ["", *policies], [*rows, ["Cranes busy, %", *busy]])


def _forecasts(policies: Policies) -> RenderableType:
    rows = [
        [name]
        + [
            f"{number(forecast)} -> {number(policy['realised'][key])}"
            for key, forecast in policy["forecast"].items()
        ]
        for name, policy in policies.items()
        if "forecast" in policy
    ]
    caption = "Forecasts are for the arrivals; realised figures include the initial yard's boxes."
    return table(
        "Own forecast -> realised", ["Policy", "Reshuffles", "Lifecycle kWh"], rows, caption
    )


def own_rules(policies: Policies) -> list[str]:
    baseline = next(iter(policies.values()))["settings"]
    return [
        f"{name} runs with {key} {policy['settings'][key]}; the baseline with {baseline[key]}."
        for name, policy in policies.items()
        for key in ("dispatch", "relocation", "count")
        if policy["settings"][key] != baseline[key]
    ]
