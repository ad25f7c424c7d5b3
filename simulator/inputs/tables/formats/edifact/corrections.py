"""Which reports a later message cancels or replaces, in whichever file it stands."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from math import inf

from simulator.inputs.tables.date_forms import from_iso
from simulator.inputs.tables.formats.edifact.functions import CAUSE_TO_LEAVE_OUT, Effect, effect_of
from simulator.inputs.tables.formats.edifact.reports import (
    NEXT_PORT,
    Report,
    call_of,
    reports,
    ship_of,
)
from simulator.inputs.tables.formats.edifact.syntax import Segment

_WITHDRAWS_MESSAGE = (Effect.CANCELS_MESSAGE, Effect.REPLACES_MESSAGE)
_CHANGES_BOXES = (Effect.CHANGES_BOXES, Effect.DELETES_BOXES, Effect.CHANGES_HEADING)
_REPEATS = (Effect.REPEATS, Effect.UNKNOWN)  # whatever a message means, its move happens only once
_CHANGES_NOTHING = (Effect.TEST, Effect.REFUSES)


class Message:
    def __init__(self, interchange: Segment, header: Segment) -> None:
        start, ship = header.first("BGM"), ship_of(header)
        self.segment, self.kind = header.number, header.part(2).upper()
        self.function, self.reports = start.part(3), list(reports(header))
        self.effect = effect_of(self.function)
        self.next_port = ship.first("LOC", NEXT_PORT).part(2).upper()
        self.sent = interchange.part(4)[-6:] + interchange.part(4, 1)  # YYMMDDHHMM
        self.previous = (header.first("RFF", "ACW") or ship.first("RFF", "ACW")).part(1, 1)

        def keys(*references: tuple[str, str]) -> list[Hashable]:
            return [(interchange.part(2), self.kind, *one) for one in references if one[1]]

        # Without RFF+ACW, a correction has its original's number, or is a plan of the same call.
        call = call_of(ship) if self.is_bay_plan else ""
        implied = keys((start.part(1), start.part(2)), ("call", call))
        self.numbered = keys(("BGM", start.part(2)))
        self.known_as = self.numbered + keys(("UNH", header.part(1))) + implied
        self.corrects = keys(("BGM", self.previous), ("UNH", self.previous)) or implied
        if self.effect not in (*_WITHDRAWS_MESSAGE, *_CHANGES_BOXES, Effect.ADDS_BOXES):
            self.corrects = []

    @property
    def is_bay_plan(self) -> bool:
        return self.kind == "BAPLIE"

    @property
    def cause_to_leave_out(self) -> str:
        """Empty if the boxes that it lists are to be read."""
        return CAUSE_TO_LEAVE_OUT.get(self.effect, "")


@dataclass(eq=False)
class _Transaction:
    """An original message's reports, with those of its corrections."""

    reports: set[Report] = field(default_factory=set)


class Corrections:
    def __init__(self, messages: Sequence[Message]) -> None:
        self.withdrawn: set[Report] = set()
        self.unmatched: set[Message] = set()  # corrections of nothing that these messages hold
        self._by_reference: defaultdict[Hashable, dict[_Transaction, None]] = defaultdict(dict)
        self._by_box: defaultdict[tuple[str, str], list[Report]] = defaultdict(list)
        for message in _in_order([one for one in messages if one.effect not in _CHANGES_NOTHING]):
            self._apply(message)

    def _apply(self, message: Message) -> None:
        named = next(filter(None, map(self._by_reference.get, message.corrects)), {})
        # Some senders give every message the same number. Then only the boxes can tell.
        is_found = len(named) == 1 or bool(named and not message.reports)
        transaction = next(reversed(named)) if is_found else _Transaction()
        is_whole = message.effect is Effect.DELETES_BOXES and not message.reports
        if is_found and (is_whole or message.effect in _WITHDRAWS_MESSAGE):
            self.withdrawn |= transaction.reports
        elif message.effect in (*_WITHDRAWS_MESSAGE, *_CHANGES_BOXES, *_REPEATS):
            any_time = bool(named) or not (message.previous or message.effect in _REPEATS)
            earlier = [self._earlier(message, r, transaction, any_time) for r in message.reports]
            self.withdrawn.update(filter(None, earlier))
            if message.effect is Effect.REPEATS:
                pairs = zip(message.reports, earlier, strict=True)
                self._withdraw_outdated(message, [report for report, other in pairs if not other])
            if message.effect not in _REPEATS and not is_found and not any(earlier):
                self.unmatched.add(message)
        for key in message.known_as:
            self._by_reference[key][transaction] = None
        for report in () if message.cause_to_leave_out else message.reports:
            transaction.reports.add(report)
            self._by_box[message.kind, report.row.containerID].append(report)

    def _withdraw_outdated(self, copy: Message, reports: list[Report]) -> None:
        """A copy of a message that has since been withdrawn must not bring its boxes back."""
        originals = [one for key in copy.numbered for one in self._by_reference.get(key, ())]
        rows = {old.row for one in originals for old in one.reports if old in self.withdrawn}
        self.withdrawn.update(report for report in reports if report.row in rows)

    def _earlier(
        self, message: Message, report: Report, transaction: _Transaction, any_time: bool
    ) -> Report | None:
        """The box's report in the transaction, else that of the same move nearest in time."""

        def apart_s(other: Report) -> float:
            own, others = from_iso(report.row.registryDate), from_iso(other.row.registryDate)
            if own and others:
                return abs(own - others).total_seconds()
            return 0 if own == others else inf

        of_box = self._by_box[message.kind, report.row.containerID]
        standing = [other for other in reversed(of_box) if other not in self.withdrawn]
        way = report.row.moveKind.rpartition(" ")[2]  # in, out, load or discharge
        candidates = [other for other in standing if other in transaction.reports] or [
            other
            for other in standing
            if other.row.moveKind.endswith(way) and (any_time or not apart_s(other))
        ]
        return min(candidates, key=apart_s, default=None)


def _in_order(messages: Sequence[Message]) -> Iterator[Message]:
    """As they were sent, whatever their files are called; and none before the one that it names."""
    if all(len(message.sent) == 10 for message in messages):
        messages = sorted(messages, key=lambda message: message.sent)
    to_come = {key for message in messages for key in message.known_as}
    waiting: defaultdict[Hashable, list[Message]] = defaultdict(list)
    for message in messages:
        named = message.corrects[0] if message.previous and message.corrects else None
        if named in to_come and named not in message.known_as:
            waiting[named].append(message)
            continue
        ready = [message]
        for one in ready:
            yield one
            to_come.difference_update(one.known_as)
            ready += [later for key in one.known_as for later in waiting.pop(key, ())]
    yield from (message for unsent in waiting.values() for message in unsent)
