"""Which box meets a request: the one that is named, or under `any-of-group` the easiest like it.

When another box of the group is handed out, the two swap departures. So a group loses boxes at
the same times under every policy.
"""

from collections.abc import Callable

from optimizer.site import FLOWS
from simulator.engine.work import Visit, WorkOrder
from simulator.scenario.groups import BoxRegister
from simulator.terminal.box import Box
from simulator.terminal.yard import YardState


class Handout:
    def __init__(
        self,
        visits: list[Visit],
        yard: YardState,
        register: BoxRegister,
        any_of_group: tuple[bool, bool],
        travel_m: Callable[[list[int]], list[float]],
    ) -> None:
        self._visits, self._yard, self._travel_m = visits, yard, travel_m
        self._departure_s = register.departure_s
        self._flows = {flow for flow, on in zip(FLOWS, any_of_group, strict=True) if on}
        self._free: dict[int, dict[Visit, None]] = {}  # by group: stacked, and promised to nobody
        # For departures still to come whose box has left in another's place: who leaves instead.
        self._stand_in: dict[int, Visit] = {}
        self._stands_in_for: dict[Visit, int] = {}
        for visit in visits:
            if visit.ready:
                self.stacked(visit)

    def stacked(self, visit: Visit) -> None:
        promised = visit.departure and visit.departure.promised
        if self._interchangeable(visit.box) and not promised:
            self._free.setdefault(visit.box.group, {})[visit] = None

    def order(self, named: Box) -> WorkOrder:
        """The departure of this box has come."""
        visit = self._stand_in.pop(named.number, None) or self._visits[named.number]
        self._stands_in_for.pop(visit, None)
        visit.departure = WorkOrder(visit, named)
        return visit.departure

    def promise(self, order: WorkOrder) -> None:
        """Set a box aside: the least buried of the group, ties to the least crane travel."""
        free = self._free.get(order.named.group)
        if free:
            self._swap(order, self._easiest(free))
        self._set_aside(order)

    def take_highest(self, order: WorkOrder) -> None:
        """At the stack, a crane never digs past a box of the group, whoever it was promised to.

        Trucks do not reach a bay in the order in which their boxes were set aside.
        """
        visit = order.visit
        if not self._interchangeable(visit.box):
            return
        for box in reversed(self._yard.stacks[visit.stack]):
            other = self._visits[box.number]
            if box.group == visit.box.group and other.ready:
                break
        if other is not visit:
            self._swap(order, other)
            self._set_aside(order)
            if visit.departure and visit.departure.promised:
                self._set_aside(visit.departure)
            else:
                self._departure_s[visit.box.number] = float("nan")
                self.stacked(visit)

    def _interchangeable(self, box: Box) -> bool:
        return box.group >= 0 and box.flow in self._flows

    def _set_aside(self, order: WorkOrder) -> None:
        box, order.promised = order.visit.box, True
        self._departure_s[box.number] = order.named.departure_s
        if free := self._free.get(box.group):
            free.pop(order.visit, None)

    def _easiest(self, free: dict[Visit, None]) -> Visit:
        yard, visits = self._yard, self._visits
        by_depth: dict[int, list[Visit]] = {}
        for stack in sorted({visit.stack for visit in free}):
            above = 0
            for box in reversed(yard.stacks[stack]):
                visit = visits[box.number]
                if visit in free:
                    by_depth.setdefault(above, []).append(visit)
                    break
                above += not (visit.departure and visit.departure.promised)
        tied = by_depth[min(by_depth)]
        if len(tied) == 1:
            return tied[0]
        bays = list({yard.stack_bay[visit.stack] for visit in tied})
        travel_m = dict(zip(bays, self._travel_m(bays), strict=True))
        return min(tied, key=lambda visit: travel_m[yard.stack_bay[visit.stack]])

    def _swap(self, order: WorkOrder, other: Visit) -> None:
        visit = order.visit
        if other is visit:
            return
        if other.departure:
            other.departure.visit = visit
        else:
            number = self._stands_in_for.pop(other, other.box.number)
            self._stand_in[number], self._stands_in_for[visit] = visit, number
        visit.departure, other.departure, order.visit = other.departure, order, other
