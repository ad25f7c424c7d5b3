"""One replication under one policy: put the parts together, and run the clock."""

from copy import copy
from dataclasses import replace
from itertools import islice
from math import inf, isnan
from typing import NamedTuple

from optimizer.equipment import SECONDS_PER_HOUR, drive_surcharge
from optimizer.garbage import rare_garbage_collection
from optimizer.plan import Plan
from optimizer.plugins.loader import load
from optimizer.problem import Outlook, Problem
from simulator.engine.clock import Clock, Process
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
from simulator.engine.lull import Lull
from simulator.engine.quay.ships import Ships
from simulator.engine.routes import Routes
from simulator.engine.trucks.fleet import TruckFleet
from simulator.engine.trucks.journeys import Journeys
from simulator.engine.work import Visit
from simulator.errors import InputError, SimulationError
from simulator.scenario.plan_costs import chosen
from simulator.scenario.random_streams import stream
from simulator.scenario.schema import AppointmentSettings, Policy
from simulator.scenario.workload import LONGEST_RUN_ON_S, SECONDS_PER_DAY, Workload
from simulator.terminal.box import Box, copies
from simulator.terminal.yard import YardState

_WAITS_SHOWN = 10


class Operations(NamedTuple):
    """What sets a real yard apart from the world of the static estimate."""

    interference: bool  # between cranes
    breakdowns: bool
    own_trucks: bool  # each with its own figures, and not the fleet's mean
    side_by_side: bool  # jobs are worked at the same time


_OPERATIONS = {
    "realistic": Operations(interference=True, breakdowns=True, own_trucks=True, side_by_side=True),
    "ideal": Operations(interference=False, breakdowns=False, own_trucks=False, side_by_side=False),
}


class _Moment(NamedTuple):
    """What was under way at a moment of the run."""

    time_s: float
    unfinished: Logs
    replanned: list[int]
    refused: list[int]
    underway: list[int]
    replaced_actions: tuple[int, int]


@rare_garbage_collection()
def simulate(workload: Workload, policy: Policy) -> Trace:
    simulation = Simulation(workload, policy)
    while simulation.next_problem():
        simulation.decide()
    return simulation.trace()


