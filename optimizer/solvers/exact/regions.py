"""Nested sets of bays (*regions*), each of which a crane must enter before it can get a box.

They come from single-linkage clustering, and make the Lagrangian bound of `exact` tight.
"""

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from optimizer.jit import Bools, Floats, Ints

_RING_RATIO = 1.5  # of one ring's radius to the last: closer rings mean more prices to tune
_CENTRES_JOIN_AT = 0.7  # of the distance between them, as the rings of both are growing


def grow_regions(metres: Floats, centres: Ints) -> Ints:
    """Each region's parent. Regions widen in rings round the centres, and join where they touch.

    The places (bays and starts) are the first regions, a region comes before its parent, and the
    last has no entry. Any tree gives valid bounds. One grown round the bays that good plans use
    gives tight ones: a far bay's whole approach can then be charged to it, ring by ring.
    """
    n_places = len(metres)
    if n_places == 1 or not len(centres):
        return np.full(n_places, n_places)
    places, nearest = np.arange(n_places), centres[metres[centres].argmin(axis=0)]
    ring = np.ceil(np.log1p(metres[nearest, places]) / np.log(_RING_RATIO))
    joins = np.full_like(metres, _RING_RATIO * (metres.max() + 2.0))
    joins[places, nearest] = joins[nearest, places] = _RING_RATIO**ring
    joins[np.ix_(centres, centres)] = metres[np.ix_(centres, centres)] * _CENTRES_JOIN_AT
    merges = linkage(squareform(joins, checks=False), "single")
    parent = np.empty(2 * len(merges), np.int64)
    parent[merges[:, :2].astype(int)] = n_places + np.arange(len(merges))[:, None]

    # Merges at one width make one region.
    width = np.concatenate([np.full(n_places, -1.0), merges[:, 2]])
    kept = np.append(width[:-1] < width[parent], True)
    for region in reversed(range(len(parent))):
        if not kept[parent[region]]:
            parent[region] = parent[parent[region]]
    renumbered: Ints = (np.cumsum(kept) - 1)[parent[kept[:-1]]]
    return renumbered


def members(parent: Ints, n_places: int) -> Bools:
    """[region, place]."""
    inside = np.eye(len(parent) + 1, n_places, dtype=bool)
    for region, above in enumerate(parent):
        inside[above] |= inside[region]
    return inside


def common_regions(parent: Ints, n_places: int) -> Ints:
    """[place, place]: the smallest region that holds both."""
    common_region = np.empty((n_places, n_places), np.int64)
    for region, inside in reversed(list(enumerate(members(parent, n_places)[n_places:], n_places))):
        places = np.flatnonzero(inside)
        common_region[places[:, None], places] = region
    np.fill_diagonal(common_region, np.arange(n_places))
    return common_region
