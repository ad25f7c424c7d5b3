"""All that one replication works through, the same for every policy."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from optimizer.equipment import CraneType, Fuel, TruckType
from optimizer.problem import Cranes, Dwell, Outlook, Problem
from simulator.scenario.random_streams import shape_of
from simulator.scenario.schema import GateSettings, Scenario
from simulator.terminal.box import Box
from simulator.terminal.problems import as_jobs
from simulator.terminal.terminal import Terminal
from simulator.terminal.yard import YardState

SECONDS_PER_DAY = 86_400.0


class CraneSpec(NamedTuple):
    id: str
    bay: int
    type: CraneType


class ArrivalBatch(NamedTuple):
    release_s: float
    boxes: list[Box]


@dataclass(frozen=True)
class Workload:
    """Every box has all its times: its dwell's start, its departure and the estimate of that."""

    scenario: Scenario
    replication: int
    terminal: Terminal
    yard: list[Box]
    batches: list[ArrivalBatch]  # by rising release
    cranes: list[CraneSpec]
    trucks: tuple[TruckType, ...]
    gates: list[GateSettings]  # one for each gate of the terminal
    fuel: Fuel = field(default_factory=Fuel)
    week_second: float = 0.0  # of second 0, from Monday 00:00

    def outlook(self, now_s: float) -> Outlook:
        """What the scenario lets a policy know about departures."""
        departures = self.scenario.departures
        spec, stated = departures.dwell_days, departures.stated_error
        dwell = None
        if spec:
            dwell = Dwell(spec.distribution, spec.mean * SECONDS_PER_DAY, shape_of(spec))
        return Outlook(now_s, dwell, departures.estimate_error if stated is None else stated)

    def first_problem(self) -> Problem:
        """The first batch on the initial yard, free to use every slot."""
        site, batch = self.terminal.site, self.batches[0]
        return Problem(
            site=site,
            yard=YardState(site, self.yard).planned(),
            jobs=as_jobs(batch.boxes),
            cranes=Cranes(
                np.array([crane.bay for crane in self.cranes]),
                tuple(crane.type for crane in self.cranes),
            ),
            trucks=self.trucks,
            count=self.scenario.count,
            outlook=self.outlook(batch.release_s),
        )
