"""Calling the policy: show it the yard, and book the plan that it chooses."""

from collections import deque
from dataclasses import replace
from itertools import chain, islice
from math import isnan, nan

import numpy as np

from optimizer.errors import OptimizerError
from optimizer.plan import Plan
from optimizer.plugins import Solver, load, option_names
from optimizer.problem import Cranes, Outlook, Problem
from simulator.engine.clock import Clock
from simulator.engine.cranes.crane import Crane
from simulator.engine.dispatch import Dispatcher
from simulator.engine.logs import Logs
from simulator.engine.work import Visit
from simulator.scenario.groups import BoxRegister
from simulator.scenario.random_streams import stream
from simulator.scenario.schema import Policy, Scenario
from simulator.scenario.workload import Workload
from simulator.terminal.box import as_jobs
from simulator.terminal.yard import YardState

_WAITING_AT_ONCE = 100  # of each kind: a long line is not offered whole after every retrieval


def make_solver(policy: Policy) -> Solver:
    """An optimizer with a `choose` option is told the choice, and may search only there."""
    options, target = policy.options, load(policy.optimizer)
    if "choose" in (option_names(target) or ()):
        usual = getattr(target, "usual_choice", None)
        options["choose"] = usual if policy.choose is None else policy.choice
    return Solver(policy.optimizer, options)


def with_rules(policy: Policy, scenario: Scenario) -> Policy:
    """The policy with the count, dispatch and relocation that it will run under.

    An optimizer with the attribute `relocation = "own"` relocates unless the policy names a rule.
    """
    optimizer = load(policy.optimizer)
    own = getattr(optimizer, "relocation", None) == "own"
    relocation = policy.relocation or ("own" if own else scenario.relocation)
    if relocation == "own" and not hasattr(optimizer, "relocate"):
        raise OptimizerError(
            f"policy {policy.name}: relocation is own, but optimizer {policy.optimizer} "
            "has no relocate method"
        )
    dispatch = "nearest" if scenario.operations == "ideal" else policy.dispatch or scenario.dispatch
    return policy.model_copy(
        update={
            "count": policy.count or scenario.count,
            "dispatch": dispatch,
            "relocation": relocation,
        }
    )


class Planner:
    def __init__(
        self,
        env: Clock,
        workload: Workload,
        policy: Policy,
        visits: list[Visit],
        yard: YardState,
        cranes: list[Crane],
        dispatcher: Dispatcher,
        register: BoxRegister,
        logs: Logs,
    ) -> None:
        self._env, self._workload, self._policy = env, workload, policy
        self._yard, self._cranes, self._log = yard, cranes, logs.estimates
        self._dispatcher, self._register = dispatcher, register
        self._first_outlook = workload.outlook(policy.dispatch)
        if policy.optimizer == "clairvoyant":
            self._first_outlook = replace(self._first_outlook, estimate_error=0.0)
        self._history = register.history(len(workload.yard))
        self._crane_types = tuple(crane.type for crane in cranes)
        self._solver = make_solver(policy)
        self._rng = stream(workload.scenario.seed, workload.replication, "policy")
        self._keep_free = any(not isnan(visit.box.departure_s) for visit in visits)
        self._waiting: dict[int, deque[Visit]] = {}

    @property
    def waiting(self) -> list[Visit]:
        """The boxes that have no room yet."""
        return list(chain.from_iterable(self._waiting.values()))

    @property
    def anyone_waits(self) -> bool:
        return any(self._waiting.values())

    def plan(self, visits: list[Visit]) -> list[Visit]:
        """Reserve a stack for each box that has room, and return those; the rest wait."""
        self._history = self._register.history(visits[-1].box.number + 1)
        placed = self._place(visits)
        for visit in visits:
            if visit.planned_stack < 0:
                self.hold(visit)
        return placed

    def plan_waiting(self) -> list[Visit]:
        placed: list[Visit] = []
        while heads := [islice(line, _WAITING_AT_ONCE) for line in self._waiting.values() if line]:
            more = self._place(
                sorted(chain.from_iterable(heads), key=lambda visit: visit.box.number)
            )
            if not more:
                break
            for visit in more:
                self._waiting[visit.box.kind].remove(visit)
            placed += more
        return placed

    def plan_again(self, visit: Visit) -> bool:
        """For a box whose stack can no longer take it; False if no other can."""
        self._yard.unreserve(visit.box, visit.planned_stack)
        visit.planned_stack, visit.replanned = -1, True
        return bool(self._place([visit]))

    def hold(self, visit: Visit) -> None:
        self._waiting.setdefault(visit.box.kind, deque()).append(visit)

    def relocate(self, source: int, candidates: list[int]) -> int:
        """The relocation rule `own`."""
        solver, yard = self._solver, self._yard
        try:
            chosen = solver.optimizer.relocate(
                yard.site,
                yard.planned(),
                self._outlook(),
                source,
                len(yard.stacks[source]),
                [*candidates],
            )
            if chosen not in candidates:
                raise OptimizerError(f"relocate returned {chosen!r}, not one of {candidates}")
        except Exception as error:
            raise solver.failure(error) from error
        return int(chosen)

    def _place(self, visits: list[Visit]) -> list[Visit]:
        problem = self._problem(visits)
        if problem.packed_plan.min() < 0:
            has_room = (problem.packed_plan >= 0).tolist()
            visits = [visit for visit, fits in zip(visits, has_room, strict=True) if fits]
            return self._place(visits) if visits else []
        plan = self._solver.solve(problem, self._rng).choose(self._policy.choice)
        replays = self._policy.optimizer == "recorded"
        for visit, stack in zip(visits, plan.stacks.tolist(), strict=True):
            visit.planned_stack = stack
            self._yard.reserve(visit.box, stack)
            if replays and (stack != visit.box.stack or not visit.box.tier):
                visit.replanned = True
        self._log_estimates(visits, plan)
        return visits

    def _log_estimates(self, visits: list[Visit], plan: Plan) -> None:
        share = [total / len(visits) for total in plan.forecast or (nan, nan)]
        first = [not visit.estimated for visit in visits]
        numbers, batches = np.array([(visit.box.number, visit.batch) for visit in visits])[first].T
        self._log.add_columns(numbers, batches, *plan.items[first].T, *share)
        for visit in visits:
            visit.estimated = True

    def _problem(self, visits: list[Visit]) -> Problem:
        boxes = [replace(v.box, stack=-1) if v.replanned else v.box for v in visits]
        return Problem(
            site=self._yard.site,
            yard=self._yard.planned(),
            jobs=as_jobs(boxes, self._workload.attributes),
            cranes=self._crane_state(),
            trucks=self._workload.trucks,
            count=str(self._policy.count),
            keep_free=self._keep_free,
            outlook=self._outlook(),
        )

    def _crane_state(self) -> Cranes:
        site, now_s = self._yard.site, self._env.now
        arriving = np.bincount(site.stack_bay, self._yard.reserved_counts(), site.n_bays)
        return Cranes(
            bay=np.array([crane.bay for crane in self._cranes]),
            types=self._crane_types,
            of_bay=self._dispatcher.crane_of_bay(),
            idle_s=np.array([0.0 if c.job else now_s - c.free_since_s for c in self._cranes]),
            arriving=arriving.astype(np.int64),
        )

    def _outlook(self) -> Outlook:
        return replace(self._first_outlook, now_s=self._env.now, history=self._history)
