"""One zone for each crane, drawn so that the drives between a zone's boxes are short."""

import numpy as np

from optimizer.jit import Floats, Ints
from optimizer.site import Site

_STARTS, _MOST_ROUNDS = 8, 50
_WORTH_A_CHANGE = 0.97  # new zones send cranes across the yard, so they must be clearly better
_MOST_BAYS = 600  # a larger yard is judged by a sample, as the work grows with the square


def draw_zones(site: Site, height: Ints, before: Floats) -> Floats | None:
    """[bay, zone]: how far each bay strays from each zone; None with too few boxes.

    `before` is the last answer, or zeros.
    """
    bays, boxes = _stock(site, height)
    n_zones = before.shape[1]
    if len(bays) < n_zones:
        return None
    from_all_m = site.crane_m(np.arange(site.n_bays)[:, None], bays)
    metres, rng = from_all_m[bays], np.random.default_rng(0)
    starts = [metres[:, _spread(metres, boxes, n_zones, rng)] for _ in range(_STARTS)]
    least_m, zone = min((_settle(metres, boxes, start) for start in starts), key=lambda z: z[0])
    kept_m, kept = _settle(metres, boxes, before[bays])
    if before.any() and kept_m * _WORTH_A_CHANGE <= least_m:
        zone = kept
    return _strays_m(from_all_m, metres, _shares(boxes, zone, n_zones))


def hand_out(strays_m: Floats, crane_bays: list[int]) -> Ints:
    """Each crane's zone. Squares keep the zones of one lane in the order of its cranes."""
    from scipy.optimize import linear_sum_assignment  # slow to import, and needed only here

    zone_of_crane: Ints = linear_sum_assignment(strays_m[crane_bays] ** 2)[1]
    return zone_of_crane


def _stock(site: Site, height: Ints) -> tuple[Ints, Floats]:
    """Bays, and the weight of each."""
    boxes = np.bincount(site.stack_bay, height, site.n_bays)
    if np.count_nonzero(boxes) > _MOST_BAYS:
        up_to = boxes.cumsum()
        sample = up_to.searchsorted((np.arange(_MOST_BAYS) + 0.5) * up_to[-1] / _MOST_BAYS)
        boxes = np.bincount(sample)
    bays = np.flatnonzero(boxes)
    return bays, boxes[bays].astype(np.float64)


def _spread(metres: Floats, boxes: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Bays far from each other, drawn as in k-means++."""
    chosen, odds = [], boxes
    for _ in range(count):
        chosen.append(int(rng.choice(len(boxes), p=odds / odds.sum())))
        odds = boxes * (metres[:, chosen].min(axis=1) + 1e-3) ** 2
    return np.array(chosen)


def _shares(boxes: Floats, zone: Ints, count: int) -> Floats:
    """[bay, zone]: the bay's share of the zone's boxes."""
    held = boxes[:, None] * (zone[:, None] == np.arange(count))
    shares: Floats = held / np.maximum(held.sum(axis=0), 1e-9)
    return shares


def _strays_m(from_m: Floats, between_m: Floats, shares: Floats) -> Floats:
    """[bay, zone]: half the travel that one more job in the bay adds to the zone."""
    strays_m: Floats = from_m @ shares - (shares * (between_m @ shares)).sum(axis=0) / 2
    return np.where(shares.any(axis=0), strays_m, from_m.max())


def _settle(metres: Floats, boxes: Floats, strays_m: Floats) -> tuple[float, Ints]:
    """Lloyd's method on the drives between a zone's boxes: their sum, and each bay's zone."""
    zone = strays_m.argmin(axis=1)
    for _ in range(_MOST_ROUNDS):
        strays_m = _strays_m(metres, metres, _shares(boxes, zone, strays_m.shape[1]))
        before, zone = zone, strays_m.argmin(axis=1)
        if np.array_equal(before, zone):
            break
    return float(boxes @ strays_m.min(axis=1)), zone
