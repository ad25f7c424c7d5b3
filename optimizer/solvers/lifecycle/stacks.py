"""What it costs, in reshuffles, to put a box on a stack: its own, and those of later boxes."""

from typing import NamedTuple

import numpy as np

from optimizer.equipment import lift
from optimizer.jit import Floats, Ints, kernel, leaf
from optimizer.solvers.lifecycle.beliefs import (
    NEVER,
    Belief,
    Knowledge,
    believe,
    mean_time,
    outstays,
)

_PROMISED = 2.0  # reshuffles, for taking the last slot from a box that is on its way


class Room(NamedTuple):
    """The worth of free slots to later boxes, in reshuffles and mean dwells."""

    rent: float  # of a ground slot that is free for good
    fall: float  # the share of that which is lost from the ground to the top
    delay: float  # a slot is worth half if it is free for only this long ...
    delay_per_tier: float  # ... and this for each box that must come before
    overstay: float  # the rents that a box will pay elsewhere once it is reshuffled
    per_tier: float = -0.04  # for each box beneath: a slight liking for stacks that are begun


@leaf
def _worth(room: Room, height: int, tiers: int, time: float) -> float:
    """Of the slots above `height`, to boxes that must be gone within `time`."""
    worth = 0.0
    for level in range(1, tiers - height + 1):
        share = 1.0 - room.fall * (height + level - 1) / tiers
        worth += share * time * time / (time + room.delay + room.delay_per_tier * level)
    return worth


@leaf
def stack_on(
    room: Room, scarcity: float, box: Belief, below: Belief, height: int, tiers: int
) -> tuple[float, float, Belief]:
    """The chance that the box blocks, its whole cost, and the stack's new first departure.

    The free slots were open until `was`. Now one fewer is open until `now`, then all again.
    """
    chance, first = outstays(box, below)
    was, now = mean_time(below), max(mean_time(first), 0.0)
    spent = (
        _worth(room, height, tiers, was)
        - _worth(room, height + 1, tiers, now)
        - _worth(room, height, tiers, max(was - now, 0.0))
        + room.overstay * (mean_time(box) - now)
    )
    return chance, chance + scarcity * room.rent * spent + room.per_tier * height, first


@leaf
def first_departure(
    known: Knowledge, start_s: Floats, expected_s: Floats, stack: int, height: int
) -> Belief:
    first = (NEVER, 0.0)
    for tier in range(height):
        first = outstays(believe(known, start_s[stack, tier], expected_s[stack, tier]), first)[1]
    return first


@kernel
def best_relocation(
    known: Knowledge,
    room: Room,
    scarcity: float,
    price_kwh: float,
    crane: Floats,
    height: Ints,
    weight_t: float,
    start_s: Floats,
    expected_s: Floats,
    row: Ints,
    tiers: int,
    source: int,
    tier: int,
    candidates: Ints,
) -> tuple[int, float]:
    """The stack for the box at (`source`, `tier`), and the chance that it blocks there too."""
    box = believe(known, start_s[source, tier - 1], expected_s[source, tier - 1])
    best, least_kwh, best_chance = candidates[0], np.inf, 1.0
    for stack in candidates:
        under = min(height[stack], tiers - 1)
        below = first_departure(known, start_s, expected_s, stack, under)
        chance, cost, _ = stack_on(room, scarcity, box, below, under, tiers)
        kwh = price_kwh * (cost + _PROMISED * (height[stack] - under))
        kwh += lift(crane, weight_t, row[source], tier, row[stack], under + 1)[0]
        kwh += lift(crane, weight_t, row[stack], under + 1, 0, 1)[0]
        if kwh < least_kwh:
            best, least_kwh, best_chance = stack, kwh, chance
    return best, best_chance
