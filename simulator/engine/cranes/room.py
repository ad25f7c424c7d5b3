"""Room for reshuffles: where there is some, and the retrievals that wait for it."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from itertools import accumulate
from math import inf

import numpy as np
from simpy import Event

from optimizer.jit import Ints
from simulator.engine.clock import Clock
from simulator.engine.logs import Log
from simulator.engine.work import Visit, WorkOrder
from simulator.terminal.box import Box
from simulator.terminal.yard import YardState


class Relocator:
    def __init__(
        self, yard: YardState, rule: Callable[[int, list[int]], int], env: Clock, log: Log
    ) -> None:
        """`rule` picks one of a bay's stacks with room, for the top box of a stack."""
        self._yard, self._rule, self._env, self._log = yard, rule, env, log
        self._has_bays = [any(bays) for bays in yard.accepts]  # by kind
        # Stacks that a crane has left in mid-dig. Filling one could undo its work for ever.
        self.being_dug: set[int] = set()
        # Both ends of a reshuffle to another bay: nobody touches them until the event.
        self.locked: dict[int, Event] = {}
        self.held_back: list[tuple[WorkOrder, Event, float]] = []  # and since when
        self._bays_with_room: dict[tuple[int, int], tuple[int, Ints]] = {}  # as of a yard version

    def destination(self, source: int) -> int | None:
        """For the top box: a stack of its bay, else of the nearest bay that can take it."""
        yard = self._yard
        box = yard.stacks[source][-1]
        candidates = self._in_bay(source, box) or next(self._by_distance(source, box), [])
        return self._rule(source, candidates) if candidates else None

    def choose_in_bay(self, source: int, among: Collection[int]) -> int | None:
        """For the top box: the rule's choice of these stacks; None if none can take it."""
        box = self._yard.stacks[source][-1]
        candidates = [to for to in self._in_bay(source, box) if to in among]
        return self._rule(source, candidates) if candidates else None

    def broken_rule(self, source: int, to: int) -> str | None:
        """Why the top box of one stack could not stand on the other; None if it could."""
        yard = self._yard
        if not yard.stacks[source]:
            return f"stack {source} is empty"
        if source == to:
            return "the two stacks are the same"
        box, bay, tier = yard.stacks[source][-1], yard.stack_bay[to], len(yard.stacks[to]) + 1
        if yard.has_room(to, box) and (
            yard.accepts[box.kind][bay] or to in self._in_bay(source, box)
        ):
            return None
        if tier > yard.tiers[bay]:
            return f"stack {to} is full"
        return (
            yard.fault(box, to, tier) or yard.broken_rule(box, to) or "the bay is not for the box"
        )

    def allows(self, source: int, to: int) -> bool:
        """Whether the move breaks no rule, and no crane has left either stack in mid-dig."""
        return not self.broken_rule(source, to) and len(self._untouched(-1, [source, to])) == 2

    def destinations(self, source: int, bay: int | None = None) -> list[int]:
        """The stacks on which the top box may be put now: of its own bay, or of another."""
        first_stack = self._yard.first_stack
        bay = self._yard.stack_bay[source] if bay is None else bay
        return [
            to for to in range(first_stack[bay], first_stack[bay + 1]) if self.allows(source, to)
        ]

    def blockers(self, visit: Visit) -> list[Box]:
        boxes = self._yard.stacks[visit.stack]
        tier = len(boxes)
        while boxes[tier - 1] is not visit.box:
            tier -= 1
        return boxes[tier:]

    def can_dig(self, visit: Visit) -> bool:
        """Whether the yard has room for the boxes above this one."""
        source, yard = visit.stack, self._yard
        if yard.stacks[source][-1] is visit.box:
            return True
        blockers, is_quiet = self.blockers(visit), not (self.being_dug or self.locked)
        if is_quiet and yard.has_slots(yard.stack_bay[source], blockers[0], len(blockers), source):
            return True
        room = self._in_bay(source, blockers[0])
        if len(room) >= len(blockers) or self._slots(room) >= len(blockers):
            return True
        needs = Counter(box.needs for box in blockers)
        return all(
            any(
                slots >= needs[box.needs]
                for slots in accumulate(map(self._slots, self._by_distance(source, box)))
            )
            for box in {box.needs: box for box in blockers}.values()
        )

    def wait_for_room(self, order: WorkOrder) -> Event:
        self.held_back.append((order, resume := self._env.event(), self._env.now))
        self.resume_one()
        return resume

    def resume_one(self) -> None:
        """Let the oldest retrieval go on that now has room; its end resumes the next."""
        for position, (order, resume, since_s) in enumerate(self.held_back):
            if self.can_dig(order.visit):
                del self.held_back[position]
                self._log.add(self._log.pack(order.visit.box.number, since_s, self._env.now))
                resume.succeed()
                return

    def log_unfinished(self, log: Log) -> None:
        for order, _, since_s in self.held_back:
            log.add(log.pack(order.visit.box.number, since_s, inf))

    def waits(self) -> list[str]:
        return [
            f"the truck for box {order.visit.box.id} waits for room for "
            f"{', '.join(box.id for box in self.blockers(order.visit))} above it"
            for order, *_ in self.held_back
        ]

    def _slots(self, stacks: list[int]) -> int:
        yard = self._yard
        return sum([yard.tiers[yard.stack_bay[to]] - len(yard.stacks[to]) for to in stacks])

    def _in_bay(self, source: int, box: Box) -> list[int]:
        """A box that was found where it must not be put leaves that bay, if any bay is for it."""
        yard, kind = self._yard, box.kind
        bay = yard.stack_bay[source]
        if not yard.accepts[kind][bay] and self._has_bays[kind]:
            return []
        return self._untouched(source, yard.stacks_with_room(bay, box))

    def _by_distance(self, source: int, box: Box) -> Iterator[list[int]]:
        """The stacks that can take the box, bay by bay, nearest first."""
        yard, site = self._yard, self._yard.site
        version, bays = self._bays_with_room.get(box.needs, (-1, None))
        if bays is None or version != yard.version:
            bays = np.flatnonzero(site.accepts[box.kind])
        metres = site.crane_m(yard.stack_bay[source], bays).round(3)
        with_room = []
        for bay in bays[metres.argsort(kind="stable")].tolist():
            if stacks := yard.stacks_with_room(bay, box):
                with_room.append(bay)
                if stacks := self._untouched(source, stacks):
                    yield stacks
        # Only a nearly full yard is searched to its end, and then by many waiting trucks.
        self._bays_with_room[box.needs] = (yard.version, np.array(sorted(with_room), np.int64))

    def _untouched(self, source: int, stacks: list[int]) -> list[int]:
        dug, locked = self.being_dug, self.locked
        if source in stacks:
            stacks.remove(source)
        if dug or locked:
            return [to for to in stacks if to not in dug and to not in locked]
        return stacks
