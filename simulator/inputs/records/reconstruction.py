"""Follows recorded moves through the yard, and makes up for the moves that the record lacks.

Real logs have no opening yard and miss moves. Each recorded slot shows how high its stack stood at
that moment, so the stack is first brought to that height by the fewest assumptions:

- Boxes that are missing beneath are *unknown*. If nothing has yet happened on that ground, they
  stood in the opening yard; else they came since. A later move may show which box one of them is.
- Boxes that are in the way were taken off by an unrecorded move. If a recorded move needed their
  place and they are never seen again, they left the terminal.
"""

import heapq
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf, isnan, nan
from typing import NamedTuple

from optimizer.history import ASSUMED_DWELL_DAYS
from simulator.inputs.records.boxes import ASSUMED_WEIGHT_T
from simulator.inputs.records.lists import ListReader, unknown_box
from simulator.inputs.records.moves import PARKING, RecordedMove
from simulator.inputs.tables.values import ARRIVAL, DEPARTURE
from simulator.notes import Note, NoteKind
from simulator.scenario.workload import SECONDS_PER_DAY
from simulator.terminal.box import Box
from simulator.terminal.slots import SlotError
from simulator.terminal.yard import YardState

PUT, TAKE, CRANE = "put", "take", "crane"

# Systems log each leg of a move, and some rows twice; no box comes back or leaves again so soon.
_SAME_MOVE_S = 2 * 3600.0


@dataclass(slots=True, eq=False)
class Stay:
    """One box's time in the yard. The box has its first slot, and in the end its departure."""

    box: Box
    came_s: float  # -inf: it is in the opening yard
    first_move: RecordedMove | None = None  # None: from the yard's file, or an unknown box
    arrival_is_recorded: bool = False
    departure_is_recorded: bool = False
    beneath: "Stay | None" = None  # at its arrival
    slot_trouble: str = ""  # why its recorded slot could not be used as the yard stood
    rule_trouble: str = ""  # not empty if it stood there against a stacking rule of ours
    spot: "Spot | None" = None  # None while nobody knows where it is
    implied_departure_s: float = nan


class Spot(NamedTuple):
    """Where a box stands between two moves."""

    stay: Stay
    stack: int  # -1: an arrival whose slot is not recorded
    tier: int


class Step(NamedTuple):
    """A box is put or taken, or the move's crane is seen at its bay."""

    at_s: float
    action: str
    spot: Spot | None
    move: RecordedMove | None  # None: the step is assumed