class Simulation:
    """It stops at each batch that is to be planned, and goes on with the answer."""

    def __init__(self, workload: Workload, policy: Policy) -> None:
        self.env, self.logs = Clock(), Logs()
        self._workload, self._policy = workload, with_rules(policy, workload.scenario)
        self._solver = make_solver(self._policy)
        self._operations = _OPERATIONS[workload.scenario.operations]
        self._sees_departures: bool = getattr(load(policy.optimizer), "sees_departures", False)
        self._takes_bookings = self._policy.appointments != "none"
        self._decision: Decision | None = None
        self._period_end: _Moment | None = None
        self._runs_on = False  # past the measured period, for ships that are still in port
        self._rng = stream(workload.scenario.seed, workload.replication, "policy")

        # What is due at the same moment happens in the order in which it is started here.
        self._fill_yard()
        self._place_cranes()
        handling = self._make_handling()
        pickups = self._make_trucks()
        self._start_cranes(handling)
        self._start_demand(pickups)
        if end_s := workload.scenario.end_s:
            self.env.start_at(end_s, self._end_period_and_run_on())

    def next_problem(self) -> Problem | None:
        """Go on to the next batch that is to be planned; None if the run has ended."""
        question = self.env.run_until()
        self._decision = question if isinstance(question, Decision) else None
        return self._decision.problem if self._decision else None

    def decide(self, plan: Plan | None = None) -> None:
        """Answer with this plan, or else with the policy's."""
        if (decision := self._decision) is None:
            raise SimulationError("no batch waits for a plan")
        if plan is None:
            decision.answer_by_default()
        else:
            decision.plan = plan

    def trace(self) -> Trace:
        """Of a run that has ended."""
        period = self._trace(self._period_end or self._end_period(), of_period=True)
        if not self._runs_on:
            return period
        return replace(period, run_on=self._trace(self._moment(self.env.now), of_period=False))

    def _ask_policy(self, problem: Problem) -> tuple[Plan, bool]:
        front = self._solver.solve(problem, self._rng)
        plan = chosen(front, self._policy.choice, self._workload.scenario, problem)
        return plan, self._solver.follows_records

    def _end_period_and_run_on(self) -> Process:
        """A ship that is too slow to leave within the period must not drop out of the means."""
        env = self.env
        self._end_period()
        if self._ships and (departures := self._ships.in_port()):
            self._runs_on = True
            env.go_on_while(lambda: True)  # also in a port that stands still
            yield env.all_of(departures) | env.timeout(LONGEST_RUN_ON_S)
        env.stop()

    def _end_period(self) -> _Moment:
        # A port that has run out of room still has figures, and they say so.
        if not self.env.is_busy() and not (self._ships and self._relocator.held_back):
            self._check_for_stall()
        self.logs.end_period()
        self._period_end = self._moment(self._workload.scenario.end_s or self._last_work_s())
        return self._period_end

    def _last_work_s(self) -> float:
        workload = self._workload
        last_s = [workload.scenario.warmup_days * SECONDS_PER_DAY]
        last_s += [call.arrival_s for call in workload.calls]
        return max(*last_s, self.logs.trips.latest("end_s"), self.logs.quay_moves.latest("end_s"))

    def _moment(self, time_s: float) -> _Moment:
        workload, unfinished = self._workload, Logs()
        before_s = time_s if workload.scenario.days else inf
        for trip in self._journeys.open_trips:
            copy(trip).cut_short(unfinished.open_trips)
        for crane in self._cranes:
            crane.log_unfinished(unfinished, time_s)
        self._planner.log_unfinished(unfinished.room_waits)
        self._relocator.log_unfinished(unfinished.dig_waits)
        if self._ships:
            self._ships.log_so_far(unfinished, before_s)
        without_room = self._planner.waiting_since_s
        release_s = [batch.release_s for batch in workload.batches + workload.run_on_batches]
        return _Moment(
            time_s,
            unfinished,
            replanned=[visit.box.number for visit in self._visits if visit.replanned],
            refused=sorted(visit.box.number for visit in without_room),
            underway=[
                visit.box.number
                for visit in self._visits
                if visit.stack < 0
                and not visit.ready
                and visit not in without_room
                and release_s[visit.batch] < before_s
            ],
            replaced_actions=getattr(self._solver.methods, "replaced_actions", (0, 0)),
        )

    def _trace(self, end: _Moment, of_period: bool) -> Trace:
        workload = self._workload
        return Trace(
            workload=workload,
            policy=self._policy,
            boxes=self._boxes[: self._boxes_in_period] if of_period else self._boxes,
            start_s=workload.scenario.warmup_days * SECONDS_PER_DAY,
            end_s=end.time_s,
            **self.logs.frames(end.unfinished, of_period),
            run_on=None,
            parked_m=self._parked_m,
            replanned=end.replanned,
            refused=end.refused,
            underway=end.underway,
            replaced_actions=end.replaced_actions,
        )

    def _fill_yard(self) -> None:
        workload = self._workload
        self._boxes = boxes = self._own_boxes()
        opening = boxes[: len(workload.yard)]
        self._register = workload.register(len(boxes), len(opening))
        if not workload.calls:  # with ships, the order of arrival is not known beforehand
            self._register.add(boxes)
        self._register.show(opening)
        self._yard = YardState(workload.terminal.site, opening)
        self._visits, self._batches = _visits(workload, boxes)

    def _place_cranes(self) -> None:
        """Once they stand, there is a view for the rules."""
        env, workload, logs = self.env, self._workload, self.logs
        settings = workload.scenario.cranes
        breakdowns = settings.breakdowns if self._operations.breakdowns else None
        cranes = [Crane(env, n, workload, breakdowns, logs) for n in range(len(workload.cranes))]
        surcharge = drive_surcharge([crane.type for crane in cranes])
        routes = Routes(workload.terminal, surcharge, settings.safety_gap_m)
        self._traffic = Traffic(env, cranes, routes, self._operations.interference, logs)
        self._cranes, self._parked_m = cranes, [crane.at_m for crane in cranes]
        self.view = View(env, workload, self._outlook(), self._yard, self._register, cranes, routes)

    def _make_handling(self) -> Handling:
        """What the cranes do, with the rules that direct them."""
        view = self.view
        self._board = TaskBoard(self._rule("dispatch"), view)
        self._traffic.gave_way = self._board.gave_way
        choose_stack = relocation(self._rule("relocation"), view)
        self._relocator = Relocator(self._yard, choose_stack, self.env, self.logs.dig_waits)
        view.relocation = self._relocator.choose_in_bay
        view.destinations = self._relocator.destinations
        self._handout = Handout(view, self._visits, self._yard, self._register)
        self._engines = EngineControl(self._rule("engines"), view)
        housekeeping = None
        if self._policy.housekeeping != "none":
            housekeeping = Housekeeping(
                self._rule("housekeeping"), view, self._relocator, Lull(self.env, self.logs.moves)
            )
        return Handling(
            self.env,
            self._workload,
            self._visits,
            self._yard,
            self._traffic,
            self._board,
            self._relocator,
            self._handout,
            self._engines,
            housekeeping,
            self.logs,
        )

    def _make_trucks(self) -> Pickups:
        """The boxes' ways into the yard and out of it."""
        env, view, workload, logs = self.env, self.view, self._workload, self.logs
        yard, register, boxes = self._yard, self._register, self._boxes
        keep_free = any(not isnan(box.departure_s) for box in boxes[: self._boxes_in_period])
        count = str(self._policy.count)
        self._planner = Planner(
            view, workload, self._ask_policy, count, keep_free, yard, register, logs
        )
        self._fleet = TruckFleet(env, workload, self._operations.own_trucks)
        self._journeys = journeys = Journeys(
            view,
            workload,
            boxes,
            self._fleet,
            self._planner,
            self._board,
            self._relocator,
            self._handout,
            self._engines,
            self._operations.side_by_side,
            logs,
        )
        windows = None
        if self._takes_bookings:
            windows = Windows(self._rule("appointments"), view, workload, yard, register, logs)
        return Pickups(env, workload, len(boxes), journeys, self._handout, windows, self._foresee)

    def _start_cranes(self, handling: Handling) -> None:
        roster, cranes, lull = self._policy.roster, self._cranes, Lull(self.env, self.logs.moves)
        if isinstance(roster, list):
            if max(roster) > len(cranes):
                raise InputError(f"roster: a shift has {max(roster)} cranes, of only {len(cranes)}")
            self.env.start(change_shifts(roster, self.view, cranes, lull))
        elif roster != "all":
            self.env.start(change_shifts(self._rule("roster"), self.view, cranes, lull))
        for crane in cranes:
            crane.process = handling.work(crane)
            self.env.start(crane.process)

    def _start_demand(self, pickups: Pickups) -> None:
        """Ships bring and fetch their own boxes; all others come and go by a gate."""
        env, workload = self.env, self._workload
        shipped = {box.number for call in workload.calls for box in (*call.discharge, *call.load)}
        discharges = {id(call.discharge) for call in workload.calls}
        by_gate = (
            (batch.release_s, visits)
            for batch, visits in zip(
                workload.batches + workload.run_on_batches, self._batches, strict=True
            )
            if id(batch.boxes) not in discharges
        )
        env.start(release_batches(env, by_gate, self._journeys))
        env.start(pickups.send_trucks(box for box in self._boxes if box.number not in shipped))
        self._ships = None
        if workload.calls:
            self._ships = Ships(
                env,
                workload,
                self._visits,
                self._planner,
                self._journeys,
                pickups,
                self._handout,
                self._foresee,
                self.logs,
            )
            self.view.calls = self._ships.calls

    def _rule(self, decision: str) -> Rule:
        return Rule(decision, self._policy, self.view, self._solver)

    def _own_boxes(self) -> list[Box]:
        """Copies if this run will change their times, since other runs share the workload's."""
        workload, boxes = self._workload, self._workload.boxes
        self._boxes_in_period = len(boxes)
        boxes += [box for batch in workload.run_on_batches for box in batch.boxes]
        for number, box in enumerate(boxes):
            box.number = number
        has_bookings = self._takes_bookings or workload.scenario.appointments
        if self._sees_departures or has_bookings or workload.calls:
            boxes = copies(boxes)
        if self._sees_departures:
            for box in boxes:
                box.expected_departure_s = box.departure_s
        return boxes

    def _outlook(self) -> Outlook:
        outlook = self._workload.outlook()
        if self._takes_bookings:
            booking = self._workload.scenario.appointments or AppointmentSettings()
            notice_s = SECONDS_PER_HOUR * booking.notice_hours
            outlook = replace(outlook, window_s=60 * booking.window_minutes, notice_s=notice_s)
        return replace(outlook, estimate_error=0.0) if self._sees_departures else outlook

    def _foresee(self, named: Box, departure_s: float) -> None:
        """Tell a policy that sees departures of one that has just been settled."""
        if self._sees_departures:
            visit = self._handout.visit_for(named)
            self._yard.expect(visit.box, max(visit.stack, visit.planned_stack), departure_s)
            self._register.expected_departure_s[visit.box.row] = departure_s

    def _check_for_stall(self) -> None:
        queues = self._relocator, self._traffic, self._board, self._fleet
        waits = [wait for queue in queues for wait in queue.waits()]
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
        for number, batch in enumerate(workload.batches + workload.run_on_batches)
    ]
    return opening + [visit for batch in batches for visit in batch], batches
