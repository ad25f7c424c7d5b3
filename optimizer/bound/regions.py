"""Connectivity cuts: a crane must enter a *region*, a set of bays, before anything happens in it.

They are the subtour elimination constraints of routing. Every plan keeps them. Without them the
relaxation lets a crane circle between two stretches that it never drove to, or sends a tenth of
a crane with ten times the batch.

A *claim* is something that needs a crane: its passing a bay, or a box in the bay. Claims are
numbered in rows with one for each bay: first the passing, then the boxes of each trip (the jobs
of one gate and kind).
"""

from typing import NamedTuple

import numpy as np

from optimizer.bound.stretches import Stretches
from optimizer.jit import Bools, Floats, Ints

_LARGEST = 200  # bays in a region; it bounds the time to look for them
_WORTH_ADDING = 0.03  # of a crane: a smaller violation would hardly raise the bound


class Region(NamedTuple):
    """Cranes enter the region at least as often as `share` times the sum of these claims."""

    inside: Bools  # for each bay, and then False for the cranes' starts
    arcs: Ints  # that enter it
    claims: Ints
    share: float


class Regions(NamedTuple):
    """Several, in the form that compiled code takes."""

    inside: Bools
    arc: Ints
    arc_region: Ints
    claim: Ints
    claim_region: Ints
    claim_share: Floats


def join_regions(stretches: Stretches, regions: list[Region]) -> Regions:
    def joined(parts: list[Ints]) -> tuple[Ints, Ints]:
        owner = np.repeat(np.arange(len(parts)), np.array([len(part) for part in parts], np.int64))
        return np.concatenate([np.empty(0, np.int64), *parts]), owner

    inside = np.array([region.inside for region in regions], bool).reshape(
        -1, len(stretches.truck_kwh) + 1
    )
    claim, claim_region = joined([region.claims for region in regions])
    share = np.array([region.share for region in regions])[claim_region]
    return Regions(inside, *joined([region.arcs for region in regions]), claim, claim_region, share)


class RegionFinder:
    """Finds violated cuts by growing a region outwards from each end of each stretch.

    It grows in three orders: the nearest bays first, that stretch's first, and first those that
    take the same boxes.
    """

    def __init__(self, stretches: Stretches) -> None:
        self._yard, n_bays = stretches, len(stretches.truck_kwh)
        stretch = np.searchsorted(stretches.first_bay, np.arange(n_bays), side="right")
        is_for = np.isfinite(stretches.truck_kwh)
        put_last = (
            False,
            stretch[stretches.ports, None] != stretch,
            ~(is_for[stretches.ports] @ is_for.T),
        )
        far_kwh = stretches.port_kwh.max() + 1.0
        keys = np.concatenate([stretches.port_kwh + far_kwh * last for last in put_last])
        order = np.argsort(keys, axis=1, kind="stable")
        self._order = order[:, :_LARGEST]
        size = self._order.shape[1]
        self._rank = np.full((len(order), n_bays + 1), size)
        np.put_along_axis(self._rank, self._order, np.arange(size), axis=1)

    def most_violated(self, flow: Floats, claimed: Floats, most: int) -> list[Region]:
        """The regions whose rule this mean solution breaks worst."""
        stretches, order = self._yard, self._order
        claimed = claimed.reshape(-1, len(stretches.truck_kwh))
        share = claimed[1:] / stretches.demand[:, None]
        passed = np.maximum.accumulate(claimed[0, order], axis=1)
        needed = np.concatenate([passed[None], share[:, order].cumsum(axis=2)])
        short = needed - self._entries(flow)
        shortest = short.max(axis=2)
        enough = _WORTH_ADDING * share.sum() / len(share)

        regions: dict[tuple[bytes, bytes], Region] = {}
        for index in np.argsort(-shortest, axis=None, kind="stable").tolist():
            row, ordering = divmod(index, len(order))
            if len(regions) == most or shortest[row, ordering] <= enough:
                break
            # Of the sizes that are about as short, the largest is the strongest cut.
            as_short = short[row, ordering] > shortest[row, ordering] - enough / 2
            bays = np.sort(order[ordering, : np.flatnonzero(as_short)[-1] + 1])
            claims = row * claimed.shape[1] + bays if row else bays[[claimed[0, bays].argmax()]]
            if (key := (bays.tobytes(), claims.tobytes())) not in regions:
                inside = self._rank[ordering] < len(bays)
                arcs = np.flatnonzero(inside[stretches.arc_head] & ~inside[stretches.arc_tail])
                regions[key] = Region(
                    inside, arcs, claims, 1 / stretches.demand[row - 1] if row else 1.0
                )
        return list(regions.values())

    def _entries(self, flow: Floats) -> Floats:
        """[ordering, last rank]: the flow into the region of the bays up to that rank."""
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
