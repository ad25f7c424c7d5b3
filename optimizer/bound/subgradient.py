"""Shor's r-algorithm, which climbs a concave function from its subgradients alone.

It dilates space along the difference of successive subgradients, so it needs no scaling and
does not zigzag along a ridge. The caller evaluates `point` and calls `climb`, in turns.
"""

from typing import NamedTuple

import numpy as np

from optimizer.jit import Floats, leaf

_DILATION = 3.0  # the factor of each dilation; more converges faster, but less surely
# Factors on the step: longer if a direction still climbs after two, shorter if one overshoots.
_LONGER, _SHORTER = 1.3, 0.95
_STEP, _STEPS_TAKEN = range(2)


class Ascent(NamedTuple):
    point: Floats
    space: Floats  # the transpose of the map from dilated space to the caller's
    direction: Floats
    slope: Floats  # the subgradient at the last turn, in dilated space
    scratch: Floats
    line: Floats  # the step's length, and the steps taken along this direction


def new_ascent(start: Floats, step: float) -> Ascent:
    size = len(start)
    return Ascent._make([start.copy(), np.eye(size), *np.zeros((3, size)), np.array([step, 0.0])])


@leaf
def climb(ascent: Ascent, gradient: Floats) -> float:
    """Move `point` on, given the subgradient there. Returns how far it moved."""
    line, direction = ascent.line, ascent.direction
    if _dot(direction, gradient) > 0.0:
        if line[_STEPS_TAKEN] >= 2:
            line[_STEP] *= _LONGER
    else:
        if line[_STEPS_TAKEN] == 1:
            line[_STEP] *= _SHORTER
        line[_STEPS_TAKEN] = 0
        _turn(ascent, gradient)
    line[_STEPS_TAKEN] += 1
    _add(ascent.point, line[_STEP], direction)
    return float(line[_STEP] * np.sqrt(_dot(direction, direction)))


@leaf
def _turn(ascent: Ascent, gradient: Floats) -> None:
    space, slope, axis, direction = ascent.space, ascent.slope, ascent.scratch, ascent.direction
    size = len(slope)
    for row in range(size):
        dilated = _dot(space[row], gradient)
        axis[row], slope[row] = dilated - slope[row], dilated
    shrink = (1.0 / _DILATION - 1.0) / max(_dot(axis, axis), 1e-200)
    _add(slope, shrink * _dot(axis, slope), axis)
    direction[:] = 0.0
    for row in range(size):
        _add(direction, axis[row], space[row])
    for row in range(size):
        _add(space[row], shrink * axis[row], direction)
    direction[:] = 0.0
    norm = max(np.sqrt(_dot(slope, slope)), 1e-100)
    for row in range(size):
        _add(direction, slope[row] / norm, space[row])


@leaf
def _dot(left: Floats, right: Floats) -> float:
    """In four sums that do not wait for each other, in the same order on every machine."""
    a = b = c = d = 0.0
    whole = len(left) // 4
    for index in range(whole):
        a += left[4 * index] * right[4 * index]
        b += left[4 * index + 1] * right[4 * index + 1]
        c += left[4 * index + 2] * right[4 * index + 2]
        d += left[4 * index + 3] * right[4 * index + 3]
    for index in range(4 * whole, len(left)):
        a += left[index] * right[index]
    return a + b + c + d


@leaf
def _add(target: Floats, factor: float, source: Floats) -> None:
    for index in range(len(target)):
        target[index] += factor * source[index]
