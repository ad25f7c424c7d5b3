"""What it costs, in reshuffles, to put a box on a stack: its own, and those of later boxes."""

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


@leaf
def _room_worth(T: Floats, height: int, tiers: int, time: float) -> float:
    worth = 0.0
    for level in range(1, tiers - height + 1):
        rent = 1.0 - T[1] * (height + level - 1) / tiers
        worth += rent * time * time / (time + T[2] + T[3] * level)
    return worth


@leaf
def stack_on(
    T: Floats, rent: float, box: Belief, below: Belief, height: int, tiers: int
) -> tuple[float, float, Belief]:
    """The chance that the box blocks, its whole cost, and the stack's new first departure."""
    chance, first = outstays(box, below)
    was, now = mean_time(*below), max(mean_time(*first), 0.0)
    room = (
        _room_worth(T, height, tiers, was)
        - _room_worth(T, height, tiers, max(was - now, 0.0))
        - _room_worth(T, height + 1, tiers, now)
        + T[4] * (mean_time(*box) - now)
    )
    return chance, chance + rent * room, first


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
    T: Floats,
    known: Knowledge,
    rent: float,
    kwh_per_reshuffle: float,
    figures: Floats,
    height: Ints,
    weight_t: Floats,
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
    tonnes = weight_t[source, tier - 1]
    best, least, best_chance = candidates[0], np.inf, 1.0
    for stack in candidates:
        below = first_departure(known, start_s, expected_s, stack, height[stack])
        chance, cost, _ = stack_on(T, rent, box, below, height[stack], tiers)
        if height[stack] >= tiers:
            cost += 2.0  # its room is promised to a box on its way
        to_tier = min(height[stack] + 1, tiers)
        kwh = kwh_per_reshuffle * cost
        kwh += lift(figures, tonnes, row[source], tier, row[stack], to_tier)[0]
        kwh += lift(figures, tonnes, row[stack], to_tier, 0, 1)[0]
        if kwh < least:
            best, least, best_chance = stack, kwh, chance
    return best, best_chance
