"""A box's way from its gate into the yard, and out again."""

from collections.abc import Generator
from typing import Any

from simpy import Resource

from simulator.engine.clock import UNTIL_WOKEN, Process, Wait
from simulator.engine.control.engines import EngineControl
from simulator.engine.control.handout import Handout
from simulator.engine.control.stacking import Planner, Planning
from simulator.engine.control.view import View
from simulator.engine.cranes.room import Relocator
from simulator.engine.cranes.tasks import TaskBoard
from simulator.engine.logs import FOR_CRANE, FOR_NOTHING, Logs
from simulator.engine.trucks.exits import Exits
from simulator.engine.trucks.fleet import TruckFleet
from simulator.engine.trucks.gates import GateQueue
from simulator.engine.trucks.handover import Handover
from simulator.engine.trucks.trip import Trip
from simulator.engine.work import (
    DONE,
    MOVED,
    Cause,
    CraneJob,
    JobOutcome,
    Task,
    TaskKind,
    Visit,
    WorkOrder,
)
from simulator.scenario.workload import Workload
from simulator.terminal.box import Box


class Journeys:
    """A box that comes from a ship or goes to one has a `quay` in place of its gate."""

    def __init__(
        self,
        view: View,
        workload: Workload,
        boxes: list[Box],
        fleet: TruckFleet,
        planner: Planner,
        board: TaskBoard,
        relocator: Relocator,
        handout: Handout,
        engines: EngineControl,
        side_by_side: bool,
        logs: Logs,
    ) -> None:
        terminal, env = workload.terminal, view.env
        self._env, self._routes, self._planner, self._handout = env, view.routes, planner, handout
        self._fleet, self._board, self._relocator, self._log = fleet, board, relocator, logs.trips
        self._announce = engines.truck_coming if engines.starts_ahead else None
        self._exits = Exits(workload, boxes)
        self._gates, self._out_gates = (
            [GateQueue(env, workload, gate, len(boxes), out) for gate in range(len(terminal.gates))]
            for out in (False, True)
        )
        self.open_trips: dict[Trip, None] = {}
        self._release_s = [batch.release_s for batch in workload.batches + workload.run_on_batches]
        self._stack_bay: list[int] = terminal.site.stack_bay.tolist()
        self._from_gate_m: list[list[float]] = terminal.site.truck_m.tolist()
        self._to_gate_m: list[list[float]] = terminal.to_gate_m.tolist()
        self._between_gates_m: list[list[float]] = terminal.between_gates_m.tolist()
        # Otherwise a batch, or a retrieval, has the terminal to itself.
        self._turn = None if side_by_side else Resource(env)

    def release(self, visits: list[Visit]) -> Process:
        """Plan a batch and send its boxes on their way."""
        return self._admit(self._planner.plan(visits))

    def _admit(self, planning: Planning) -> Process:
        if self._turn:
            self._env.start(self._one_by_one(self._turn, planning))
        else:
            for visit in (yield from planning):
                self._env.start(self.arrive(visit))

    def _one_by_one(self, turn: Resource, planning: Planning) -> Process:
        with turn.request() as our_turn:
            yield our_turn
            for visit in (yield from planning):
                yield from self.arrive(visit)

    def arrive(self, visit: Visit, quay: Handover | None = None) -> Process:
        env, box, gate = self._env, visit.box, visit.box.gate
        if box.arrival_s > env.now:
            yield box.arrival_s - env.now
        order, visit.arrival = visit.arrival or WorkOrder(visit, box), None
        trip = self._start_trip(order, True, gate)
        if not quay:
            trip.asked_s = max(self._release_s[visit.batch], box.arrival_s)  # NaN is not more
            yield from self._gates[gate].serve(trip)
        if not trip.by_road:
            yield self._fleet.request(trip, gate)
            if trip.truck.gate not in (gate, -1):
                yield trip.drive_empty(self._between_gates_m[trip.truck.gate][gate])
        if quay:
            yield from quay.serve(trip)
        trip.depart_s = env.now
        trip.bay = self._stack_bay[visit.planned_stack]
        if self._handout.chooses:
            self._handout.expect(order, trip.bay)
        yield self._towards_bay(trip, trip.deliver(self._from_gate_m[gate][trip.bay]))
        while True:
            job = self._call_crane(trip, gate, 1, quay)
            yield UNTIL_WOKEN
            outcome = self._after_crane(trip, job)
            if outcome is DONE or not (yield from self._planner.plan_again(visit)):
                break
            yield self._towards_bay(trip, trip.deliver(self._change_bay(trip, visit.planned_stack)))
        stacked = visit.ready = outcome is DONE
        if stacked and visit.on_stacked:
            visit.on_stacked.succeed()
        trip.leave_s = env.now
        back = self._exits.way_back(box, trip.bay)
        metres = self._to_gate_m[back][trip.bay]
        yield trip.drive_empty(metres) if stacked else trip.deliver(metres)
        trip.at_gate_s = env.now
        if stacked and trip.by_road and self._out_gates[back].mean_s:
            yield from self._out_gates[back].serve(trip)
        del self.open_trips[trip]
        if stacked or not trip.by_road:
            trip.finish(self._log, back)
        if not trip.by_road:
            self._fleet.release(trip.truck, back)
        if not stacked:
            visit.arrival = order
            self._planner.hold(visit)
            yield from self._use_new_room()

    def depart(self, named: Box, quay: Handover | None = None) -> Process:
        env, gate, relocator = self._env, self._exits.entry(named), self._relocator
        order = self._handout.order(named)
        trip = self._start_trip(order, False, gate)
        if trip.by_road:
            yield from self._gates[gate].serve(trip)
        self._handout.promise(order)
        if not order.visit.ready:
            yield order.visit.stacked(env)
        while True:
            while not relocator.can_dig(order.visit):
                yield relocator.wait_for_room(order)
            if (yield from self._fetch(trip, gate, quay)):
                return
            if not trip.by_road:
                trip = self._start_trip(order, False, gate)

    def _fetch(self, trip: Trip, gate: int, quay: Handover | None) -> Generator[Wait, Any, bool]:
        """Send a truck for the box; False if its crane found no room for the boxes above."""
        env, order, stack_bay = self._env, trip.order, self._stack_bay
        turn = self._turn.request() if self._turn else None
        if turn:
            yield turn
        if not trip.by_road:
            yield self._fleet.request(trip, gate)
            trip.from_gate = gate if trip.truck.gate < 0 else trip.truck.gate
        if trip.bay < 0:
            trip.depart_s, trip.bay = env.now, stack_bay[order.visit.stack]
            metres = self._from_gate_m[trip.from_gate][trip.bay]
            yield self._towards_bay(trip, trip.drive_empty(metres))
        outcome: JobOutcome | None = MOVED
        while outcome is MOVED:
            if trip.bay != stack_bay[order.visit.stack]:
                metres = self._change_bay(trip, order.visit.stack)
                yield self._towards_bay(trip, trip.drive_empty(metres))
            out = self._exits.exit(order.named, trip.bay)
            job = self._call_crane(trip, out, 1 + len(self._relocator.blockers(order.visit)), quay)
            yield UNTIL_WOKEN
            outcome = self._after_crane(trip, job)
        if self._turn and turn:
            self._turn.release(turn)
        loaded = outcome is DONE
        if loaded:
            order.visit.departure = None
            if self._relocator.held_back or self._planner.waiting_since_s:
                yield from self._use_new_room()
        elif trip.by_road:
            self._relocator.resume_one()
            return False
        # A yard truck leaves even without its box: the boxes that will make room may need it.
        trip.leave_s = env.now
        yield (trip.drive if loaded else trip.drive_empty)(self._to_gate_m[out][trip.bay])
        trip.at_gate_s = env.now
        if loaded and not trip.by_road:
            yield from (quay or self._gates[out]).serve(trip)
        elif loaded and self._out_gates[out].mean_s:
            yield from self._out_gates[out].serve(trip)
        del self.open_trips[trip]
        trip.finish(self._log, out)
        if not trip.by_road:
            self._fleet.release(trip.truck, out)
        return loaded

    def _towards_bay(self, trip: Trip, seconds: float) -> float:
        if self._announce:
            self._announce(trip.bay, seconds)
        return seconds

    def _start_trip(self, order: WorkOrder, inbound: bool, gate: int) -> Trip:
        env, by_road, truck = self._env, self._exits.by_road[gate], self._fleet.road_truck
        now_s = env.now
        trip = Trip(env, order, inbound, by_road, truck, gate, now_s, now_s, now_s, now_s, now_s)
        self.open_trips[trip] = None
        return trip

    def _call_crane(self, trip: Trip, gate: int, lifts: int, quay: Handover | None) -> CraneJob:
        now_s = trip.at_bay_s = self._env.now
        trip.waits_for = FOR_CRANE
        cause: Cause = "road truck" if trip.by_road else "ship" if quay else "yard truck"
        kind: TaskKind = "stack" if trip.inbound else "retrieve"
        row = trip.order.visit.box.row
        task = Task(next(self._board.numbers), kind, cause, trip.bay, lifts, now_s, row)
        job = CraneJob(task, trip.order, gate, self._env.running)
        if not (trip.inbound or trip.by_road):
            job.outbound_truck_kwh = self._to_gate_m[gate][trip.bay] * trip.truck.kwh_per_m
            job.outbound_electric_kwh = job.outbound_truck_kwh * trip.truck.electric_share
        self._board.submit(job)
        return job

    def _after_crane(self, trip: Trip, job: CraneJob) -> JobOutcome | None:
        trip.lift_start_s = job.lift_start_s if job.outcome is DONE else self._env.now
        trip.waits_for = FOR_NOTHING
        if self._handout.chooses:
            self._handout.served(trip.order)
        return job.outcome

    def _change_bay(self, trip: Trip, stack: int) -> float:
        from_bay, trip.bay = trip.bay, self._stack_bay[stack]
        return self._routes.truck_m(from_bay, trip.bay) if from_bay != trip.bay else 0.0

    def _use_new_room(self) -> Process:
        """Retrievals go before arrivals, which would take the room that they need to dig."""
        if self._relocator.held_back:
            self._relocator.resume_one()
        elif self._planner.waiting_since_s:
            yield from self._admit(self._planner.plan_waiting())
