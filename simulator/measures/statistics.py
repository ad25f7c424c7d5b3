"""Means over replications, with 95% intervals."""

from collections.abc import Sequence
from math import isnan, nan, sqrt
from typing import NamedTuple

import numpy as np

ROUNDING = 1e-9  # as a share: an interval this narrow is that of equal figures
# Student's t at 97.5%, from 1 degree of freedom: a small run need not wait for scipy's import.
_T_TABLE = (
    *(12.706204736174694, 4.302652729749462, 3.1824463052837078, 2.7764451051977934),
    *(2.5705818356363146, 2.4469118511449786, 2.364624251592784, 2.306004135204166),
    2.262157162798205,
)


class Estimate(NamedTuple):
    mean: float
    ci95: float  # half the width of Student's interval; NaN from a single value


class Change(NamedTuple):
    """A policy less the baseline, paired by replication."""

    change: float
    ci95: float
    percent: float  # of the baseline's mean; NaN if that is zero
    percent_ci95: float  # in percentage points
    significant: bool | None  # False if the intervals span zero; None without any


def student_t(freedom: int) -> float:
    """The half width of a 95% interval, in standard errors."""
    if freedom <= len(_T_TABLE):
        return _T_TABLE[freedom - 1]
    from scipy.special import stdtrit

    return float(stdtrit(freedom, 0.975))


def estimate(values: Sequence[float]) -> Estimate:
    """Replications in which the figure is undefined (NaN) are left out."""
    known = np.array([value for value in values if not isnan(value)], np.float64)
    if len(known) < 2:
        return Estimate(float(known[0]) if len(known) else nan, nan)
    mean = known.sum() / len(known)  # numpy's own mean and std take longer than a small run
    deviation = sqrt(((known - mean) ** 2).sum() / (len(known) - 1))
    return Estimate(float(mean), student_t(len(known) - 1) * deviation / sqrt(len(known)))


def paired_change(
    values: Sequence[float],
    baseline: Sequence[float],
    samples: Sequence[Sequence[float]] | None = None,
    *,
    by_ratio: bool = False,
) -> Change:
    """The intervals come from the two sides' `samples`, where those are not the values themselves.

    The change's interval and the percentage's always agree on whether they span zero. The first
    decides that, or with `by_ratio` the second: it is sharper where the pairs differ in size.
    """
    change = estimate([a - b for a, b in zip(values, baseline, strict=True)]).mean
    base = estimate(baseline).mean
    scale = 100 / abs(base) if base else nan
    pairs = list(zip(*(samples or (values, baseline)), strict=True))
    ci95 = estimate([a - b for a, b in pairs]).ci95
    if isnan(ci95):
        return Change(change, nan, change * scale, nan, None)
    # The baseline's mean is uncertain too: this is the interval of a ratio, by the delta method.
    ratio = 1 + change / base if base else nan
    ratio_ci95 = estimate([a - ratio * b for a, b in pairs]).ci95
    if by_ratio and ratio_ci95 > ROUNDING * abs(change):
        ci95 = ratio_ci95
    significant = abs(change) > ci95
    if (abs(change) > ratio_ci95) != significant:
        ratio_ci95 = ci95
    return Change(change, ci95, change * scale, ratio_ci95 * scale, significant)
