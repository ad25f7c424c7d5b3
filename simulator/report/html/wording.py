"""Numbers and changes in words."""

from collections.abc import Mapping
from math import isfinite, nan
from typing import Any

from simulator.report.console import number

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


def outcome(reshuffles: Mapping[str, Any], energy: Mapping[str, Any], baseline: str = "") -> str:
    """Such as `12% less energy than X, with no clear change in reshuffles`.

    The changes have the fields of `statistics.Change`. The larger clear saving leads.
    """
    parts = [(energy, "energy", "less"), (reshuffles, "reshuffles", "fewer")]
    parts.sort(key=lambda part: (not _is_clear(part[0]), known(part[0]["percent"])))
    first, second = (_less_or_more(*part) for part in parts)
    if not _is_clear(parts[0][0]):
        return f"{first} and {second}" + f", compared with {baseline}" * bool(baseline)
    return f"{first}{f' than {baseline}' * bool(baseline)}, with {second}"


def _is_clear(change: Mapping[str, Any]) -> bool:
    return abs(known(change["change"])) > 0 and change["significant"] is not False


def _less_or_more(change: Mapping[str, Any], noun: str, less: str) -> str:
    amount, percent = known(change["change"]), abs(known(change["percent"]))
    if not _is_clear(change):
        return f"no {'clear ' * (amount != 0)}change in {noun}"
    decimals = 2 if percent < 0.1 else 1 if percent < 10 or 99 < percent < 100 else 0
    size = f"{percent:.{decimals}f}%" if isfinite(percent) else number(abs(amount))
    return f"{size} {less if amount < 0 else 'more'} {noun}"


def exact_change(value: float, baseline: float) -> dict[str, Any]:
    """A change between two figures that have no interval."""
    change = round(value - baseline, 9)
    percent = 100 * change / baseline if baseline else nan
    return {"change": change, "percent": percent, "percent_ci95": nan, "significant": None}
