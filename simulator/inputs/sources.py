"""The boxes that a scenario's files hold, with their dates turned into seconds of the run."""

from dataclasses import dataclass, field
from math import isnan
from pathlib import Path

from simulator.errors import InputError
from simulator.inputs import limits, recorded
from simulator.inputs.dates import Calendar, clock_s, moment_at
from simulator.inputs.fleet import max_weight_t
from simulator.inputs.lists import JobList, ListReader, read_job_table, read_yard_table
from simulator.inputs.schema import ArrivalSettings, Scenario
from simulator.inputs.workload import SECONDS_PER_DAY, Batch
from simulator.terminal.box import Box
from simulator.terminal.terminal import Terminal

MONDAY_S = 4 * SECONDS_PER_DAY  # 5 January 1970


@dataclass
class Sources:
    yard: list[Box] = field(default_factory=list)
    batches: list[Batch] = field(default_factory=list)
    job_lists: list[JobList] = field(default_factory=list)
    origin_s: float = MONDAY_S  # second 0, on the calendar's clock
    digests: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    accounting: dict[str, int] = field(default_factory=dict)

    @property
    def boxes(self) -> list[Box]:
        return self.yard + [box for batch in self.batches for box in batch.boxes]


def read_sources(scenario: Scenario, terminal: Terminal, one_batch: bool) -> Sources:
    """With `one_batch`, the job list is a single batch in the order of its rows."""
    arrivals, settings = scenario.arrivals or ArrivalSettings(), scenario.tables
    job_tables = [read_job_table(Path(path), settings) for path in arrivals.jobs or ()]
    if sum(map(len, job_tables)) > limits.BOXES:
        raise InputError(f"arrivals.jobs: the job lists are over the limit of {limits.BOXES} boxes")
    if job_tables and not any(job_tables):
        raise InputError(f"{job_tables[0].name}: there are no jobs below the header")
    yard_tables = [read_yard_table(Path(path), settings) for path in [scenario.yard.file] if path]
    calendar = Calendar(job_tables + yard_tables, settings)
    reader = ListReader(terminal, settings, calendar, max_weight_t(scenario.cranes))
    sources = Sources(
        yard=[box for table in yard_tables for box in reader.yard(table)],
        job_lists=[reader.jobs(table) for table in job_tables],
        digests=[table.digest for table in job_tables + yard_tables],
    )
    lists = sources.job_lists
    boxes = sources.yard + [box for jobs in lists for box in jobs.boxes]
    registered_s = [at_s for jobs in lists for at_s in jobs.registered_s if not isnan(at_s)]
    departures_s = [box.departure_s for box in boxes if not isnan(box.departure_s)]
    expected_s = [box.expected_departure_s for box in boxes if not isnan(box.expected_departure_s)]
    if departures_s or expected_s or (not one_batch and len(set(registered_s)) > 1):
        sources.notes += calendar.notes

    if scenario.start:
        sources.origin_s = clock_s(scenario.start)
    elif registered_s:
        sources.origin_s = min(registered_s + departures_s)
    elif departures_s or expected_s:
        # Undated arrivals need time to be stacked before the first box is asked for.
        lead_s = SECONDS_PER_DAY if scenario.arrivals else 0.0
        sources.origin_s = min(departures_s or expected_s) - lead_s
        sources.notes.append(
            f"No arrival has a date, so the run is assumed to start at "
            f"{moment_at(sources.origin_s):%Y-%m-%d %H:%M}; `start` sets that."
        )
    for box in boxes:
        box.departure_s -= sources.origin_s
        box.expected_departure_s -= sources.origin_s
    for index, box in enumerate(sources.yard):
        if box.departure_s < 0:
            raise InputError(
                f"{yard_tables[0].place(index)}: its departure is before the run's start, "
                f"{moment_at(sources.origin_s):%Y-%m-%d %H:%M}"
            )

    if not one_batch and recorded.are_dated(lists):
        groups = recorded.dated_batches(lists, arrivals, sources.origin_s)
    else:
        groups = recorded.undated_batches(lists, arrivals)
    draws = scenario.departures.dwell_days is not None
    sources.batches = recorded.released(groups, sources.yard, draws)
    return sources
