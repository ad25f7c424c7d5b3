"""How an optimizer, built in or not, is made and called."""

import inspect
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol

import numpy as np

from optimizer.errors import OptimizerError
from optimizer.front import Front, non_dominated
from optimizer.jit.stopwatch import stopwatch
from optimizer.plan import Forecast, Plan, evaluate
from optimizer.plugins.loader import failure, load, nearest, option_names
from optimizer.problem import Problem
from optimizer.stacking.segregation import Segregated


@dataclass(frozen=True)
class Proposal:
    """Plans, for an optimizer that has more to say about them."""

    plans: Iterable[Any]
    forecasts: Sequence[tuple[float, float]] | None = None  # if given, plans are ranked by these
    preferred: int | None = None  # the plan to use when the user names no `choose`
    proved: bool | None = None
    reasons: Sequence[Sequence[str]] | None = None  # for each plan, a short phrase for each job


class Optimizer(Protocol):
    """A problem and a random generator in; plans out, each one stack index a job.

    Write a function that takes its options as keywords, or a class that takes them in
    `__init__`. A simulation makes one instance for each replication, so it may keep state.
    """

    def __call__(
        self, problem: Problem, rng: np.random.Generator, /
    ) -> Iterable[Any] | Proposal: ...


class Solver:
    """An optimizer with its options, whose every answer is checked."""

    def __init__(self, optimizer: str | Optimizer, options: Mapping[str, Any]) -> None:
        if isinstance(optimizer, str):
            self.name, target = optimizer, load(optimizer)
        else:
            self.name, target = getattr(optimizer, "__name__", type(optimizer).__name__), optimizer
        self._check_option_names(target, options)
        # Recorded stacks are kept for every box. Other optimizers are given the ordinary ones.
        self.follows_records: bool = getattr(target, "follows_records", False)
        try:
            self.optimizer: Any = (
                target(**options) if inspect.isclass(target) else partial(target, **options)
            )
        except Exception as error:
            raise failure("optimizer", self.name, error) from error
        self.methods = self.optimizer if inspect.isclass(target) else target  # such as `relocate`

    def solve(self, problem: Problem, rng: np.random.Generator) -> Front:
        problem.check_room()
        batch = Segregated(problem, self.follows_records)
        try:
            with stopwatch() as seconds:
                answer = self.optimizer(batch.rest, rng) if len(batch.rest.jobs) else [[]]
                proposal = answer if isinstance(answer, Proposal) else Proposal(answer)
                plans, preferred = _checked_plans(batch, proposal)
            proved = proposal.proved and batch.rest is problem
            return Front(plans, seconds(), proved, preferred)
        except (Exception, SystemExit) as error:
            raise failure("optimizer", self.name, error) from error

    def _check_option_names(self, target: Any, options: Mapping[str, Any]) -> None:
        known = option_names(target)
        for name in options:
            if known is not None and name not in known:
                hint = nearest(name, known) or f" Its options: {', '.join(known) or 'none'}."
                raise OptimizerError(f"optimizer {self.name} has no option {name!r}.{hint}")


def solve(
    problem: Problem, optimizer: str | Optimizer = "default", *, seed: int = 1, **options: Any
) -> Front:
    """The Pareto front that an optimizer finds for one batch."""
    return Solver(optimizer, options).solve(problem, np.random.default_rng(seed))


def _checked_plans(batch: Segregated, proposal: Proposal) -> tuple[tuple[Plan, ...], Plan | None]:
    if not isinstance(proposal.plans, Iterable):
        raise OptimizerError(f"it returned {type(proposal.plans).__name__}, not a list of plans")
    candidates = list(proposal.plans)
    if not candidates:
        raise OptimizerError("it returned no plan")
    forecasts: list[Forecast | None] = [None] * len(candidates)
    if proposal.forecasts is not None:
        forecasts = [Forecast(*map(float, forecast)) for forecast in proposal.forecasts]
        if len(forecasts) != len(candidates) or not all(
            forecast and math.isfinite(sum(forecast)) for forecast in forecasts
        ):
            raise OptimizerError("it must give one finite forecast for each plan")
    plans = list(map(partial(evaluate, batch.problem), map(batch.whole, candidates), forecasts))
    if proposal.reasons is not None:
        reasons = [tuple(map(str, phrases)) for phrases in proposal.reasons]
        if list(map(len, reasons)) != [len(batch.rest.jobs)] * len(plans):
            raise OptimizerError("it must give, for each plan, one reason for each job")
        reasons = list(map(batch.all_reasons, reasons))
        plans = [replace(plan, reasons=own) for plan, own in zip(plans, reasons, strict=True)]
    front = non_dominated(plans)
    preferred = None
    if proposal.preferred is not None:
        # The last plan of the front with no more reshuffles is that plan, or beats it.
        reshuffles = plans[proposal.preferred].objectives[0]
        preferred = [plan for plan in front if plan.objectives[0] <= reshuffles][-1]
    return front, preferred
