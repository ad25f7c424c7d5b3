"""One replication under one policy: put the parts together and run the clock."""

from dataclasses import replace
from itertools import groupby
from math import inf, isnan

import pandas as pd
from simpy import Environment

from simulator.engine.crane import Crane
from simulator.engine.dispatch.rules import DISPATCH_RULES
from simulator.engine.dispatch.zones import Zones
from simulator.engine.handling import Handling
from simulator.engine.journeys import Journeys
from simulator.engine.planning import Planner, with_rules
from simulator.engine.records import Records, Trace
from simulator.engine.relocation import Relocator, built_in_rule
from simulator.engine.routes import Routes
from simulator.engine.traffic import Process, Traffic
from simulator.engine.visit import Visit
from simulator.errors import SimulationError
from simulator.scenario.random_streams import stream
from simulator.scenario.schema import Policy
from simulator.scenario.workload import SECONDS_PER_DAY, Workload
from simulator.terminal.yard import YardState

_WAITS_SHOWN = 10


def simulate(workload: Workload, policy: Policy, env: Environment | None = None) -> Trace:
    return _Simulation(workload, with_rules(policy, workload.scenario), env or Environment()).run()


class _Simulation:
    def __init__(self, workload: Workload, policy: Policy, env: Environment) -> None:
        self._workload, self._policy, self._env = workload, policy, env
        visits = self._visits = _visits(workload, clairvoyant=policy.optimizer == "clairvoyant")
        yard = YardState(workload.terminal.site, (v.box for v in visits[: len(workload.yard)]))
        records = self._records = Records()
        routes = Routes(workload.terminal)
        cranes = [Crane(index, spec, workload) for index, spec in enumerate(workload.cranes)]
        traffic = Traffic(env, workload, cranes, routes, records)
        dispatch = (
            Zones(env, cranes, routes, traffic, yard, workload.scenario.max_wait_s)
            if policy.dispatch == "zones"
            else DISPATCH_RULES[str(policy.dispatch)](env, cranes, routes, traffic)
        )
        planner = Planner(env, workload, policy, visits, yard, cranes, records)
        rng = stream(workload.scenario.seed, workload.replication, "relocation")
        own = policy.relocation == "own"
        rule = planner.relocate if own else built_in_rule(str(policy.relocation), yard, rng)
        relocator = Relocator(yard, rule)
        handling = Handling(env, workload, visits, yard, traffic, dispatch, relocator, records)
        journeys = Journeys(env, workload, visits, routes, planner, dispatch, relocator, records)

        self._cranes, self._planner, self._journeys = cranes, planner, journeys
        self._parked_m = [crane.at_m for crane in cranes]
        self._queues = (relocator, traffic, dispatch, journeys.fleet)
        for crane in cranes:
            env.process(handling.work(crane))
        env.process(self._release_batches())
        env.process(self._call_departures())

    def run(self) -> Trace:
        scenario, env, records = self._workload.scenario, self._env, self._records
        start_s = scenario.warmup_days * SECONDS_PER_DAY
        until_s = start_s + scenario.days * SECONDS_PER_DAY if scenario.days else None
        env.run(until_s)
        if env.peek() == inf:
            self._check_for_stall()
        trips = records.trips.frame()
        end_s = until_s or max(start_s, float(trips["end_s"].to_numpy().max(initial=0.0)))
        return Trace(
            workload=self._workload,
            policy=self._policy,
            boxes=[visit.box for visit in self._visits],
            start_s=start_s,
            end_s=end_s,
            moves=records.moves.frame(),
            drives=records.drives.frame(),
            trips=trips,
            estimates=records.estimates.frame(),
            repairs=self._repairs(end_s),
            parked_m=self._parked_m,
            replanned=[visit.index for visit in self._visits if visit.replanned],
            refused=sorted(visit.index for visit in self._planner.waiting),
            underway=self._underway(),
        )

    def _release_batches(self) -> Process:
        arrivals = self._visits[len(self._workload.yard) :]
        for _, group in groupby(arrivals, key=lambda visit: visit.batch):
            visits = list(group)
            if visits[0].release_s > self._env.now:
                yield self._env.timeout(visits[0].release_s - self._env.now)
            for visit in visits:
                visit.released = True
            self._journeys.release(visits)

    def _call_departures(self) -> Process:
        env = self._env
        leaving = [visit for visit in self._visits if not isnan(visit.box.departure_s)]
        for visit in sorted(leaving, key=lambda visit: visit.box.departure_s):
            if visit.box.departure_s > env.now:
                yield env.timeout(visit.box.departure_s - env.now)
            env.process(self._journeys.depart(visit))

    def _underway(self) -> list[int]:
        waiting = set(self._planner.waiting)
        return [
            visit.index
            for visit in self._visits
            if visit.released and visit.stack < 0 and not visit.ready and visit not in waiting
        ]

    def _repairs(self, end_s: float) -> pd.DataFrame:
        rows = []
        for crane in self._cranes:
            if crane.repairs:
                crane.repairs.ready_s(max(end_s, self._env.now))
                windows_s = crane.repairs.windows_s
                rows += [(crane.index, *window) for window in windows_s if window[0] < end_s]
        return pd.DataFrame(rows, columns=["crane", "start_s", "end_s"], dtype=float)

    def _check_for_stall(self) -> None:
        waits = [wait for queue in self._queues for wait in queue.waits()]
        if waits:
            more = [f"and {len(waits) - _WAITS_SHOWN} more"] if len(waits) > _WAITS_SHOWN else []
            raise SimulationError(
                f"policy {self._policy.name}, replication {self._workload.replication}: "
                "the run stalled with work left:\n  " + "\n  ".join(waits[:_WAITS_SHOWN] + more)
            )


def _visits(workload: Workload, clairvoyant: bool) -> list[Visit]:
    visits = [Visit(n, box, stack=box.stack, ready=True) for n, box in enumerate(workload.yard)]
    for number, batch in enumerate(workload.batches):
        first = len(visits)
        visits += [
            Visit(first + n, box, number, batch.release_s) for n, box in enumerate(batch.boxes)
        ]
    if clairvoyant:
        for visit in visits:
            visit.box = replace(visit.box, expected_departure_s=visit.box.departure_s)
    return visits