class Reconstruction:
    """Without `fills`, the first move that the yard does not allow is an InputError."""

    def __init__(
        self, moves: Sequence[RecordedMove], yard: list[Box], reader: ListReader, fills: bool
    ) -> None:
        self.stays: list[Stay] = []
        self.steps: list[Step] = []  # by time; those of the opening yard are at -inf
        self.moves: list[RecordedMove] = []  # those that were followed
        self.assumed: Counter[str] = Counter()
        self.start_s, self.end_s = (moves[0].at_s, moves[-1].at_s) if moves else (nan, nan)
        self._reader, self.fills, self._site = reader, fills, reader.terminal.site
        self._rules = YardState(self._site)  # an empty yard, for what a bay accepts
        self._stacks: list[list[Stay]] = [[] for _ in range(self._site.n_stacks)]
        self._touched_s = [-inf] * self._site.n_stacks
        self._ground: dict[int, list[int]] = {}
        self._present: dict[str, Stay] = {}
        self._left_s: dict[str, float] = {}
        self._due: list[tuple[float, int, Stay]] = []  # departures that a box's own row gives
        self._logged_leaving = {move.box.id.upper() for move in moves if move.kind == DEPARTURE}
        for box in sorted(yard, key=lambda box: box.tier):
            self._put(self._admit(Stay(box, -inf)), box.stack, -inf)
        # The yard's own order is kept, as it decides which random numbers each box gets.
        order = {id(box): index for index, box in enumerate(yard)}
        self.stays.sort(key=lambda stay: order[id(stay.box)])
        for move in moves:
            self._follow(move)
        self._finish()

    def _follow(self, move: RecordedMove) -> None:
        while self._due and self._due[0][0] <= move.at_s:
            at_s, _, stay = heapq.heappop(self._due)
            if self._present.get(stay.box.id.upper()) is stay:
                self._leave(stay, at_s, stay.box.exit_gate)
        try:
            if move.kind == PARKING:
                self._reader.places.bay(move.target)
            elif not (self._arrive(move) if move.kind == ARRIVAL else self._lift(move)):
                return
        except ValueError as error:
            # Where it stops, it stops at once: what follows would only repeat the fault.
            self._reader.accounting.refuse(move.table, move.row, "it cannot be true", str(error))
            return
        self.moves.append(move)
        if move.crane_position:
            self.steps.append(Step(move.at_s, CRANE, None, move))

    def _arrive(self, move: RecordedMove) -> bool:
        box, at_s = move.box, move.at_s
        if earlier := self._present.get(box.id.upper()):
            where = f" at {self._code(earlier.spot)}" if earlier.spot else ""
            detail = f"{box.id} arrives, but is in the yard{where}"
            is_due = not isnan(earlier.box.departure_s)
            if not self.fills or is_due or at_s - earlier.came_s <= _SAME_MOVE_S:
                self._reader.accounting.refuse(move.table, move.row, "it is there twice", detail)
                if not earlier.spot and earlier.box.stack < 0 and move.target:
                    self._stack_first(earlier, move)  # a later leg of the move names the slot
                return False
            self._leave(earlier, at_s, -1)
            earlier.box.departure_s = nan
            earlier.implied_departure_s = (max(earlier.came_s, self.start_s) + at_s) / 2
        stay = Stay(box, at_s, move, arrival_is_recorded=True)
        self._stack_first(stay, move)
        self._admit(stay)
        return True

    def _stack_first(self, stay: Stay, move: RecordedMove) -> None:
        box = stay.box
        box.stack, box.tier, stay.slot_trouble = self._slot(move.target, box, "finalPosition: ")
        if box.stack < 0:
            self.steps.append(Step(move.at_s, PUT, Spot(stay, -1, 0), move))
            return
        stay.slot_trouble = self._make_room(box, box.stack, box.tier, move)
        stay.beneath = self._stacks[box.stack][-1] if box.tier > 1 else None
        if self._breaks_a_rule(box):
            stay.rule_trouble = "it breaks a stacking rule"
        self._put(stay, box.stack, move.at_s, move)

    def _breaks_a_rule(self, box: Box) -> bool:
        rules, standing = self._rules, self._stacks[box.stack]
        rules.stacks[box.stack].extend(stay.box for stay in standing)
        cause = rules.broken_rule(box, box.stack)
        rules.stacks[box.stack].clear()
        return bool(cause)

    def _lift(self, move: RecordedMove) -> bool:
        stay = self._present.get(move.box.id.upper()) or self._first_seen(move)
        if stay is None:
            return False
        box = stay.box
        stack, tier, _ = self._slot(move.source, box, "")
        target, height, _ = self._slot(move.target, box, "finalPosition: ")
        if stack >= 0 and (not stay.spot or stay.spot[1:] != (stack, tier)):
            if stay.spot and not self.fills:
                where = self._code(stay.spot)
                raise ValueError(f"{box.id} is lifted from {move.source}, but is at {where}")
            self.assumed["reshuffles"] += bool(stay.spot)
            self._take(stay, move.at_s)
            self._level(box, stack, tier - 1, move.at_s, is_needed=False)
        elif stack >= 0 and not self.fills and (top := self._stacks[stack][-1]) is not stay:
            raise ValueError(
                f"{box.id} is lifted from {move.source}, but {top.box.id} is on top of it"
            )
        stay.implied_departure_s = nan
        if move.kind == DEPARTURE:
            box.call, box.pod = box.call or move.box.call, box.pod or move.box.pod
            self._leave(stay, move.at_s, move.gate)
            return True
        self._take(stay, move.at_s)
        if target >= 0:
            self._make_room(box, target, height, move)
            self._put(stay, target, move.at_s, move)
        return True

    def _first_seen(self, move: RecordedMove) -> Stay | None:
        """A box that is lifted, though no row has brought it. None if its row is left out."""
        box, reader, at_s = move.box, self._reader, move.at_s
        left_s = self._left_s.get(box.id.upper(), -inf)
        detail = f"{box.id} is lifted, but is not in the yard at that time"
        if not self.fills or at_s - left_s <= _SAME_MOVE_S:
            reader.accounting.refuse(move.table, move.row, "its box has left already", detail)
            return None
        box.flow = box.flow or self._likely_flow(move)
        box.gate = self._reader.terminal.usual_entry(box.flow)
        reader.unplug(box, move.source)
        unfit = reader.unfit(box, box.gate)
        if move.box_fault or unfit:
            cause, detail = move.box_fault[1:] if move.box_fault else (str(unfit), str(unfit))
            reader.accounting.refuse(move.table, move.row, cause, detail)
            return None
        if isnan(box.weight_t):
            box.weight_t = ASSUMED_WEIGHT_T
            self.assumed["weights"] += 1
        box.departure_s = nan
        box.stack, box.tier, _ = self._slot(move.source, box, "")
        if box.stack < 0:
            came_s = max(at_s - ASSUMED_DWELL_DAYS * SECONDS_PER_DAY, (left_s + at_s) / 2)
            return self._admit(Stay(box, came_s if came_s > self.start_s else -inf, move))
        standing = self._stacks[box.stack][box.tier - 1 : box.tier]
        for stay in standing:
            is_alike = stay.box.is_unknown and stay.box.length_ft == box.length_ft
            if is_alike and (left_s == -inf or stay.came_s > left_s):
                stay.box, stay.first_move = box, move
                self._present[box.id.upper()] = stay
                return stay
        came_s = self._level(box, box.stack, box.tier - 1, at_s, is_needed=False)
        came_s = max(came_s, (left_s + at_s) / 2)
        stay = self._admit(Stay(box, came_s, move))
        self._put(stay, box.stack, came_s)
        return stay

    def _slot(self, code: str, box: Box, column: str) -> tuple[int, int, str]:
        """The stack and tier; else -1, 0, and why the code names no slot for this box."""
        if not code:
            return -1, 0, ""
        try:
            stack, tier = self._reader.places.slot(code, box.length_ft)
        except SlotError as error:
            if not self.fills:
                raise ValueError(f"{column}{error}") from None
            return -1, 0, "it is no slot of the layout for such a box"
        if not self.fills:
            return stack, tier, ""
        standing = self._stacks[stack]
        if not self._rules.may_stand(box, self._rules.stack_bay[stack]):
            return -1, 0, str(self._rules.fault(box, stack, 1))
        if tier > 1 and standing and standing[0].box.length_ft != box.length_ft:
            return -1, 0, "it rests on a box of another length"
        return stack, tier, ""

    def _make_room(self, box: Box, stack: int, tier: int, move: RecordedMove) -> str:
        """Readies a slot for a recorded move; returns what was wrong with it, if anything."""
        if not self.fills:
            self._check_put(box, stack, tier, move)
            return ""
        height = len(self._stacks[stack])
        if height and tier == height + 1:  # the usual case
            self._touched_s[stack] = move.at_s
            return ""
        is_covered = not height and any(self._stacks[other] for other in self.sharing(stack))
        self._level(box, stack, tier - 1, move.at_s, is_needed=True)
        if is_covered or tier <= height:
            return "it is used twice"
        return "it is floating" if tier > height + 1 else ""

    def _check_put(self, box: Box, stack: int, tier: int, move: RecordedMove) -> None:
        """Asks the yard's own rules, on a copy of this ground alone."""
        standing = self._stacks[stack]
        if standing and tier == len(standing) + 1 and standing[-1].box.kind == box.kind:
            return
        state, near = self._rules, [stack, *self.sharing(stack)]
        for other in near:
            for stay in self._stacks[other]:
                state.put(stay.box, other)
        cause = state.fault(box, stack, tier)
        for other in near:
            for _ in self._stacks[other]:
                state.take(other)
        if cause:
            raise ValueError(f"finalPosition: {box.id} at {move.target}: {cause}")

    def _level(self, like: Box, stack: int, height: int, at_s: float, is_needed: bool) -> float:
        """Brings a stack to this height. Returns since when a box may have stood on top of it."""
        standing, sharing = self._stacks[stack], self.sharing(stack)
        last_s = max(self._touched_s[stack], *(self._touched_s[other] for other in sharing), -inf)
        excess = [stay for other in sharing for stay in reversed(self._stacks[other])]
        excess += reversed(standing[height:])
        if excess:
            last_s = max(last_s, self.start_s)
        # Unrecorded moves are spread over the time since the ground was last seen: boxes go in the
        # first half, and come at the middle.
        came_s = (last_s + at_s) / 2
        for turn, stay in enumerate(excess, start=1):
            gone_s = last_s + (came_s - last_s) * turn / (len(excess) + 1)
            self._pop(stay, gone_s, at_s)
            if is_needed:
                stay.implied_departure_s = gone_s
            else:
                self.assumed["reshuffles"] += 1
        for tier in range(len(standing) + 1, height + 1):
            self._reader.unknown_boxes += 1
            box = unknown_box(like, stack, tier, self._reader.unknown_boxes)
            box.gate = self._reader.terminal.usual_entry(box.flow)
            self.stays.append(Stay(box, came_s))
            self._put(self.stays[-1], stack, came_s)
        self._touched_s[stack] = at_s
        return came_s

    def _admit(self, stay: Stay) -> Stay:
        name = stay.box.id.upper()
        self.stays.append(stay)
        self._present[name] = stay
        if self.fills and not isnan(stay.box.departure_s) and name not in self._logged_leaving:
            heapq.heappush(self._due, (stay.box.departure_s, len(self.stays), stay))
        return stay

    def _leave(self, stay: Stay, at_s: float, gate: int) -> None:
        self._take(stay, at_s)
        stay.box.departure_s, stay.box.exit_gate, stay.implied_departure_s = at_s, gate, nan
        del self._present[stay.box.id.upper()]
        self._left_s[stay.box.id.upper()] = at_s

    def _put(self, stay: Stay, stack: int, at_s: float, move: RecordedMove | None = None) -> None:
        self._stacks[stack].append(stay)
        stay.spot = Spot(stay, stack, len(self._stacks[stack]))
        self._touched_s[stack] = max(self._touched_s[stack], at_s)
        self.steps.append(Step(at_s, PUT, stay.spot, move))

    def _take(self, stay: Stay, at_s: float) -> None:
        """The boxes above it must have been reshuffled first."""
        if stay.spot:
            standing = self._stacks[stay.spot.stack]
            while standing[-1] is not stay:
                self.assumed["reshuffles"] += 1
                self._pop(standing[-1], at_s, at_s)
            self._pop(stay, at_s, at_s)

    def _pop(self, stay: Stay, at_s: float, seen_s: float) -> None:
        if spot := stay.spot:
            self._stacks[spot.stack].pop()
            self._touched_s[spot.stack] = max(self._touched_s[spot.stack], seen_s)
            self.steps.append(Step(at_s, TAKE, spot, None))
            stay.spot = None

    def _finish(self) -> None:
        self.steps.sort(key=lambda step: step.at_s)
        for stay in self.stays:
            stay.departure_is_recorded = not isnan(stay.box.departure_s)
            if isnan(stay.box.departure_s) and not isnan(stay.implied_departure_s):
                stay.box.departure_s = stay.implied_departure_s
                self.assumed["departures"] += 1
            if stay.came_s == -inf:
                stay.box.gate = -1
            if stay.box.is_unknown:
                self.assumed["unknown_boxes"] += 1
            elif stay.first_move and not stay.arrival_is_recorded:
                self.assumed["opening_boxes" if stay.came_s == -inf else "arrivals"] += 1
        self.assumed = +self.assumed

    def sharing(self, stack: int) -> list[int]:
        """The stacks of other bays on this stack's ground: a long box covers two 20-ft bays."""
        if stack not in self._ground:
            rules = self._rules
            bays = self._site.bay_overlaps[rules.stack_bay[stack]].tolist()
            offset = rules.stack_row[stack] - 1
            self._ground[stack] = [rules.first_stack[bay] + offset for bay in bays if bay >= 0]
        return self._ground[stack]

    def _likely_flow(self, move: RecordedMove) -> str:
        if move.gate >= 0:
            return "export" if self._reader.terminal.gates[move.gate].kind == "berth" else "import"
        try:
            stack, _ = self._reader.places.slot(move.source, move.box.length_ft)
        except SlotError:
            return "import"
        return self._reader.flow_of_stack(stack)

    def _code(self, spot: Spot) -> str:
        return self._site.slot_code(spot.stack, spot.tier)


