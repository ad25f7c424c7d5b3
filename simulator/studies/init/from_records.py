"""`init --from`: a scenario and a layout for a terminal's own files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ceil, inf, isnan
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from optimizer.garbage import collector_paused_for_reading
from optimizer.history import ASSUMED_DWELL_DAYS
from simulator.errors import InputError
from simulator.inputs.fleet import max_weight_t
from simulator.inputs.records.boxes import HEAVIEST_BOX_T
from simulator.inputs.records.lifts import recorded_lifts
from simulator.inputs.records.terminal_records import TerminalRecords
from simulator.inputs.survey.files import VESSEL_LIST, YARD_LIST
from simulator.inputs.synthetic.layout import RAIL_GATE, GridLayout
from simulator.inputs.tables.formats import each_file_parsed_once
from simulator.inputs.tables.grids import fold
from simulator.inputs.tables.weights import known_weights_t
from simulator.scenario.random_streams import sample, stream
from simulator.scenario.value_types import Distribution
from simulator.scenario.workload import SECONDS_PER_DAY
from simulator.studies.init import fits, layouts, machines
from simulator.studies.init.draft import ScenarioDraft
from simulator.studies.init.fits import FitCheck
from simulator.studies.init.from_schedule import write_from_schedule
from simulator.studies.init.layouts import BlockShape
from simulator.studies.init.new_files import check_free, write_new
from simulator.studies.init.result import RecordsScenario
from simulator.studies.init.rules import set_loading, set_rules
from simulator.studies.init.sources import LAYOUT, SCENARIO, Sources
from simulator.studies.init.stays import findings, generated_stays, period_s, recorded_stays
from simulator.terminal.terminal import Terminal

FITTED_SCENARIO = "fitted.yaml"

_ASSUMED_DWELL: dict[str, Any] = {"distribution": "gamma", "mean": ASSUMED_DWELL_DAYS, "shape": 2.5}
# Of the boxes that came in the records' first half: if more never leave, departures are missing.
_MOST_STAYING_SHARE = 0.25
_REPLICATIONS = 3  # where anything is drawn at random
_FITTED_DAYS = 28


def write_from_records(
    folder: Path, patterns: Sequence[str], overrides: Mapping[str, Any], shape: BlockShape
) -> RecordsScenario:
    """Nothing is written unless the scenario loads."""
    check_free(folder, SCENARIO, *([LAYOUT] if "layout" not in overrides else []))
    with collector_paused_for_reading(), each_file_parsed_once():
        sources = Sources(folder, patterns, overrides)
        if sources.files[0].kind == VESSEL_LIST:
            return write_from_schedule(sources, shape)
        writer = _Writer(sources)
        texts, checks = writer.drafts(shape)
        inputs = sources.load(writer.draft)
    return RecordsScenario(
        paths=write_new(folder, texts),
        files=sources.files,
        found=findings(writer.stays, writer.has_weights),
        assumptions=writer.draft.assumptions,
        fit_checks=checks,
        inputs=inputs,
        has_slots=bool(writer.sightings),
    )


class _Writer:
    def __init__(self, sources: Sources) -> None:
        self._sources, self.files = sources, sources.files
        self._given, self._overrides = sources.given, sources.overrides
        self._weights_t = [t for file in self.files for t in known_weights_t(file.table)]
        self.has_weights = bool(self._weights_t)
        self.sightings = layouts.sightings(self.files)
        self.draft = self._records_draft()
        self.stays = pd.DataFrame()

    def drafts(self, shape: BlockShape) -> tuple[dict[str, str], list[FitCheck]]:
        """The files' texts, by name."""
        draft = self.draft
        layout, traffic = self._read_in_first_layout(shape)
        terminal, has_slots = traffic.reader.terminal, bool(self.sightings)
        self.stays, record = recorded_stays(traffic), traffic.reconstruction
        lifts = recorded_lifts(record.moves, traffic.reader.places) if record else []
        if not len(self.stays):
            traffic.reader.yard_accounting.check_any_left(self.files[0].table.name)
        leaving, cranes = self._set_departures(terminal), machines.named_cranes(traffic, lifts)
        has_rail = self._needs_rail(terminal)
        if has_slots:
            # The stays' stacks and the lifts' bays are numbered by the first layout.
            checks = machines.set_machines(draft, terminal, leaving, lifts, cranes)
            terminal = self._terminal(layouts.with_room(layout, leaving), has_rail)
        else:
            wanted = cranes or machines.cranes_for_lifts(leaving)
            terminal = self._terminal(layouts.for_stock(leaving, shape, wanted), has_rail)
            checks = machines.set_machines(draft, terminal, leaving, lifts, cranes)
        origin = "from the slot codes" if has_slots else "sized for the peak stock"
        self._sources.explain_layout(terminal, origin)
        self._set_groups(draft)
        set_rules(draft)
        if (self.stays["came"] & (self.stays["stack"] >= 0)).any():
            draft.hint("policies", "Put `recorded` first to compare with your own slots.")
        fitted = self._fitted_draft(terminal)
        texts = self._sources.texts()
        if fitted:
            texts[FITTED_SCENARIO] = fitted.as_yaml()
            checks = self._traffic_checks(fitted, terminal) + checks
        return texts, checks

    def _read_in_first_layout(self, shape: BlockShape) -> tuple[GridLayout, TerminalRecords]:
        """Only reading shows which rows cannot be used, and their slots must shape no block."""
        layout = self._layout_of_slots(shape)
        traffic = self._read(layout)
        if self.sightings and (left_out := traffic.unusable_rows):
            self.sightings = layouts.sightings(self.files, left_out)
            if (without := self._layout_of_slots(shape)) != layout:
                return without, self._read(without)
        return layout, traffic

    def _layout_of_slots(self, shape: BlockShape) -> GridLayout:
        if not self.sightings:
            return layouts.any_box_fits()
        if not self._sources.own_terminal and layouts.Plugs.of(self.sightings).moved:
            reason = "some bays held reefers and dry boxes; the fewer kind gets other slots"
            self.draft.assume("tables.wrong_bays", "move", reason)
        return layouts.from_slots(self.sightings, shape)

    def _read(self, layout: GridLayout) -> TerminalRecords:
        terminal = self._terminal(layout, has_rail=True)
        return TerminalRecords(self._sources.scenario(self.draft)[0], terminal)

    def _terminal(self, layout: GridLayout, has_rail: bool) -> Terminal:
        """The rail gate is the last, so the others have the same numbers without it."""
        return self._sources.terminal(replace(layout, has_rail=has_rail))

    def _needs_rail(self, terminal: Terminal) -> bool:
        """Whether a box passes the rail gate, or a setting names it."""
        scenario, _ = self._sources.scenario(self.draft)
        named = [*scenario.gates, *scenario.tables.gates.values()]
        named += scenario.tables.defaults.values()
        passed = self.stays[["gate", "exit_gate"]].isin(terminal.gates_of_kind("rail"))
        return bool(passed.to_numpy().any()) or fold(RAIL_GATE) in map(fold, named)

    def _records_draft(self) -> ScenarioDraft:
        draft, path = self._sources.draft, self._sources.path
        yards = [file for file in self.files if file.kind == YARD_LIST]
        if len(yards) > 1:
            raise InputError(
                f"{yards[0].table.name} and {yards[1].table.name} both list a yard; give only the "
                "one that the records start from"
            )
        if yards:
            draft.set("yard.file", path(yards[0]), "the boxes that are there at the start")
        if logs := [file for file in self.files if file.kind != YARD_LIST]:
            kinds = ", ".join(dict.fromkeys(file.kind for file in logs))
            draft.set("arrivals.jobs", [path(file) for file in logs], kinds)
        heaviest_t = max((t for t in self._weights_t if t <= HEAVIEST_BOX_T), default=0.0)
        if heaviest_t > max_weight_t(self._given.cranes):
            draft.assume("cranes.figures.max_weight_t", ceil(heaviest_t), "for the heaviest box")
        return draft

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
        self._set_profile(draft, terminal, "percent of pick-ups, for drawn departures")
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

    def _set_profile(self, draft: ScenarioDraft, terminal: Terminal, meaning: str) -> None:
        if not (profile := fits.pickup_profile(self.stays, terminal)):
            return
        if unknown := len(fits.unknown_hours(self.stays)):
            reason = f"{meaning}; the {unknown} hours that the records do not cover get the mean"
            draft.assume("departures.profile", profile, reason)
        else:
            draft.fit("departures.profile", profile, meaning)

    def _set_groups(self, draft: ScenarioDraft) -> None:
        stays = self.stays
        if (stays["bill"][stays["flow"] == "import"] != "").any():
            reason = "a truck asks for one box; any-of-group gives it any of its bill"
            draft.assume("departures.pickup", "named", reason)
        if (stays["call"][stays["flow"] == "export"] != "").any():
            set_loading(draft)

    def _fitted_draft(self, terminal: Terminal) -> ScenarioDraft | None:
        """The same terminal with generated traffic, to ask what more or other traffic would do."""
        most_t = max_weight_t(self._sources.scenario(self.draft)[0].cranes)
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
        self._set_profile(draft, terminal, "percent of pick-ups")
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
        generated = generated_stays(self._sources.load(fitted).workload(0))
        recorded, drawn = (fits.traffic_figures(one, terminal) for one in (self.stays, generated))
        return [
            FitCheck(figure, float(value), float(drawn[figure]))
            for figure, value in recorded.items()
            if not isnan(value) and (value or drawn[figure])
            if self.has_weights or not figure.startswith("Weight")
        ]
