"""The simulations of a replay: one batch from its recorded state, or all with the state carried."""

from collections.abc import Iterable
from dataclasses import replace
from math import isnan
from typing import Any, NamedTuple

import numpy as np

from optimizer.front import Front
from optimizer.plan import Plan, evaluate
from optimizer.plugins import Solver
from optimizer.problem import Problem
from optimizer.rules.practice import Recorded
from simulator.engine.planning import make_solver
from simulator.engine.simulation import simulate
from simulator.inputs.cases.case import Case
from simulator.measures.by_batch import figures_by_batch
from simulator.measures.figures import Figures
from simulator.scenario.random_streams import stream
from simulator.scenario.schema import Policy
from simulator.scenario.workload import ArrivalBatch, Workload

RECORDED = Policy(name="recorded", optimizer="recorded")
_OTHER = "\0other"  # marks the IDs of arrivals that are not the case's to plan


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
    rng = stream(workload.scenario.seed, task.draw, "policy")
    front = Solver(policy.optimizer, policy.options).solve(problem, rng)
    plans = {RECORDED.name: evaluate(recorded, recorded.jobs.recorded_stack)}
    plans |= {policy.name: front.choose(policy.choice) for policy in task.policies}
    by_stacks: dict[tuple[int, ...], Figures] = {}
    figures = {}
    for name, plan in plans.items():
        stacks = tuple(plan.stacks.tolist())
        if stacks not in by_stacks:
            placed = [replace(box, stack=stack) for box, stack in zip(boxes, stacks, strict=True)]
            trace = simulate(replace(workload, batches=[ArrivalBatch(0.0, placed)]), RECORDED)
            (by_stacks[stacks],) = figures_by_batch(trace, numbers)
        figures[name] = by_stacks[stacks]
    return BatchOutcome(front, plans, figures)


def replay_carried(task: CarriedTask) -> list[Figures]:
    """A row for each batch of the case."""
    workload, numbers = task.case.workload(task.replication)
    policy = task.policy
    if policy.name != RECORDED.name:
        _mark_others(workload, numbers)
        wrapped = {"optimizer": f"{__name__}:{OwnBatchesOnly.__name__}", "policy": policy}
        policy = Policy.model_validate({"name": policy.name, **wrapped})
    return figures_by_batch(simulate(workload, policy), numbers)


class OwnBatchesOnly:
    """A policy for the case's batches; the other arrivals go where they were recorded."""

    def __init__(self, policy: Policy) -> None:
        self._solver, self._choice = make_solver(policy), policy.choice
        self._recorded = Recorded()

    def __call__(self, problem: Problem, rng: np.random.Generator) -> Iterable[Any]:
        if all(name.endswith(_OTHER) for name in problem.jobs.ids):
            return self._recorded(problem, rng)
        return [self._solver.solve(_unrecorded(problem), rng).choose(self._choice).stacks]


def _mark_others(workload: Workload, own: list[int]) -> None:
    for number in set(range(len(workload.batches))) - set(own):
        for box in workload.batches[number].boxes:
            box.id += _OTHER


def _unrecorded(problem: Problem) -> Problem:
    """The optimizer must not see the answer that it is compared with."""
    hidden = np.full(len(problem.jobs), -1)
    return replace(problem, jobs=replace(problem.jobs, recorded_stack=hidden))
