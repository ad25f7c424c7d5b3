"""When each box will leave, as far as a terminal can know.

Time is counted in mean dwells. A *belief* is the mean and variance of the cube root of the
time that a box has left. That root is close to normal for all the usual dwell distributions,
so the chance that one box outstays another, and the first departure from a stack, have
closed forms.
"""

from math import exp, isnan, log, sqrt
from typing import NamedTuple

import numpy as np

from optimizer.jit import Floats, kernel, leaf
from optimizer.problem import Outlook

ASSUMED_ERROR = 0.25
ASSUMED_DWELL_S = 4 * 86_400.0
NEVER = 100.0  # the belief's mean for the ground, which does not leave
_EXACT = 1e-4  # stands for an error of 0
_NODES = 12

Belief = tuple[float, float]


class Knowledge(NamedTuple):
    """The log-density of u = log(dwell) is shape (u - e^u) - precision (u - centre)² / 2."""

    now_s: float
    dwell_s: float
    shape: float
    precision: float
    centre: float
    estimate_precision: float


def knowledge(outlook: Outlook, usual_dwell_s: float) -> Knowledge:
    """`usual_dwell_s` sets the scale of time if the outlook has no distribution."""
    error = ASSUMED_ERROR if outlook.estimate_error is None else outlook.estimate_error
    dwell = outlook.dwell
    shape = precision = centre = 0.0
    if dwell is not None:
        usual_dwell_s = dwell.mean_s
        if dwell.distribution in ("gamma", "exponential"):
            shape = dwell.shape if dwell.distribution == "gamma" else 1.0
        else:
            sigma = dwell.shape if dwell.distribution == "lognormal" else 10 * _EXACT
            precision, centre = sigma**-2, -(sigma**2) / 2
    figures = (outlook.now_s, max(usual_dwell_s, 1.0), shape, precision, centre)
    return Knowledge._make(map(float, (*figures, max(error, _EXACT) ** -2.0)))


class Scale:
    """The mean of the estimated dwells seen so far, else the assumed dwell."""

    def __init__(self) -> None:
        self.dwell_s, self._boxes = ASSUMED_DWELL_S, 0

    def learn(self, start_s: Floats, expected_s: Floats, now_s: float) -> None:
        dwell_s = expected_s - np.where(np.isnan(start_s), now_s, start_s)
        dwell_s = dwell_s[dwell_s > 0]
        if len(dwell_s):
            self._boxes += len(dwell_s)
            self.dwell_s += float((dwell_s - self.dwell_s).sum()) / self._boxes


@kernel
def believe(known: Knowledge, start_s: float, expected_s: float) -> Belief:
    """Bayes' rule on the distribution, the estimate, and the fact that the box is still here."""
    if isnan(start_s):
        start_s = known.now_s
    age = (known.now_s - start_s) / known.dwell_s
    shape, precision, centre = known.shape, known.precision, known.centre
    if not isnan(expected_s):
        estimate = log(min(max((expected_s - start_s) / known.dwell_s, 1e-4), 1e4))
        precision += known.estimate_precision
        centre += (estimate - centre) * known.estimate_precision / precision
    elif shape + precision == 0.0:
        shape = 1.0  # exponential: the age of a box then says nothing

    peak = centre
    for _ in range(12):
        pull = shape * exp(peak)
        step = (shape - pull - precision * (peak - centre)) / (pull + precision)
        peak += min(step, 1.0)
        if abs(step) < 0.01:
            break
    floor = log(age) if age > 0 else -np.inf
    peak = max(peak, floor)
    pull = shape * exp(peak)
    fall = max(0.0, pull - shape + precision * (peak - centre))
    bend = pull + precision
    low = max(floor, peak - min(4.0 / sqrt(bend), 10.0))
    width = (peak + min(12.0 / (fall + sqrt(fall * fall + 12.0 * bend)), 6.0) - low) / _NODES

    highest = shape * peak - pull - precision * (peak - centre) ** 2 / 2
    total = first = second = 0.0
    for node in range(_NODES):
        u = low + (node + 0.5) * width
        dwell = exp(u)
        weight = exp(shape * (u - dwell) - precision * (u - centre) ** 2 / 2 - highest)
        root = max(dwell - age, 0.0) ** (1 / 3)
        total += weight
        first += weight * root
        second += weight * root * root
    mean = first / total
    return mean, max(second / total - mean * mean, 1e-12)


@leaf
def mean_time(belief: Belief) -> float:
    mean, variance = belief
    return mean * (mean * mean + 3.0 * variance)


@leaf
def normal(z: float) -> tuple[float, float]:
    """The standard normal distribution and density (Abramowitz and Stegun, 26.2.16)."""
    if abs(z) > 5.0:
        return (1.0 if z > 0 else 0.0), 0.0
    density = 0.3989422804 * exp(-0.5 * z * z)
    t = 1.0 / (1.0 + 0.33267 * abs(z))
    tail = density * t * (0.4361836 + t * (-0.1201676 + t * 0.9372980))
    return (1.0 - tail if z > 0 else tail), density


@leaf
def outstays(box: Belief, below: Belief) -> tuple[float, Belief]:
    """The chance that the box outstays `below`, and when the first of the two leaves.

    The latter is the normal with the moments of the minimum (Clark, 1961).
    """
    spread = sqrt(box[1] + below[1])
    lead = box[0] - below[0]
    chance, density = normal(lead / spread)
    shift = -lead * chance - spread * density
    square = box[1] * (1.0 - chance) + (lead * lead + below[1]) * chance + lead * spread * density
    return chance, (box[0] + shift, max(square - shift * shift, 1e-12))
