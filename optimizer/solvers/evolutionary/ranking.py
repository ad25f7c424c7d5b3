"""NSGA-II's non-dominated sorting and crowding distance, for two objectives."""

import numpy as np

from optimizer.jit import Floats, Ints, kernel, leaf
from optimizer.solvers.evolutionary.operators import dominates


@kernel
def standings(scores: Floats) -> Floats:
    """Each row's front number (from 0) and its negated crowding distance: less is better."""
    n = len(scores)
    standing = np.empty((n, 2))
    first, last, before = np.empty(n, np.int64), np.empty(n, np.int64), np.empty(n, np.int64)
    fronts = 0
    # In this order a row is dominated within a front only if that front's newest row does so.
    for row in sorted_rows(scores):
        front = 0
        while front < fronts and dominates(scores, last[front], row):
            front += 1
        if front == fronts:
            fronts += 1
            first[front], before[row] = row, -1
        else:
            before[row] = last[front]
        last[front] = row
        standing[row, 0], standing[row, 1] = front, -np.inf
    for front in range(fronts):
        after, row = last[front], before[last[front]]
        while row >= 0 and before[row] >= 0:
            distance = 0.0
            for objective in range(2):
                span = scores[last[front], objective] - scores[first[front], objective]
                if span:
                    distance += (scores[after, objective] - scores[before[row], objective]) / span
            standing[row, 1] = -distance
            after, row = row, before[row]
    return standing


@leaf
def precedes(pairs: Floats, a: int, b: int) -> bool:
    """Whether row `a` comes before row `b`: by the first column, ties by the second."""
    column = 1 if pairs[a, 0] == pairs[b, 0] else 0
    return bool(pairs[a, column] < pairs[b, column])


@kernel
def sorted_rows(pairs: Floats) -> Ints:
    """Row numbers in the order of `precedes`. Shell's sort, as numba's own is slow to compile."""
    rows = np.empty(len(pairs), np.int64)
    for index in range(len(rows)):
        rows[index] = index
    gap = len(rows)
    while gap > 1:
        gap = gap // 3 + 1
        for index in range(gap, len(rows)):
            row, place = rows[index], index
            while place >= gap and precedes(pairs, row, rows[place - gap]):
                rows[place] = rows[place - gap]
                place -= gap
            rows[place] = row
    return rows
