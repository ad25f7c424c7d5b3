"""The boxes that a scenario's files hold, with their dates turned into seconds of the run."""

from collections.abc import Sequence
from math import inf, isnan
from pathlib import Path

from optimizer.equipment import SECONDS_PER_HOUR
from simulator import limits
from simulator.errors import Faults, InputError
from simulator.inputs.fleet import max_weight_t
from simulator.inputs.records.accounting import SkippedRow
from simulator.inputs.records.batching import Arrival, are_dated, by_window, check_repeats, jobs_of
from simulator.inputs.records.conflowgen import Export
from simulator.inputs.records.lists import ListReader, read_job_table, read_yard_table
from simulator.inputs.tables.dates import Calendar, clock_s, moment_at
from simulator.inputs.tables.table import Table
from simulator.scenario.schema import ArrivalSettings, Scenario
from simulator.scenario.workload import SECONDS_PER_DAY, ArrivalBatch
from simulator.terminal.box import Box
from simulator.terminal.terminal import Terminal

MONDAY_S = 4 * SECONDS_PER_DAY  # 5 January 1970


class ScenarioRecords:
    """With `one_batch`, the job list is a single batch that is released at second 0."""

    def __init__(self, scenario: Scenario, terminal: Terminal, one_batch: bool) -> None:
        self._scenario = scenario
        self._arrivals = arrivals = scenario.arrivals or ArrivalSettings()
        self.notes: list[str] = []
        self.accounting: dict[str, int] = {}
        self.skipped: list[SkippedRow] = []
        job_tables = self._job_tables()
        file = scenario.yard.file
        yard_tables = [read_yard_table(Path(file), scenario.tables)] if file else []
        tables = job_tables + yard_tables
        calendar = Calendar(tables, scenario.tables)
        reader = ListReader(terminal, scenario.tables, calendar, max_weight_t(scenario.cranes))
        self.yard = [box for table in yard_tables for box in reader.yard(table)]
        self.job_lists = [reader.jobs(table) for table in job_tables]
        jobs = [job for source in self.job_lists for job in jobs_of(source)]
        if arrivals.conflowgen:
            export = Export(Path(arrivals.conflowgen), scenario, terminal)
            jobs = self._within_run(export)
            tables += export.tables.values()
        self.digests = [table.digest for table in tables]
        self.notes += dict.fromkeys(note for table in tables for note in table.notes)

        boxes = self.yard + [job.box for job in jobs]
        registered_s = [job.at_s for job in jobs if not isnan(job.at_s)]
        departures_s = [box.departure_s for box in boxes if not isnan(box.departure_s)]
        expected_s = [b.expected_departure_s for b in boxes if not isnan(b.expected_departure_s)]
        if departures_s or expected_s or (not one_batch and len(set(registered_s)) > 1):
            self.notes += calendar.notes
        self.origin_s = self._origin_s(registered_s, departures_s or expected_s)
        for box in boxes:
            box.departure_s -= self.origin_s
            box.expected_departure_s -= self.origin_s
        for table in yard_tables:
            self._check_start("departure", table, [box.departure_s for box in self.yard])

        dated = not one_batch and (arrivals.conflowgen or are_dated(self.job_lists))
        groups = self._by_date(jobs) if dated else self._by_file()
        check_repeats(groups, self.yard, draws=scenario.departures.dwell_days is not None)
        self.batches = [
            ArrivalBatch(max(job.at_s for job in group), [job.box for job in group])
            for group in groups
        ]
        self._count_late()

    @property
    def boxes(self) -> list[Box]:
        return self.yard + [box for batch in self.batches for box in batch.boxes]

    def _job_tables(self) -> list[Table]:
        tables: list[Table] = []
        rows = 0
        for path in self._arrivals.jobs or ():
            tables.append(read_job_table(Path(path), self._scenario.tables))
            rows += len(tables[-1])
            if rows > limits.BOXES:
                raise InputError(
                    f"{tables[-1].name}: with it, the job lists are over the limit of "
                    f"{limits.BOXES} boxes"
                )
        if tables and not rows:
            raise InputError(f"{tables[0].name}: there are no jobs below the header")
        return tables

    def _within_run(self, export: Export) -> list[Arrival]:
        """ConFlowGen's trucks come from weeks before its first day, so `start` may cut them off."""
        start = self._scenario.start
        start_s = clock_s(start) if start else -inf
        jobs = [job for job in export.jobs if job.at_s >= start_s]
        self.notes += export.notes
        self.accounting = {"simulated": len(jobs), **dict(sorted(export.left_out.items()))}
        if early := len(export.jobs) - len(jobs):
            self.accounting["left out: it arrives before the run's start"] = early
        if not jobs:
            raise InputError(
                *(
                    f"{export.tables['containers'].name}: no box is simulated: {count} {fate}"
                    for fate, count in self.accounting.items()
                    if count
                )
            )
        return jobs

    def _origin_s(self, registered_s: list[float], leaving_s: list[float]) -> float:
        """Second 0, on the calendar's clock."""
        if self._scenario.start:
            return clock_s(self._scenario.start)
        if registered_s:
            # A yard may have been listed, and boxes have left it, before the first job came.
            return min(
                registered_s + [b.departure_s for b in self.yard if not isnan(b.departure_s)]
            )
        if not leaving_s:
            return MONDAY_S
        # Undated arrivals need time to be stacked before the first box is asked for.
        origin_s = min(leaving_s) - (SECONDS_PER_DAY if self._scenario.arrivals else 0.0)
        self.notes.append(
            "No arrival has a date, so the run is assumed to start at "
            f"{moment_at(origin_s):%Y-%m-%d %H:%M}; `start` sets that."
        )
        return origin_s

    def _check_start(self, column: str, table: Table, times_s: Sequence[float]) -> None:
        faults = Faults()
        for row, at_s in enumerate(times_s):
            if at_s < 0:
                start = f"{moment_at(self.origin_s):%Y-%m-%d %H:%M}"
                faults.add(table.place(row), f"its {column} is before the run's start, {start}")
        faults.check()

    def _by_date(self, jobs: list[Arrival]) -> list[list[Arrival]]:
        for source in self.job_lists:
            times_s = [at_s - self.origin_s for at_s in source.registered_s]
            self._check_start("registryDate", source.table, times_s)
        jobs = [Arrival(job.at_s - self.origin_s, *job[1:]) for job in jobs]
        return by_window(jobs, self._arrivals.batch_minutes)

    def _by_file(self) -> list[list[Arrival]]:
        faults, groups = Faults(), []
        for index, source in enumerate(self.job_lists):
            at_s = index * self._arrivals.files_every_hours * SECONDS_PER_HOUR
            groups.append(jobs_of(source, at_s))
            for job in groups[-1]:
                if job.box.departure_s < at_s:
                    arrival = f"{moment_at(self.origin_s + at_s):%Y-%m-%d %H:%M}"
                    faults.add(job.place, f"its departure is before its arrival, at {arrival}")
        faults.check()
        return [group for group in groups if group]

    def _count_late(self) -> None:
        end_s = self._scenario.end_s or inf
        late = sum(len(batch.boxes) for batch in self.batches if batch.release_s >= end_s)
        if late and self.accounting:
            self.accounting["simulated"] -= late
            self.accounting["left out: it arrives after the run's end"] = late
        elif late:
            self.notes.append(f"{late} jobs come after the run's end, and are not simulated.")


Sources = ScenarioRecords
