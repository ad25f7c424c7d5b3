"""Numbers and changes in words."""

from collections.abc import Mapping
from math import isfinite, nan
from typing import Any

MINUS = "\N{MINUS SIGN}"
CO2 = "CO\N{SUBSCRIPT TWO}"
STACKING_PARTS = {
    "truck_kwh": "Trucks",
    "crane_travel_kwh": "Crane travel",
    "crane_stacking_kwh": "Crane lifts",
}


def known(value: float | None) -> float:
    """Result documents have None where frames have NaN."""
    return nan if value is None else value


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def signed_percent(percent: float) -> str:
    return f"{percent:+z,.1f}%".replace("-", MINUS) if isfinite(percent) else "-"


def less_or_more(change: Mapping[str, Any], noun: str, less: str = "less") -> str:
    """Such as `12% less energy`, from the fields of `statistics.Change`."""
    amount, percent = known(change["change"]), abs(known(change["percent"]))
    if not isfinite(amount) or amount == 0:
        return f"the same {noun}"
    if change["significant"] is False:
        return f"no clear change in {noun}"
    size = f"{percent:.{0 if 1 <= percent < 99 else 1}f}%" if isfinite(percent) else ""
    return f"{size or f'{abs(amount):,.3g}'} {less if amount < 0 else 'more'} {noun}"


def trade(reshuffles: Mapping[str, Any], energy: Mapping[str, Any]) -> str:
    return f"{less_or_more(reshuffles, 'reshuffles', 'fewer')} and {less_or_more(energy, 'energy')}"


def exact_change(value: float, baseline: float) -> dict[str, Any]:
    """A change between two figures that have no interval."""
    change = round(value - baseline, 9)
    percent = 100 * change / baseline if baseline else nan
    return {"change": change, "percent": percent, "percent_ci95": nan, "significant": None}
