"""Recorded arrivals, cut into batches."""

from collections.abc import Sequence
from math import inf, isnan
from typing import NamedTuple

from simulator.errors import Faults, quoted
from simulator.inputs.records.accounting import Accounting
from simulator.inputs.records.lists import JobList
from simulator.inputs.tables.table import Table
from simulator.terminal.box import Box


class Arrival(NamedTuple):
    at_s: float
    box: Box
    table: Table
    row: int

    @property
    def place(self) -> str:
        return self.table.place(self.row)


def jobs_of(source: JobList, at_s: float | None = None) -> list[Arrival]:
    """At their own dates, or all at one time."""
    pairs = enumerate(zip(source.registered_s, source.boxes, strict=True))
    return [
        Arrival(own_s if at_s is None else at_s, box, source.table, row)
        for row, (own_s, box) in pairs
    ]


def any_dated(lists: Sequence[JobList]) -> bool:
    return not all(isnan(at_s) for source in lists for at_s in source.registered_s)


def are_dated(lists: Sequence[JobList]) -> bool:
    """Whether the jobs have a registryDate; it is a fault if only some have."""
    if not any_dated(lists):
        return False
    faults = Faults()
    for source in lists:
        undated = [row for row, at_s in enumerate(source.registered_s) if isnan(at_s)]
        if undated and len(undated) == len(source.boxes):
            faults.add(source.table.name, "its jobs have no registryDate, but other lists' have")
            continue
        for row in undated:
            faults.add(source.table.place(row), "registryDate is empty, but other jobs have one")
    faults.check()
    return True


def windows(times_s: Sequence[float], minutes: float) -> list[slice]:
    """Cuts rising times into batches, each counted from its first job."""
    starts: list[int] = []
    for index, at_s in enumerate(times_s):
        if not starts or at_s - times_s[starts[-1]] > minutes * 60:
            starts.append(index)
    return [slice(*ends) for ends in zip(starts, [*starts[1:], len(times_s)], strict=False)]


def by_window(jobs: Sequence[Arrival], minutes: float) -> list[list[Arrival]]:
    """Within a batch the jobs keep the order of their lists."""
    order = sorted(range(len(jobs)), key=lambda index: jobs[index].at_s)
    cuts = windows([jobs[index].at_s for index in order], minutes)
    return [[jobs[index] for index in sorted(order[cut])] for cut in cuts]


def refuse_jobs(refused: Sequence[tuple[Arrival, str]], cause: str, accounting: Accounting) -> None:
    """Each job comes with the detail of its fault."""
    faults = Faults()
    for job, detail in refused:
        if accounting.skips:
            accounting.leave_out(job.table, job.row, cause, detail)
        else:
            faults.add(job.place, detail)
    faults.check()


def without_repeats(
    batches: Sequence[Sequence[Arrival]], yard: Sequence[Box], draws: bool, accounting: Accounting
) -> list[list[Arrival]]:
    """A box may come again only once it has left.

    With `draws`, a box without a departure leaves too, at a time that nobody knows yet: it may
    then come in a later batch, but it cannot be in the yard and in the first batch.
    """
    earlier: dict[str, tuple[Box, Arrival | None, int]] = {
        box.id.upper(): (box, None, -1) for box in yard
    }
    kept: list[list[Arrival]] = [[] for _ in batches]
    repeats = []
    for number, batch in enumerate(batches):
        for job in batch:
            name = job.box.id.upper()
            if name in earlier:
                other, other_job, other_number = earlier[name]
                leaves_s = other.departure_s
                if isnan(leaves_s):
                    leaves_s = -inf if draws and number else inf
                if leaves_s > job.at_s or other_number == number:
                    where = f"at {other_job.place}" if other_job else "in the yard"
                    cause = f"containerID {quoted(job.box.id)} is there twice: it is also {where}"
                    repeats.append((job, f"{cause}, and has not left by then"))
                    continue
            earlier[name] = (job.box, job, number)
            kept[number].append(job)
    refuse_jobs(repeats, "it is there twice", accounting)
    return [batch for batch in kept if batch]
