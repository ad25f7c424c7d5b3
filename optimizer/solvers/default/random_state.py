"""Random numbers for the annealer's inner loop, where numpy's generator is too slow."""

import numpy as np
from numpy.typing import NDArray

from optimizer.jit import leaf

RandomState = NDArray[np.uint64]  # one word


@leaf
def uniform(random: RandomState) -> float:
    """Knuth's 64-bit congruential generator. Unlike a numpy `Generator`, it is inlined."""
    random[0] = random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(random[0] >> np.uint64(11)) * 2.0**-53)


@leaf
def pick(random: RandomState, limit: int) -> int:
    return int(uniform(random) * limit)


@leaf
def pick_small(random: RandomState, limit: int) -> int:
    """Below the limit, and half of the time in its lowest eighth."""
    draw = uniform(random)
    return int(draw * draw * draw * limit)
