"""What a box costs on a stack, in reshuffles: its own, and those of the boxes that come later.

Its own is the chance that it outstays a box beneath it. The rest is a rent for the room that it
takes. A stack's free slots are worth more the longer it will stand undisturbed, so a box pays
little on a stack that leaves just after it, and much on the ground.
"""

from math import exp, sqrt
from typing import NamedTuple

from optimizer.jit import Floats, leaf

# The mean and variance of a box's time left, and the spread that it shares with its group.
Belief = tuple[float, float, float]
# The same of a stack's first departure, with the spread shared with the top box's group; the mean
# and variance of the first departure beneath that group's boxes; and that group.
StackBelief = tuple[float, float, float, float, float, float]

_NEVER = 100.0  # the cube root of a million mean dwells
GROUND: StackBelief = (_NEVER, 0.0, 0.0, _NEVER, 0.0, -1.0)


class Rents(NamedTuple):
    """See `LifecycleParameters`."""

    slot_rent: float
    overstay_rent: float
    short_stay: float
    group_rent_share: float


@leaf
def belief_of(beliefs: Floats, row: int) -> Belief:
    return beliefs[row, 0], beliefs[row, 1], beliefs[row, 2]


@leaf
def _mean_time(mean: float, variance: float) -> float:
    return max(mean * (mean * mean + 3.0 * variance), 0.0)


@leaf
def outstays(
    mean: float, variance: float, other_mean: float, other_variance: float, covariance: float
) -> tuple[float, float, float]:
    """The chance that one outstays the other, and the mean and variance of the first to leave.

    Those are Clark's (1961) moments of the minimum of two normals. The normal distribution is
    formula 26.2.16 of Abramowitz and Stegun.
    """
    spread = sqrt(max(variance + other_variance - 2.0 * covariance, 1e-12))
    lead = mean - other_mean
    z = lead / spread
    if abs(z) > 5.0:
        return (1.0, other_mean, other_variance) if z > 0 else (0.0, mean, variance)
    density = 0.3989422804 * exp(-0.5 * z * z)
    t = 1.0 / (1.0 + 0.33267 * abs(z))
    tail = density * t * (0.4361836 + t * (-0.1201676 + t * 0.9372980))
    chance = 1.0 - tail if z > 0 else tail
    earlier = -lead * chance - spread * density
    square = variance * (1 - chance) + (lead**2 + other_variance) * chance + lead * spread * density
    return chance, mean + earlier, max(square - earlier * earlier, 1e-12)


@leaf
def with_box(below: StackBelief, box: Belief, group: int) -> tuple[float, StackBelief]:
    """The chance that the box outstays one beneath it, and the stack with the box on top."""
    same = group >= 0 and below[5] == group
    shared = below[2] if same else 0.0
    chance, mean, variance = outstays(box[0], box[1], below[0], below[1], shared * box[2])
    beneath = (below[3], below[4]) if same else (below[0], below[1])
    shared = shared * chance + box[2] * (1 - chance)
    return chance, (mean, variance, shared, beneath[0], beneath[1], float(group))


@leaf
def _worth(rents: Rents, height: int, tiers: int, time: float) -> float:
    """Of the slots above `height`, in slot rents, to boxes that must be gone within `time`."""
    worth = 0.0
    for level in range(1, tiers - height + 1):
        # A slot is worth less the higher it is, and the more boxes must come before it is used.
        share = (tiers - height - level + 1) / tiers
        worth += share * time * time / (time + rents.short_stay * level)
    return worth


@leaf
def stack_on(
    rents: Rents,
    below: StackBelief,
    box: Belief,
    group: int,
    interchangeable: bool,
    height: int,
    tiers: int,
) -> tuple[float, float, StackBelief]:
    """The chance that the box must be reshuffled, the rents that it pays, and the new stack.

    The free slots were open until `was`. Now one fewer is open until `now`, and then all again.
    An `interchangeable` box is never in the way of its own group.
    """
    chance, stack = with_box(below, box, group)
    was, now = _mean_time(below[0], below[1]), _mean_time(stack[0], stack[1])
    undisturbed = now
    if interchangeable and group >= 0 and below[5] == group:
        chance, mean, variance = outstays(box[0], box[1], below[3], below[4], 0.0)
        undisturbed = _mean_time(mean, variance)
    paid = rents.slot_rent * (
        _worth(rents, height, tiers, was)
        - _worth(rents, height + 1, tiers, now)
        - _worth(rents, height, tiers, max(was - now, 0.0))
    )
    paid += rents.overstay_rent * (_mean_time(box[0], box[1]) - undisturbed)
    return chance, paid * (rents.group_rent_share if interchangeable and group >= 0 else 1.0), stack
