"""The boxes that a scenario's files hold, with their dates turned into seconds of the run."""

from math import inf, isnan
from pathlib import Path
from typing import NamedTuple

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.errors import InputError
from simulator.inputs.records import batching
from simulator.inputs.records.accounting import ReadingReport
from simulator.inputs.records.batching import Arrival
from simulator.inputs.records.calls import (
    PlannedCall,
    VesselList,
    every_week,
    note_ties,
    read_calls,
)
from simulator.inputs.records.conflowgen import ConFlowGenExport
from simulator.inputs.records.opening_yard import place_unplaced
from simulator.inputs.records.past_boxes import known_at, past_boxes, read_past_table
from simulator.inputs.records.reconstruction import Reconstruction, assumption_notes, slot_notes
from simulator.inputs.records.recorded_plan import RecordedPlan, lists_of_history, slot_troubles
from simulator.inputs.records.terminal_records import TerminalRecords
from simulator.inputs.synthetic.calls import horizon_s
from simulator.inputs.tables.cells import RowFaults
from simulator.inputs.tables.dates import MONDAY_S, clock_s, shown_time
from simulator.notes import Note, NoteKind
from simulator.scenario.schema import ArrivalSettings, Scenario
from simulator.scenario.workload import SECONDS_PER_DAY, ArrivalBatch
from simulator.terminal.box import Box
from simulator.terminal.terminal import Terminal


class RecordedBoxes(NamedTuple):
    yard: list[Box]
    batches: list[ArrivalBatch]
    earlier_boxes: list[Box]  # of `learn_from`, as they were known at second 0
    origin_s: float  # second 0, on the calendar's clock
    calls: list[PlannedCall]  # of a schedule's table

    @property
    def boxes(self) -> list[Box]:
        return self.yard + [box for batch in self.batches for box in batch.boxes]


def read_scenario_files(
    scenario: Scenario, terminal: Terminal, one_batch: bool
) -> tuple[RecordedBoxes, RecordedPlan, ReadingReport]:
    """With `one_batch`, the job list is a single batch that is released at second 0."""
    past_file = scenario.learn_from
    past_tables = [read_past_table(past_file, scenario.tables)] if past_file else []
    records = TerminalRecords(scenario, terminal, one_batch, past_tables)
    reader, run = records.reader, _RunBuilder(scenario, records, one_batch)
    boxes = run.boxes([box for table in past_tables for box in past_boxes(table, reader)])
    plan = run.plan(boxes)
    return boxes, plan, reader.report([*records.tables, *past_tables, *run.tables], run.notes)


