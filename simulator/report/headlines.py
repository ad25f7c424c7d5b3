"""The realised figures that policies are compared on first."""

from collections.abc import Mapping
from typing import Any

from simulator.report.console import percent_change, with_interval

HEADLINES = {
    "reshuffles": "Reshuffles",
    "lifecycle_kwh": "Lifecycle kWh",
    "energy_kwh": "Stacking kWh",
    "truck_turn_s": "Truck turn s",
}


def headline_rows(policies: Mapping[str, Mapping[str, Any]]) -> list[list[str]]:
    """A row for each policy, and below it one for its change from the baseline."""
    rows = []
    for name, policy in policies.items():
        cells = [with_interval(policy["realised"][key], policy["ci95"][key]) for key in HEADLINES]
        rows.append([name, *cells])
        if changes := policy.get("vs_baseline"):
            rows.append(["  change", *(percent_change(changes["realised"][k]) for k in HEADLINES)])
    return rows


def interval_caption(replications: int) -> str:
    if replications > 1:
        return "±: 95% interval, paired for changes. ~: it spans zero, so no difference is shown."
    return "One replication gives no interval: use --replications to tell a change from chance."
