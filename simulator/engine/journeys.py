"""A box's way from its gate into the yard, and out again."""

from collections.abc import Callable, Generator
from typing import Any

from simpy import Environment, Event, Resource

from simulator.engine.dispatch.rules import Nearest
from simulator.engine.exits import Exits
from simulator.engine.gates import GateQueue
from simulator.engine.planning import Planner
from simulator.engine.records import Records
from simulator.engine.relocation import Relocator
from simulator.engine.routes import Routes
from simulator.engine.traffic import Process
from simulator.engine.trip import Trip
from simulator.engine.trucks import TruckFleet
from simulator.engine.visit import CraneJob, JobOutcome, Visit
from simulator.scenario.workload import Workload


class Journeys:
    def __init__(
        self,
        env: Environment,
        workload: Workload,
        visits: list[Visit],
        routes: Routes,
        planner: Planner,
        dispatch: Nearest,
        relocator: Relocator,
        records: Records,
    ) -> None:
        terminal = workload.terminal
        self._env, self._routes, self._planner = env, routes, planner
        self._dispatch, self._relocator, self._trips = dispatch, relocator, records.trips
        self._exits = Exits(workload, [visit.box for visit in visits])
        self._gates = [
            GateQueue(env, workload, gate, len(visits)) for gate in range(len(terminal.gates))
        ]
        self.fleet = TruckFleet(env, workload)
        self._stack_bay: list[int] = terminal.site.stack_bay.tolist()
        self._from_gate_m: list[list[float]] = terminal.site.truck_m.tolist()
        self._to_gate_m: list[list[float]] = terminal.to_gate_m.tolist()
        self._between_gates_m: list[list[float]] = terminal.between_gates_m.tolist()
        # Under `operations: ideal` a batch, or a retrieval, has the terminal to itself.
        self._turn = Resource(env) if workload.scenario.operations == "ideal" else None

    def release(self, visits: list[Visit]) -> None:
        """Plan a batch and send its boxes on their way."""
        self._admit(lambda: self._planner.plan(visits))

    def _admit(self, plan: Callable[[], list[Visit]]) -> None:
        if self._turn:
            self._env.process(self._one_by_one(self._turn, plan))
        else:
            for visit in plan():
                self._env.process(self._arrive(visit))

    def _one_by_one(self, turn: Resource, plan: Callable[[], list[Visit]]) -> Process:
        with turn.request() as our_turn:
            yield our_turn
            for visit in plan():
                yield from self._arrive(visit)

    def _arrive(self, visit: Visit) -> Process:
        env, box, gate = self._env, visit.box, visit.box.gate
        trip = Trip(env, visit, self.fleet.road_truck, gate)
        trip.asked_s = visit.release_s
        trip.gate_wait_s = yield from self._gates[gate].serve(visit, True)
        by_road = self._exits.by_road[gate]
        if not by_road:
            trip.truck_queue_s = env.now
            trip.hire((yield self.fleet.request(gate)))
            if trip.truck.gate not in (gate, -1):
                yield trip.drive_empty(self._between_gates_m[trip.truck.gate][gate])
        trip.depart_s = env.now
        trip.bay = self._stack_bay[visit.planned_stack]
        yield trip.deliver(self._from_gate_m[gate][trip.bay])
        while (yield from self._call_crane(trip, True, gate, 1)) is not JobOutcome.DONE:
            if not self._planner.plan_again(visit):
                break
            yield trip.deliver(self._change_bay(trip, visit.planned_stack))
        stacked = visit.stack >= 0
        if stacked and visit.on_stacked:
            visit.on_stacked.succeed()
        visit.ready = stacked

        trip.leave_s = env.now
        back = self._exits.way_back(box, trip.bay)
        metres = self._to_gate_m[back][trip.bay]
        yield trip.drive_empty(metres) if stacked else trip.deliver(metres)
        if stacked or not by_road:
            trip.finish(self._trips, True, back, env.now)
        if not by_road:
            self.fleet.release(trip.truck, back)
        if not stacked:
            self._planner.hold(visit)
            self._use_new_room()

    def depart(self, visit: Visit) -> Process:
        env, gate = self._env, self._exits.entry(visit)
        trip = Trip(env, visit, self.fleet.road_truck, gate)
        by_road = self._exits.by_road[gate]
        if by_road:
            trip.gate_wait_s = yield from self._gates[gate].serve(visit, False)
        if not visit.ready:
            visit.on_stacked = env.event()
            yield visit.on_stacked
        while True:
            while not self._relocator.can_dig(visit):
                resume = env.event()
                self._relocator.held_back.append((visit, resume))
                self._relocator.resume_one()
                yield resume
            if (yield from self._fetch(trip, gate, by_road)):
                return
            if not by_road:
                trip = Trip(env, visit, self.fleet.road_truck, gate)

    def _fetch(self, trip: Trip, gate: int, by_road: bool) -> Generator[Event, Any, bool]:
        """Send a truck for the box; False if its crane found no room for the boxes above."""
        env, visit = self._env, trip.visit
        turn = self._turn.request() if self._turn else None
        if turn:
            yield turn
        if not by_road:
            trip.truck_queue_s = env.now
            trip.hire((yield self.fleet.request(gate)))
            trip.from_gate = gate if trip.truck.gate < 0 else trip.truck.gate
        if trip.bay < 0:
            trip.depart_s, trip.bay = env.now, self._stack_bay[visit.stack]
            yield trip.drive_empty(self._from_gate_m[trip.from_gate][trip.bay])
        outcome = JobOutcome.MOVED
        while outcome is JobOutcome.MOVED:
            if trip.bay != self._stack_bay[visit.stack]:
                yield trip.drive_empty(self._change_bay(trip, visit.stack))
            out = self._exits.exit(visit.box, trip.bay)
            lifts = 1 + len(self._relocator.blockers(visit))
            outcome = yield from self._call_crane(trip, False, out, lifts)
        if self._turn and turn:
            self._turn.release(turn)
        loaded = outcome is JobOutcome.DONE
        if loaded:
            self._use_new_room()
        elif by_road:
            self._relocator.resume_one()
            return False

        # A yard truck leaves even without its box: the boxes that will make room may need it.
        trip.leave_s = env.now
        yield (trip.drive if loaded else trip.drive_empty)(self._to_gate_m[out][trip.bay])
        at_gate_s = env.now
        if loaded and not by_road:
            trip.gate_queue_s = env.now
            trip.gate_wait_s = yield from self._gates[out].serve(visit, False)
        trip.finish(self._trips, False, out, at_gate_s)
        if not by_road:
            self.fleet.release(trip.truck, out)
        return loaded

    def _call_crane(
        self, trip: Trip, inbound: bool, gate: int, lifts: int
    ) -> Generator[Event, Any, JobOutcome]:
        env = self._env
        trip.at_bay_s = env.now
        job = CraneJob(trip.visit, inbound, trip.bay, gate, lifts, env.event(), env.now)
        if not inbound:
            job.outbound_truck_kwh = self._to_gate_m[gate][trip.bay] * trip.truck.kwh_per_m
        self._dispatch.submit(job)
        outcome: JobOutcome = yield job.done
        trip.lift_start_s = job.lift_start_s if outcome is JobOutcome.DONE else env.now
        return outcome

    def _change_bay(self, trip: Trip, stack: int) -> float:
        from_bay, trip.bay = trip.bay, self._stack_bay[stack]
        return self._routes.truck_m(from_bay, trip.bay) if from_bay != trip.bay else 0.0

    def _use_new_room(self) -> None:
        """Retrievals go before arrivals, which would take the room that they need to dig."""
        if self._relocator.held_back:
            self._relocator.resume_one()
        elif self._planner.anyone_waits:
            self._admit(self._planner.plan_waiting)
