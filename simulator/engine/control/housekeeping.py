"""Housekeeping: what a crane moves when it has nothing to do.

A rule is called with `(view, crane)`. It returns None, or the two stacks of a move: the top box of
the first goes on the second. It is asked when the crane runs out of work, and every few minutes.
"""

from math import inf

import numpy as np
from simpy.events import ProcessGenerator

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Floats, Ints
from optimizer.problem import interchangeable_kinds
from optimizer.site import FLOW_OF_KIND, FLOWS
from simulator.engine.control.rules import Rule
from simulator.engine.control.view import CraneView, View
from simulator.engine.cranes.crane import Crane
from simulator.engine.cranes.room import Relocator
from simulator.engine.lull import Lull

_LOOK_EVERY_S = 300.0
# How long before a window `ahead` drives to a bay to dig. The later, the more is known of the boxes
# around; but in the bay where it stands anyway, digging early saves a drive.
_BEFORE_WINDOW_S, _IN_OWN_BAY_S = 0.25 * SECONDS_PER_HOUR, 2 * SECONDS_PER_HOUR
_BEFORE_CALL_S = 12 * SECONDS_PER_HOUR


class Housekeeping:
    def __init__(self, rule: Rule, view: View, relocator: Relocator, lull: Lull) -> None:
        self._rule, self._view, self._relocator = rule, view, relocator
        view.env.process(self._look_now_and_then(lull))

    def next_move(self, crane: Crane) -> tuple[int, int] | None:
        view = self._view
        move = self._rule.ask(view, view.cranes[crane.index])
        if move is None:
            return None
        stacks = np.asarray(move, object).ravel().tolist()
        if len(stacks) != 2 or not all(
            isinstance(stack, int | np.integer) and 0 <= stack < view.site.n_stacks
            for stack in stacks
        ):
            raise self._rule.wrong(move, "None or two stacks")
        source, to = map(int, stacks)
        if cause := self._relocator.broken_rule(source, to):
            hint = "view.destinations(stack) has the stacks that can take a stack's top box"
            raise self._rule.wrong(move, f"a move that keeps the stacking rules: {cause}; {hint}")
        return (source, to) if self._relocator.allows(source, to) else None

    def _look_now_and_then(self, lull: Lull) -> ProcessGenerator:
        skipped = 0.0
        while True:
            yield self._view.env.timeout((1 + skipped) * _LOOK_EVERY_S)
            idle_s = 0.0 if self._view.tasks() else lull.left_s()
            skipped = idle_s // _LOOK_EVERY_S if idle_s < inf else 0.0
            for crane in self._view.cranes:
                crane.wake()


class Ahead:
    """Uncovers the boxes whose windows or calls are near.

    It moves only a box that is to leave after one beneath it, so that it would have to be moved
    anyway. The policy's relocation rule picks the stack, of those in which nothing is due before.
    """

    def __init__(self, view: View) -> None:
        self._interchangeable = interchangeable_kinds(view.site, view.outlook.any_of_group)
        self._next_look_s = -inf
        self._stacks: dict[int, list[int]] = {}  # by crane: those that may need digging

    def __call__(self, view: View, crane: CraneView) -> tuple[int, int] | None:
        now_s, site = view.env.now, view.site
        if now_s >= self._next_look_s:
            self._look(view)
        moves = []
        for stack in self._stacks.get(crane.index, ()):
            bay = int(site.stack_bay[stack])
            ahead_s = _IN_OWN_BAY_S if bay == crane.bay else _BEFORE_WINDOW_S
            if self._buried_due_s(view, stack) <= now_s + ahead_s:
                moves.append((view.drive_m(crane.bay, bay), stack, bay))
        for _, stack, bay in sorted(moves):
            leaves_s = min(self._due_s(view, view.boxes(stack)[-1:])[0], now_s + _IN_OWN_BAY_S)
            in_bay = range(site.bay_first_stack[bay], site.bay_first_stack[bay + 1])
            safe = [to for to in in_bay if not (self._due_s(view, view.boxes(to)) < leaves_s).any()]
            if (to := view.relocation(stack, safe)) is not None:
                return stack, to
            self._stacks[crane.index].remove(stack)
        return None

    def _look(self, view: View) -> None:
        now_s, yard, site = view.env.now, view.yard, view.site
        self._next_look_s, self._stacks = now_s + _LOOK_EVERY_S, {}
        soon = yard.expected_departure_s[:, :-1] < now_s + _BEFORE_CALL_S + _IN_OWN_BAY_S
        stacks, tiers = np.nonzero(soon & (yard.box[:, 1:] >= 0))
        due_s, above_s = (self._due_s(view, yard.box[stacks, tiers + up]) for up in (0, 1))
        buried = (due_s < above_s) & (due_s < now_s + _IN_OWN_BAY_S + _LOOK_EVERY_S)
        of_bay = view.crane_of_bay() if buried.any() else None
        for stack in np.unique(stacks[buried]).tolist():
            bay = int(site.stack_bay[stack])
            crane = view.likely_crane(bay).index if of_bay is None else int(of_bay[bay])
            self._stacks.setdefault(crane, []).append(stack)

    def _buried_due_s(self, view: View, stack: int) -> float:
        """When the first is due of the boxes that the top one will be in the way of."""
        boxes, history = view.boxes(stack), view.outlook.known_history
        if len(boxes) < 2 or not np.isnan(history.departure_s[boxes]).all():
            return inf  # a truck is here, and its crane digs for it
        due_s = self._due_s(view, boxes)
        first = int(due_s.argmin())
        if due_s[first] == due_s[-1]:
            return inf
        box = boxes[first]
        is_booked = not np.isnan(history.window_s[box])
        if is_booked and self._interchangeable[history.kind[box]] and history.group[box] >= 0:
            tops = np.take_along_axis(view.yard.group, view.yard.height[:, None] - 1, axis=1)
            if history.group[box] in tops:
                return inf  # its truck can take another
        return float(due_s[first])

    def _due_s(self, view: View, boxes: list[int] | Ints) -> Floats:
        """From when each box should lie open; infinity if it has no window and no call."""
        history = view.outlook.known_history
        is_export = FLOW_OF_KIND[history.kind[boxes]] == FLOWS.index("export")
        by_call = is_export & (history.codes["call"][boxes] >= 0)
        call_s = history.expected_departure_s[boxes] - _BEFORE_CALL_S
        due_s: Floats = np.where(by_call, call_s, history.window_s[boxes])
        return np.nan_to_num(due_s, nan=inf, posinf=inf)
