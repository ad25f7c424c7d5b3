"""Tools of the search's inner loop."""

import numpy as np
from numpy.typing import NDArray

from optimizer.jit import leaf

NONE = -1
Dice = NDArray[np.uint64]  # one word of random state


@leaf
def uniform(dice: Dice) -> float:
    """Knuth's 64-bit congruential generator. Unlike a numpy `Generator`, it is inlined."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(dice[0] >> np.uint64(11)) * 2.0**-53)


@leaf
def pick(dice: Dice, limit: int) -> int:
    return int(uniform(dice) * limit)


@leaf
def pick_small(dice: Dice, limit: int) -> int:
    """Below the limit, and half of the time in its lowest eighth."""
    draw = uniform(dice)
    return int(draw * draw * draw * limit)
