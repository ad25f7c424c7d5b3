"""Which box meets a request: the one that is named, or under `any-of-group` the easiest like it.

When another box of the group is handed out, the two swap departures. So a group loses boxes at
the same times under every policy.
"""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import inf, isnan, nan

from optimizer.problem import interchangeable_kinds
from simulator.engine.control.view import CraneView, View
from simulator.engine.work import Visit, WorkOrder
from simulator.scenario.groups import BoxRegister
from simulator.terminal.box import Box
from simulator.terminal.yard import YardState

_ByLane = dict[int, list[tuple[float, int]]]  # stacks, each with its place along the lane


class Handout:
    def __init__(
        self, view: View, visits: list[Visit], yard: YardState, register: BoxRegister
    ) -> None:
        self._view, self._visits, self._yard, self._register = view, visits, yard, register
        by_kind = interchangeable_kinds(view.site, view.scenario.any_of_group)
        self._by_kind: list[bool] = by_kind.tolist()
        self.chooses = yard.is_indexed = any(self._by_kind)
        if self.chooses:
            yard.lifted.update(stack for stack, boxes in enumerate(yard.stacks) if boxes)
        # The highest free box of each group in each stack: by group, and the boxes above it.
        self._highest: dict[int, dict[int, _ByLane]] = {}
        self._in_stack: dict[int, dict[int, tuple[int, Visit]]] = {}  # the same, by stack and group
        # What each crane has coming, with the trucks that have not reached it yet.
        self._expected: dict[WorkOrder, tuple[int, float]] = {}
        self._work_s = [0.0] * len(view.cranes)
        self._last_bay = [-1] * len(view.cranes)
        # For departures still to come whose box has left in another's place: who leaves instead.
        self._stand_in: dict[int, Visit] = {}
        self._stands_in_for: dict[Visit, int] = {}

    def visit_for(self, named: Box) -> Visit:
        """The box that is to leave at this one's departure."""
        return self._stand_in.get(named.number) or self._visits[named.number]

    def order(self, named: Box) -> WorkOrder:
        """The departure of this box has come."""
        visit = self._stand_in.pop(named.number, None) or self._visits[named.number]
        self._stands_in_for.pop(visit, None)
        visit.departure = WorkOrder(visit, named)
        return visit.departure

    def promise(self, order: WorkOrder) -> None:
        """Set a box aside: the least buried of the group, ties to the one lifted soonest."""
        if self.chooses and self._interchangeable(order.named):
            self._catch_up()
            if by_depth := self._highest.get(order.named.group):
                stack = self._soonest(by_depth[min(by_depth)])
                self._swap(order, self._in_stack[stack][order.named.group][1])
        self._set_aside(order)
        if self.chooses and order.visit.ready:
            self.expect(order, self._yard.stack_bay[order.visit.stack])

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
                self._register.departure_s[visit.box.row] = nan

    def expect(self, order: WorkOrder, bay: int) -> None:
        """A truck will come to this bay."""
        crane = self._view.likely_crane(bay)
        index, seconds = self._expected[order] = crane.index, self._job_s(crane, bay)
        self._work_s[index] += seconds
        self._last_bay[index] = bay

    def served(self, order: WorkOrder) -> None:
        """Its crane has done with it, so a box that it brought is free now."""
        self._yard.lifted.add(max(order.visit.stack, 0))
        if expected := self._expected.pop(order, None):
            self._work_s[expected[0]] -= expected[1]

    def _interchangeable(self, box: Box) -> bool:
        return box.group >= 0 and self._by_kind[box.kind]

    def _set_aside(self, order: WorkOrder) -> None:
        order.promised = True
        self._register.departure_s[order.visit.box.row] = order.named.departure_s
        if self.chooses:
            self._yard.lifted.add(max(order.visit.stack, 0))

    def _catch_up(self) -> None:
        """Index the stacks that have changed. A box that is promised counts as gone."""
        yard, routes = self._yard, self._view.routes
        for stack in yard.lifted:
            now: dict[int, tuple[int, Visit]] = {}
            above = 0
            for box in reversed(yard.stacks[stack]):
                visit = self._visits[box.number]
                if not (visit.departure and visit.departure.promised):
                    if box.group not in now and visit.ready and self._interchangeable(box):
                        now[box.group] = above, visit
                    above += 1
            before, self._in_stack[stack] = self._in_stack.get(stack, {}), now
            bay = yard.stack_bay[stack]
            lane, entry = routes.lane[bay], (routes.lane_m[bay], stack)
            for group, (depth, _) in now.items():
                by_depth = self._highest.setdefault(group, {})
                insort(by_depth.setdefault(depth, {}).setdefault(lane, []), entry)
            for group, (depth, _) in before.items():
                by_lane = self._highest[group][depth]
                del by_lane[lane][bisect_left(by_lane[lane], entry)]
                if not by_lane[lane]:
                    del by_lane[lane]
                    if not by_lane:
                        del self._highest[group][depth]
        yard.lifted.clear()

    def _soonest(self, by_lane: _ByLane) -> int:
        """In each lane, only the stacks next to where its cranes will be can be; or its ends."""
        routes, stack_bay = self._view.routes, self._yard.stack_bay
        if len(by_lane) == 1 and (only := next(iter(by_lane.values())))[0][0] == only[-1][0]:
            return only[0][1]
        stops_m = defaultdict(list)
        for crane in self._view.cranes:
            start = self._next_start(crane)
            stops_m[routes.lane[start]].append(routes.lane_m[start])
        near: dict[int, int] = {}  # by bay
        for lane, stacks in by_lane.items():
            at = [bisect_left(stacks, (stop_m, -1)) for stop_m in stops_m[lane]]
            for position in [*(n - 1 for n in at if n), *at] or (0, len(stacks) - 1):
                if position < len(stacks):
                    near.setdefault(stack_bay[stacks[position][1]], stacks[position][1])

        # Finding a bay's crane is dear, so stop at the first bay that no crane could win for.
        best = (inf, -1)
        for least_s, bay in sorted(self._least_seconds(near)):
            if (least_s, bay) > best:
                break
            crane = self._view.likely_crane(bay)
            best = min(best, (round(self._work_s[crane.index] + self._job_s(crane, bay), 3), bay))
        return near[best[1]]

    def _least_seconds(self, bays: Iterable[int]) -> Iterator[tuple[float, int]]:
        """For each bay, a time before which no crane can have lifted there."""
        routes, cranes = self._view.routes, self._view.cranes
        on_street = defaultdict(list)
        for crane in cranes:
            on_street[routes.edge[self._next_start(crane)]].append(crane)
        free_s = min(self._work_s[crane.index] + crane.typical_lift_s for crane in cranes)
        s_per_m = min(crane.s_per_m for crane in cranes)
        for bay in bays:
            least_s = free_s + min(routes.end_m[bay]) * s_per_m  # by way of a junction
            for crane in on_street[routes.edge[bay]]:
                least_s = min(least_s, self._work_s[crane.index] + self._job_s(crane, bay))
            yield round(least_s, 3), bay

    def _job_s(self, crane: CraneView, bay: int) -> float:
        drive_s = self._view.routes.drive_s(self._next_start(crane), bay, crane.s_per_m, crane.type)
        return drive_s + crane.typical_lift_s

    def _next_start(self, crane: CraneView) -> int:
        return self._last_bay[crane.index] if self._work_s[crane.index] > 1e-3 else crane.bay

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
        window_s, own, others = self._register.window_s, visit.box.row, other.box.row
        if not (isnan(window_s[own]) and isnan(window_s[others])):
            window_s[own], window_s[others] = window_s[others], window_s[own]
            self._yard.expect(visit.box, visit.stack, other.box.expected_departure_s)
        self._yard.lifted.add(max(visit.stack, 0))
