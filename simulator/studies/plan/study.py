"""The Pareto front of one batch, beside current practice."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from optimizer import OptimizerError, Plan, Problem, evaluate, solve
from optimizer.bound import energy_bounds
from optimizer.plan import Forecast
from optimizer.plugins.catalogue import BUILT_IN
from optimizer.plugins.loader import failure, load, option_names
from optimizer.plugins.solver import Solver
from optimizer.stacking.segregation import Segregated
from simulator.errors import InputError
from simulator.execution.compiling import compiling_ahead
from simulator.inputs.load import LayoutLike, TableLike, load_batch
from simulator.notes import Note, NoteKind
from simulator.scenario.plan_costs import check_choice, chosen
from simulator.studies.folder import check_out, source_files
from simulator.studies.notes import nearly_empty, optimizer_notes
from simulator.studies.plan.result import PlanResult, plan_files
from simulator.studies.plan.static_estimates import differences_in_a_simulation
from simulator.studies.result import write_result

_WARM_UP_S = 0.01  # a search this short does little but compile


def plan(
    *,
    jobs: TableLike,
    layout: LayoutLike | None = None,
    scenario: str | Path | Mapping[str, Any] | None = None,
    cranes: TableLike | None = None,
    yard: TableLike | None = None,
    utilisation: float | None = None,
    optimizer: str = "default",
    choose: str | float | None = None,
    options: Mapping[str, Any] | None = None,
    overrides: Mapping[str, Any] | None = None,
    learn_from: TableLike | None = None,
    out: str | Path | None = None,
) -> PlanResult:
    """Plan a job list as one batch.

    `scenario` gives the layout, machines, rules and table settings, but no boxes.
    `options` go to the optimizer, and `overrides` are scenario keys. `choose` picks a plan, by a
    rule or a price in kWh a reshuffle. `learn_from` is a file of past boxes, for an optimizer
    that learns how long boxes stay.
    """
    if optimizer == "clairvoyant":
        raise InputError(
            "optimizer: clairvoyant needs a simulation's true departures; plan with lifecycle"
        )
    if learn_from is not None:
        overrides = {**(overrides or {}), "learn_from": learn_from}
    inputs = load_batch(layout, jobs, cranes, yard, utilisation, overrides, scenario)
    sources = source_files(inputs.document, inputs.scenario)
    check_out(out, plan_files(inputs), sources)
    check_choice(choose, inputs.scenario)
    workload = inputs.workload(0)
    problem, options = workload.first_problem(), dict(options or {})
    has_recorded = bool((problem.jobs.recorded_stack >= 0).all()) and not inputs.plan_faults()
    if optimizer == "recorded" and not has_recorded:
        raise InputError(*inputs.plan_faults())
    baselines = ["current-practice"]
    baselines += ["category"] if (problem.jobs.group >= 0).any() else []
    baselines += ["recorded"] if has_recorded else []
    notes = [*inputs.notes, *optimizer_notes(baselines)]
    notes += nearly_empty(inputs.terminal.occupancy(workload.boxes))
    if inputs.scenario.learn_from and optimizer in BUILT_IN and optimizer != "lifecycle":
        said = f"{optimizer} does not learn from past boxes; lifecycle does."
        notes.insert(0, Note(said, NoteKind.CAVEAT, unused="learn_from"))
    with compiling_ahead(problem):
        if options.get("time_limit_s") is not None:
            if "time_limit_s" in (option_names(load(optimizer)) or ["time_limit_s"]):
                # Compile first, so that the time goes to the search.
                solve(problem, optimizer, **{**options, "time_limit_s": _WARM_UP_S})
            else:
                del options["time_limit_s"]  # it does not search
        solver = Solver(optimizer, options)
        front = solver.solve(problem, np.random.default_rng(inputs.scenario.seed))
        plans = {name: solve(problem, name)[0] for name in baselines}
        notes += differences_in_a_simulation(problem, plans["current-practice"])
        if front[0].forecast and hasattr(solver.methods, "forecast"):
            plans = {name: _forecast(plan, problem, solver) for name, plan in plans.items()}
        result = PlanResult(
            inputs=inputs,
            problem=problem,
            fuel=workload.fuel,
            optimizer=solver.name,
            front=front,
            chosen=chosen(front, choose, inputs.scenario, problem),
            bounds_kwh=energy_bounds(problem, front).tolist(),
            baselines=plans,
            notes=notes,
            sources=sources,
        )
    write_result(result, out)
    return result


def _forecast(plan: Plan, problem: Problem, solver: Solver) -> Plan:
    """A baseline's plan, with what the optimizer expects of the boxes that it places itself."""
    optimizer: Any = solver.methods
    own = Segregated(problem, solver.follows_records).rest
    stacks = plan.stacks if own is problem else plan.stacks[problem.jobs.segregation == 0]
    try:
        evaluate(own, stacks)
    except OptimizerError:  # it uses a stack that the optimizer was not offered
        return plan
    try:
        return replace(plan, forecast=Forecast(*map(float, optimizer.forecast(own, stacks))))
    except Exception as error:
        raise failure("optimizer", solver.name, error) from error
