"""Which box stands where."""

from array import array
from collections.abc import Iterable
from math import nan
from typing import Any

import numpy as np

from optimizer.arrays import OVERSIZE
from optimizer.jit import Ints
from optimizer.problem import Yard
from optimizer.site import FLOWS, Site
from simulator.terminal.box import Box

_MIXED_CLASSES = 1000  # in a stack that was found so: no hazardous box may join them


class YardState:
    """The stacks as they stand, and the boxes that plans have promised to them."""

    def __init__(self, site: Site, boxes: Iterable[Box] = ()) -> None:
        """`boxes` must be a valid yard, each at its own `stack` and `tier`."""
        self.site = site
        self.stack_bay: list[int] = site.stack_bay.tolist()
        self.stack_row: list[int] = site.stack_row.tolist()
        self.first_stack: list[int] = site.bay_first_stack.tolist()
        self.tiers: list[int] = site.bay_tiers.tolist()
        self.accepts: list[list[bool]] = site.accepts.tolist()
        self._overlapping_first_stacks: list[list[int]] = [
            [self.first_stack[other] for other in others if other >= 0]
            for others in site.bay_overlaps.tolist()
        ]
        self.stacks: list[list[Box]] = [[] for _ in range(site.n_stacks)]
        self.version = 0  # rises with every lift
        # For whoever indexes the stacks: those that have changed since it cleared this.
        self.lifted: set[int] = set()
        self.is_indexed = False
        self._reserved: dict[int, list[Box]] = {}
        self._reserved_in_bay = array("q", [0]) * site.n_bays
        self._changed: set[int] = set()
        self._segregates = False  # until a hazardous or oversize box comes, no stack is searched
        slots = site.n_stacks, max(self.tiers)
        tables = [
            *np.zeros((3, site.n_stacks), np.int64),
            *np.full((3, *slots), nan),
            *np.full((2, *slots), -1, np.int64),
        ]
        self._planned = Yard(*tables)
        self._cells: list[Any] = [table.reshape(-1).data for table in tables]
        for box in sorted(boxes, key=lambda box: box.tier):
            self.put(box, box.stack)

    def put(self, box: Box, stack: int) -> int:
        """Returns the box's tier."""
        boxes = self.stacks[stack]
        boxes.append(box)
        if box.hazardous or box.oversize:
            self._segregates = True
        self._after_lift(stack)
        return len(boxes)

    def take(self, stack: int) -> Box:
        box = self.stacks[stack].pop()
        self._after_lift(stack)
        return box

    def reserve(self, box: Box, stack: int) -> None:
        self._reserved.setdefault(stack, []).append(box)
        self._reserved_in_bay[self.stack_bay[stack]] += 1
        if box.hazardous or box.oversize:
            self._segregates = True
        self._changed.add(stack)

    def unreserve(self, box: Box, stack: int) -> None:
        reserved = self._reserved.pop(stack)
        self._reserved_in_bay[self.stack_bay[stack]] -= 1
        if len(reserved) > 1:
            self._reserved[stack] = [other for other in reserved if other is not box]
        self._changed.add(stack)

    def expect(self, box: Box, stack: int, departure_s: float) -> None:
        """A new estimate for a box of this simulation's own, on this stack or on its way to it."""
        box.expected_departure_s = departure_s
        if stack >= 0:
            self._changed.add(stack)

    def reserved_counts(self) -> Ints:
        """By bay: the boxes that are on their way to it."""
        return np.array(self._reserved_in_bay, np.int64)

    def has_room(self, stack: int, box: Box) -> bool:
        """Whether the box could rest on the stack now, in a bay that is for its kind."""
        boxes = self.stacks[stack]
        if not boxes:
            return self._box_on_ground_of(stack) is None
        if len(boxes) >= self.tiers[self.stack_bay[stack]] or boxes[0].length_ft != box.length_ft:
            return False
        return not self._segregates or _unfit_neighbour(box, boxes) is None

    def stacks_with_room(self, bay: int, box: Box) -> list[int]:
        """`has_room` for a whole bay; written out, as every reshuffle asks for it."""
        first, tiers, length_ft = self.first_stack[bay], self.tiers[bay], box.length_ft
        stacks = [
            stack
            for stack, boxes in enumerate(self.stacks[first : self.first_stack[bay + 1]], first)
            if (
                len(boxes) < tiers and boxes[0].length_ft == length_ft
                if boxes
                else self._box_on_ground_of(stack) is None
            )
        ]
        if self._segregates:
            return [to for to in stacks if _unfit_neighbour(box, self.stacks[to]) is None]
        return stacks

    def has_slots(self, bay: int, box: Box, wanted: int, but: int) -> bool:
        """A quick look at the other stacks, which leaves out bare ground and special boxes."""
        tiers, length_ft = self.tiers[bay], box.length_ft
        for stack in range(self.first_stack[bay], self.first_stack[bay + 1]):
            boxes = self.stacks[stack]
            if boxes and stack != but and boxes[0].length_ft == length_ft:
                wanted -= tiers - len(boxes)
                if wanted <= 0:
                    return not self._segregates and self.accepts[box.kind][bay]
        return False

    def may_stand(self, box: Box, bay: int) -> bool:
        """Whether the box may be found in the bay. Real yards break the rules for new boxes."""
        return self.accepts[box.kind][bay] or self._misfit(box, bay) is None

    def broken_rule(self, box: Box, stack: int) -> str | None:
        """The stacking rule that forbids putting the box on this stack, where it may stand."""
        site, bay = self.site, self.stack_bay[stack]
        if not self.accepts[box.kind][bay]:
            if site.bay_closed[bay]:
                return "the bay is closed"
            if box.hazardous:
                return "a hazardous box needs a hazardous bay"
            if site.bay_hazardous[bay]:
                return "a hazardous bay takes hazardous boxes only"
            if site.bay_reefer[bay]:
                return "an empty box must not take a plug"
            return "an empty box needs a block that holds empties"
        other = _unfit_neighbour(box, self.stacks[stack]) if self.stacks[stack] else None
        if other is None:
            return None
        if box.oversize:
            return "an oversize box must stand on the ground"
        if other.oversize:
            return f"nothing may stand on {other.id}, which is oversize"
        return f"two hazard classes must not share a stack, and {other.id} is of another"

    def _misfit(self, box: Box, bay: int) -> str | None:
        site = self.site
        for_empties = box.empty and site.bay_holds_empties[bay]
        if not (site.bay_holds[bay, FLOWS.index(box.flow)] or for_empties):
            return f"block {site.block_ids[site.bay_block[bay]]} does not hold {box.flow}s"
        if box.reefer != site.bay_reefer[bay] and not box.empty:
            return (
                "a reefer needs a reefer bay" if box.reefer else "a reefer bay takes reefers only"
            )
        return None

    def fault(self, box: Box, stack: int, tier: int) -> str | None:
        """Why the box cannot be in this slot now, if it cannot."""
        bay, below = self.stack_bay[stack], self.stacks[stack]
        if not self.accepts[box.kind][bay] and (cause := self._misfit(box, bay)):
            return cause
        if tier <= len(below):
            return f"the slot is used twice: {below[tier - 1].id} is already there"
        if tier > len(below) + 1:
            return f"the box is floating: tier {len(below) + 1} below it is empty"
        if below and below[0].length_ft != box.length_ft:
            return f"a {box.length_ft}-ft box cannot rest on a {below[0].length_ft}-ft box"
        if not below and (other := self._box_on_ground_of(stack)):
            return f"the ground is used twice: {other.id} ({other.length_ft} ft) covers it"
        return None

    def planned(self) -> Yard:
        """What a policy sees: the stacks with the reserved boxes on top."""
        if self._changed:
            self._refresh()
        return self._planned

    def _after_lift(self, stack: int) -> None:
        self.version += 1
        if self.is_indexed:
            self.lifted.add(stack)
        self._changed.add(stack)
        if self._reserved and len(self.stacks[stack]) < 2:
            # A promise of this ground to a box of another length may have become void, or good.
            offset = self.stack_row[stack] - 1
            for first in self._overlapping_first_stacks[self.stack_bay[stack]]:
                if first + offset in self._reserved:
                    self._changed.add(first + offset)

    def _with_reserved(self, stack: int) -> list[Box]:
        """Leaves out the promises that reshuffles have made impossible to keep."""
        boxes = self.stacks[stack]
        boxes = boxes + [box for box in self._reserved[stack] if self.has_room(stack, box)]
        alike = [box for box in boxes if box.length_ft == boxes[0].length_ft]
        return alike[: self.tiers[self.stack_bay[stack]]]

    def _refresh(self) -> None:
        """Cell by cell: few stacks change at a time, and a call of numpy costs as much as many."""
        height, length_ft, segregation, weight_t, start_s, expected_s, group, row = self._cells
        most_tiers = self._planned.box.shape[1]
        for stack in self._changed:
            boxes = self._with_reserved(stack) if stack in self._reserved else self.stacks[stack]
            first = stack * most_tiers
            for at, box in enumerate(boxes, first):
                if row[at] != box.row or box.row < 0:
                    weight_t[at], start_s[at] = box.weight_t, box.dwell_start_s
                    group[at], row[at] = box.group, box.row
                expected_s[at] = box.expected_departure_s
            if height[stack] > len(boxes):
                for at in range(first + len(boxes), first + height[stack]):
                    weight_t[at] = start_s[at] = expected_s[at] = nan
                    group[at] = row[at] = -1
            height[stack], length_ft[stack] = len(boxes), boxes[0].length_ft if boxes else 0
            if self._segregates:
                segregation[stack] = _segregation(boxes)
                if segregation[stack] == OVERSIZE:
                    height[stack] = self.tiers[self.stack_bay[stack]]
        self._changed.clear()

    def _box_on_ground_of(self, stack: int) -> Box | None:
        offset = self.stack_row[stack] - 1
        for first in self._overlapping_first_stacks[self.stack_bay[stack]]:
            if boxes := self.stacks[first + offset]:
                return boxes[0]
        return None


def _unfit_neighbour(box: Box, stack: list[Box]) -> Box | None:
    """A box of the stack that this one must not join: `placement.may_share`, in plain Python."""
    for other in stack:
        if box.oversize or other.oversize:
            return other
        if box.hazardous and other.hazardous and box.hazardous != other.hazardous:
            return other
    return None


def _segregation(stack: list[Box]) -> int:
    found = 0
    for box in stack:
        if box.oversize:
            return OVERSIZE
        if box.hazardous:
            found = box.segregation if found in (0, box.segregation) else _MIXED_CLASSES
    return found
