"""Numbers and changes in words, for the terminal and the page alike."""

from collections.abc import Mapping, Sequence
from math import isfinite, nan
from typing import Any

MINUS = "\N{MINUS SIGN}"
CO2 = "CO\N{SUBSCRIPT TWO}"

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
    return f"{number(mean, decimals)} {plus_minus(ci95, decimals)}".strip()


def plus_minus(ci95: float | None, decimals: int | None = None) -> str:
    """Nothing if there is no interval, and never ±0 for one that there is."""
    if not known(ci95) > _ROUNDING_ERROR:
        return ""
    rounded = number(ci95, decimals)
    return f"±{rounded if rounded.strip('0.') else f'{ci95:.1g}'}"


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], most: int = 3) -> str:
    more = [f"and {counted(len(names) - most, 'other')}"] if len(names) > most else []
    return "; ".join([*names[:most], *more])


def signed(value: float, decimals: int | None = None) -> str:
    return f"{MINUS if value < 0 else '+'}{number(abs(value), decimals)}" if value else "0"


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
