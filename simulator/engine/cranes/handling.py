"""What a crane does: take a job, drive there, dig, lift."""

from collections.abc import Callable, Generator
from math import log, sqrt
from typing import Any

from optimizer.equipment import lift
from optimizer.jit import for_types_of
from simulator.engine.clock import UNTIL_WOKEN, Clock, Process, Wait
from simulator.engine.control.engines import EngineControl
from simulator.engine.control.handout import Handout
from simulator.engine.control.housekeeping import Housekeeping
from simulator.engine.cranes.crane import Crane
from simulator.engine.cranes.room import Relocator
from simulator.engine.cranes.tasks import TaskBoard
from simulator.engine.cranes.traffic import Traffic
from simulator.engine.logs import HOUSEKEEPING, RESHUFFLE, RETRIEVE, STACK, Logs
from simulator.engine.work import DONE, MOVED, NO_ROOM, CraneJob, JobOutcome, Task, Visit, WorkOrder
from simulator.scenario.random_streams import stream
from simulator.scenario.workload import Workload
from simulator.terminal.yard import YardState

Work = Generator[Wait, Any, JobOutcome]
_SECOND_LOOK_S = 1.0  # after a move that could not be made, so that time passes


class Handling:
    """The yard changes, and a lift is logged, at the moment that the lift starts."""

    def __init__(
        self,
        env: Clock,
        workload: Workload,
        visits: list[Visit],
        yard: YardState,
        traffic: Traffic,
        board: TaskBoard,
        relocator: Relocator,
        handout: Handout,
        engines: EngineControl,
        housekeeping: Housekeeping | None,
        logs: Logs,
    ) -> None:
        self._env, self._yard, self._traffic = env, yard, traffic
        self._board, self._relocator, self._moves = board, relocator, logs.moves
        self._visits, self._handout = visits, handout
        self._engines, self._housekeeping = engines, housekeeping
        self._extra_s = workload.scenario.cranes.handling_extra_s
        self._lift_kwh_and_s = for_types_of(lift, workload.cranes[0].type.figures, 0.0, 0, 1, 1, 1)
        self._pace = _pace(workload, len(visits))
        self._drove_in_vain: dict[Crane, WorkOrder] = {}  # its next lift pays for that drive

    def work(self, crane: Crane) -> Process:
        env, board, engine = self._env, self._board, crane.engine
        job, has_worked = None, True
        while True:
            if job:
                crane.task, engine.run_on_s, has_worked = job.task, engine.timer_s, True
                steps = self._stack if job.task.kind == "stack" else self._retrieve
                job.outcome = yield from steps(crane, job)
                crane.task, crane.free_since_s = None, env.now
                board.done(job)
                job = None
            if not crane.on_duty:
                crane.go_off_duty()
                board.hand_back(crane)
                crane.parked = True
                yield UNTIL_WOKEN
            elif crane.repairs and (broken_s := crane.ready_s() - env.now) > 0:
                board.hand_back(crane)
                yield broken_s
            elif job := board.next_job(crane):
                continue
            elif self._housekeeping and (move := self._housekeeping.next_move(crane)):
                engine.run_on_s, has_worked = engine.timer_s, True
                job = yield from self._housekeep(crane, *move)
            else:
                if has_worked:
                    self._engines.out_of_work(crane)
                crane.resting, has_worked = True, False
                yield UNTIL_WOKEN

    def _housekeep(
        self, crane: Crane, source: int, to: int
    ) -> Generator[Wait, Any, CraneJob | None]:
        """Returns a job that came during the drive, which then goes first."""
        yard, visit = self._yard, self._visits[self._yard.stacks[source][-1].number]
        bay, order = yard.stack_bay[source], WorkOrder(visit, visit.box)
        task = crane.task = Task(
            -1, "housekeeping", "housekeeping", bay, 1, self._env.now, visit.box.row
        )
        yield from self._traffic.drive(crane, bay, order)
        came = self._board.next_job(crane)
        still_on_top = yard.stacks[source] and yard.stacks[source][-1] is visit.box
        if came or not (still_on_top and visit.ready and self._relocator.allows(source, to)):
            if earlier := self._drove_in_vain.get(crane):
                order.take_over(earlier)
            self._drove_in_vain[crane] = order
            self._traffic.release(crane)
            if not came:
                yield _SECOND_LOOK_S
        else:
            if yard.stack_bay[to] == bay:
                yield self._reshuffle(crane, CraneJob(task, order), source, to)
            else:
                yield from self._reshuffle_to_other_bay(crane, CraneJob(task, order), source, to)
            self._traffic.release(crane)
            self._relocator.resume_one()
        crane.task, crane.free_since_s = None, self._env.now
        return came

    def _stack(self, crane: Crane, job: CraneJob) -> Work:
        yard, visit = self._yard, job.order.visit
        box, stack = visit.box, visit.planned_stack
        if not yard.has_room(stack, box):
            return NO_ROOM
        yield from self._traffic.drive(crane, job.task.bay, job.order)
        while stack in self._relocator.locked:
            yield from self._stand_aside(crane, job, stack)
        outcome = NO_ROOM
        if yard.has_room(stack, box):
            yard.unreserve(box, stack)
            visit.planned_stack, visit.stack = -1, stack
            tier = yard.put(box, stack)
            yield self._lift(crane, job, visit, STACK, job.gate, 0, stack, tier)
            outcome = DONE
        self._traffic.release(crane)
        return outcome

    def _retrieve(self, crane: Crane, job: CraneJob) -> Work:
        yard, relocator, order, bay = self._yard, self._relocator, job.order, job.task.bay
        if yard.stack_bay[order.visit.stack] != bay:
            return MOVED
        yield from self._traffic.drive(crane, bay, job.order)
        dug: set[int] = set()
        outcome = None
        while outcome is None:
            if self._handout.chooses and yard.stack_bay[order.visit.stack] == bay:
                self._handout.take_highest(order)
            visit = order.visit
            stack = visit.stack
            tier = len(yard.stacks[stack])
            if yard.stack_bay[stack] != bay:
                outcome = MOVED
            elif stack in relocator.locked:
                yield from self._stand_aside(crane, job, stack)
            elif yard.stacks[stack][-1] is visit.box:
                yard.take(stack)
                visit.stack = -1
                yield self._lift(crane, job, visit, RETRIEVE, stack, tier, job.gate, 0)
                outcome = DONE
            elif (to := relocator.destination(stack)) is None:
                outcome = NO_ROOM
            elif yard.stack_bay[to] == bay:
                yield self._reshuffle(crane, job, stack, to)
            elif relocator.can_dig(visit):
                dug.add(stack)
                relocator.being_dug.add(stack)
                yield from self._reshuffle_to_other_bay(crane, job, stack, to)
                self._traffic.release(crane)
                yield from self._traffic.drive(crane, bay, order)
            else:
                outcome = NO_ROOM
        relocator.being_dug -= dug
        self._traffic.release(crane)
        return outcome

    def _stand_aside(self, crane: Crane, job: CraneJob, stack: int) -> Process:
        """Let the crane through that carries a box from or to this stack."""
        self._traffic.release(crane)
        yield self._relocator.locked[stack]
        yield from self._traffic.drive(crane, job.task.bay, job.order)

    def _reshuffle(self, crane: Crane, job: CraneJob, source: int, to: int) -> float:
        yard = self._yard
        tier = len(yard.stacks[source])
        moved = self._visits[yard.take(source).number]
        moved.stack = to
        kind = HOUSEKEEPING if job.task.kind == "housekeeping" else RESHUFFLE
        return self._lift(crane, job, moved, kind, source, tier, to, yard.put(moved.box, to))

    def _reshuffle_to_other_bay(self, crane: Crane, job: CraneJob, source: int, to: int) -> Process:
        env, traffic, locked, order = self._env, self._traffic, self._relocator.locked, job.order
        locked[source] = locked[to] = env.event()
        row = self._moves.next_row()
        # The crane is held for the whole lift here, and sets the box down as it arrives.
        yield self._reshuffle(crane, job, source, to)
        picked_s = env.now
        traffic.release(crane)
        yield from traffic.drive(crane, self._yard.stack_bay[to], order)
        self._moves.amend(
            row,
            end_s=env.now - picked_s,
            crane_travel_kwh=order.travel_kwh,
            give_way_kwh=order.give_way_kwh,
            electric_kwh=order.electric_kwh,
        )
        order.travel_kwh = order.give_way_kwh = order.electric_kwh = 0.0
        del locked[source]
        locked.pop(to).succeed()

    def _lift(
        self,
        crane: Crane,
        job: CraneJob,
        lifted: Visit,
        kind: int,
        source: int,
        from_tier: int,
        to: int,
        to_tier: int,
    ) -> float:
        """Log one lift, with all that was spent on it; returns its seconds. Tier 0 is a truck."""
        rows, order, now_s = self._yard.stack_row, job.order, self._env.now
        kwh, priced_s = self._lift_kwh_and_s(
            crane.figures,
            lifted.box.weight_t,
            rows[source] if from_tier else 0,
            from_tier or 1,
            rows[to] if to_tier else 0,
            to_tier or 1,
        )
        seconds = priced_s + self._extra_s
        if self._pace:
            seconds *= self._pace(lifted.box.number, RESHUFFLE if kind == HOUSEKEEPING else kind)
        if self._drove_in_vain and crane in self._drove_in_vain:
            order.take_over(self._drove_in_vain.pop(crane))
        crane.engine.work(now_s, now_s + seconds)
        row = self._moves.pack(
            now_s,
            now_s + seconds,
            lifted.box.number,
            kind,
            source,
            from_tier,
            to,
            to_tier,
            crane.index,
            order.truck_kwh,
            order.travel_kwh,
            kwh,
            order.give_way_kwh,
            order.electric_kwh + kwh * crane.electric,
            order.truck_electric_kwh,
            job.outbound_truck_kwh if kind == RETRIEVE else 0.0,
            job.outbound_electric_kwh if kind == RETRIEVE else 0.0,
            seconds,
            seconds - priced_s,
        )
        self._moves.add(row)
        order.truck_kwh = order.truck_electric_kwh = 0.0
        order.travel_kwh = order.give_way_kwh = order.electric_kwh = 0.0
        job.lift_start_s = now_s
        return seconds


def _pace(workload: Workload, n_boxes: int) -> Callable[[int, int], float] | None:
    """A lognormal factor of mean 1 for each box and kind of lift, the same under every policy."""
    scenario = workload.scenario
    if not scenario.cranes.handling_variation:
        return None
    sigma = sqrt(log(1 + scenario.cranes.handling_variation**2))
    rng = stream(scenario.seed, workload.replication, "handling")
    return rng.lognormal(-(sigma**2) / 2, sigma, (n_boxes, 3)).item
