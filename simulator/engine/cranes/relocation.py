"""Where a box goes that stands on one that must leave."""

from collections import Counter
from collections.abc import Callable, Iterator
from itertools import accumulate
from math import inf, isnan

import numpy as np
from simpy import Event

from optimizer.jit import Ints
from optimizer.rules.box_by_box import NEVER_S, min_max_rank
from simulator.engine.work import Visit, WorkOrder
from simulator.terminal.box import Box
from simulator.terminal.yard import YardState

# From the stack whose top box must move and the stacks of one bay with room, one of the latter.
Rule = Callable[[int, list[int]], int]


def built_in_rule(name: str, yard: YardState, rng: np.random.Generator) -> Rule:
    stacks, row = yard.stacks, yard.stack_row

    def levelling(source: int, candidates: list[int]) -> int:
        return min([(len(stacks[to]), abs(row[to] - row[source]), to) for to in candidates])[2]

    def nearest(source: int, candidates: list[int]) -> int:
        return min(candidates, key=lambda to: (abs(row[to] - row[source]), len(stacks[to])))

    def random(source: int, candidates: list[int]) -> int:
        return candidates[int(rng.random() * len(candidates))]

    def min_max(source: int, candidates: list[int]) -> int:
        leaves_s = stacks[source][-1].expected_departure_s
        if isnan(leaves_s):
            return levelling(source, candidates)
        ranks = [
            min_max_rank(leaves_s, min(map(_expected_s, stacks[to]), default=inf))
            for to in candidates
        ]
        best = min(ranks)
        tied = [to for to, rank in zip(candidates, ranks, strict=True) if rank == best]
        return levelling(source, tied)

    return {"levelling": levelling, "nearest": nearest, "random": random, "min-max": min_max}[name]


def _expected_s(box: Box) -> float:
    return NEVER_S if isnan(box.expected_departure_s) else box.expected_departure_s


class Relocator:
    """Finds room for reshuffles, and holds back the retrievals for which there is none."""

    def __init__(self, yard: YardState, rule: Rule) -> None:
        self._yard, self._rule = yard, rule
        # Stacks that a crane has left in mid-dig. Filling one could undo its work for ever.
        self.being_dug: set[int] = set()
        # Both ends of a reshuffle to another bay: nobody touches them until the event.
        self.locked: dict[int, Event] = {}
        self.held_back: list[tuple[WorkOrder, Event]] = []
        self._bays_with_room: dict[int, tuple[int, Ints]] = {}  # by kind, as of a yard version

    def destination(self, source: int) -> int | None:
        """For the top box: a stack of its bay, else of the nearest bay that can take it."""
        yard = self._yard
        box = yard.stacks[source][-1]
        candidates = self._in_bay(source, box) or next(self._by_distance(source, box), [])
        return self._rule(source, candidates) if candidates else None

    def blockers(self, visit: Visit) -> list[Box]:
        boxes = self._yard.stacks[visit.stack]
        tier = len(boxes)
        while boxes[tier - 1] is not visit.box:
            tier -= 1
        return boxes[tier:]

    def can_dig(self, visit: Visit) -> bool:
        """Whether the yard has room for the boxes above this one."""
        source = visit.stack
        if self._yard.stacks[source][-1] is visit.box:
            return True
        blockers = self.blockers(visit)
        room = self._in_bay(source, blockers[0])
        if len(room) >= len(blockers) or self._slots(room) >= len(blockers):
            return True
        needs = Counter(box.kind for box in blockers)
        return all(
            any(
                slots >= needs[box.kind]
                for slots in accumulate(map(self._slots, self._by_distance(source, box)))
            )
            for box in {box.kind: box for box in blockers}.values()
        )

    def resume_one(self) -> None:
        """Let the oldest retrieval go on that now has room; its end resumes the next."""
        for position, (order, resume) in enumerate(self.held_back):
            if self.can_dig(order.visit):
                del self.held_back[position]
                resume.succeed()
                return

    def waits(self) -> list[str]:
        return [
            f"the truck for box {order.visit.box.id} waits for room for "
            f"{', '.join(box.id for box in self.blockers(order.visit))} above it"
            for order, _ in self.held_back
        ]

    def _slots(self, stacks: list[int]) -> int:
        yard = self._yard
        return sum([yard.tiers[yard.stack_bay[to]] - len(yard.stacks[to]) for to in stacks])

    def _in_bay(self, source: int, box: Box) -> list[int]:
        yard = self._yard
        return self._untouched(source, yard.stacks_with_room(yard.stack_bay[source], box.length_ft))

    def _by_distance(self, source: int, box: Box) -> Iterator[list[int]]:
        """The stacks that can take the box, bay by bay, nearest first."""
        yard, site = self._yard, self._yard.site
        version, bays = self._bays_with_room.get(box.kind, (-1, None))
        if bays is None or version != yard.version:
            bays = np.flatnonzero(site.accepts[box.kind])
        metres = site.crane_m(yard.stack_bay[source], bays).round(3)
        with_room = []
        for bay in bays[metres.argsort(kind="stable")].tolist():
            if stacks := yard.stacks_with_room(bay, box.length_ft):
                with_room.append(bay)
                if stacks := self._untouched(source, stacks):
                    yield stacks
        # Only a nearly full yard is searched to its end, and then by many waiting trucks.
        self._bays_with_room[box.kind] = (yard.version, np.array(sorted(with_room), np.int64))

    def _untouched(self, source: int, stacks: list[int]) -> list[int]:
        dug, locked = self.being_dug, self.locked
        if source in stacks:
            stacks.remove(source)
        if dug or locked:
            return [to for to in stacks if to not in dug and to not in locked]
        return stacks
