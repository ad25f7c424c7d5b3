"""Where and when cranes will be called for retrievals, and what one more call costs."""

from dataclasses import dataclass
from math import sqrt

import numpy as np

from optimizer.jit import Floats, Ints, kernel
from optimizer.problem import Problem
from optimizer.solvers.lifecycle.beliefs import Knowledge, believe, normal

# The ends of the periods that the future is cut into, in mean dwells. The last stands for all.
_ENDS = np.array([0.1, 0.2, 0.32, 0.45, 0.6, 0.8, 1.0, 1.25, 1.55, 1.9, 2.4, 3.0])
_ROOTS = np.cbrt(_ENDS[:-1])
_LENGTHS = np.diff(_ENDS, prepend=0.0)
PERIODS = len(_ENDS)


@kernel
def believe_all(known: Knowledge, start_s: Floats, expected_s: Floats) -> tuple[Floats, Floats]:
    """[box, 2]: beliefs. [box, period]: the chance of leaving then."""
    beliefs, leaves = np.empty((len(start_s), 2)), np.empty((len(start_s), PERIODS))
    for box in range(len(start_s)):
        mean, variance = believe(known, start_s[box], expected_s[box])
        beliefs[box, 0], beliefs[box, 1] = mean, variance
        gone = 0.0
        for period in range(PERIODS - 1):
            by_then = normal((_ROOTS[period] - mean) / sqrt(variance))[0]
            leaves[box, period], gone = by_then - gone, by_then
        leaves[box, PERIODS - 1] = 1.0 - gone
    return beliefs, leaves


@dataclass(frozen=True)
class Ground:
    """The bays that the traffic uses."""

    bays: Ints
    near: Floats  # [bay, bay] among them: how far a call at one brings a crane to the other
    beat_m: float  # of lane, for each crane
    slots: float  # of 20 ft

    @classmethod
    def of(cls, T, problem: Problem, used) -> "Ground":
        site, bays = problem.site, np.flatnonzero(used)
        short = used & ~site.bay_long
        covered = site.bay_overlaps[used & site.bay_long]
        short[covered[covered >= 0]] = True
        short &= ~site.bay_long
        steps_m = np.abs(np.diff(site.bay_lane_m[~site.bay_long]))
        pitch_m = float(np.median(steps_m)) if len(steps_m) else 0.0
        beat_m = max(pitch_m * short.sum() / len(problem.cranes.bay), pitch_m, 1.0)
        metres = site.crane_m(bays[:, None], bays[None, :])
        slots = float((np.diff(site.bay_first_stack) * site.bay_tiers)[short].sum())
        return cls(bays, np.exp(-metres / (T[5] * beat_m)), beat_m, slots)


def call_metres(T, ground: Ground, calls: Floats) -> Floats:
    """[bay, period]: the crane travel that one more retrieval adds."""
    boxes = calls.sum()
    usual = calls[:, :4].sum(axis=1) + 0.05 * (boxes + 1) / len(calls)
    known = calls.sum(axis=0)
    to_come = np.maximum(boxes * _LENGTHS - known, 0.1 * known + 1)
    usual = usual / usual.sum() * T[13] + (1 - T[13]) / len(calls)
    share = (calls + T[7] * usual[:, None] * to_come) / (known + T[7] * to_come)
    density = ground.near @ share
    typical = (share * density).sum(axis=0)
    metres: Floats = T[6] * ground.beat_m / 3 * np.sqrt(typical / (density + 0.1 * typical))
    return metres
