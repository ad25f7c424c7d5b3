"""Recorded arrivals: job lists cut into batches, on the run's clock."""

from collections.abc import Iterable, Sequence
from math import inf, isnan
from typing import NamedTuple

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.errors import InputError
from simulator.inputs.dates import moment_at
from simulator.inputs.faults import Faults, quoted
from simulator.inputs.lists import JobList, is_dated
from simulator.inputs.schema import ArrivalSettings
from simulator.inputs.workload import Batch
from simulator.terminal.box import Box


class Job(NamedTuple):
    at_s: float
    box: Box
    source: JobList
    row: int

    @property
    def place(self) -> str:
        return self.source.table.place(self.row)


def jobs_of(source: JobList, times_s: Iterable[float]) -> list[Job]:
    pairs = enumerate(zip(times_s, source.boxes, strict=False))
    return [Job(at_s, box, source, row) for row, (at_s, box) in pairs]


def are_dated(lists: Sequence[JobList]) -> bool:
    names = {is_dated(jobs): jobs.table.name for jobs in lists if jobs.boxes}
    if len(names) > 1:
        raise InputError(
            f"{names[False]}: its jobs have no registryDate, but those of {names[True]} have; "
            "give dates in all job lists or in none"
        )
    return True in names


def windows(times_s: Sequence[float], minutes: float) -> list[slice]:
    """Cuts rising times into batches, each counted from its first job."""
    starts: list[int] = []
    for index, at_s in enumerate(times_s):
        if not starts or at_s - times_s[starts[-1]] > minutes * 60:
            starts.append(index)
    return [slice(*ends) for ends in zip(starts, [*starts[1:], len(times_s)], strict=False)]


def dated_batches(
    lists: Sequence[JobList], settings: ArrivalSettings, origin_s: float
) -> list[list[Job]]:
    jobs = [
        job
        for source in lists
        for job in jobs_of(source, (at_s - origin_s for at_s in source.registered_s))
    ]
    jobs.sort(key=lambda job: job.at_s)
    if jobs[0].at_s < 0:
        raise InputError(
            f"{jobs[0].place}: its registryDate is before the scenario's start, "
            f"{moment_at(origin_s):%Y-%m-%d %H:%M}"
        )
    return [jobs[cut] for cut in windows([job.at_s for job in jobs], settings.batch_minutes)]


def undated_batches(lists: Sequence[JobList], settings: ArrivalSettings) -> list[list[Job]]:
    every_s = settings.files_every_hours * SECONDS_PER_HOUR
    return [
        jobs_of(source, [index * every_s] * len(source.boxes))
        for index, source in enumerate(lists)
        if source.boxes
    ]


def released(groups: Sequence[Sequence[Job]], yard: Sequence[Box], draws: bool) -> list[Batch]:
    """Each batch is released with its last job. A box may come again once it has left.

    With `draws`, a box without a departure leaves too, at a time that nobody knows yet.
    """
    faults = Faults()
    earlier: dict[str, tuple[Box, Job | None, int]] = {
        box.id.upper(): (box, None, -1) for box in yard
    }
    for number, group in enumerate(groups):
        for job in group:
            box = job.box
            if box.departure_s < job.at_s:
                faults.add(job.place, "its departure is before its arrival")
            if box.id.upper() in earlier:
                other, other_job, other_number = earlier[box.id.upper()]
                leaves_s = other.departure_s
                if isnan(leaves_s):
                    leaves_s = -inf if draws and 0 <= other_number < number else inf
                if leaves_s > job.at_s or other_number == number:
                    where = f"at {other_job.place}" if other_job else "in the yard"
                    cause = f"containerID {quoted(box.id)} is there twice: it is also {where}"
                    faults.add(job.place, f"{cause}, and has not left by then")
            earlier[box.id.upper()] = (box, job, number)
    faults.check()
    return [Batch(group[-1].at_s, [job.box for job in group]) for group in groups]
