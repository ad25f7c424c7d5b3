"""A worker's task: several optimizers on one instance."""

import time
from dataclasses import dataclass
from typing import Any, TypedDict

from numba.core.event import install_timer

from optimizer.errors import OptimizerError
from optimizer.plugins.solver import Solver
from optimizer.problem import Problem
from optimizer.site import Site
from simulator.scenario.random_streams import stream
from simulator.scenario.schema import Policy
from simulator.studies.experiment.instances import ExperimentInstance, build_problem
from simulator.studies.experiment.settings import TIME_LIMIT, Settings, takes_time_limit

_MOST_ATTEMPTS = 3  # at a run in which nothing is compiled


class Outcome(TypedDict):
    front: list[list[float]]  # reshuffles, then kWh: in all, truck, crane travel, crane stacking
    cpu_s: float
    solve_seconds: float


@dataclass(frozen=True)
class Trial:
    settings: Settings
    site: Site
    instance: ExperimentInstance


def run_trial(trial: Trial) -> dict[str, Outcome]:
    """Each optimizer's outcome, by its name."""
    settings, instance = trial.settings, trial.instance
    limit_s, outcomes = settings.time_limit_s, {}
    problem = build_problem(settings, instance, trial.site)
    for entry in settings.optimizers:
        options = entry.options
        if limit_s is not None and takes_time_limit(entry):
            options.setdefault(TIME_LIMIT, limit_s)
        try:
            outcome = outcomes[entry.name] = _solve_warm(trial, problem, entry, options)
        except OptimizerError as error:
            raise OptimizerError(f"{instance}: {error}") from error
        if settings.equal_time and limit_s is None:
            # Threads make the CPU time the longer of the two, and a busy machine the clock time.
            limit_s = max(outcome["cpu_s"], outcome["solve_seconds"])
    return outcomes


def _solve_warm(trial: Trial, problem: Problem, entry: Policy, options: dict[str, Any]) -> Outcome:
    """A run in which code was compiled or loaded is made again, so that no time includes that."""
    for _ in range(_MOST_ATTEMPTS):
        solver = Solver(entry.optimizer, options)
        # Variants of one optimizer share a stream, so that luck differs little between them.
        rng = stream(trial.settings.seed, trial.instance.replication, entry.optimizer)
        compiling_s: list[float] = []
        started = time.process_time()
        with install_timer("numba:compiler_lock", compiling_s.append):
            front = solver.solve(problem, rng)
        cpu_s = time.process_time() - started
        if not compiling_s:
            break
    rows = [
        [p.reshuffles, p.energy_kwh, p.truck_kwh, p.crane_travel_kwh, p.crane_stacking_kwh]
        for p in front
    ]
    return Outcome(front=rows, cpu_s=cpu_s, solve_seconds=front.solve_seconds)
