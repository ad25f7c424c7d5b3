"""Zones: sets of bays that a crane must enter before anything happens in them.

Every plan keeps these rules. Without them the relaxation lets a crane circle between two
stretches that it never drove to, or sends a tenth of a crane with ten times the batch.

A *claim* on a crane is a run's passing a bay, or a box in it. Claims are numbered in rows with
one for each bay: first the passing, then the boxes of each trip.
"""

from typing import NamedTuple

import numpy as np

from optimizer.bound.stretches import Stretches
from optimizer.jit import Bools, Floats, Ints

_LARGEST = 200  # bays in a zone
_WORTH_ADDING = 0.03  # of a crane


class Zone(NamedTuple):
    """Cranes enter the zone at least as often as `share` times the sum of these claims."""

    inside: Bools  # for each bay, and then False for the cranes' starts
    arcs: Ints  # that enter it
    claims: Ints
    share: float


class Zones(NamedTuple):
    """Several, in the form that compiled code takes."""

    inside: Bools
    arc: Ints
    arc_zone: Ints
    claim: Ints
    claim_zone: Ints
    claim_share: Floats


def pack(yard: Stretches, zones: list[Zone]) -> Zones:
    def joined(parts: list[Ints]) -> tuple[Ints, Ints]:
        owner = np.repeat(np.arange(len(parts)), np.array([len(part) for part in parts], np.int64))
        return np.concatenate([np.empty(0, np.int64), *parts]), owner

    inside = np.array([zone.inside for zone in zones], bool).reshape(-1, len(yard.truck_kwh) + 1)
    claim, claim_zone = joined([zone.claims for zone in zones])
    share = np.array([zone.share for zone in zones])[claim_zone]
    return Zones(inside, *joined([zone.arcs for zone in zones]), claim, claim_zone, share)


class ZoneFinder:
    """Tries the bays nearest to each port: of all, of its stretch, and of those for its boxes."""

    def __init__(self, yard: Stretches) -> None:
        self._yard, n_bays = yard, len(yard.truck_kwh)
        stretch = np.searchsorted(yard.first_bay, np.arange(n_bays), side="right")
        is_for = np.isfinite(yard.truck_kwh)
        put_last = (False, stretch[yard.ports, None] != stretch, ~(is_for[yard.ports] @ is_for.T))
        far_kwh = yard.port_kwh.max() + 1.0
        keys = np.concatenate([yard.port_kwh + far_kwh * last for last in put_last])
        order = np.argsort(keys, axis=1, kind="stable")
        self._order = order[:, :_LARGEST]
        size = self._order.shape[1]
        self._rank = np.full((len(order), n_bays + 1), size)
        np.put_along_axis(self._rank, self._order, np.arange(size), axis=1)

    def unentered(self, flow: Floats, claimed: Floats, most: int) -> list[Zone]:
        """The zones whose rule this mean solution breaks worst."""
        yard, order = self._yard, self._order
        claimed = claimed.reshape(-1, len(yard.truck_kwh))
        share = claimed[1:] / yard.demand[:, None]
        passed = np.maximum.accumulate(claimed[0, order], axis=1)
        needed = np.concatenate([passed[None], share[:, order].cumsum(axis=2)])
        short = needed - self._entries(flow)
        shortest = short.max(axis=2)
        enough = _WORTH_ADDING * share.sum() / len(share)

        zones: dict[tuple[bytes, bytes], Zone] = {}
        for index in np.argsort(-shortest, axis=None, kind="stable").tolist():
            row, ordering = divmod(index, len(order))
            if len(zones) == most or shortest[row, ordering] <= enough:
                break
            # Of the sizes that are about as short, the largest leaves a crane least room to cheat.
            as_short = short[row, ordering] > shortest[row, ordering] - enough / 2
            bays = np.sort(order[ordering, : np.flatnonzero(as_short)[-1] + 1])
            claims = row * claimed.shape[1] + bays if row else bays[[claimed[0, bays].argmax()]]
            if (key := (bays.tobytes(), claims.tobytes())) not in zones:
                inside = self._rank[ordering] < len(bays)
                arcs = np.flatnonzero(inside[yard.arc_head] & ~inside[yard.arc_tail])
                zones[key] = Zone(inside, arcs, claims, 1 / yard.demand[row - 1] if row else 1.0)
        return list(zones.values())

    def _entries(self, flow: Floats) -> Floats:
        """[ordering, last rank]: the flow into the zone of the bays up to that rank."""
        arcs = np.flatnonzero(flow)
        head, tail = (
            self._rank[:, end[arcs]] for end in (self._yard.arc_head, self._yard.arc_tail)
        )
        n_orders, size = self._order.shape
        offset = np.arange(n_orders)[:, None] * (size + 1)
        weights, cells = ((head < tail) * flow[arcs]).ravel(), n_orders * (size + 1)
        change = np.bincount((offset + head).ravel(), weights, cells).astype(np.float64)
        change -= np.bincount((offset + tail).ravel(), weights, cells)
        return change.reshape(n_orders, -1).cumsum(axis=1)[:, :size]
