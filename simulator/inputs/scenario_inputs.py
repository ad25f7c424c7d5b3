"""A scenario with all its files read and checked."""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property, partial
from math import isnan
from typing import Any

from simulator.errors import InputError
from simulator.inputs.documents.document import Document
from simulator.inputs.documents.layouts import load_terminal
from simulator.inputs.documents.locate import path_entries
from simulator.inputs.fleet import Fleet, max_weight_t, spread_cranes
from simulator.inputs.records.calls import PlannedCall, weekly_calls
from simulator.inputs.records.lists import read_cranes
from simulator.inputs.records.scenario_files import read_scenario_files
from simulator.inputs.scenario_notes import scenario_notes
from simulator.inputs.synthetic import arrivals as generated
from simulator.inputs.synthetic.calls import check_schedule, horizon_s, with_calls
from simulator.inputs.synthetic.departures import Departures
from simulator.inputs.synthetic.initial_yard import Filling
from simulator.inputs.tables.dates import moment_at
from simulator.inputs.tables.table import Table
from simulator.scenario.random_streams import stream
from simulator.scenario.schema import Policy, Scenario
from simulator.scenario.value_types import DEFAULT_WEIGHT_T
from simulator.scenario.wall_clock import SECONDS_PER_DAY, WallClock
from simulator.scenario.workload import ArrivalBatch, Workload
from simulator.terminal.box import copies
from simulator.terminal.terminal import Terminal
from simulator.terminal.yard import YardState


