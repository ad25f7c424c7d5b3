"""How an optimizer, built in or not, is named, made and called."""

import difflib
import importlib
import inspect
import math
import traceback
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Protocol

import numpy as np

from optimizer import plugin_paths
from optimizer.catalogue import BUILT_IN
from optimizer.errors import NoRoomError, OptimizerError
from optimizer.front import Front, non_dominated
from optimizer.jit.stopwatch import stopwatch
from optimizer.plan import Forecast, Plan, evaluate
from optimizer.problem import Problem
from optimizer.site import KINDS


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
        try:
            self.optimizer: Any = (
                target(**options) if inspect.isclass(target) else partial(target, **options)
            )
        except Exception as error:
            raise self.failure(error) from error

    def solve(self, problem: Problem, rng: np.random.Generator) -> Front:
        check_room(problem)
        try:
            with stopwatch() as seconds:
                answer = self.optimizer(problem, rng) if len(problem.jobs) else [[]]
                proposal = answer if isinstance(answer, Proposal) else Proposal(answer)
                plans, preferred = _checked_plans(problem, proposal)
            return Front(plans, seconds(), proposal.proved, preferred)
        except (Exception, SystemExit) as error:
            raise self.failure(error) from error

    def failure(self, error: BaseException) -> OptimizerError:
        """The error, under this optimizer's name."""
        cause = str(error)
        if not isinstance(error, OptimizerError):
            frames = traceback.extract_tb(error.__traceback__)[1:]
            # The plug-in's own last line says more than a line of the library that it called.
            own = [frame for frame in frames if frame.filename == frames[0].filename]
            place = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
            cause = f"it raised {type(error).__name__}: {error}{place}"
        return OptimizerError(f"optimizer {self.name}: {cause}")

    def _check_option_names(self, target: Any, options: Mapping[str, Any]) -> None:
        known = option_names(target)
        for name in options:
            if known is not None and name not in known:
                hint = _nearest(name, known) or f" Its options: {', '.join(known) or 'none'}."
                raise OptimizerError(f"optimizer {self.name} has no option {name!r}.{hint}")


def solve(
    problem: Problem, optimizer: str | Optimizer = "default", *, seed: int = 1, **options: Any
) -> Front:
    """The Pareto front that an optimizer finds for one batch."""
    return Solver(optimizer, options).solve(problem, np.random.default_rng(seed))


def load(name: str) -> Any:
    """The function or class behind a built-in name, `package.module:name` or `file.py:name`."""
    module, attribute = plugin_paths.split_name(BUILT_IN[name].path if name in BUILT_IN else name)
    if not module or not attribute:
        raise OptimizerError(
            f"unknown optimizer {name!r}.{_nearest(name, BUILT_IN)} "
            f"Use one of {', '.join(BUILT_IN)}, or package.module:name, or ./file.py:name."
        )
    # Our own `optimizer:solve` must not be taken in silence for the user's.
    if module in ("optimizer", "simulator") and (advice := plugin_paths.clash(module, attribute)):
        raise OptimizerError(f"optimizer {name} cannot be loaded. {advice}")
    try:
        path = plugin_paths.file_of(name)
        loaded = plugin_paths.import_file(path) if path else importlib.import_module(module)
        if not hasattr(loaded, attribute):
            raise AttributeError(f"{module} has no attribute {attribute!r}")
        target = getattr(loaded, attribute)
    except (Exception, SystemExit) as error:
        advice = plugin_paths.clash(module, attribute)
        cause = f"{type(error).__name__}: {error}{advice and '. ' + advice}"
        raise OptimizerError(f"optimizer {name} cannot be loaded: {cause}") from error
    if not callable(target):
        raise OptimizerError(f"optimizer {name} is neither a function nor a class")
    return target


def option_names(target: Any) -> list[str] | None:
    """The options that an optimizer takes; None if it takes any."""
    parameters = list(inspect.signature(target).parameters.values())
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        return None
    return [parameter.name for parameter in parameters[0 if inspect.isclass(target) else 2 :]]


def check_room(problem: Problem) -> None:
    """Refuse a batch that does not fit, and say which kinds of box are too many."""
    left_over = problem.jobs.kind[problem.packed_plan < 0]
    causes = []
    for kind in np.unique(left_over):
        flow, length_ft, reefer = KINDS[kind]
        boxes = np.count_nonzero(problem.jobs.kind == kind)
        room = boxes - np.count_nonzero(left_over == kind)
        what, where = ("reefer", "free reefer plugs") if reefer else ("dry", "free slots")
        causes.append(f"{boxes} {what} {flow} boxes of {length_ft} ft, but {where} for {room}")
    if causes:
        raise NoRoomError(f"the batch does not fit the yard: {'; '.join(causes)}")


def _checked_plans(problem: Problem, proposal: Proposal) -> tuple[tuple[Plan, ...], Plan | None]:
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
    plans = list(map(partial(evaluate, problem), candidates, forecasts))
    if proposal.reasons is not None:
        reasons = [tuple(map(str, phrases)) for phrases in proposal.reasons]
        if list(map(len, reasons)) != [len(problem.jobs)] * len(plans):
            raise OptimizerError("it must give, for each plan, one reason for each job")
        plans = [replace(plan, reasons=own) for plan, own in zip(plans, reasons, strict=True)]
    front = non_dominated(plans)
    preferred = None
    if proposal.preferred is not None:
        # The last plan of the front with no more reshuffles is that plan, or beats it.
        reshuffles = plans[proposal.preferred].objectives[0]
        preferred = [plan for plan in front if plan.objectives[0] <= reshuffles][-1]
    return front, preferred


def _nearest(name: str, known: Iterable[str]) -> str:
    matches = difflib.get_close_matches(name, list(known), n=1)
    return f" Did you mean {matches[0]!r}?" if matches else ""