class _RunBuilder:
    """Sets the run's clock and cuts its batches, with a note for all that it assumes or drops."""

    def __init__(self, scenario: Scenario, records: TerminalRecords, one_batch: bool) -> None:
        self._scenario, self._records, self._one_batch = scenario, records, one_batch
        self._arrivals = scenario.arrivals or ArrivalSettings()
        self._accounting, self._history = records.reader.accounting, records.reconstruction
        self._yard, self._jobs, self._lists = records.yard, records.listed_jobs, records.job_lists
        self.notes: list[Note] = []
        self.tables = []
        self._vessels: VesselList | None = None
        if self._history:
            self._take_history(self._history)
        terminal = records.reader.terminal
        if scenario.schedule and (file := scenario.schedule.file):
            self._vessels = read_calls(file, terminal, scenario.tables, self._accounting)
            self.tables = [self._vessels.table]
            if scenario.schedule.late_hours.distribution == "constant":  # else chance breaks ties
                note_ties(self._vessels)
        if folder := self._arrivals.conflowgen:
            export = ConFlowGenExport(Path(folder), scenario, terminal, self._accounting)
            self._jobs, self.notes = export.jobs, export.notes
            self.tables = list(export.tables.values())

    def boxes(self, past: list[Box]) -> RecordedBoxes:
        jobs = self._from_start(self._jobs)
        origin_s = self._set_clock(jobs, past)
        earlier = known_at(origin_s, past)
        if later := len(past) - len(earlier):
            said = f"{later} boxes of `learn_from` come after the run's start, and are not used."
            self.notes.append(Note(said, NoteKind.LEFT_OUT))
        groups, calls = self._batches(jobs, origin_s), self._calls(origin_s)
        if self._accounting.rows or (self._scenario.schedule and self.tables):
            self._accounting.check_any_left([*self.tables, *self._records.tables][0].name)
        batches = [ArrivalBatch(max(j.at_s for j in one), [j.box for j in one]) for one in groups]
        for group, batch in zip(groups, batches, strict=True):
            if batch.release_s >= (self._scenario.end_s or inf):
                for job in group:
                    self._accounting.leave_out(job.table, job.row, "it arrives after the run's end")
        return RecordedBoxes(self._yard, batches, earlier, origin_s, calls)

    def plan(self, boxes: RecordedBoxes) -> RecordedPlan:
        """The policy `recorded` moves a box whose slot it cannot keep, and that must be said."""
        scenario, reader = self._scenario, self._records.reader
        used = set(map(id, boxes.boxes))  # a plan is written back with a row for each of its boxes
        lists = [jobs.only(lambda box: id(box) in used) for jobs in self._lists]
        plan = RecordedPlan(lists, bool(self._history), reader.own_pattern(self._records.tables))
        names = [policy.optimizer for policy in scenario.policies]
        is_run = "recorded" in names or "policies" not in scenario.model_fields_set
        if self._history or not is_run or len(boxes.batches) < 2 or not plan.is_complete:
            return plan
        if scenario.yard.utilisation:
            said = "The yard is generated, so `recorded` keeps the recorded stacks where it can"
            self.notes.append(Note(f"{said}, but not their tiers.", NoteKind.CAVEAT))
            return plan
        released = [(batch.release_s, box) for batch in boxes.batches for box in batch.boxes]
        troubles = slot_troubles(released, lists, boxes.yard, reader, boxes.origin_s)
        self.notes += slot_notes((trouble for _, trouble in troubles), len(troubles))
        if scenario.departures.dwell_days is None:  # else the slot may be free by then
            for box, trouble in troubles:
                if trouble:
                    box.tier = 0
        return plan

    def _calls(self, origin_s: float) -> list[PlannedCall]:
        """Of the vessel list, on the run's clock."""
        vessels, schedule, calls = self._vessels, self._scenario.schedule, []
        if not vessels or not schedule:
            return []
        for row, call in vessels.calls.items():
            if vessels.is_weekly:
                until_s = horizon_s(schedule, self._scenario.end_s)
                calls += every_week(call, until_s, origin_s - MONDAY_S)
            elif call.planned_s < origin_s:
                self._accounting.leave_out(vessels.table, row, "it arrives before the run's start")
            else:
                calls.append(call._replace(planned_s=call.planned_s - origin_s))
        return calls

    def _take_history(self, record: Reconstruction) -> None:
        # An unknown box that came on the way is not simulated: each policy would have to place it.
        self._jobs = [
            Arrival(stay.came_s, stay.box, stay.first_move.table, stay.first_move.row)
            for stay in record.stays
            if stay.first_move and stay.came_s > -inf
        ]
        opening = [stay.box for stay in record.stays if stay.came_s == -inf]
        self._yard = sorted(opening, key=lambda box: box.stack < 0)
        later = (job.box for job in self._jobs)
        place_unplaced(self._records.reader.terminal, opening, later, self._scenario.seed)
        self._lists, notes = lists_of_history(record)
        self.notes += assumption_notes(record.assumed) + notes
        if invented := record.assumed["arrivals"]:
            said = (
                f"The times of {invented} of the {len(self._jobs)} arrivals are invented: the "
                "records show those boxes only leaving or being moved. Their trucks' turns and "
                "waits are no measure of the terminal."
            )
            share = invented / len(self._jobs)
            self.notes.append(
                Note(said, NoteKind.CAVEAT, invented="arrivals", boxes=invented, share=share)
            )

    def _from_start(self, jobs: list[Arrival]) -> list[Arrival]:
        """ConFlowGen's trucks come from weeks before its first day, so `start` may cut them off."""
        if not self._scenario.start or self._one_batch:
            return jobs
        start_s, cause = clock_s(self._scenario.start), "it arrives before the run's start"
        early = [job for job in jobs if job.at_s < start_s]
        if self._arrivals.conflowgen:
            for job in early:
                self._accounting.leave_out(job.table, job.row, cause)
        else:
            detail = f"its registryDate is before the run's start, {shown_time(start_s)}"
            if early and self._history:
                detail += "; a move history starts with its first move"
                raise InputError(f"{early[0].place}: {detail}")
            batching.refuse_jobs([(job, detail) for job in early], cause, self._accounting)
        return [job for job in jobs if not job.at_s < start_s]

    def _set_clock(self, jobs: list[Arrival], past: list[Box]) -> float:
        """Returns second 0 on the calendar's clock, and counts the boxes' times from it."""
        records, boxes = self._records, self._yard + [job.box for job in jobs]
        registered_s = [job.at_s for job in jobs if not isnan(job.at_s)]
        departures_s = [box.departure_s for box in boxes if not isnan(box.departure_s)]
        expected_s = [b.expected_departure_s for b in boxes if not isnan(b.expected_departure_s)]
        has_timed_batches = not self._one_batch and len(set(registered_s)) > 1
        if departures_s or expected_s or past or has_timed_batches:
            self.notes += records.reader.calendar.notes
        if self._vessels and not self._vessels.is_weekly:
            registered_s += [call.planned_s for call in self._vessels.calls.values()]
        if self._history:
            registered_s.append(self._history.start_s)
        origin_s = self._origin_s(registered_s, departures_s or expected_s, past)
        for box in boxes:
            box.departure_s -= origin_s
            box.expected_departure_s -= origin_s
        if gone := [box for box in self._yard if box.departure_s < 0]:
            faults = RowFaults((records.yard_tables or records.tables)[0])
            rows = {name: row for row, name in enumerate(faults.table.texts("containerID"))}
            cause = f"its departure is before the run's start, {shown_time(origin_s)}"
            for box in gone:
                faults.add(rows.get(box.id, 0), cause)
            faults.check()
        return origin_s

    def _origin_s(
        self, registered_s: list[float], leaving_s: list[float], past: list[Box]
    ) -> float:
        if self._scenario.start:
            return clock_s(self._scenario.start)
        if registered_s:
            # A yard may have been listed, and boxes have left it, before the first job came.
            return min(
                registered_s + [b.departure_s for b in self._yard if not isnan(b.departure_s)]
            )
        if past:
            events_s = [s for box in past for s in (box.dwell_start_s, box.departure_s)]
            return min([max(s for s in events_s if not isnan(s)), *leaving_s])
        if not leaving_s:
            return MONDAY_S
        # Undated arrivals need time to be stacked before the first box is asked for.
        origin_s = min(leaving_s) - (SECONDS_PER_DAY if self._scenario.arrivals else 0.0)
        said = f"No arrival has a date, so the run is assumed to start at {shown_time(origin_s)}"
        self.notes.append(Note(f"{said}; `start` sets that.", NoteKind.ASSUMED))
        return origin_s

    def _batches(self, jobs: list[Arrival], origin_s: float) -> list[list[Arrival]]:
        are_dated = batching.any_dated if self._accounting.skips else batching.are_dated
        is_timed = self._history or self._arrivals.conflowgen
        if not self._one_batch and (is_timed or are_dated(self._lists)):
            undated = [(job, "registryDate is empty") for job in jobs if isnan(job.at_s)]
            batching.refuse_jobs(undated, "it has no registryDate", self._accounting)
            dated = [Arrival(j.at_s - origin_s, *j[1:]) for j in jobs if not isnan(j.at_s)]
            groups = batching.by_window(dated, self._arrivals.batch_minutes)
        else:
            groups = self._by_file(origin_s)
        if self._history:
            return groups
        draws = self._scenario.departures.dwell_days is not None
        return batching.without_repeats(groups, self._yard, draws, self._accounting)

    def _by_file(self, origin_s: float) -> list[list[Arrival]]:
        groups, refused = [], []
        for index, source in enumerate(self._lists):
            at_s = index * self._arrivals.files_every_hours * SECONDS_PER_HOUR
            jobs = batching.jobs_of(source, at_s)
            detail = f"its departure is before its arrival, at {shown_time(origin_s + at_s)}"
            refused += [(job, detail) for job in jobs if job.box.departure_s < at_s]
            groups.append([job for job in jobs if not job.box.departure_s < at_s])
        batching.refuse_jobs(refused, "its departure is before its arrival", self._accounting)
        return [group for group in groups if group]
