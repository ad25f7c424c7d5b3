"""One replication under one policy: put the parts together and run the clock."""

from dataclasses import replace
from math import inf, isnan
from operator import attrgetter

import pandas as pd

from optimizer.equipment import drive_surcharge
from optimizer.garbage import rare_garbage_collection
from simulator.engine.clock import Clock, Process
from simulator.engine.cranes.crane import Crane
from simulator.engine.cranes.handling import Handling
from simulator.engine.cranes.relocation import Relocator, built_in_rule
from simulator.engine.cranes.traffic import Traffic
from simulator.engine.dispatch import DispatchView, make_dispatcher
from simulator.engine.handout import Handout
from simulator.engine.logs import Logs, Trace
from simulator.engine.planning import Planner, with_rules
from simulator.engine.routes import Routes
from simulator.engine.trucks.journeys import Journeys
from simulator.engine.work import Visit
from simulator.errors import SimulationError
from simulator.scenario.random_streams import stream
from simulator.scenario.schema import Policy
from simulator.scenario.workload import SECONDS_PER_DAY, Workload
from simulator.terminal.box import Box
from simulator.terminal.yard import YardState

_WAITS_SHOWN = 10


@rare_garbage_collection()
def simulate(workload: Workload, policy: Policy) -> Trace:
    return _Simulation(workload, with_rules(policy, workload.scenario)).run()


class _Simulation:
    def __init__(self, workload: Workload, policy: Policy) -> None:
        env = Clock()
        self._workload, self._policy, self._env = workload, policy, env
        boxes = self._boxes = workload.boxes
        if policy.optimizer == "clairvoyant":
            boxes[:] = [replace(box, expected_departure_s=box.departure_s) for box in boxes]
        register = workload.register(boxes, len(workload.yard))
        visits = self._visits = _visits(workload, boxes)
        self._released = len(workload.yard)
        yard = YardState(workload.terminal.site, boxes[: self._released])
        logs = self._logs = Logs()
        cranes = [Crane(env, index, spec, workload) for index, spec in enumerate(workload.cranes)]
        routes = Routes(workload.terminal, drive_surcharge([crane.type for crane in cranes]))
        traffic = Traffic(env, workload, cranes, routes, logs)
        view = DispatchView(env, workload, cranes, routes, traffic, yard)
        dispatcher = make_dispatcher(str(policy.dispatch), view)
        planner = Planner(env, workload, policy, visits, yard, cranes, dispatcher, register, logs)
        any_of_group = workload.scenario.any_of_group
        handout = Handout(visits, yard, register, any_of_group, dispatcher.travel_m)
        rng = stream(workload.scenario.seed, workload.replication, "relocation")
        own = policy.relocation == "own"
        rule = planner.relocate if own else built_in_rule(str(policy.relocation), yard, rng)
        relocator = Relocator(yard, rule)
        handling = Handling(
            env, workload, visits, yard, traffic, dispatcher, relocator, handout, logs
        )
        journeys = Journeys(
            env, workload, boxes, routes, planner, dispatcher, relocator, handout, logs
        )

        self._cranes, self._planner, self._journeys = cranes, planner, journeys
        self._parked_m = [crane.at_m for crane in cranes]
        self._queues = (relocator, traffic, dispatcher, journeys.fleet)
        for crane in cranes:
            env.start(handling.work(crane))
        env.start(self._release_batches())
        env.start(self._call_departures())

    def run(self) -> Trace:
        scenario, env, logs = self._workload.scenario, self._env, self._logs
        start_s = scenario.warmup_days * SECONDS_PER_DAY
        until_s = start_s + scenario.days * SECONDS_PER_DAY if scenario.days else None
        env.run_until(until_s or inf)
        if env.peek() == inf:
            self._check_for_stall()
        for trip in self._journeys.open_trips:
            trip.cut_short(logs.open_trips)
        trips = logs.trips.frame()
        end_s = until_s or max(start_s, float(trips["end_s"].to_numpy().max(initial=0.0)))
        return Trace(
            workload=self._workload,
            policy=self._policy,
            boxes=self._boxes,
            start_s=start_s,
            end_s=end_s,
            moves=logs.moves.frame(),
            drives=logs.drives.frame(),
            trips=trips,
            open_trips=logs.open_trips.frame(),
            estimates=logs.estimates.frame(),
            repairs=self._repairs(end_s),
            parked_m=self._parked_m,
            replanned=[visit.box.number for visit in self._visits if visit.replanned],
            refused=sorted(visit.box.number for visit in self._planner.waiting),
            underway=self._underway(),
        )

    def _release_batches(self) -> Process:
        env = self._env
        for release_s, boxes in self._workload.batches:
            if release_s > env.now:
                yield release_s - env.now
            first, self._released = self._released, self._released + len(boxes)
            if boxes:
                self._journeys.release(self._visits[first : self._released])

    def _call_departures(self) -> Process:
        env = self._env
        leaving = [box for box in self._boxes if not isnan(box.departure_s)]
        leaving.sort(key=attrgetter("departure_s"))
        for box in leaving:
            if box.departure_s > env.now:
                yield box.departure_s - env.now
            env.start(self._journeys.depart(box))

    def _underway(self) -> list[int]:
        waiting = set(self._planner.waiting)
        return [
            visit.box.number
            for visit in self._visits[: self._released]
            if visit.stack < 0 and not visit.ready and visit not in waiting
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


def _visits(workload: Workload, boxes: list[Box]) -> list[Visit]:
    visits = [Visit(box, stack=box.stack, ready=True) for box in boxes[: len(workload.yard)]]
    for number, batch in enumerate(workload.batches):
        visits += [
            Visit(box, number) for box in boxes[len(visits) : len(visits) + len(batch.boxes)]
        ]
    return visits
