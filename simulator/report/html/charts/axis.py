"""A linear axis with round ticks."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import ceil, floor, isfinite, log10

from simulator.report.wording import MINUS


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: dict[float, str]

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        return (value - self.low) / (self.high - self.low)


def round_step(rough: float) -> float:
    """The least of 1, 2, 5, 10, 20, ... that is no smaller."""
    power = 10.0 ** floor(log10(rough))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * (1 - 1e-9))


def fitted(
    values: Iterable[float], *, zero: bool = True, snug: bool = False, whole: bool = False
) -> Axis:
    """It ends on ticks, or if `snug` on the values. NaN is ignored."""
    finite = [value for value in values if isfinite(value)] + ([0.0] if zero else [])
    low, high = min(finite, default=0.0), max(finite, default=0.0)
    if high - low <= 1e-9 * max(1.0, abs(high)):
        low, high = low - (low != 0), high + 1
    step = round_step((high - low) / (6 if snug else 5))
    step = max(step, 1.0) if whole else step
    first, last = floor(low / step + 1e-9), ceil(high / step - 1e-9)
    if not snug:
        low, high = first * step, last * step
    ticks = (index * step for index in range(first, last + 1))
    margin = step * 1e-6
    return Axis(
        low, high, {t: _label(t, step) for t in ticks if low - margin <= t <= high + margin}
    )


def _label(tick: float, step: float) -> str:
    for size, suffix in ((1e6, "M"), (1e3, "k")):
        if tick and step >= (size / 2 if suffix == "M" else size * 10):
            return f"{tick / size:,g}{suffix}".replace("-", MINUS)
    return f"{tick:z,.{max(0, -floor(log10(step)))}f}".replace("-", MINUS)
