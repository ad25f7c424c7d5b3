"""What a terminal recorded. Times are seconds on the calendar's clock."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf
from pathlib import Path

from simulator.inputs.fleet import spread_cranes
from simulator.inputs.records.lists import read_cranes
from simulator.inputs.tables.dates import Calendar
from simulator.inputs.tables.table import Table
from simulator.scenario.case_schema import CaseSettings
from simulator.scenario.workload import ArrivalBatch
from simulator.terminal.box import Box
from simulator.terminal.terminal import Terminal

_NOTES_SHOWN = 5


@dataclass(frozen=True)
class RecordedBatch:
    """The yard and cranes as they stood at the first job, and the jobs at their recorded slots."""

    name: str
    at_s: float
    yard: list[Box]
    cranes: dict[str, int]  # each one's bay
    jobs: list[Box]


@dataclass
class CaseRecords:
    batches: list[RecordedBatch] = field(default_factory=list)
    # What happened around the batches, for carrying the state on.
    other_arrivals: list[ArrivalBatch] = field(default_factory=list)
    implied_departures: list[tuple[Box, float]] = field(default_factory=list)
    end_s: float = -inf  # a box that has not left in the records stayed until then
    has_retrievals: bool = False
    notes: list[str] = field(default_factory=list)

    def first_cranes(
        self, settings: CaseSettings, terminal: Terminal, jobs: Iterable[Box]
    ) -> dict[str, int]:
        """Those of the case file."""
        if settings.cranes.file:
            return read_cranes(Path(settings.cranes.file), terminal, settings.tables)
        cranes = spread_cranes(terminal, {box.flow for box in jobs}, settings.cranes.count)
        self.notes.append(f"Assumed: {len(cranes)} cranes, spread evenly at the start.")
        return cranes


def reading_notes(tables: Iterable[Table], calendar: Calendar) -> list[str]:
    """What was assumed in reading. A case may have thousands of files that are all alike."""
    notes = list(dict.fromkeys(note for table in tables for note in table.notes))
    if len(notes) > _NOTES_SHOWN:
        notes[_NOTES_SHOWN:] = [f"There are {len(notes) - _NOTES_SHOWN} more notes on reading."]
    return notes + calendar.notes


def nearest_crane(cranes: dict[str, int], terminal: Terminal, bay: int) -> str:
    """Which crane made a move, where the records do not say. Ties go to the first listed."""
    metres = terminal.site.crane_m(list(cranes.values()), bay)
    return list(cranes)[int(metres.round(3).argmin())]
