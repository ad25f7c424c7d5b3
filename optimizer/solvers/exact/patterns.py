"""Patterns: the ways to spread a bay's new boxes over its stacks, whichever boxes they are.

A bay's best patterns form a trade-off between reshuffles and kWh, found by dynamic programming.
"""

import heapq
import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from optimizer.bound.costs import Costs
from optimizer.jit import Ints
from optimizer.problem import Problem

TradeOff = list[
    tuple[int, float]
]  # (units of reshuffle, kWh), rising in one and falling in the other
Piles = tuple[tuple[int, int], ...]  # (stack, new boxes on it)
_NOTHING: TradeOff = [(0, 0.0)]


class Patterns:
    """Reshuffles are counted in whole units, `units_per_reshuffle` to one."""

    def __init__(self, problem: Problem, costs: Costs, free: Ints) -> None:
        site, n_jobs = problem.site, len(problem.jobs)
        tiers = len(costs.reshuffles)
        self.units_per_reshuffle = (
            math.lcm(*range(1, tiers + 1)) if problem.count == "expected" else 1
        )
        self._room = problem.arrays.bay_room.clip(0, n_jobs).tolist()
        self._stacks: list[list[int]] = [[] for _ in range(site.n_bays)]
        self._piles: dict[int, list[tuple[int, float]]] = {}
        for stack in free.nonzero()[0].tolist():
            self._stacks[site.stack_bay[stack]].append(stack)
            height, row = problem.yard.height[stack], site.stack_row[stack] - 1
            units, kwh = 0, 0.0
            self._piles[stack] = [(units, kwh)]
            for tier in range(height, height + free[stack]):
                units += round(costs.reshuffles[height, tier] * self.units_per_reshuffle)
                kwh += float(costs.slot_kwh[row, tier])
                self._piles[stack].append((units, kwh))
        self.trade_off = cache(self._trade_off)

    def room(self, bay: int) -> int:
        slots = sum(len(self._piles[stack]) - 1 for stack in self._stacks[bay])
        return int(min(self._room[bay], slots))

    def _trade_off(self, bay: int, boxes: int, first: int = 0) -> TradeOff:
        """The best that these boxes can do on the bay's open stacks from `first` on."""
        if boxes == 0:
            return _NOTHING
        if first == len(self._stacks[bay]):
            return []
        piles = self._piles[self._stacks[bay][first]][: boxes + 1]
        return _non_dominated(
            (units + more_units, kwh + more_kwh)
            for here, (units, kwh) in enumerate(piles)
            for more_units, more_kwh in self.trade_off(bay, boxes - here, first + 1)
        )

    def fewest_units(self, bays: Iterable[int], boxes: int) -> float:
        """The fewest reshuffles of so many boxes in these bays, whatever the energy."""
        fewest = [0.0] + [math.inf] * boxes
        for bay in bays:
            own = [
                self.trade_off(bay, here)[0][0] for here in range(min(self.room(bay), boxes) + 1)
            ]
            fewest = [
                min(fewest[total - here] + units for here, units in enumerate(own[: total + 1]))
                for total in range(boxes + 1)
            ]
        return fewest[boxes]

    def cheapest_first(
        self, loads: Sequence[tuple[int, int]], limit: int
    ) -> Iterator[tuple[float, Piles]]:
        """Every way to stack these (bay, boxes) within a reshuffle limit, by rising kWh."""
        later = [_NOTHING]
        for bay, boxes in reversed(loads[1:]):
            later.append(
                _non_dominated(
                    (units + more_units, kwh + more_kwh)
                    for units, kwh in self.trade_off(bay, boxes)
                    for more_units, more_kwh in later[-1]
                    if units + more_units <= limit
                )
            )
        later.reverse()

        # Best first, on the exact cost of the best completion; of equals, the most complete.
        heap: list[tuple[float, int, int, int, int, float, Piles]]
        heap = [(0.0, 0, 0, loads[0][1], limit, 0.0, ())]
        while heap:
            _, back, first, boxes, spare, spent, piles = heapq.heappop(heap)
            load, first = -back, -first
            if boxes == 0:
                load, first = load + 1, 0
                if load == len(loads):
                    yield spent, piles
                    continue
                boxes = loads[load][1]
            bay = loads[load][0]
            stack = self._stacks[bay][first]
            for here, (units, kwh) in enumerate(self._piles[stack][: boxes + 1]):
                rest = self.trade_off(bay, boxes - here, first + 1)
                best = spent + kwh + _least_kwh(rest, later[load], spare - units)
                if best < math.inf:
                    grown = (*piles, (stack, here)) if here else piles
                    step = (boxes - here, spare - units, spent + kwh, grown)
                    heapq.heappush(heap, (round(best, 9), -load, -first - 1, *step))


def _non_dominated(points: Iterable[tuple[int, float]]) -> TradeOff:
    trade_off: TradeOff = []
    for point in sorted(points):
        if not trade_off or point[1] < trade_off[-1][1]:
            trade_off.append(point)
    return trade_off


def _least_kwh(one: TradeOff, other: TradeOff, limit: int) -> float:
    least = math.inf
    for units, kwh in one:
        within = bisect_right(other, (limit - units, math.inf))
        if within:
            least = min(least, kwh + other[within - 1][1])
    return least
