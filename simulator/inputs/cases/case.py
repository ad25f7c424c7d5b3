"""A case: a terminal's recorded batches, read, checked and made into workloads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import isnan
from pathlib import Path
from typing import Any

from optimizer.equipment import SECONDS_PER_HOUR, Fuel
from simulator.errors import InputError, shown
from simulator.inputs.cases.folders import holds_a_batch, read_folders
from simulator.inputs.cases.history import read_history
from simulator.inputs.cases.recorded import CaseRecords, RecordedBatch
from simulator.inputs.documents import locate
from simulator.inputs.documents.document import Document, read_document, validate
from simulator.inputs.documents.layouts import load_terminal
from simulator.inputs.documents.overrides import apply_overrides
from simulator.inputs.fleet import Fleet
from simulator.inputs.records.scenario_files import MONDAY_S
from simulator.inputs.synthetic.departures import SECONDS_PER_WEEK, Departures
from simulator.inputs.tables.dates import moment_at
from simulator.scenario.case_schema import CaseSettings
from simulator.scenario.random_streams import stream
from simulator.scenario.schema import DepartureSettings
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
    def notes(self) -> list[str]:
        """Which inputs are assumed or synthetic."""
        notes = [SYNTHETIC_NOTE] if self.settings.synthetic else []
        if self.settings.note:
            notes.append(self.settings.note)
        if not Path(self.settings.layout).is_absolute():
            notes.append(f"The built-in layout {self.settings.layout} has assumed dimensions.")
        return notes + self.records.notes

    def only(self, batch: RecordedBatch) -> "Case":
        """The case of this batch alone.

        Its boxes are known to have stayed on only if the records show others leaving.
        """
        records = CaseRecords([batch])
        if self.records.has_retrievals:
            records.end_s = self.records.end_s
        return replace(self, records=records)

    def with_departures(self, departures: DepartureSettings) -> "Case":
        return replace(self, settings=self.settings.model_copy(update={"departures": departures}))

    def workload(self, replication: int) -> tuple[Workload, list[int]]:
        """All batches from the first one's state, and where they are among the other arrivals."""
        settings, records, first = self.settings, self.records, self.records.batches[0]
        implied_s = {id(box): at_s for box, at_s in records.implied_departures}

        def shifted(boxes: Sequence[Box]) -> list[Box]:
            return [
                replace(
                    box,
                    departure_s=_known(box.departure_s, implied_s.get(id(box))) - first.at_s,
                    expected_departure_s=box.expected_departure_s - first.at_s,
                )
                for box in boxes
            ]

        arrivals = [ArrivalBatch(batch.at_s, batch.jobs) for batch in records.batches]
        arrivals += records.other_arrivals
        order = sorted(range(len(arrivals)), key=lambda index: arrivals[index].release_s)
        batches = [
            ArrivalBatch(arrivals[index].release_s - first.at_s, shifted(arrivals[index].boxes))
            for index in order
        ]
        yard, week_second = shifted(first.yard), (first.at_s - MONDAY_S) % SECONDS_PER_WEEK
        stay_hours = (records.end_s - first.at_s) / SECONDS_PER_HOUR
        drawn = settings.departures.model_copy(
            update={"after_hours": max(settings.departures.after_hours, stay_hours)}
        )
        rng = partial(stream, settings.seed, replication)
        Departures(self.with_departures(drawn).settings, week_second, rng).fill(yard, batches)
        fleet = Fleet(settings, self.document, self.terminal, first.cranes)
        workload = Workload(
            scenario=settings,
            replication=replication,
            terminal=self.terminal,
            yard=yard,
            batches=batches,
            cranes=fleet.cranes,
            trucks=fleet.trucks,
            gates=fleet.gates,
            fuel=Fuel(**settings.fuel.model_dump(exclude_none=True)),
            week_second=week_second,
        )
        return workload, [at for at, index in enumerate(order) if index < len(records.batches)]


def load_case(source: str | Path, overrides: Mapping[str, Any] | None = None) -> Case:
    """`source` is a case file, a folder (with or without a case.yaml), or a built-in name."""
    document, folder = _document(source)
    _anchor(document.data, folder)
    apply_overrides(document, overrides or {})
    _anchor(document.data, Path.cwd())
    settings = validate(CaseSettings, document)
    terminal = load_terminal(settings.layout, document.place("layout"))
    if settings.history:
        records = read_history(settings.history, settings, terminal, document)
    else:
        records = read_folders(settings, terminal)
    for batch in records.batches:
        Fleet(settings, document, terminal, batch.cranes)
        for box in batch.yard:
            if box.departure_s < batch.at_s:
                raise InputError(
                    f"{document.name}: batch {batch.name} of {moment_at(batch.at_s):%Y-%m-%d %H:%M}"
                    f" has {box.id} in its yard, but that box's departure is earlier"
                )
    return Case(settings, terminal, records, document)


def _known(recorded_s: float, implied_s: float | None) -> float:
    return implied_s if isnan(recorded_s) and implied_s is not None else recorded_s


def _document(source: str | Path) -> tuple[Document, Path]:
    """The case's keys, and the folder that its paths start from."""
    path = locate.find("cases", source)
    if not path.is_dir():
        document = read_document(path)
        document.data.setdefault("name", path.parent.name if path.stem == "case" else path.stem)
        return document, path.parent
    for name in ("case.yaml", "case.yml"):
        if (path / name).is_file():
            return _document(path / name)
    batches = [str(inner) for inner in (path, *path.iterdir()) if holds_a_batch(inner)]
    if not batches:
        raise InputError(f"{shown(path)}: there is no case.yaml here, and no folder with jobs.csv")
    data = {"name": path.name or "case", "batches": sorted(batches, key=locate.natural_order)}
    if (path / "layout.yaml").is_file():
        data["layout"] = "layout.yaml"
    return Document(shown(path), data), path


def _anchor(data: dict[str, Any], folder: Path) -> None:
    locate.anchor_paths(data, folder)
    if isinstance(data.get("history"), str | Path):
        data["history"] = {"file": data["history"]}
    history, batches = data.get("history"), data.get("batches")
    if isinstance(history, dict) and isinstance(history.get("file"), str | Path):
        history["file"] = str(locate.absolute(str(history["file"]), folder))
    patterns = batches if isinstance(batches, list) else [batches]
    if all(isinstance(pattern, str | Path) for pattern in patterns):
        found = [name for pattern in patterns for name in locate.matches(str(pattern), folder)]
        # A pattern like `*` also finds the case file and the layout.
        data["batches"] = [name for name in found if not Path(name).is_file()] or found
