"""What a terminal recorded. Times are seconds on the calendar's clock."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import inf

from simulator.inputs.fleet import spread_cranes, spread_note
from simulator.inputs.records.accounting import ReadingReport
from simulator.inputs.records.lifts import Lift
from simulator.inputs.records.lists import read_cranes
from simulator.notes import Note, NoteKind
from simulator.scenario.case_schema import CaseSettings
from simulator.scenario.workload import ArrivalBatch
from simulator.terminal.box import Box
from simulator.terminal.slot_pattern import SlotPattern
from simulator.terminal.terminal import Terminal


@dataclass(frozen=True)
class RecordedBatch:
    """The yard and cranes as they stood at the first job, and the jobs at their recorded slots."""

    name: str
    at_s: float
    yard: Sequence[Box]
    cranes: dict[str, int]  # each one's bay
    jobs: list[Box]
    gone: Sequence[Box] = ()  # that came and left before it, for a policy to learn from


@dataclass(frozen=True)
class WholeHistory:
    """All of a move history, to simulate it as it was recorded."""

    start_s: float
    yard: list[Box]
    cranes: dict[str, int]
    arrivals: list[ArrivalBatch]
    arrival_is_recorded: list[Box]  # the others' is assumed
    departure_is_recorded: list[Box]
    lifts: list[Lift]


@dataclass
class CaseRecords:
    reading: ReadingReport
    batches: list[RecordedBatch] = field(default_factory=list)
    # What happened around the batches, for carrying the state on.
    other_arrivals: list[ArrivalBatch] = field(default_factory=list)
    implied_departures: list[tuple[Box, float]] = field(default_factory=list)
    end_s: float = -inf  # a box that has not left in the records stayed until then
    has_retrievals: bool = False
    may_hold_departed: bool = True  # a yard may list a box whose own departure has passed
    history: WholeHistory | None = None
    earlier_boxes: list[Box] = field(default_factory=list)  # of the case's `learn_from`
    assumed: dict[str, int] = field(default_factory=dict)  # to fill a history's holes
    slot_pattern: SlotPattern | None = None  # the terminal's own way of writing slots

    def first_cranes(
        self, settings: CaseSettings, terminal: Terminal, jobs: Iterable[Box]
    ) -> dict[str, int]:
        """Those of the case file."""
        if settings.cranes.file:
            return read_cranes(settings.cranes.file, terminal, settings.tables)
        cranes = spread_cranes(terminal, {box.flow for box in jobs}, settings.cranes.count)
        self.reading.notes.append(Note(spread_note(len(cranes)), NoteKind.ASSUMED))
        return cranes


def nearest_crane(cranes: dict[str, int], terminal: Terminal, bay: int) -> str:
    """Which crane made a move, where the records do not say. Ties go to the first listed."""
    metres = terminal.site.crane_m(list(cranes.values()), bay)
    return list(cranes)[int(metres.round(3).argmin())]
