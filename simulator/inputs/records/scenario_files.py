"""The boxes that a scenario's files hold, with their dates turned into seconds of the run."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf, isnan
from pathlib import Path

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.errors import InputError
from simulator.inputs.records import batching
from simulator.inputs.records.batching import Arrival
from simulator.inputs.records.conflowgen import ConFlowGenExport
from simulator.inputs.records.lists import JobList
from simulator.inputs.records.moves import RecordedMove
from simulator.inputs.records.opening_yard import place_unplaced
from simulator.inputs.records.past_boxes import known_at, past_boxes, read_past_table
from simulator.inputs.records.reconstruction import Reconstruction, slot_notes
from simulator.inputs.records.traffic import RecordedTraffic
from simulator.inputs.tables.cells import RowFaults
from simulator.inputs.tables.dates import MONDAY_S, clock_s, shown_time
from simulator.inputs.tables.grids import SkippedRow, as_text
from simulator.inputs.tables.values import ARRIVAL
from simulator.notes import Note, NoteKind
from simulator.scenario.random_streams import stream
from simulator.scenario.schema import ArrivalSettings, Scenario
from simulator.scenario.workload import SECONDS_PER_DAY, ArrivalBatch
from simulator.terminal.box import Box
from simulator.terminal.placing import misplaced
from simulator.terminal.slots import own_code
from simulator.terminal.terminal import Terminal
from simulator.terminal.yard import YardState


class ScenarioRecords:
    """With `one_batch`, the job list is a single batch that is released at second 0."""

    def __init__(self, scenario: Scenario, terminal: Terminal, one_batch: bool) -> None:
        self._scenario, self._terminal = scenario, terminal
        self._arrivals = scenario.arrivals or ArrivalSettings()
        past_file = scenario.learn_from
        past_tables = [read_past_table(past_file, scenario.tables)] if past_file else []
        traffic = RecordedTraffic(scenario, terminal, one_batch, past_tables)
        self._accounting, self._is_followed = traffic.accounting, bool(traffic.reconstruction)
        self._skipped_yard_rows = traffic.reader.yard_accounting.skipped
        self.job_lists, self.yard = traffic.job_lists, self._opening_yard(traffic)
        self.notes: list[Note] = []
        jobs, tables = traffic.jobs, traffic.tables + past_tables
        if folder := self._arrivals.conflowgen:
            export = ConFlowGenExport(Path(folder), scenario, terminal, self._accounting)
            jobs, self.notes = export.jobs, export.notes
            tables += export.tables.values()
        self.digests = [table.digest for table in tables]
        self.notes += traffic.notes
        self._pattern = traffic.reader.places.pattern
        if self._pattern:
            columns = ("position", "finalPosition")
            codes = (
                as_text(x)
                for t in traffic.tables
                for c in filter(t.has, columns)
                for x in t.cells(c)
            )
            self._pattern = self._pattern.spelled_like(codes)

        past = [box for table in past_tables for box in past_boxes(table, traffic.reader)]
        jobs = self._from_start(jobs, one_batch)
        self._set_clock(traffic, jobs, past, one_batch)
        self.earlier_boxes = self._before_start(past)
        self.notes += dict.fromkeys(note for table in past_tables for note in table.notes)
        self.batches = self._batches(jobs, one_batch)
        if tables and self._accounting.rows:
            self._accounting.check_any_left(tables[0].name)
        if not one_batch and not self._is_followed:
            self._check_recorded_slots(traffic)
        self._count_late(jobs)
        if not self._arrivals.conflowgen:
            self.notes += self._accounting.notes()

    @property
    def boxes(self) -> list[Box]:
        return self.yard + [box for batch in self.batches for box in batch.boxes]

    @property
    def accounting(self) -> dict[str, int]:
        """The rows of the files of arrivals, by what became of them."""
        return self._accounting.counts()

    @property
    def skipped(self) -> list[SkippedRow]:
        """The rows that are left out, those of the yard too."""
        return sorted(self._accounting.skipped + self._skipped_yard_rows)

    def own_codes(self, slots: Sequence[str]) -> list[str]:
        """In `tables.slot_pattern`. A slot that the pattern cannot spell keeps our code."""
        return [own_code(slot, self._pattern) for slot in slots]

    def plan_faults(self, opening_yard: Callable[[], list[Box]]) -> list[str]:
        """Every fault of the finalPosition column.

        With several batches the yard is not known beforehand, so only the codes are checked.
        """
        if not self.job_lists and self._is_followed:
            return [
                "the move history has no arrival, so it does not show where arriving boxes were "
                "put, which `recorded` repeats; compare with `current-practice`, or check the "
                "model against the recorded lifts with `yardsim replay`"
            ]
        if not self.job_lists:
            return ["there is no job list (arrivals.jobs), so there are no recorded slots"]
        faults = []
        for table, boxes, _, slot_faults in self.job_lists:
            if not table.has("finalPosition"):
                faults.append(f"{table.name}: the column finalPosition is missing")
                continue
            if len(self.job_lists) == len(self.batches) == 1 and not self._is_followed:
                state = YardState(self._terminal.site, opening_yard())
                codes = table.texts("finalPosition")
                slot_faults = slot_faults | misplaced(state, boxes, range(len(boxes)), codes)
            faults += [
                f"{table.place(row)}: finalPosition: {cause}"
                for row, cause in sorted(slot_faults.items())
            ]
        return faults

    def _opening_yard(self, traffic: RecordedTraffic) -> list[Box]:
        if traffic.unplaced:
            recorded = {job.box.stack for job in traffic.jobs} - {-1}
            rng = stream(self._scenario.seed, 0, "yard")
            place_unplaced(self._terminal, traffic.yard, traffic.unplaced, recorded, rng)
        return traffic.yard + traffic.unplaced

    def _from_start(self, jobs: list[Arrival], one_batch: bool) -> list[Arrival]:
        """ConFlowGen's trucks come from weeks before its first day, so `start` may cut them off."""
        if not self._scenario.start or one_batch:
            return jobs
        start_s, cause = clock_s(self._scenario.start), "it arrives before the run's start"
        early = [job for job in jobs if job.at_s < start_s]
        if self._arrivals.conflowgen:
            for job in early:
                self._accounting.leave_out(job.table, job.row, cause)
        else:
            detail = f"its registryDate is before the run's start, {shown_time(start_s)}"
            if early and self._is_followed:
                detail += "; a move history starts with its first move"
                raise InputError(f"{early[0].place}: {detail}")
            batching.refuse_jobs([(job, detail) for job in early], cause, self._accounting)
        return [job for job in jobs if not job.at_s < start_s]

    def _set_clock(
        self, traffic: RecordedTraffic, jobs: list[Arrival], past: list[Box], one_batch: bool
    ) -> None:
        """Sets `origin_s`, second 0 on the calendar's clock, and counts boxes' times from it."""
        boxes = self.yard + [job.box for job in jobs]
        registered_s = [job.at_s for job in jobs if not isnan(job.at_s)]
        departures_s = [box.departure_s for box in boxes if not isnan(box.departure_s)]
        expected_s = [b.expected_departure_s for b in boxes if not isnan(b.expected_departure_s)]
        if departures_s or expected_s or past or (not one_batch and len(set(registered_s)) > 1):
            self.notes += traffic.calendar.notes
        if traffic.reconstruction:
            registered_s.append(traffic.reconstruction.start_s)
        self.origin_s = self._origin_s(registered_s, departures_s or expected_s, past)
        for box in boxes:
            box.departure_s -= self.origin_s
            box.expected_departure_s -= self.origin_s
        if gone := [box for box in self.yard if box.departure_s < 0]:
            file, start = (traffic.yard_tables or traffic.tables)[0], shown_time(self.origin_s)
            rows, faults = (
                {id_: row for row, id_ in enumerate(file.texts("containerID"))},
                RowFaults(file),
            )
            for box in gone:
                faults.add(rows.get(box.id, 0), f"its departure is before the run's start, {start}")
            faults.check()

    def _origin_s(
        self, registered_s: list[float], leaving_s: list[float], past: list[Box]
    ) -> float:
        if self._scenario.start:
            return clock_s(self._scenario.start)
        if registered_s:
            # A yard may have been listed, and boxes have left it, before the first job came.
            return min(
                registered_s + [b.departure_s for b in self.yard if not isnan(b.departure_s)]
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

    def _before_start(self, past: list[Box]) -> list[Box]:
        """The boxes of `learn_from` as they were known at second 0."""
        known = known_at(self.origin_s, past)
        if later := len(past) - len(known):
            said = f"{later} boxes of `learn_from` come after the run's start, and are not used."
            self.notes.append(Note(said, NoteKind.LEFT_OUT))
        return known

    def _batches(self, jobs: list[Arrival], one_batch: bool) -> list[ArrivalBatch]:
        if not one_batch and (self._is_followed or self._arrivals.conflowgen or self._are_dated()):
            undated = [(job, "registryDate is empty") for job in jobs if isnan(job.at_s)]
            batching.refuse_jobs(undated, "it has no registryDate", self._accounting)
            dated = [Arrival(j.at_s - self.origin_s, *j[1:]) for j in jobs if not isnan(j.at_s)]
            groups = batching.by_window(dated, self._arrivals.batch_minutes)
        else:
            groups = self._by_file()
        if not self._is_followed:
            draws = self._scenario.departures.dwell_days is not None
            groups = batching.without_repeats(groups, self.yard, draws, self._accounting)
            self._drop_unused({id(job.box) for group in groups for job in group})
        return [
            ArrivalBatch(max(job.at_s for job in group), [job.box for job in group])
            for group in groups
        ]

    def _are_dated(self) -> bool:
        check = batching.any_dated if self._accounting.skips else batching.are_dated
        return check(self.job_lists)

    def _by_file(self) -> list[list[Arrival]]:
        groups, refused = [], []
        for index, source in enumerate(self.job_lists):
            at_s = index * self._arrivals.files_every_hours * SECONDS_PER_HOUR
            jobs = batching.jobs_of(source, at_s)
            detail = f"its departure is before its arrival, at {shown_time(self.origin_s + at_s)}"
            refused += [(job, detail) for job in jobs if job.box.departure_s < at_s]
            groups.append([job for job in jobs if not job.box.departure_s < at_s])
        batching.refuse_jobs(refused, "its departure is before its arrival", self._accounting)
        return [group for group in groups if group]

    def _drop_unused(self, used: set[int]) -> None:
        """So that a plan is written back with one row for each of its boxes."""
        for index, (table, boxes, registered_s, slot_faults) in enumerate(self.job_lists):
            rows = [row for row, box in enumerate(boxes) if id(box) in used]
            if len(rows) < len(boxes):
                self.job_lists[index] = JobList(
                    table.only(rows),
                    [boxes[row] for row in rows],
                    [registered_s[row] for row in rows],
                    {at: slot_faults[row] for at, row in enumerate(rows) if row in slot_faults},
                )

    def _check_recorded_slots(self, traffic: RecordedTraffic) -> None:
        """The policy `recorded` moves a box whose slot it cannot keep, and that must be said."""
        lists, scenario = self.job_lists, self._scenario
        names = [policy.optimizer for policy in scenario.policies]
        is_run = "recorded" in names or "policies" not in scenario.model_fields_set
        if (
            not is_run
            or len(self.batches) < 2
            or any(jobs.slot_faults for jobs in lists)
            or not lists
        ):
            return
        if scenario.yard.utilisation:
            said = "The yard is generated, so `recorded` keeps the recorded stacks where it can"
            self.notes.append(Note(f"{said}, but not their tiers.", NoteKind.CAVEAT))
            return
        boxes = [(batch.release_s, box) for batch in self.batches for box in batch.boxes]
        times_s = {
            id(box): at_s - self.origin_s
            for jobs in lists
            for box, at_s in zip(jobs.boxes, jobs.registered_s, strict=True)
            if not isnan(at_s)
        }
        boxes = sorted(((times_s.get(id(b), s), b) for s, b in boxes), key=lambda pair: pair[0])
        code = self._terminal.site.slot_code
        moves = [
            RecordedMove(
                lists[0].table,
                0,
                at_s,
                ARRIVAL,
                replace(box, id=str(number)),
                "",
                code(box.stack, box.tier),
            )
            for number, (at_s, box) in enumerate(boxes)
        ]
        trial = Reconstruction(
            moves, [replace(b, id=f"yard {b.id}") for b in self.yard], traffic.reader, True
        )
        troubles = [stay.slot_trouble for stay in trial.stays if stay.arrival_is_recorded]
        self.notes += slot_notes(troubles, len(boxes))
        if scenario.departures.dwell_days is None:  # else the slot may be free by then
            for (_, box), trouble in zip(boxes, troubles, strict=True):
                box.tier *= not trouble

    def _count_late(self, jobs: list[Arrival]) -> None:
        end_s = self._scenario.end_s or inf
        late = {
            id(box) for batch in self.batches if batch.release_s >= end_s for box in batch.boxes
        }
        for job in jobs if late else ():
            if id(job.box) in late:
                self._accounting.leave_out(job.table, job.row, "it arrives after the run's end")
        if late and not self._arrivals.conflowgen:
            said = f"{len(late)} jobs come after the run's end, and are not simulated."
            self.notes.append(Note(said, NoteKind.LEFT_OUT))
