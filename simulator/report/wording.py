"""Numbers and changes in words, for the terminal and the page alike."""

from collections.abc import Mapping
from math import isfinite, nan
from typing import Any

MINUS = "\N{MINUS SIGN}"
CO2 = "CO\N{SUBSCRIPT TWO}"
ACCOUNTING_TITLE = "What became of the rows of your files"
STACKING_PARTS = {
    "truck_kwh": "Trucks",
    "crane_travel_kwh": "Crane travel",
    "crane_stacking_kwh": "Crane lifts",
}

# A figure less the baseline's: `change`, `percent`, `percent_ci95`, and `significant`, which is
# false if the 95% interval spans zero and None if there is no interval.
ChangeFields = Mapping[str, Any]
_ROUNDING_ERROR = 1e-9  # a narrower interval is that of equal figures


def known(value: float | None) -> float:
    """NaN for a missing figure: result documents have None where frames have NaN."""
    return nan if value is None else value


def number(value: float | None, decimals: int | None = None) -> str:
    """Whole from 100 up, else to one decimal; a dash where it is undefined."""
    if value is None or not isfinite(value):
        return "-"
    if decimals is None:
        decimals = 0 if abs(value) >= 100 or value == round(value) else 1
    return f"{value:z,.{decimals}f}"


def with_interval(mean: float | None, ci95: float | None, decimals: int | None = None) -> str:
    if mean is None or not known(ci95) > _ROUNDING_ERROR:
        return number(mean, decimals)
    return f"{number(mean, decimals)} ±{number(ci95, decimals)}"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def accounting_rows(accounting: Mapping[str, int]) -> list[list[str]]:
    """None, if every row was simulated."""
    rows = [[fate, number(count)] for fate, count in accounting.items()]
    return rows if len(rows) > 1 else []


def signed_percent(percent: float, decimals: int = 1) -> str:
    return f"{percent:+z,.{decimals}f}%".replace("-", MINUS) if isfinite(percent) else "-"


def change_parts(change: ChangeFields) -> tuple[str, str]:
    """Such as `+3.1%` and `±4.0`, with the decimals that show whether that spans zero."""
    percent, ci95 = known(change["percent"]), known(change["percent_ci95"])
    if abs(percent) < _ROUNDING_ERROR and not ci95 > _ROUNDING_ERROR:
        return "0%", ""
    if not ci95 > _ROUNDING_ERROR:
        return signed_percent(percent), ""
    decimals = 1
    while decimals < 9 and round(ci95, decimals) in (0, round(abs(percent), decimals)):
        if abs(abs(percent) - ci95) < _ROUNDING_ERROR:
            break
        decimals += 1
    return signed_percent(percent, decimals), f"±{ci95:,.{decimals}f}"


def percent_change(change: ChangeFields, mark: str = " ~") -> str:
    """Such as `+3.1% ±4.0 ~`: with the `mark` where that interval spans zero."""
    percent, ci95 = change_parts(change)
    return f"{percent} {ci95}{mark * (not change['significant'])}" if ci95 else percent


def exact_change(value: float, baseline: float) -> dict[str, Any]:
    """A change between two figures that have no interval."""
    change = round(value - baseline, 9)
    percent = 100 * change / baseline if baseline else nan
    return {"change": change, "percent": percent, "percent_ci95": nan, "significant": None}


def outcome(
    reshuffles: ChangeFields, energy: ChangeFields, baseline: str = "", energy_noun: str = "energy"
) -> str:
    """Such as `12% less energy than X, with no clear change in reshuffles`.

    The larger clear saving leads.
    """
    parts = [(energy, energy_noun, "less"), (reshuffles, "reshuffles", "fewer")]
    parts.sort(key=lambda part: (not _is_clear(part[0]), known(part[0]["percent"])))
    first, second = (_less_or_more(*part) for part in parts)
    if not _is_clear(parts[0][0]):
        clear = "clear " if any(known(one["change"]) for one in (reshuffles, energy)) else ""
        neither = f"no {clear}change in reshuffles or {energy_noun}"
        return neither + (f", compared with {baseline}" if baseline else "")
    return f"{first}{f' than {baseline}' if baseline else ''}, with {second}"


def _is_clear(change: ChangeFields) -> bool:
    return abs(known(change["change"])) > 0 and change["significant"] is not False


def _less_or_more(change: ChangeFields, noun: str, less: str) -> str:
    amount, percent = known(change["change"]), abs(known(change["percent"]))
    if not _is_clear(change):
        return f"no {'clear ' if amount else ''}change in {noun}"
    direction = less if amount < 0 else "more"
    if not isfinite(percent):  # the baseline had none
        return f"{direction} {noun}"
    decimals = 2 if percent < 0.1 else 1 if percent < 10 or 99 < percent < 100 else 0
    return f"{percent:.{decimals}f}% {direction} {noun}"
