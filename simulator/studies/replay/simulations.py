"""The simulations of a replay: one batch from its recorded state, or all with the state carried."""

from collections.abc import Iterable
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from math import isnan, nan
from typing import Any, NamedTuple

import numpy as np

from optimizer import solve
from optimizer.front import Front
from optimizer.plan import Plan
from optimizer.plugins.solver import Solver
from optimizer.problem import Problem
from optimizer.rules.practice import Recorded
from simulator.engine.control.rules import make_solver, with_rules
from simulator.engine.simulation import simulate
from simulator.inputs.cases.case import Case
from simulator.measures.by_batch import figures_by_batch
from simulator.measures.figures import Figures
from simulator.scenario.plan_costs import chosen
from simulator.scenario.random_streams import stream
from simulator.scenario.schema import Policy, Scenario
from simulator.scenario.workload import ArrivalBatch, Workload

RECORDED = Policy(name="recorded", optimizer="recorded")


class BatchTask(NamedTuple):
    case: Case  # of one batch
    policies: list[Policy]  # they differ only in their choice
    draw: int  # which random numbers: other ones for each batch and replication


class BatchOutcome(NamedTuple):
    front: Front
    plans: dict[str, Plan]
    figures: dict[str, Figures]


class CarriedTask(NamedTuple):
    case: Case
    policy: Policy
    replication: int


def replay_batch(task: BatchTask) -> BatchOutcome:
    """All plans come from one front, and meet the same departures."""
    workload, numbers = task.case.workload(task.draw)
    boxes, policy = workload.batches[0].boxes, task.policies[0]
    recorded = workload.first_problem()
    any_leave = any(not isnan(box.departure_s) for box in (*workload.yard, *boxes))
    problem = replace(_unrecorded(recorded), keep_free=any_leave)
    solver = Solver(policy.optimizer, policy.options)
    front = solver.solve(problem, stream(workload.scenario.seed, task.draw, "policy"))
    # A box that was recorded against a stacking rule gets another stack, as it would in a run.
    plans = {RECORDED.name: solve(recorded, RECORDED.optimizer)[0]}
    plans |= {p.name: chosen(front, p.choice, workload.scenario, problem) for p in task.policies}
    if task.case.simulates_own_bays:
        _keep_other_bays_still(workload, plans.values())
    relocates = relocates_itself(policy, workload.scenario)
    simulated: dict[tuple[bool, bytes], Figures] = {}  # plans of one front are often the same
    figures = {}
    for name, plan in plans.items():
        own_rule = relocates and name != RECORDED.name
        if (key := (own_rule, plan.stacks.tobytes())) not in simulated:
            placed = [replace(b, stack=s) for b, s in zip(boxes, plan.stacks.tolist(), strict=True)]
            trace = simulate(
                replace(workload, batches=[ArrivalBatch(0.0, placed)]),
                _wrapped(GivenPlan, policy, "own", planner=solver) if own_rule else RECORDED,
            )
            (simulated[key],) = figures_by_batch(trace, numbers)
        figures[name] = simulated[key]
    return BatchOutcome(front, plans, figures)


def replay_carried(task: CarriedTask) -> list[Figures]:
    """A row for each batch of the case."""
    workload, numbers = task.case.workload(task.replication)
    policy = task.policy
    if policy.name != RECORDED.name:
        # A policy knows a box by its number: its place among the workload's boxes.
        own = {id(box) for number in numbers for box in workload.batches[number].boxes}
        own_boxes = {number for number, box in enumerate(workload.boxes) if id(box) in own}
        relocation = with_rules(policy, workload.scenario).relocation
        options = {"policy": policy, "own_boxes": own_boxes, "scenario": workload.scenario}
        policy = _wrapped(OwnBatchesOnly, policy, relocation, **options)
    return figures_by_batch(simulate(workload, policy), numbers)


def relocates_itself(policy: Policy, scenario: Scenario) -> bool:
    """Whether the optimizer also chooses where reshuffled boxes go."""
    return with_rules(policy, scenario).relocation == "own"


class GivenPlan(Recorded):
    """Boxes go to the stacks that they carry; the optimizer that chose these relocates them."""

    def __init__(self, planner: Solver) -> None:
        super().__init__()
        self._optimizer = planner.optimizer
        # What it learns in one plan's simulation must not reach the next, if it can be copied.
        with suppress(TypeError):
            self._optimizer = deepcopy(self._optimizer)

    def relocate(self, *question: Any) -> Any:
        return self._optimizer.relocate(*question)


class OwnBatchesOnly:
    """A policy for the case's batches; the other arrivals go where they were recorded."""

    def __init__(self, policy: Policy, own_boxes: set[int], scenario: Scenario) -> None:
        self._solver, self._choice = make_solver(policy), policy.choice
        self._recorded, self._own_boxes, self._scenario = Recorded(), own_boxes, scenario

    def __call__(self, problem: Problem, rng: np.random.Generator) -> Iterable[Any]:
        if self._own_boxes.isdisjoint(problem.jobs.box.tolist()):
            return self._recorded(problem, rng)
        front = self._solver.solve(_unrecorded(problem), rng)
        return [chosen(front, self._choice, self._scenario, problem).stacks]

    def relocate(self, *question: Any) -> Any:
        return self._solver.optimizer.relocate(*question)


def _wrapped(wrapper: type, like: Policy, relocation: str | None, **options: Any) -> Policy:
    optimizer = f"{__name__}:{wrapper.__name__}"
    return Policy.model_validate(
        {"name": like.name, "optimizer": optimizer, "relocation": relocation, **options}
    )


def _keep_other_bays_still(workload: Workload, plans: Iterable[Plan]) -> None:
    """Only boxes in the bays that some plan uses, or on the same ground, leave."""
    site = workload.terminal.site
    used = site.stack_bay[np.concatenate([plan.stacks for plan in plans])]
    near = {*used.tolist(), *site.bay_overlaps[used].ravel().tolist()}
    stack_bay = site.stack_bay.tolist()
    for box in workload.yard:
        if stack_bay[box.stack] not in near:
            box.departure_s = nan


def _unrecorded(problem: Problem) -> Problem:
    """The optimizer must not see the answer that it is compared with."""
    hidden = np.full(len(problem.jobs), -1)
    return replace(problem, jobs=replace(problem.jobs, recorded_stack=hidden))
