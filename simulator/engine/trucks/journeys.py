"""A box's way from its gate into the yard, and out again."""

from collections.abc import Callable, Generator
from typing import Any

from simpy import Resource

from simulator.engine.clock import UNTIL_WOKEN, Clock, Process, Wait
from simulator.engine.cranes.relocation import Relocator
from simulator.engine.dispatch import Dispatcher
from simulator.engine.handout import Handout
from simulator.engine.logs import Logs, WaitsFor
from simulator.engine.planning import Planner
from simulator.engine.routes import Routes
from simulator.engine.trucks.exits import Exits
from simulator.engine.trucks.fleet import TruckFleet
from simulator.engine.trucks.gates import GateQueue
from simulator.engine.trucks.trip import Trip
from simulator.engine.work import CraneJob, JobOutcome, Visit, WorkOrder
from simulator.scenario.workload import Workload
from simulator.terminal.box import Box

_DONE, _MOVED = JobOutcome.DONE, JobOutcome.MOVED


class Journeys:
    def __init__(
        self,
        env: Clock,
        workload: Workload,
        boxes: list[Box],
        routes: Routes,
        planner: Planner,
        dispatcher: Dispatcher,
        relocator: Relocator,
        handout: Handout,
        logs: Logs,
    ) -> None:
        terminal = workload.terminal
        self._env, self._routes, self._planner, self._handout = env, routes, planner, handout
        self._dispatcher, self._relocator, self._log = dispatcher, relocator, logs.trips
        self._exits = Exits(workload, boxes)
        self._gates = [
            GateQueue(env, workload, gate, len(boxes)) for gate in range(len(terminal.gates))
        ]
        self.fleet = TruckFleet(env, workload)
        self.open_trips: dict[Trip, None] = {}
        self._release_s = [batch.release_s for batch in workload.batches]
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
            self._env.start(self._one_by_one(self._turn, plan))
        else:
            for visit in plan():
                self._env.start(self._arrive(visit))

    def _one_by_one(self, turn: Resource, plan: Callable[[], list[Visit]]) -> Process:
        with turn.request() as our_turn:
            yield our_turn
            for visit in plan():
                yield from self._arrive(visit)

    def _arrive(self, visit: Visit) -> Process:
        env, box, gate = self._env, visit.box, visit.box.gate
        order, visit.arrival = visit.arrival or WorkOrder(visit, box), None
        trip = self._start_trip(order, True, gate)
        trip.asked_s = self._release_s[visit.batch]
        yield from self._gates[gate].serve(trip)
        if not trip.by_road:
            yield self.fleet.request(trip, gate)
            if trip.truck.gate not in (gate, -1):
                yield trip.drive_empty(self._between_gates_m[trip.truck.gate][gate])
        trip.depart_s = env.now
        trip.bay = self._stack_bay[visit.planned_stack]
        yield trip.deliver(self._from_gate_m[gate][trip.bay])
        while True:
            job = self._call_crane(trip, gate, 1)
            yield UNTIL_WOKEN
            outcome = self._after_crane(trip, job)
            if outcome is _DONE or not self._planner.plan_again(visit):
                break
            yield trip.deliver(self._change_bay(trip, visit.planned_stack))
        stacked = visit.ready = outcome is _DONE
        if stacked:
            self._handout.stacked(visit)
            if visit.on_stacked:
                visit.on_stacked.succeed()
        trip.leave_s = env.now
        back = self._exits.way_back(box, trip.bay)
        metres = self._to_gate_m[back][trip.bay]
        yield trip.drive_empty(metres) if stacked else trip.deliver(metres)
        del self.open_trips[trip]
        if stacked or not trip.by_road:
            trip.finish(self._log, back, env.now)
        if not trip.by_road:
            self.fleet.release(trip.truck, back)
        if not stacked:
            visit.arrival = order
            self._planner.hold(visit)
            self._use_new_room()

    def depart(self, named: Box) -> Process:
        env, gate, relocator = self._env, self._exits.entry(named), self._relocator
        order = self._handout.order(named)
        trip = self._start_trip(order, False, gate)
        if trip.by_road:
            yield from self._gates[gate].serve(trip)
        self._handout.promise(order)
        if not order.visit.ready:
            order.visit.on_stacked = env.event()
            yield order.visit.on_stacked
        while True:
            while not relocator.can_dig(order.visit):
                resume = env.event()
                relocator.held_back.append((order, resume))
                relocator.resume_one()
                yield resume
            if (yield from self._fetch(trip, gate)):
                return
            if not trip.by_road:
                trip = self._start_trip(order, False, gate)

    def _fetch(self, trip: Trip, gate: int) -> Generator[Wait, Any, bool]:
        """Send a truck for the box; False if its crane found no room for the boxes above."""
        env, order, stack_bay = self._env, trip.order, self._stack_bay
        turn = self._turn.request() if self._turn else None
        if turn:
            yield turn
        if not trip.by_road:
            yield self.fleet.request(trip, gate)
            trip.from_gate = gate if trip.truck.gate < 0 else trip.truck.gate
        if trip.bay < 0:
            trip.depart_s, trip.bay = env.now, stack_bay[order.visit.stack]
            yield trip.drive_empty(self._from_gate_m[trip.from_gate][trip.bay])
        outcome: JobOutcome | None = _MOVED
        while outcome is _MOVED:
            if trip.bay != stack_bay[order.visit.stack]:
                yield trip.drive_empty(self._change_bay(trip, order.visit.stack))
            out = self._exits.exit(order.named, trip.bay)
            job = self._call_crane(trip, out, 1 + len(self._relocator.blockers(order.visit)))
            yield UNTIL_WOKEN
            outcome = self._after_crane(trip, job)
        if self._turn and turn:
            self._turn.release(turn)
        loaded = outcome is _DONE
        if loaded:
            order.visit.departure = None
            self._use_new_room()
        elif trip.by_road:
            self._relocator.resume_one()
            return False
        # A yard truck leaves even without its box: the boxes that will make room may need it.
        trip.leave_s = env.now
        yield (trip.drive if loaded else trip.drive_empty)(self._to_gate_m[out][trip.bay])
        at_gate_s = env.now
        if loaded and not trip.by_road:
            trip.gate_queue_s = at_gate_s
            yield from self._gates[out].serve(trip)
        del self.open_trips[trip]
        trip.finish(self._log, out, at_gate_s)
        if not trip.by_road:
            self.fleet.release(trip.truck, out)
        return loaded

    def _start_trip(self, order: WorkOrder, inbound: bool, gate: int) -> Trip:
        env, by_road, truck = self._env, self._exits.by_road[gate], self.fleet.road_truck
        now_s = env.now
        trip = Trip(env, order, inbound, by_road, truck, gate, now_s, now_s, now_s, now_s, now_s)
        self.open_trips[trip] = None
        return trip

    def _call_crane(self, trip: Trip, gate: int, lifts: int) -> CraneJob:
        now_s = trip.at_bay_s = self._env.now
        trip.waits_for = WaitsFor.CRANE
        job = CraneJob(trip.order, trip.inbound, trip.bay, gate, lifts, self._env.running, now_s)
        if not (trip.inbound or trip.by_road):
            job.outbound_truck_kwh = self._to_gate_m[gate][trip.bay] * trip.truck.kwh_per_m
            job.outbound_electric_kwh = job.outbound_truck_kwh * trip.truck.electric_share
        self._dispatcher.submit(job)
        return job

    def _after_crane(self, trip: Trip, job: CraneJob) -> JobOutcome | None:
        trip.lift_start_s = job.lift_start_s if job.outcome is _DONE else self._env.now
        trip.waits_for = WaitsFor.NOTHING
        return job.outcome

    def _change_bay(self, trip: Trip, stack: int) -> float:
        from_bay, trip.bay = trip.bay, self._stack_bay[stack]
        return self._routes.truck_m(from_bay, trip.bay) if from_bay != trip.bay else 0.0

    def _use_new_room(self) -> None:
        """Retrievals go before arrivals, which would take the room that they need to dig."""
        if self._relocator.held_back:
            self._relocator.resume_one()
        elif self._planner.anyone_waits:
            self._admit(self._planner.plan_waiting)
