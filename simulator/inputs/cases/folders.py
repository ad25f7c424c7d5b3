"""A case as folders, each with one batch's yard, cranes and jobs."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from math import isnan
from pathlib import Path
from typing import NamedTuple

from simulator.errors import Faults, InputError, shown
from simulator.inputs.cases.recorded import CaseRecords, RecordedBatch, nearest_crane
from simulator.inputs.records import batching
from simulator.inputs.records.accounting import Accounting
from simulator.inputs.records.lists import (
    JobList,
    ListReader,
    read_cranes,
    read_job_tables,
    read_yard_table,
)
from simulator.inputs.tables.dates import MONDAY_S
from simulator.inputs.tables.table import Table
from simulator.scenario.case_schema import CaseSettings
from simulator.scenario.workload import SECONDS_PER_DAY, ArrivalBatch
from simulator.terminal.box import Box
from simulator.terminal.placing import misplaced
from simulator.terminal.terminal import Terminal
from simulator.terminal.yard import YardState

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


class _Folder(NamedTuple):
    path: Path
    jobs: JobList
    yard: list[Box] | None


def read_folders(settings: CaseSettings, terminal: Terminal) -> CaseRecords:
    """A folder without a yard or cranes of its own goes on from the batch before it."""
    paths = [Path(name) for name in settings.batches or ()]
    job_tables = [_job_table(path, settings) for path in paths]
    yard_files = [_table_in(path, "yard") for path in paths] + [settings.yard.file]
    yard_tables = [read_yard_table(file, settings.tables) if file else None for file in yard_files]
    tables = job_tables + [table for table in yard_tables if table is not None]
    reader = ListReader(terminal, settings, tables)
    *yards, yard = (None if table is None else reader.yard(table) for table in yard_tables)
    folders = list(map(_Folder, paths, map(reader.jobs, job_tables), yards))
    for table, folder in zip(job_tables, folders, strict=True):
        reader.accounting.enter(table)
        if not folder.jobs.boxes:
            raise InputError(f"{table.name}: all its rows are left out")
    records = CaseRecords(reader.report(tables, reader.calendar.notes))
    records.slot_pattern = reader.own_pattern(tables)
    cranes = None
    for at_s, (path, jobs, own_yard) in _in_order(folders, yard or []):
        yard = yard if own_yard is None else own_yard
        if yard is None:
            raise InputError(f"{shown(path)}: there is no yard.csv, and the case has no yard.file")
        if file := _table_in(path, "crane"):
            cranes = read_cranes(file, terminal, settings.tables)
        cranes = cranes or records.first_cranes(settings, terminal, jobs.boxes)
        batch = RecordedBatch(path.name, at_s, yard, cranes, jobs.boxes)
        _check(batch, jobs, terminal)
        records.batches.append(batch)
        yard, cranes = yard + jobs.boxes, dict(cranes)
        for box in jobs.boxes:
            bay = int(terminal.site.stack_bay[box.stack])
            cranes[nearest_crane(cranes, terminal, bay)] = bay
    records.end_s = records.batches[-1].at_s
    _add_traffic(records, terminal)
    return records


def holds_a_batch(path: Path) -> bool:
    return path.is_dir() and _table_in(path, "job") is not None


def _table_in(folder: Path, word: str) -> Path | None:
    """The table with this word in its name, such as jobs.csv or CPM_jobs_7.xlsx."""
    try:
        found = sorted(
            path
            for path in folder.iterdir()
            if word in path.stem.casefold()
            and path.suffix.casefold() in _SUFFIXES
            and not path.name.startswith((".", "~$"))
        )
    except OSError as error:
        raise InputError(f"{shown(folder)}: cannot read this folder: {error.strerror}") from None
    if len(found) > 1:
        names = " and ".join(path.name for path in found)
        raise InputError(f"{shown(folder)}: {names} could each be the batch's {word} list")
    return found[0] if found else None


def _job_table(folder: Path, settings: CaseSettings) -> Table:
    file = _table_in(folder, "job")
    if file is None:
        raise InputError(f"{shown(folder)}: there is no jobs.csv in this batch's folder")
    (table,) = read_job_tables([file], settings.tables)
    if not table.has("finalPosition"):
        raise InputError(f"{table.name}: the column finalPosition, the recorded slot, is missing")
    if not len(table):
        raise InputError(f"{table.name}: there are no jobs below the header")
    return table


def _in_order(folders: list[_Folder], yard: list[Box]) -> Iterable[tuple[float, _Folder]]:
    """By their first jobs' dates. Undated batches come a day apart, before any box leaves."""
    if batching.are_dated([folder.jobs for folder in folders]):
        dated = [(min(folder.jobs.registered_s), folder) for folder in folders]
        return sorted(dated, key=lambda pair: pair[0])
    boxes = yard + [box for folder in folders for box in folder.jobs.boxes + (folder.yard or [])]
    times_s = [s for box in boxes for s in (box.departure_s, box.expected_departure_s)]
    known_s = [at_s for at_s in times_s if not isnan(at_s)]
    first_s = min(known_s) - len(folders) * SECONDS_PER_DAY if known_s else MONDAY_S
    return [(first_s + day * SECONDS_PER_DAY, folder) for day, folder in enumerate(folders)]


def _check(batch: RecordedBatch, jobs: JobList, terminal: Terminal) -> None:
    arrivals = batching.jobs_of(jobs, batch.at_s)
    batching.without_repeats([arrivals], batch.yard, draws=False, accounting=Accounting())
    state, codes = YardState(terminal.site, batch.yard), jobs.table.texts("finalPosition")
    causes = jobs.slot_faults | misplaced(state, batch.jobs, range(len(codes)), codes)
    faults = Faults()
    for row, cause in sorted(causes.items()):
        faults.add(jobs.table.place(row), f"finalPosition: {cause}")
    faults.check()


def _add_traffic(records: CaseRecords, terminal: Terminal) -> None:
    """Where one yard differs from the last, boxes came and went: midway, for all that we know."""
    present = {box.id.upper(): box for box in records.batches[0].yard}
    for before, after in pairwise(records.batches):
        midway_s = (before.at_s + after.at_s) / 2
        present |= {box.id.upper(): box for box in before.jobs}
        found = {box.id.upper(): box for box in after.yard}
        for name in [name for name in present if name not in found]:
            records.implied_departures.append((present.pop(name), midway_s))
        new = {
            name: replace(box, gate=terminal.usual_entry(box.flow))
            for name, box in found.items()
            if name not in present
        }
        if new:
            from_ground_up = sorted(new.values(), key=lambda box: box.tier)
            records.other_arrivals.append(ArrivalBatch((midway_s + after.at_s) / 2, from_ground_up))
        present |= new
