"""A case: a terminal's recorded batches, read, checked and made into workloads."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from math import inf, isnan
from pathlib import Path
from typing import Any

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.garbage import collector_paused_for_reading
from simulator.errors import InputError, shown
from simulator.inputs.cases.folders import holds_a_batch, read_folders
from simulator.inputs.cases.history import read_history
from simulator.inputs.cases.recorded import CaseRecords, RecordedBatch, WholeHistory
from simulator.inputs.cases.snapshots import SentAsList
from simulator.inputs.documents import locate
from simulator.inputs.documents.document import Document, read_document, validate
from simulator.inputs.documents.layouts import assumed_dimensions, load_terminal
from simulator.inputs.documents.overrides import apply_overrides, plain_copy
from simulator.inputs.fleet import Fleet
from simulator.inputs.records.accounting import ReadingReport
from simulator.inputs.records.lists import ListReader
from simulator.inputs.records.past_boxes import known_at, past_boxes, read_past_table
from simulator.inputs.synthetic.departures import Departures
from simulator.inputs.tables.dates import MONDAY_S, moment_at, shown_time
from simulator.notes import Note, NoteKind
from simulator.scenario.case_schema import NOT_IN_A_CASE, CaseSettings
from simulator.scenario.random_streams import stream
from simulator.scenario.schema import DepartureSettings
from simulator.scenario.truck_hours import SECONDS_PER_WEEK
from simulator.scenario.workload import ArrivalBatch, Workload
from simulator.terminal.box import Box
from simulator.terminal.terminal import Terminal

SYNTHETIC_NOTE = "This case is synthetic: generated, not recorded at any terminal."


@dataclass(frozen=True)
class Case:
    """It can be pickled, and needs no disk."""

    settings: CaseSettings
    terminal: Terminal
    records: CaseRecords
    document: Document

    @property
    def notes(self) -> list[Note]:
        """Which inputs are assumed or synthetic."""
        said = [SYNTHETIC_NOTE] if self.settings.synthetic else []
        if self.settings.note:
            said.append(self.settings.note)
        said += assumed_dimensions(self.settings.layout)
        return [Note(sentence, NoteKind.ASSUMED) for sentence in said] + self.records.reading.notes

    @property
    def lacks_yard(self) -> bool:
        """Whether the records show only a part of the boxes that stood in the yard."""
        return bool(self.records.assumed) and not self.settings.yard.file

    @property
    def simulates_own_bays(self) -> bool:
        """A record with holes does not know the rest of the yard, so that is not simulated."""
        given = self.settings.simulate
        return given == "own-bays" if given else bool(self.records.assumed)

    def only(self, batch: RecordedBatch) -> "Case":
        """The case of this batch alone.

        Its boxes are known to have stayed on only if the records show others leaving.
        """
        alone = replace(
            batch, yard=SentAsList(lambda: batch.yard), gone=SentAsList(lambda: batch.gone)
        )
        records = CaseRecords(
            ReadingReport([], {}, [], []), [alone], earlier_boxes=self.records.earlier_boxes
        )
        records.assumed = self.records.assumed
        if self.records.has_retrievals:
            records.end_s = self.records.end_s
        return replace(self, records=records)

    def with_departures(self, departures: DepartureSettings) -> "Case":
        return replace(self, settings=self.settings.model_copy(update={"departures": departures}))

    def workload(self, replication: int) -> tuple[Workload, list[int]]:
        """All batches from the first one's state, and where they are among the other arrivals."""
        records, first = self.records, self.records.batches[0]
        arrivals = [ArrivalBatch(batch.at_s, batch.jobs) for batch in records.batches]
        arrivals += records.other_arrivals
        order = sorted(range(len(arrivals)), key=lambda index: arrivals[index].release_s)
        workload = self._workload(first, [arrivals[index] for index in order], replication)
        return workload, [at for at, index in enumerate(order) if index < len(records.batches)]

    def history_workload(self, history: WholeHistory) -> Workload:
        """From the history's first move, with no departure but those that it shows or implies.

        Each request is for the very box that left.
        """
        settings = self.settings
        changes = {
            "departures": DepartureSettings(),
            "vessels": settings.vessels.model_copy(update={"loading": "named"}),
        }
        as_recorded = replace(self, settings=settings.model_copy(update=changes))
        start = RecordedBatch("start", history.start_s, history.yard, history.cranes, [])
        return as_recorded._workload(start, history.arrivals, 0)

    def _workload(
        self, start: RecordedBatch, arrivals: list[ArrivalBatch], replication: int
    ) -> Workload:
        """Second 0 is the time of `start`, which gives the yard and the cranes."""
        settings, records = self.settings, self.records
        implied_s = {id(box): at_s for box, at_s in records.implied_departures}

        def shifted(boxes: Iterable[Box]) -> list[Box]:
            return [
                replace(
                    box,
                    departure_s=_known(box.departure_s, implied_s.get(id(box))) - start.at_s,
                    expected_departure_s=box.expected_departure_s - start.at_s,
                )
                for box in boxes
            ]

        batches = [ArrivalBatch(at_s - start.at_s, shifted(boxes)) for at_s, boxes in arrivals]
        yard, week_second = shifted(start.yard), (start.at_s - MONDAY_S) % SECONDS_PER_WEEK
        stay_hours = (records.end_s - start.at_s) / SECONDS_PER_HOUR
        drawn = settings.departures.model_copy(
            update={"after_hours": max(settings.departures.after_hours, stay_hours)}
        )
        rng = partial(stream, settings.seed, replication)
        Departures(self.with_departures(drawn).settings, week_second, rng).fill(yard, batches)
        fleet = Fleet(settings, self.document, self.terminal, start.cranes)
        return Workload(
            scenario=settings,
            replication=replication,
            terminal=self.terminal,
            yard=yard,
            batches=batches,
            cranes=fleet.cranes,
            trucks=fleet.trucks,
            gates=fleet.gates,
            fuel=settings.fuel_factors,
            origin=moment_at(start.at_s),
            earlier_boxes=known_at(start.at_s, [*records.earlier_boxes, *start.gone]),
        )


