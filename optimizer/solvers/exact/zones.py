"""Nested groups of bays, each of which a crane must enter before it can get a box."""

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from optimizer.jit import Bools, Floats, Ints

_RING_RATIO = 1.5
_CENTRES_JOIN_AT = 0.7  # of the distance between them, as the rings of both are growing


def grow_zones(metres: Floats, centres: Ints) -> Ints:
    """Each zone's parent. Zones widen in rings round the centres, and join where they touch.

    The places are the first zones, a zone comes before its parent, and the last has no entry.
    Any tree gives valid bounds. One grown round the bays that plans like gives tight ones: a
    far bay's whole approach can then be charged to it, ring by ring.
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

    # Merges at one width make one zone.
    width = np.concatenate([np.full(n_places, -1.0), merges[:, 2]])
    kept = np.append(width[:-1] < width[parent], True)
    for zone in reversed(range(len(parent))):
        if not kept[parent[zone]]:
            parent[zone] = parent[parent[zone]]
    renumbered: Ints = (np.cumsum(kept) - 1)[parent[kept[:-1]]]
    return renumbered


def members(parent: Ints, n_places: int) -> Bools:
    """[zone, place]."""
    inside = np.eye(len(parent) + 1, n_places, dtype=bool)
    for zone, above in enumerate(parent):
        inside[above] |= inside[zone]
    return inside


def meetings(parent: Ints, n_places: int) -> Ints:
    """[place, place]: the smallest zone that holds both."""
    meeting = np.empty((n_places, n_places), np.int64)
    for zone, inside in reversed(list(enumerate(members(parent, n_places)[n_places:], n_places))):
        places = np.flatnonzero(inside)
        meeting[places[:, None], places] = zone
    np.fill_diagonal(meeting, np.arange(n_places))
    return meeting
