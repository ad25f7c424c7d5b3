"""All that one replication works through, the same for every policy."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from optimizer.equipment import CraneType, Fuel, TruckType
from optimizer.problem import Cranes, Dwell, Outlook, Problem
from simulator.scenario.groups import BoxRegister
from simulator.scenario.random_streams import shape_of
from simulator.scenario.schedule import Quay
from simulator.scenario.schema import GateSettings, Scenario
from simulator.scenario.wall_clock import A_MONDAY, WallClock
from simulator.scenario.wall_clock import SECONDS_PER_DAY as SECONDS_PER_DAY
from simulator.terminal.box import Box, as_jobs
from simulator.terminal.terminal import Terminal
from simulator.terminal.yard import YardState

# After the measured period, a run goes on for at most so long, for its ships to leave.
LONGEST_RUN_ON_S = 7 * SECONDS_PER_DAY


class CraneSpec(NamedTuple):
    id: str
    bay: int
    type: CraneType


class ArrivalBatch(NamedTuple):
    release_s: float
    boxes: list[Box]


class Call(NamedTuple):
    """A ship's visit."""

    name: str
    planned_s: float
    arrival_s: float
    berth: int  # its own, as a gate's index; -1 for any
    cranes_wanted: int
    discharge: list[Box]  # in order; they are also one of the workload's batches
    dwell_s: list[float]  # of each of those; NaN for one that no truck fetches
    load: list[Box]  # in order


@dataclass(frozen=True)
class Workload:
    """Every box has all its times: its dwell's start, its departure and the estimate of that.

    Those of a call's boxes are as if it were worked at once; a simulation sets its own.
    """

    scenario: Scenario
    replication: int
    terminal: Terminal
    yard: list[Box]
    batches: list[ArrivalBatch]  # by rising release
    cranes: list[CraneSpec]
    trucks: tuple[TruckType, ...]
    gates: list[GateSettings]  # one for each gate of the terminal
    fuel: Fuel = field(default_factory=Fuel)
    origin: datetime = A_MONDAY  # second 0
    earlier_boxes: list[Box] = field(default_factory=list)  # from the scenario's `learn_from`
    calls: list[Call] = field(default_factory=list)  # by rising arrival
    # What comes after the measured period, while the ships of that period are still in port.
    run_on_batches: list[ArrivalBatch] = field(default_factory=list)

    @property
    def wall_clock(self) -> WallClock:
        return WallClock(self.origin, self.scenario.warmup_days * SECONDS_PER_DAY)

    @property
    def week_second(self) -> float:
        """Of second 0, counted from Monday 00:00."""
        return self.wall_clock.week_second

    @property
    def boxes(self) -> list[Box]:
        """The initial yard, then the arrivals up to the end of the measured period."""
        return [*self.yard, *(box for batch in self.batches for box in batch.boxes)]

    @property
    def attributes(self) -> list[str]:
        """The names of the boxes' attributes."""
        return list(self.scenario.tables.attributes)

    @property
    def quay(self) -> Quay:
        """With its number of cranes filled in."""
        quay, berths = self.scenario.quay or Quay(), len(self.terminal.gates_of_kind("berth"))
        return quay.model_copy(update={"cranes": quay.cranes or quay.most_per_call * berths})

    def register(self, n_boxes: int, initial_boxes: int) -> BoxRegister:
        classes_t = self.scenario.vessels.weight_classes_t
        empties_apart = bool(self.terminal.site.bay_holds_empties.any())
        return BoxRegister(n_boxes, initial_boxes, classes_t, self.attributes, empties_apart)

    def outlook(self) -> Outlook:
        """What the scenario tells a policy before any box has come."""
        scenario, departures = self.scenario, self.scenario.departures
        spec, stated = departures.dwell_days, departures.stated_error
        dwell = earlier = None
        if spec:
            dwell = Dwell(spec.distribution, spec.mean * SECONDS_PER_DAY, shape_of(spec))
        if self.earlier_boxes:
            register = self.register(len(self.earlier_boxes), 0)
            register.departure_s[:] = [box.departure_s for box in self.earlier_boxes]
            earlier = register.show(self.earlier_boxes)
        return Outlook(
            dwell=dwell,
            estimate_error=departures.estimate_error if stated is None else stated,
            any_of_group=scenario.any_of_group,
            earlier=earlier,
            has_quay=bool(self.calls or scenario.schedule),
        )

    def first_problem(self) -> Problem:
        """The first batch on the initial yard, free to use every slot."""
        site, batch = self.terminal.site, self.batches[0]
        boxes = [*self.yard, *batch.boxes]
        history = self.register(len(boxes), len(self.yard)).show(boxes)
        return Problem(
            site=site,
            yard=YardState(site, self.yard).planned(),
            jobs=as_jobs(batch.boxes, self.attributes),
            cranes=Cranes(
                np.array([crane.bay for crane in self.cranes]),
                tuple(crane.type for crane in self.cranes),
            ),
            trucks=self.trucks,
            count=self.scenario.count,
            outlook=replace(self.outlook(), now_s=batch.release_s, history=history),
        )
