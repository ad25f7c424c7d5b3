"""How good a front is, beside other fronts of the same batch. Points are (reshuffles, kWh)."""

from collections.abc import Iterable

import moocore
import numpy as np

from optimizer.front import Front
from optimizer.jit import Floats

_MARGIN = 1.1  # of the reference point over the worst values, so that a front's ends count


def points(front: Front) -> Floats:
    return np.array([(plan.reshuffles, plan.energy_kwh) for plan in front], np.float64)


def reference_point(fronts: Iterable[Floats]) -> Floats:
    """1.1 times the worst of each objective, as in the paper; 1 where that worst is 0."""
    worst = np.concatenate(list(fronts)).max(axis=0)
    return np.where(worst > 0, _MARGIN * worst, 1.0)


def reference_front(fronts: Iterable[Floats]) -> Floats:
    """The distinct non-dominated points of all the fronts together."""
    merged = np.unique(np.concatenate(list(fronts)), axis=0)
    best: Floats = merged[moocore.is_nondominated(merged)]
    return best


def hypervolume(front: Floats, reference: Floats) -> float:
    """The area that the front dominates, up to the reference point. More is better."""
    return float(moocore.hypervolume(front, ref=reference))


def igd(front: Floats, reference: Floats) -> float:
    """The mean distance from a reference front's points to the nearest of this front."""
    return float(moocore.igd(front, ref=reference))