_ASSUMED = {
    "opening_boxes": "{} boxes that are first seen leaving or being moved were there at the start",
    "arrivals": "{} boxes came by an unrecorded move",
    "unknown_boxes": "{} unknown boxes fill the gaps beneath recorded slots",
    "departures": "{} boxes left by an unrecorded move, since their place is used again",
    "reshuffles": "{} boxes were moved aside with no record",
    "weights": f"{{}} boxes with no weight weigh {ASSUMED_WEIGHT_T:g} t",
}


def assumption_notes(assumed: Counter[str]) -> list[Note]:
    parts = [words.format(assumed[key]) for key, words in _ASSUMED.items() if assumed[key]]
    said = f"The records have holes. Assumed: {'; '.join(parts)}."
    return [Note(said, NoteKind.ASSUMED, **assumed)] if parts else []


def slot_notes(causes_by_box: Iterable[str], slots: int) -> list[Note]:
    """A box whose slot is kept has an empty cause."""
    troubles = Counter(filter(None, causes_by_box))
    causes = "; ".join(f"{cause} ({count})" for cause, count in troubles.most_common(4))
    note = f"{troubles.total()} of {slots} recorded slots could not be kept: {causes}."
    values = {"recorded_slots": slots, "slots_not_kept": dict(troubles)}
    return [Note(note, NoteKind.LEFT_OUT, **values)] if troubles else []
