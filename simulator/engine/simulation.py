"""One replication under one policy: put the parts together, and run the clock."""

from dataclasses import replace
from itertools import islice
from math import inf, isnan
from typing import NamedTuple

from optimizer.equipment import SECONDS_PER_HOUR, drive_surcharge
from optimizer.garbage import rare_garbage_collection
from optimizer.loader import load
from optimizer.plan import Plan
from optimizer.problem import Problem
from simulator.engine.clock import Clock
from simulator.engine.control.appointments import Windows
from simulator.engine.control.engines import EngineControl
from simulator.engine.control.handout import Handout
from simulator.engine.control.housekeeping import Housekeeping
from simulator.engine.control.relocation import relocation
from simulator.engine.control.roster import change_shifts
from simulator.engine.control.rules import Rule, make_solver, with_rules
from simulator.engine.control.stacking import Decision, Planner
from simulator.engine.control.view import View
from simulator.engine.cranes.crane import Crane
from simulator.engine.cranes.handling import Handling
from simulator.engine.cranes.room import Relocator
from simulator.engine.cranes.tasks import TaskBoard
from simulator.engine.cranes.traffic import Traffic
from simulator.engine.demand.batches import release_batches
from simulator.engine.demand.pickups import Pickups
from simulator.engine.logs import Logs, Trace
from simulator.engine.quay.ships import Ships
from simulator.engine.routes import Routes
from simulator.engine.trucks.fleet import TruckFleet
from simulator.engine.trucks.journeys import Journeys
from simulator.engine.work import Visit
from simulator.errors import InputError, SimulationError
from simulator.scenario.plan_costs import chosen
from simulator.scenario.schema import AppointmentSettings, Policy
from simulator.scenario.workload import SECONDS_PER_DAY, Workload
from simulator.terminal.box import Box, copies
from simulator.terminal.yard import YardState

_WAITS_SHOWN = 10


class Operations(NamedTuple):
    """What sets a real yard apart from the world of the static estimate."""

    interference: bool  # between cranes
    breakdowns: bool
    own_trucks: bool  # each with its own figures, and not the fleet's mean
    side_by_side: bool  # jobs are worked at the same time


_OPERATIONS = {"realistic": Operations(*[True] * 4), "ideal": Operations(*[False] * 4)}


@rare_garbage_collection()
def simulate(workload: Workload, policy: Policy) -> Trace:
    simulation = Simulation(workload, policy)
    while simulation.next_problem():
        simulation.decide()
    return simulation.trace()


