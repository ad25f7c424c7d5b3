"""Where a reshuffled box goes within its bay, by rollouts over sampled departures.

For each stack that could take the box, the bay is emptied many times and the further reshuffles
are counted. Within a rollout, boxes are moved by the min-max rule on what is believed now, never
on the sampled departures. Boxes that are still to come are left out: pricing the room that they
would need gave no fewer reshuffles on generated terminals. If all samples have the same order, that
is known, and `beam` searches in their place.
"""

from functools import cache
from math import inf, sqrt
from typing import NamedTuple

import numpy as np

from optimizer.jit import Floats, Ints, leaf
from optimizer.solvers.lifecycle.beam import least_reshuffles

_SAMPLES = 128  # rollouts for each stack; they take about as long as the forecasts that they need
# In standard deviations, for each box of a stack: how much sooner than the earliest expected of
# its boxes the first of them will leave. The least of n normals falls by about this much at first.
_SOONER = 0.25
_FEW_BOXES = 4  # the min-max rule needs no search to empty so small a bay
_NEVER = 1e9  # the first departure from an empty stack


class BayContents(NamedTuple):
    """The stack that is being dug, then those that could take its top box, then the full ones."""

    tiers: int
    choices: int  # how many could take it
    height: Ints  # [stack]
    # These have each stack's boxes in turn, from the ground up.
    group: Ints
    beliefs: Floats
    interchangeable: Ints  # the group, if any box of it meets a request; else -1


class _Rollout(NamedTuple):
    """The bay as one rollout changes it."""

    boxes: Ints  # [stack, tier - 1]
    earliest: Floats  # [stack, n]: the first expected departure among its lowest n boxes
    height: Ints
    stack_of: Ints  # [box]; -1 once it has left the bay


def further_reshuffles(bay: BayContents, tier: int) -> Floats:
    """For each choice: the mean until the bay is empty, if the box at `tier` goes there."""
    own, of_group = _normals(len(bay.group))
    first_of_group = (bay.group[:, None] == bay.group).argmax(axis=1)
    shares_with = np.where(bay.group < 0, np.arange(len(bay.group)), first_of_group)
    mean, variance, shared = bay.beliefs.T
    own_spread = np.sqrt(np.maximum(variance - shared**2, 0.0))
    orders = (mean + shared * of_group[:, shares_with] + own_spread * own).argsort(axis=1)
    is_known = (orders == orders[0]).all() and (bay.interchangeable < 0).all()
    if is_known and len(bay.group) > _FEW_BOXES:
        return least_reshuffles(_after_each_choice(bay, tier, orders[0].argsort()), bay.tiers)

    # A full stack is a choice if one of its boxes is only on its way.
    shape = len(bay.height), max(bay.tiers, bay.height[0]) + 2
    rollout = _Rollout(
        np.empty(shape, np.int64), np.empty(shape), bay.height.copy(), shares_with.copy()
    )
    reshuffles = np.zeros(1 + bay.choices)
    _roll_out(bay, tier - 1, orders, rollout, reshuffles)
    return reshuffles[1:] / _SAMPLES


def _after_each_choice(bay: BayContents, tier: int, places: Ints) -> Ints:
    """As `beam` takes them. Boxes above `tier` are only on their way, and are left out."""
    n_stacks, most = len(bay.height), max(bay.tiers, bay.height[0]) + 1
    stacks = np.zeros((n_stacks, 1 + most), np.int64)
    stacks[:, 1:][np.arange(most) < bay.height[:, None]] = places
    stacks[:, 0] = [tier - 1, *bay.height[1:]]
    starts, to = np.repeat(stacks[None], bay.choices, axis=0), np.arange(1, 1 + bay.choices)
    starts[to - 1, to, 0] += 1
    starts[to - 1, to, bay.height[to] + 1] = places[tier - 1]
    return starts


@cache
def _normals(boxes: int) -> Floats:
    """[2, sample, box]. They are fixed and in opposite pairs, so that chance decides little."""
    half = np.random.default_rng(boxes).standard_normal((2, _SAMPLES // 2, boxes))
    return np.concatenate((half, -half), axis=1)


@leaf
def _roll_out(bay: BayContents, moved: int, orders: Ints, now: _Rollout, total: Floats) -> None:
    for trial in range(len(orders) * bay.choices):
        sample, choice = trial % len(orders), 1 + trial // len(orders)
        box = 0
        for stack in range(len(bay.height)):
            now.height[stack], now.earliest[stack, 0] = 0, _NEVER
            for _ in range(bay.height[stack]):
                now.stack_of[box] = -1
                if stack > 0 or box < moved:
                    _put(now, stack, box, bay.beliefs[box, 0])
                box += 1
        _put(now, choice, moved, bay.beliefs[moved, 0])

        for turn in range(orders.shape[1]):
            leaving = orders[sample, turn]
            if bay.interchangeable[leaving] >= 0:
                leaving = _least_buried(bay, now, bay.interchangeable[leaving])
            source = now.stack_of[leaving] if leaving >= 0 else -1
            while source >= 0:
                now.height[source] -= 1
                top = now.boxes[source, now.height[source]]
                if top == leaving:
                    break
                total[choice] += 1
                now.stack_of[top] = -1  # with no room here, it goes to another bay
                to = _min_max(bay, now, source, top)
                if to >= 0:
                    _put(now, to, top, bay.beliefs[top, 0])


@leaf
def _put(now: _Rollout, stack: int, box: int, expected: float) -> None:
    height = now.height[stack]
    now.boxes[stack, height], now.stack_of[box] = box, stack
    now.earliest[stack, height + 1] = min(now.earliest[stack, height], expected)
    now.height[stack] = height + 1


@leaf
def _least_buried(bay: BayContents, now: _Rollout, group: int) -> int:
    for depth in range(bay.tiers + 1):
        for stack in range(len(now.height)):
            if depth < now.height[stack]:
                box = now.boxes[stack, now.height[stack] - 1 - depth]
                if bay.interchangeable[box] == group:
                    return int(box)
    return -1


@leaf
def _min_max(bay: BayContents, now: _Rollout, source: int, box: int) -> int:
    """The stack that is first disturbed soonest after the box leaves; else the one that is last."""
    best, least, sooner = -1, inf, _SOONER * sqrt(bay.beliefs[box, 1])
    for stack in range(len(now.height)):
        height = now.height[stack]
        if stack != source and height < bay.tiers:
            lead = now.earliest[stack, height] - sooner * height - bay.beliefs[box, 0]
            rank = lead if lead > 0 else 2 * _NEVER - lead
            if rank < least:
                best, least = stack, rank
    return best