class Inputs:
    """It can be pickled, and needs no disk once it is built."""

    def __init__(self, scenario: Scenario, document: Document, one_batch: bool = False) -> None:
        self.terminal = load_terminal(scenario.layout, document.place("layout"))
        self.scenario = _with_fitted_generator(scenario, self.terminal, document)
        self.document, self.one_batch = document, one_batch
        self.records, self.recorded_plan, self.reading = read_scenario_files(
            scenario, self.terminal, one_batch
        )
        self.has_departures = scenario.departures.dwell_days is not None or any(
            not isnan(box.departure_s) for box in self.records.boxes
        )
        self._check_work()
        self._settle_policies()
        flows, lengths = self._mix()
        self.filling = self._plan_filling(flows, lengths)
        self.fleet = Fleet(scenario, document, self.terminal, self._crane_bays(flows))
        self.calls = self._planned_calls()

    @property
    def accounting(self) -> dict[str, int]:
        """The rows of the files of arrivals, by what became of them at reading."""
        return self.reading.accounting

    @property
    def job_tables(self) -> list[Table]:
        return [jobs.table for jobs in self.recorded_plan.job_lists]

    @property
    def wall_clock(self) -> WallClock:
        start_s = self.scenario.warmup_days * SECONDS_PER_DAY
        return WallClock(moment_at(self.records.origin_s), start_s)

    @cached_property
    def notes(self) -> list[str]:
        """Which inputs are assumed or synthetic, and what else must be known of them."""
        return [*scenario_notes(self), *self.reading.notes]

    @property
    def fingerprint(self) -> str:
        """A hash of all that affects a replication's results under a given policy."""
        settings = self.resolved()
        for key in ("name", "layout", "policies", "replications"):
            settings.pop(key, None)
        for section, key, _ in path_entries(settings):
            del section[key]
        layout = self.terminal.layout.model_dump(mode="json", exclude={"name", "blocks"})
        blocks = [block.model_dump(mode="json") for block in self.terminal.blocks]
        cranes = [(crane.id, crane.bay) for crane in self.fleet.cranes]
        sizes = [len(batch.boxes) for batch in self.records.batches]
        facts = [settings, layout, blocks, cranes, sizes, self.reading.digests]
        return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()

    def resolved(self) -> dict[str, Any]:
        return self.scenario.resolved()

    def workload(self, replication: int) -> Workload:
        workload = self._without_departures(replication)
        rng = partial(stream, self.scenario.seed, replication)
        if schedule := self.scenario.schedule:
            return with_calls(workload, schedule, self.calls, rng)
        Departures(self.scenario, workload.week_second, rng).fill(workload.yard, workload.batches)
        return workload

    def _without_departures(self, replication: int) -> Workload:
        scenario, records = self.scenario, self.records
        rng = partial(stream, scenario.seed, replication)
        if self.filling:
            # A plan is made for one yard: `plan` and every replication of `validate` share it.
            draws = stream(scenario.seed, 0, "yard") if self.one_batch else rng("yard")
            yard = self.filling.boxes(self.terminal.site, draws)
        else:
            yard = copies(records.yard)
        if scenario.generate:
            batches = generated.generate(scenario.generate, self.terminal, scenario.end_s, rng)
        else:
            batches = [
                ArrivalBatch(release_s, copies(boxes)) for release_s, boxes in records.batches
            ]
        return Workload(
            scenario=scenario,
            replication=replication,
            terminal=self.terminal,
            yard=yard,
            batches=batches,
            cranes=list(self.fleet.cranes),
            trucks=self.fleet.trucks,
            gates=list(self.fleet.gates),
            fuel=scenario.fuel_factors,
            origin=self.wall_clock.origin,
            earlier_boxes=copies(records.earlier_boxes),
        )

    def plan_faults(self) -> list[str]:
        """Every fault of the finalPosition column."""
        site, batches = self.terminal.site, len(self.records.batches)
        return self.recorded_plan.faults(batches, lambda: YardState(site, self.workload(0).yard))

    @property
    def has_empties(self) -> bool:
        if schedule := self.scenario.schedule:
            return bool(schedule.imports.empty_share or schedule.exports.empty_share)
        return any(box.empty for box in self.records.boxes)

    def _crane_bays(self, flows: Iterable[str]) -> dict[str, int]:
        """From the crane list, or else spread over the blocks that will have work."""
        scenario = self.scenario
        if scenario.cranes.file:
            return read_cranes(scenario.cranes.file, self.terminal, scenario.tables)
        all_leave = scenario.departures.dwell_days is not None
        leaving = (box for box in self.records.yard if all_leave or not isnan(box.departure_s))
        worked = {*flows, *(box.flow for box in leaving)}
        if self.has_empties:
            worked.add("empty")
        if scenario.schedule:
            worked.add("export")
        return spread_cranes(self.terminal, worked, scenario.cranes.count)

    def _planned_calls(self) -> list[PlannedCall]:
        scenario, document = self.scenario, self.document
        if not (schedule := scenario.schedule):
            return []
        bare, calls = self._without_departures(0), self.records.calls
        until_s = horizon_s(schedule, scenario.end_s)
        if schedule.services:
            calls = weekly_calls(
                schedule.services,
                until_s,
                bare.week_second,
                self.terminal,
                scenario.tables,
                document,
            )
        elif scenario.end_s:
            calls = [call for call in calls if call.planned_s < until_s]
        check_schedule(schedule, calls, bare, max_weight_t(scenario.cranes), document)
        return sorted(calls, key=lambda call: call.planned_s)

    def _check_work(self) -> None:
        has_boxes = self.records.yard or self.scenario.yard.utilisation
        if not self.scenario.arrivals and not (has_boxes and self.has_departures):
            raise InputError(
                f"{self.document.name}: there is nothing to simulate; give `arrivals`, or a `yard` "
                "whose boxes leave (departures.dwell_days, or a departure column)"
            )

    def _settle_policies(self) -> None:
        """Where the job lists say what was done, that is the baseline to beat."""
        scenario = self.scenario
        if self.recorded_plan.is_complete and "policies" not in scenario.model_fields_set:
            policies = [Policy.model_validate("recorded"), *scenario.policies]
            self.scenario = scenario.model_copy(update={"policies": policies})

    def _mix(self) -> tuple[Mapping[str, float], Mapping[int, float]]:
        """The flows in use and the lengths, as relative numbers of boxes."""
        if schedule := self.scenario.schedule:  # its exports are not left to a generated yard
            return {"import": 1.0}, schedule.lengths
        if spec := self.scenario.generate:
            return {flow: share for flow, share in spec.flows.items() if share}, spec.lengths
        boxes = [box for batch in self.records.batches for box in batch.boxes]
        if boxes := boxes or self.records.yard:
            return Counter(box.flow for box in boxes), Counter(box.length_ft for box in boxes)
        has_imports = any("import" in block.holds for block in self.terminal.blocks)
        return {"import" if has_imports else "export": 1.0}, {20: 1.0}

    def _plan_filling(
        self, flows: Mapping[str, float], lengths: Mapping[int, float]
    ) -> Filling | None:
        yard = self.scenario.yard
        if not yard.utilisation:
            return None
        most_t = max_weight_t(self.scenario.cranes)
        spec = self.scenario.generate
        light_t, heavy_t = spec.weight_t if spec else DEFAULT_WEIGHT_T
        return Filling(
            utilisation=yard.utilisation,
            packed=yard.fill == "packed",
            keep_free=self.has_departures and not self.one_batch,
            flows=flows,
            lengths=yard.lengths or lengths,
            weight_t=(min(light_t, most_t), min(heavy_t, most_t)),
        )


def _with_fitted_generator(scenario: Scenario, terminal: Terminal, document: Document) -> Scenario:
    if not (scenario.arrivals and scenario.generate):
        return scenario
    spec = generated.fitted(scenario.generate, terminal)
    most_t = max_weight_t(scenario.cranes)
    generated.check_generated(spec, terminal, scenario.end_s, most_t, document)
    arrivals = scenario.arrivals.model_copy(update={"generate": spec})
    return scenario.model_copy(update={"arrivals": arrivals})