class Simulation:
    """It stops at each batch that is to be planned, and goes on with the answer."""

    def __init__(self, workload: Workload, policy: Policy) -> None:
        scenario, site = workload.scenario, workload.terminal.site
        policy, operations = with_rules(policy, scenario), _OPERATIONS[scenario.operations]
        env, logs = self.env, self.logs = Clock(), Logs()
        self._workload, self._policy, self._solver = workload, policy, make_solver(policy)
        self._decision: Decision | None = None

        self._sees_departures: bool = getattr(load(policy.optimizer), "sees_departures", False)
        outlook, books = workload.outlook(), policy.appointments != "none"
        if books:
            booking = scenario.appointments or AppointmentSettings()
            window_s, notice_s = (
                60 * booking.window_minutes,
                SECONDS_PER_HOUR * booking.notice_hours,
            )
            outlook = replace(outlook, window_s=window_s, notice_s=notice_s)
        if self._sees_departures:
            outlook = replace(outlook, estimate_error=0.0)
        boxes = self._boxes = self._own_boxes(books)
        opening = boxes[: len(workload.yard)]
        register = self._register = workload.register(len(boxes), len(opening))
        if not workload.calls:  # with ships, the order of arrival is not known beforehand
            register.add(boxes)
        register.show(opening)
        yard = self._yard = YardState(site, opening)
        visits, batches = self._visits, _ = _visits(workload, boxes)

        breakdowns = scenario.cranes.breakdowns if operations.breakdowns else None
        cranes = [Crane(env, n, workload, breakdowns, logs) for n in range(len(workload.cranes))]
        surcharge = drive_surcharge([crane.type for crane in cranes])
        routes = Routes(workload.terminal, surcharge, scenario.cranes.safety_gap_m)
        traffic = Traffic(env, cranes, routes, operations.interference, logs)
        view = self.view = View(env, workload, outlook, yard, register, cranes, routes)
        self._rng = view.rng("policy")

        def rule(decision: str) -> Rule:
            return Rule(decision, policy, view, self._solver)

        board = TaskBoard(rule("dispatch"), view)
        traffic.gave_way = board.gave_way
        relocator = self._relocator = Relocator(
            yard, relocation(rule("relocation"), view), env, logs.dig_waits
        )
        view.relocation = relocator.choose_in_bay
        handout = self._handout = Handout(view, visits, yard, register)
        engines = EngineControl(rule("engines"), view)
        housekeeping = None
        if policy.housekeeping != "none":
            housekeeping = Housekeeping(rule("housekeeping"), view, relocator)
        handling = Handling(
            env,
            workload,
            visits,
            yard,
            traffic,
            board,
            relocator,
            handout,
            engines,
            housekeeping,
            logs,
        )
        keep_free = any(not isnan(box.departure_s) for box in boxes)
        planner = Planner(view, workload, str(policy.count), keep_free, yard, register, logs)
        fleet = TruckFleet(env, workload, operations.own_trucks)
        journeys = Journeys(
            view,
            workload,
            boxes,
            fleet,
            planner,
            board,
            relocator,
            handout,
            engines,
            operations.side_by_side,
            logs,
        )
        windows = (
            Windows(rule("appointments"), view, workload, yard, register, logs) if books else None
        )
        pickups = Pickups(env, workload, len(boxes), journeys, handout, windows, self._foresee)

        self._cranes, self._planner, self._journeys = cranes, planner, journeys
        self._parked_m = [crane.at_m for crane in cranes]
        self._queues = (relocator, traffic, board, fleet)
        if policy.roster != "all":
            shifts = policy.roster if isinstance(policy.roster, list) else rule("roster")
            if isinstance(shifts, list) and max(shifts) > len(cranes):
                raise InputError(f"roster: a shift has {max(shifts)} cranes, of only {len(cranes)}")
            env.start(change_shifts(shifts, view, cranes))
        for crane in cranes:
            crane.process = handling.work(crane)
            env.start(crane.process)
        shipped = {box.number for call in workload.calls for box in (*call.discharge, *call.load)}
        discharges = {id(call.discharge) for call in workload.calls}
        by_gate = (
            (batch.release_s, own)
            for batch, own in zip(workload.batches, batches, strict=True)
            if id(batch.boxes) not in discharges
        )
        env.start(release_batches(env, by_gate, journeys))
        env.start(pickups.send_trucks(box for box in boxes if box.number not in shipped))
        self._ships = None
        if workload.calls:
            self._ships = Ships(
                env, workload, visits, planner, journeys, pickups, handout, self._foresee, logs
            )
            view.calls = self._ships.calls

    def next_problem(self) -> Problem | None:
        """Go on to the next batch that is to be planned; None if the run has ended."""
        question = self.env.run_until(self._workload.scenario.end_s or inf)
        self._decision = question if isinstance(question, Decision) else None
        return self._decision.problem if self._decision else None

    def decide(self, plan: Plan | None = None) -> None:
        """Answer with this plan, or else with the policy's."""
        if (decision := self._decision) is None:
            raise SimulationError("no batch waits for a plan")
        if plan is None:
            front = self._solver.solve(decision.problem, self._rng)
            plan = chosen(front, self._policy.choice, self._workload.scenario, decision.problem)
            decision.follows_records = self._solver.follows_records
        decision.plan = plan

    def trace(self) -> Trace:
        """Of a run that has ended. It can be taken only once."""
        scenario, logs, planner = self._workload.scenario, self.logs, self._planner
        # A port that has run out of room still has figures, and they say so.
        if not self.env.is_busy() and not (self._ships and self._relocator.held_back):
            self._check_for_stall()
        for trip in self._journeys.open_trips:
            trip.cut_short(logs.open_trips)
        start_s = scenario.warmup_days * SECONDS_PER_DAY
        last_s = [start_s, *(call.arrival_s for call in self._workload.calls)]
        last_s += [
            log.frame()["end_s"].to_numpy().max(initial=0) for log in (logs.trips, logs.quay_moves)
        ]
        end_s = scenario.end_s or float(max(last_s))
        for crane in self._cranes:
            crane.close_logs(end_s)
        planner.close_logs()
        self._relocator.close_logs()
        if self._ships:
            self._ships.close_logs()
        release_s = [batch.release_s for batch in self._workload.batches]
        underway = [
            visit.box.number
            for visit in self._visits
            if visit.stack < 0
            and not visit.ready
            and visit not in planner.waiting_since_s
            and release_s[visit.batch] < (scenario.end_s or inf)
        ]
        return Trace(
            workload=self._workload,
            policy=self._policy,
            boxes=self._boxes,
            start_s=start_s,
            end_s=end_s,
            **logs.frames(),
            parked_m=self._parked_m,
            replanned=[visit.box.number for visit in self._visits if visit.replanned],
            refused=sorted(visit.box.number for visit in planner.waiting_since_s),
            underway=underway,
        )

    def _own_boxes(self, books: bool) -> list[Box]:
        """Copies if this run will change their times, since other runs share the workload's."""
        workload, boxes = self._workload, self._workload.boxes
        for number, box in enumerate(boxes):
            box.number = number
        if self._sees_departures or books or workload.calls or workload.scenario.appointments:
            boxes = copies(boxes)
        for box in boxes if self._sees_departures else ():
            box.expected_departure_s = box.departure_s
        return boxes

    def _foresee(self, named: Box, departure_s: float) -> None:
        if self._sees_departures:
            visit = self._handout.visit_for(named)
            self._yard.expect(visit.box, max(visit.stack, visit.planned_stack), departure_s)
            self._register.expected_departure_s[visit.box.row] = departure_s

    def _check_for_stall(self) -> None:
        waits = [wait for queue in self._queues for wait in queue.waits()]
        if waits:
            more = [f"and {len(waits) - _WAITS_SHOWN} more"] if len(waits) > _WAITS_SHOWN else []
            raise SimulationError(
                f"policy {self._policy.name}, replication {self._workload.replication}: "
                "the run stalled with work left:\n  " + "\n  ".join(waits[:_WAITS_SHOWN] + more)
            )


def _visits(workload: Workload, boxes: list[Box]) -> tuple[list[Visit], list[list[Visit]]]:
    """All of them, and those of each batch."""
    left = iter(boxes)
    opening = [Visit(box, stack=box.stack, ready=True) for box in islice(left, len(workload.yard))]
    batches = [
        [Visit(box, number) for box in islice(left, len(batch.boxes))]
        for number, batch in enumerate(workload.batches)
    ]
    return opening + [visit for batch in batches for visit in batch], batches
