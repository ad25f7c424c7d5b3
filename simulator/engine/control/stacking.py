"""Stacking: ask where a batch goes, and reserve the stacks of the answer."""

from collections import deque
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from itertools import chain, islice
from math import inf, nan

import numpy as np

from optimizer.plan import Plan
from optimizer.problem import Cranes, Problem
from simulator.engine.clock import Question
from simulator.engine.control.view import View
from simulator.engine.logs import Log, Logs
from simulator.engine.work import Visit
from simulator.scenario.groups import BoxRegister
from simulator.scenario.workload import Workload
from simulator.terminal.box import as_jobs
from simulator.terminal.yard import YardState

_WAITING_AT_ONCE = 100  # of each kind: a long line is not offered whole after every retrieval


@dataclass(slots=True)
class Decision(Question):
    """The run stands still until the problem has its plan."""

    problem: Problem
    ask_policy: Callable[[Problem], tuple[Plan, bool]]  # gives the next two
    plan: Plan | None = None
    follows_records: bool = False  # the plan meant to, so a box that is elsewhere was replanned

    def answer_by_default(self) -> None:
        self.plan, self.follows_records = self.ask_policy(self.problem)


Planning = Generator[Decision, None, list[Visit]]  # returns the boxes that were given a stack


class Planner:
    def __init__(
        self,
        view: View,
        workload: Workload,
        ask_policy: Callable[[Problem], tuple[Plan, bool]],
        count: str,
        keep_free: bool,
        yard: YardState,
        register: BoxRegister,
        logs: Logs,
    ) -> None:
        self._view, self._workload, self._count, self._keep_free = view, workload, count, keep_free
        self._yard, self._register, self._logs = yard, register, logs
        self._ask_policy = ask_policy
        self._crane_types = tuple(crane.type for crane in view.cranes)
        self._waiting: dict[tuple[int, int], deque[Visit]] = {}  # by the slots that they need
        self.waiting_since_s: dict[Visit, float] = {}  # the boxes that have no room yet

    def plan(self, visits: list[Visit], hold: bool = True) -> Planning:
        """Reserve a stack for each box that has room. With `hold`, the rest wait for some."""
        self._register.show([visit.box for visit in visits])
        placed = yield from self._place(visits)
        for visit in visits:
            if hold and visit.planned_stack < 0:
                self.hold(visit)
        return placed

    def plan_waiting(self) -> Planning:
        placed: list[Visit] = []
        while heads := [islice(line, _WAITING_AT_ONCE) for line in self._waiting.values() if line]:
            more = yield from self._place(
                sorted(chain.from_iterable(heads), key=lambda visit: visit.box.number)
            )
            if not more:
                break
            for visit in more:
                self._waiting[visit.box.needs].remove(visit)
                log, since_s = self._logs.room_waits, self.waiting_since_s.pop(visit)
                log.add(log.pack(visit.box.number, since_s, self._view.env.now))
            placed += more
        return placed

    def plan_again(self, visit: Visit) -> Planning:
        """For a box whose stack can no longer take it."""
        self._yard.unreserve(visit.box, visit.planned_stack)
        visit.planned_stack, visit.replanned = -1, True
        return self._place([visit])

    def hold(self, visit: Visit) -> None:
        self._waiting.setdefault(visit.box.needs, deque()).append(visit)
        self.waiting_since_s[visit] = self._view.env.now

    def log_unfinished(self, log: Log) -> None:
        for visit, since_s in self.waiting_since_s.items():
            log.add(log.pack(visit.box.number, since_s, inf))

    def _place(self, visits: list[Visit]) -> Planning:
        while visits and (problem := self._problem(visits)).packed_plan.min() < 0:
            has_room = (problem.packed_plan >= 0).tolist()
            visits = [visit for visit, fits in zip(visits, has_room, strict=True) if fits]
        if not visits:
            return []
        decision = Decision(problem, self._ask_policy)
        while decision.plan is None:
            yield decision
        for visit, stack in zip(visits, decision.plan.stacks.tolist(), strict=True):
            visit.planned_stack = stack
            self._yard.reserve(visit.box, stack)
            if decision.follows_records and (stack != visit.box.stack or not visit.box.tier):
                visit.replanned = True
        self._log_estimates(visits, decision.plan)
        return visits

    def _log_estimates(self, visits: list[Visit], plan: Plan) -> None:
        log = self._logs.estimates
        share = [total / len(visits) for total in plan.forecast or (nan, nan)]
        for visit, (*priced, crane, tier, electric_kwh) in zip(
            visits, plan.items.tolist(), strict=True
        ):
            if not visit.estimated:
                visit.estimated = True
                row = visit.box.number, visit.batch, *priced, int(crane), int(tier), electric_kwh
                log.add(log.pack(*row, *share))

    def _problem(self, visits: list[Visit]) -> Problem:
        view, now_s = self._view, self._view.env.now
        boxes = [replace(v.box, stack=-1) if v.replanned else v.box for v in visits]
        cranes = Cranes(
            bay=np.array([crane.bay for crane in view.cranes]),
            types=self._crane_types,
            of_bay=view.crane_of_bay(),
            idle_s=np.array([0.0 if c.task else now_s - c.free_since_s for c in view.cranes]),
            arriving=view.arriving(),
        )
        return Problem(
            site=view.site,
            yard=self._yard.planned(),
            jobs=as_jobs(boxes, self._workload.attributes),
            cranes=cranes,
            trucks=self._workload.trucks,
            count=self._count,
            keep_free=self._keep_free,
            outlook=view.outlook,
        )
