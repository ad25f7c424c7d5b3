"""Tools of the search's inner loop."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

NONE = -1
Dice = NDArray[np.uint64]  # one word of random state

_Function = TypeVar("_Function", bound=Callable[..., Any])


def inner(function: _Function) -> _Function:
    """A `leaf` that only compiled code calls. With no way in from Python it compiles faster."""
    compile_ = numba.njit(
        error_model="numpy",
        forceinline=True,
        _nrt=False,
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
    )
    return cast(_Function, compile_(function))


@inner
def uniform(dice: Dice) -> float:
    """Knuth's 64-bit congruential generator. Unlike a numpy `Generator`, it is inlined."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(dice[0] >> np.uint64(11)) * 2.0**-53)


@inner
def pick(dice: Dice, limit: int) -> int:
    return int(uniform(dice) * limit)


@inner
def pick_small(dice: Dice, limit: int) -> int:
    """Below the limit, and half of the time in its lowest eighth."""
    draw = uniform(dice)
    return int(draw * draw * draw * limit)
