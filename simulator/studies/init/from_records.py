"""`init --from`: a scenario and a layout for a terminal's own files."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from math import ceil, inf, isnan
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from optimizer.garbage import collector_paused_for_reading
from optimizer.history import ASSUMED_DWELL_DAYS
from simulator.errors import InputError
from simulator.inputs.documents.document import Document, validate
from simulator.inputs.documents.layouts import load_terminal, terminal_of
from simulator.inputs.documents.locate import absolute, matches
from simulator.inputs.fleet import max_weight_t
from simulator.inputs.load import Inputs
from simulator.inputs.records.lifts import recorded_lifts
from simulator.inputs.records.terminal_records import TerminalRecords
from simulator.inputs.survey.files import YARD_LIST, Survey, SurveyedFile
from simulator.inputs.synthetic.layout import GATE_NAMES, RAIL_GATE, GridLayout
from simulator.inputs.tables.formats import each_file_parsed_once
from simulator.inputs.tables.weights import known_weights_t
from simulator.scenario.random_streams import sample, stream
from simulator.scenario.schema import Scenario
from simulator.scenario.value_types import Distribution, InMemory
from simulator.scenario.workload import SECONDS_PER_DAY
from simulator.studies.documents import document
from simulator.studies.init import fits, layouts, machines
from simulator.studies.init.draft import Remark, ScenarioDraft, check_free, write_new
from simulator.studies.init.fits import FitCheck
from simulator.studies.init.layouts import BlockShape
from simulator.studies.init.stays import findings, generated_stays, period_s, recorded_stays
from simulator.terminal.terminal import Terminal

SCENARIO, LAYOUT, FITTED = "scenario.yaml", "layout.yaml", "fitted.yaml"

_ASSUMED_DWELL: dict[str, Any] = {"distribution": "gamma", "mean": ASSUMED_DWELL_DAYS, "shape": 2.5}
_HEAVIEST_BOX_T = 50.0  # a heavier one is an error in the records, and is left out
# Of the boxes that came in the records' first half: if more never leave, departures are missing.
_MOST_STAYING_SHARE = 0.25
_REPLICATIONS = 3  # where anything is drawn at random
_FITTED_DAYS = 28
_MOST_STEPS_UP = 2  # from the new folder to a file; a farther one is named by its whole path


@dataclass(frozen=True)
class RecordsScenario:
    """What `init --from` wrote, found and assumed."""

    paths: list[Path]
    files: list[SurveyedFile]
    found: dict[str, Any]
    assumptions: list[Remark]
    fit_checks: list[FitCheck]
    inputs: Inputs  # the scenario, as `run` will read it
    has_slots: bool

    def to_dict(self) -> dict[str, Any]:
        read = [
            {
                "file": str(path),
                "kind": kind,
                "rows": len(table) + len(table.left_out),
                "columns": {table.title(column): column for column in table.columns},
            }
            for path, kind, table in self.files
        ]
        assumed = [{"key": a.key, "value": a.value, "reason": a.reason} for a in self.assumptions]
        return document(
            files=list(map(str, self.paths)),
            read=read,
            found=self.found,
            accounting=self.inputs.accounting,
            assumed=assumed,
            fits=[check._asdict() for check in self.fit_checks],
            notes=self.inputs.reading.notes,
        )


def write_from_records(
    folder: Path, sources: Sequence[str], overrides: Mapping[str, Any], shape: BlockShape
) -> RecordsScenario:
    """Nothing is written unless the scenario loads."""
    check_free(folder, SCENARIO, *[LAYOUT] * ("layout" not in overrides))
    with collector_paused_for_reading(), each_file_parsed_once():
        writer = _Writer(folder, sources, overrides)
        texts, checks = writer.drafts(shape)
        inputs = writer.load(writer.draft)
    return RecordsScenario(
        paths=write_new(folder, texts),
        files=writer.files,
        found=findings(writer.stays, writer.has_weights),
        assumptions=writer.draft.assumptions,
        fit_checks=checks,
        inputs=inputs,
        has_slots=bool(writer.sightings),
    )


class _Writer:
    def __init__(self, folder: Path, sources: Sequence[str], overrides: Mapping[str, Any]) -> None:
        self._folder, self._layout = Path(os.path.realpath(folder)), ""
        self._overrides = {key: value for key, value in overrides.items() if key != "yard.file"}
        asked = ScenarioDraft("")
        asked.set("layout", LAYOUT)
        asked.override(overrides)
        self._given = validate(Scenario, asked.document(Path.cwd()))
        self._own_terminal = load_terminal(self._given.layout) if "layout" in overrides else None
        self._survey = Survey(self._given.tables, _gate_names(self._own_terminal))
        paths = dict.fromkeys(Path(p) for source in sources for p in matches(source, Path.cwd()))
        yard = absolute(self._given.yard.file, Path.cwd()) if self._given.yard.file else None
        self._survey.read([path for path in paths if path != yard], yard)
        self.files = self._survey.files
        self._weights_t = [t for file in self.files for t in known_weights_t(file.table)]
        self.has_weights = bool(self._weights_t)
        self.sightings = layouts.sightings(self.files)
        self.draft = self._records_draft()
        self.stays = pd.DataFrame()

    def drafts(self, shape: BlockShape) -> tuple[dict[str, str], list[FitCheck]]:
        """The files' texts, by name."""
        draft = self.draft
        has_slots = bool(self.sightings)
        layout = layouts.from_slots(self.sightings, shape) if has_slots else layouts.any_box_fits()
        terminal = self._terminal(layout)
        traffic = TerminalRecords(self._scenario(draft)[0], terminal)
        self.stays, record = recorded_stays(traffic), traffic.reconstruction
        lifts = recorded_lifts(record.moves, traffic.reader.places) if record else []
        if not len(self.stays):
            traffic.reader.yard_accounting.check_any_left(self.files[0].table.name)
        leaving, cranes = self._set_departures(terminal), machines.named_cranes(traffic, lifts)
        if has_slots:
            # The stays' stacks and the lifts' bays are numbered by the first layout.
            checks = machines.set_machines(draft, terminal, leaving, lifts, cranes)
            terminal = self._terminal(layouts.with_room(layout, leaving))
        else:
            terminal = self._terminal(layouts.for_stock(leaving, shape, cranes))
            checks = machines.set_machines(draft, terminal, leaving, lifts, cranes)
        self._set_layout(terminal, has_slots)
        self._set_groups(draft)
        machines.set_rules(draft)
        if (self.stays["came"] & (self.stays["stack"] >= 0)).any():
            draft.hint("policies", "Put `recorded` first to compare with your own slots.")
        fitted = self._fitted_draft(terminal)
        draft.override(self._overrides)
        texts = {SCENARIO: draft.as_yaml()}
        if not self._own_terminal:
            texts[LAYOUT] = self._layout
        if fitted:
            texts[FITTED] = fitted.as_yaml()
            checks = self._traffic_checks(fitted, terminal) + checks
        return texts, checks

    def load(self, draft: ScenarioDraft) -> Inputs:
        return Inputs(*self._scenario(draft))

    def _scenario(self, draft: ScenarioDraft) -> tuple[Scenario, Document]:
        """With the user's settings, and with paths that need no file in the new folder."""
        asked = draft.copy()
        asked.override(self._overrides if draft is self.draft else {})
        document = asked.document(self._folder)
        unwritten = InMemory.of(self._layout.encode(), "layout", ".yaml")
        document.data["layout"] = self._given.layout if self._own_terminal else unwritten
        return validate(Scenario, document), document

    def _terminal(self, layout: GridLayout) -> Terminal:
        self._layout = replace(layout, has_rail=True).as_yaml()
        return self._own_terminal or terminal_of(self._layout, "the layout of these records")

    def _records_draft(self) -> ScenarioDraft:
        more = ["..."] if len(self.files) > 3 else []
        names = ", ".join([file.path.name for file in self.files[:3]] + more)
        draft = ScenarioDraft(
            f"The records of {names}, from `yardsim init --from`.\n"
            "Lines marked `assumed` are not in the records: put in your own figures."
        )
        draft.set("name", self.files[0].path.stem.strip()[:200] or "records")
        draft.set("layout", LAYOUT)
        yards = [file for file in self.files if file.kind == YARD_LIST]
        if len(yards) > 1:
            raise InputError(
                f"{yards[0].table.name} and {yards[1].table.name} both list a yard; give only the "
                "one that the records start from"
            )
        if yards:
            draft.set("yard.file", self._path(yards[0]), "the boxes that are there at the start")
        if logs := [file for file in self.files if file.kind != YARD_LIST]:
            kinds = ", ".join(dict.fromkeys(file.kind for file in logs))
            draft.set("arrivals.jobs", [self._path(file) for file in logs], kinds)
        for keys, value, reason in self._survey.choices:
            (draft.assume if reason else draft.set)(("tables", *keys), value, reason)
        heaviest_t = max((t for t in self._weights_t if t <= _HEAVIEST_BOX_T), default=0.0)
        if heaviest_t > max_weight_t(self._given.cranes):
            draft.assume("cranes.figures.max_weight_t", ceil(heaviest_t), "for the heaviest box")
        return draft

    def _path(self, file: SurveyedFile) -> str:
        """Relative, so that a folder can be moved together with its records."""
        try:
            relative = Path(os.path.relpath(file.path, self._folder))
        except ValueError:  # on another drive
            return str(file.path)
        return (relative if relative.parts.count("..") <= _MOST_STEPS_UP else file.path).as_posix()

    def _set_departures(self, terminal: Terminal) -> pd.DataFrame:
        """Returns the stays, with a departure for each box that the run will give one."""
        draft, stays = self.draft, self.stays
        dwell, staying = fits.dwell(stays), stays["left_s"].isna()
        early = stays["known"] & ~(stays["came_s"] > np.mean(period_s(stays)))
        lacks_departures = (staying & early).sum() > _MOST_STAYING_SHARE * early.sum()
        draws = bool(staying.any()) and (lacks_departures or not stays["left"].any())
        if dwell and (draws or not staying.any()):
            used = f"for the {staying.sum()} boxes with no departure" if draws else "for policies"
            draft.fit("departures.dwell_days", dwell, used)
        elif draws:
            reason = f"for the {staying.sum()} boxes with no departure"
            draft.assume("departures.dwell_days", _ASSUMED_DWELL, reason)
        elif staying.any():
            reason = f"the {staying.sum()} boxes with no departure are still there at the end"
            draft.assume("departures.dwell_days", None, reason)
        if profile := fits.pickup_profile(stays, terminal):
            draft.fit("departures.profile", profile, "percent of pick-ups, for drawn departures")
        if draws:
            draft.set("replications", _REPLICATIONS, "departures are drawn at random")
        else:
            draft.set("replications", 1, "every time is recorded, so nothing is drawn")
        if stays["came_s"].min() > -inf and stays["left"].any():
            draft.hint("replications", "warmup_days: 7  # the yard starts empty; skip its filling")
        given = self._given.departures.dwell_days
        if not given and (not draws or "departures.dwell_days" in self._overrides):
            return stays
        spec = given or Distribution.model_validate(dwell or _ASSUMED_DWELL)
        drawn_s = sample(spec, stream(0, 0, "dwell"), len(stays)) * SECONDS_PER_DAY
        from_s = stays["came_s"].clip(lower=period_s(stays)[0])
        return stays.assign(left_s=stays["left_s"].fillna(from_s.where(from_s > -inf) + drawn_s))

    def _set_layout(self, terminal: Terminal, has_slots: bool) -> None:
        blocks = f"{len(terminal.blocks)} block{'s' * (len(terminal.blocks) > 1)}"
        origin = "from the slot codes" if has_slots else "sized for the peak stock"
        reason = f"{blocks}, {terminal.capacity} 20-ft slots, {origin}; the metres are made up"
        self.draft.assume("layout", LAYOUT, reason)

    def _set_groups(self, draft: ScenarioDraft) -> None:
        stays = self.stays
        if (stays["bill"][stays["flow"] == "import"] != "").any():
            reason = "a truck asks for one box; any-of-group gives it any of its bill"
            draft.assume("departures.pickup", "named", reason)
        if (stays["call"][stays["flow"] == "export"] != "").any():
            reason = "a ship takes any box of the right port, size and weight class"
            draft.assume("vessels.loading", "any-of-group", reason)

    def _fitted_draft(self, terminal: Terminal) -> ScenarioDraft | None:
        """The same terminal with generated traffic, to ask what more or other traffic would do."""
        most_t = max_weight_t(self._scenario(self.draft)[0].cranes)
        stays, dwell = self.stays, fits.dwell(self.stays)
        if not (generate := fits.arrivals(stays, terminal, most_t)):
            return None
        draft = self.draft.copy(
            "Generated traffic in the shape of your records, from `yardsim init --from`.\n"
            "Change it to ask what more boxes, or longer stays, would do.",
            without=("yard", "arrivals", "tables", "replications", "departures"),
        )
        draft.set("name", "fitted")
        draft.set("replications", _REPLICATIONS)
        for key, value in generate.items():
            draft.fit(f"arrivals.generate.{key}", value, "")
        (draft.fit if dwell else draft.assume)("departures.dwell_days", dwell or _ASSUMED_DWELL, "")
        if profile := fits.pickup_profile(stays, terminal):
            draft.fit("departures.profile", profile, "percent of pick-ups")
        if hours := fits.call_interval_hours(stays):
            draft.fit("vessels.every_hours", hours, "")
        self._set_groups(draft)
        dwell_days = float((dwell or _ASSUMED_DWELL)["mean"])
        draft.set("warmup_days", ceil(3 * dwell_days), "until the yard has filled")
        draft.set("days", _FITTED_DAYS)
        of_records = ("name", "yard", "arrivals", "tables", "start", "learn_from")
        draft.override(
            {k: v for k, v in self._overrides.items() if k.split(".")[0] not in of_records}
        )
        return draft

    def _traffic_checks(self, fitted: ScenarioDraft, terminal: Terminal) -> list[FitCheck]:
        generated = generated_stays(self.load(fitted).workload(0))
        recorded, drawn = (fits.traffic_figures(one, terminal) for one in (self.stays, generated))
        return [
            FitCheck(figure, float(value), float(drawn[figure]))
            for figure, value in recorded.items()
            if not isnan(value) and (value or drawn[figure])
            if self.has_weights or not figure.startswith("Weight")
        ]


def _gate_names(terminal: Terminal | None) -> dict[str, str]:
    """The first of each kind."""
    if terminal is None:
        return GATE_NAMES | {"rail": RAIL_GATE}
    return {gate.kind: gate.name for gate in reversed(terminal.gates)}