def load_case(
    source: str | Path | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Case:
    """`source` is a case file, a scenario of records, a folder, a built-in name or a mapping."""
    document, folder = _document(source)
    _anchor(document.data, folder)
    _from_scenario(document.data)
    apply_overrides(document, overrides or {})
    _anchor(document.data, Path.cwd())
    settings = validate(CaseSettings, document)
    terminal = load_terminal(settings.layout, document.place("layout"))
    with collector_paused_for_reading():
        if settings.history:
            records = read_history(settings.history, settings, terminal, document)
        else:
            records = read_folders(settings, terminal)
    if settings.learn_from:
        table = read_past_table(settings.learn_from, settings.tables)
        reader = ListReader(terminal, settings, [table])
        reader.max_weight_t = inf  # no crane of ours lifts them
        records.earlier_boxes = past_boxes(table, reader)
        records.reading.notes.extend(table.notes)
    for cranes in {tuple(batch.cranes): batch.cranes for batch in records.batches}.values():
        Fleet(settings, document, terminal, cranes)  # checks the figures that name cranes
    for batch in records.batches if records.may_hold_departed else ():
        for box in batch.yard:
            if box.departure_s < batch.at_s:
                raise InputError(
                    f"{document.name}: batch {batch.name} of {shown_time(batch.at_s)}"
                    f" has {box.id} in its yard, but that box's departure is earlier"
                )
    return Case(settings, terminal, records, document)


def _from_scenario(data: dict[str, Any]) -> None:
    """A scenario that runs a terminal's records is a case too: its job lists are the history."""
    arrivals = data.get("arrivals")
    if isinstance(arrivals, dict) and arrivals.get("jobs") and not {"history", "batches"} & {*data}:
        data["history"] = {"file": arrivals["jobs"], "batch_minutes": arrivals.get("batch_minutes")}
        data.setdefault("simulate", "own-bays")
        # A run's sample is its replications; a replay's is its batches.
        for key in (*NOT_IN_A_CASE, "replications"):
            data.pop(key, None)


def _known(recorded_s: float, implied_s: float | None) -> float:
    return implied_s if isnan(recorded_s) and implied_s is not None else recorded_s


def _document(source: str | Path | Mapping[str, Any]) -> tuple[Document, Path]:
    """The case's keys, and the folder that its paths start from."""
    if isinstance(source, Mapping):
        return Document("case", {"name": "case", **plain_copy(source)}), Path.cwd()
    path = locate.find("cases", source)
    if not path.is_dir():
        document = read_document(path)
        document.data.setdefault("name", path.parent.name if path.stem == "case" else path.stem)
        return document, path.parent
    for name in ("case.yaml", "case.yml"):
        if (path / name).is_file():
            return _document(path / name)
    batches = [str(inner) for inner in (path, *path.iterdir()) if holds_a_batch(inner)]
    if (path / "scenario.yaml").is_file():
        document = read_document(path / "scenario.yaml")
        if not batches or "tables" in document.data:  # as `init --from` writes it
            return _document(path / "scenario.yaml")
    if not batches:
        raise InputError(f"{shown(path)}: there is no case.yaml here, and no folder with jobs.csv")
    data = {"name": path.name or "case", "batches": sorted(batches, key=locate.natural_order)}
    if (path / "layout.yaml").is_file():
        data["layout"] = "layout.yaml"
    return Document(shown(path), data), path


def _anchor(data: dict[str, Any], folder: Path) -> None:
    if not isinstance(data.get("history"), dict | None):
        data["history"] = {"file": data["history"]}
    locate.anchor_paths(data, folder)
    batches = data.get("batches")
    patterns = batches if isinstance(batches, list) else [batches]
    if all(isinstance(pattern, str | Path) for pattern in patterns):
        found = [name for pattern in patterns for name in locate.matches(str(pattern), folder)]
        # A pattern like `*` also finds the case file and the layout.
        data["batches"] = [name for name in found if not Path(name).is_file()] or found
