"""Relocation when the order of departures is known: beam search, one relocation a level.

Each state is ranked by the relocations that the min-max rule needs to empty the bay from it. A bay
is an array of its stacks, each with its height and then its boxes' places in the order.
"""

import numpy as np

from optimizer.jit import Floats, Ints, kernel, leaf

_WIDTH = 48
_NONE = 10**6  # the first departure from an empty stack


@kernel
def least_reshuffles(starts: Ints, tiers: int) -> Floats:
    """For each of these bays, the fewest further reshuffles that the search found from it."""
    n_starts, n_stacks, _ = starts.shape
    size = max(_WIDTH, n_starts) * n_stacks
    beam, ahead = np.zeros((2, size, n_stacks, starts.shape[2]), np.int64)
    origin, next_origin, ranks, kept = np.zeros((4, size), np.int64)
    least, scratch = np.empty(n_starts), np.empty_like(starts[0])
    for start in range(n_starts):
        _copy(starts[start], beam[start])
        _copy(starts[start], scratch)
        least[start], origin[start] = _empty_by_min_max(scratch, tiers), start
    width, depth = n_starts, 0
    while width:
        depth, found = depth + 1, 0
        for state in range(width):
            source = _next_to_dig(beam[state])
            if source < 0 or depth - 1 + _in_the_way(beam[state]) >= least.min():
                continue
            tried_ground = False
            for to in range(n_stacks):
                height = beam[state, to, 0]
                if to == source or height >= tiers or (height == 0 and tried_ground):
                    continue
                tried_ground |= height == 0
                _copy(beam[state], ahead[found])
                _move(ahead[found], source, to)
                _copy(ahead[found], scratch)
                total, own = depth + _empty_by_min_max(scratch, tiers), origin[state]
                least[own], next_origin[found] = min(least[own], total), own
                ranks[found] = total * 1000 + _in_the_way(ahead[found])
                found += 1
        width = min(found, _WIDTH)
        for place in range(width):
            kept[place] = ranks[:found].argmin()
            ranks[kept[place]] = _NONE * _NONE
            _copy(ahead[kept[place]], beam[place])
            origin[place] = next_origin[kept[place]]
    return least


@leaf
def _copy(source: Ints, target: Ints) -> None:
    for stack in range(len(source)):
        for at in range(source[stack, 0] + 1):
            target[stack, at] = source[stack, at]


@leaf
def _first(bay: Ints, stack: int) -> int:
    first = _NONE
    for tier in range(1, bay[stack, 0] + 1):
        first = min(first, bay[stack, tier])
    return first


@leaf
def _next_to_dig(bay: Ints) -> int:
    """Hand out the boxes that lie open. Returns the stack of the first that does not, or -1."""
    while True:
        source, least = -1, _NONE
        for stack in range(len(bay)):
            first = _first(bay, stack)
            if first < least:
                source, least = stack, first
        if source < 0 or bay[source, bay[source, 0]] != least:
            return source
        bay[source, 0] -= 1


@leaf
def _move(bay: Ints, source: int, to: int) -> None:
    """With -1, to another bay."""
    if to >= 0:
        bay[to, 0] += 1
        bay[to, bay[to, 0]] = bay[source, bay[source, 0]]
    bay[source, 0] -= 1


@leaf
def _in_the_way(bay: Ints) -> int:
    """The boxes that stand on one that leaves before them: a lower bound."""
    count = 0
    for stack in range(len(bay)):
        first = _NONE
        for tier in range(1, bay[stack, 0] + 1):
            count += bay[stack, tier] > first
            first = min(first, bay[stack, tier])
    return count


@leaf
def _empty_by_min_max(bay: Ints, tiers: int) -> int:
    moves, source = 0, _next_to_dig(bay)
    while source >= 0:
        box, best, least = bay[source, bay[source, 0]], -1, 3 * _NONE
        for stack in range(len(bay)):
            if stack != source and bay[stack, 0] < tiers:
                lead = _first(bay, stack) - box
                rank = lead if lead > 0 else _NONE - lead
                if rank < least:
                    best, least = stack, rank
        _move(bay, source, best)
        moves, source = moves + 1, _next_to_dig(bay)
    return moves
