"""Dispatch: which crane takes which job. `rules/` has one rule a file."""

from importlib import import_module
from typing import NamedTuple, Protocol

from optimizer.jit import Ints
from simulator.engine.clock import Clock
from simulator.engine.cranes.crane import Crane
from simulator.engine.cranes.traffic import Traffic
from simulator.engine.routes import Routes
from simulator.engine.work import CraneJob
from simulator.scenario.workload import Workload
from simulator.terminal.yard import YardState


class DispatchView(NamedTuple):
    """What a rule is made from, and may look at."""

    env: Clock
    workload: Workload
    cranes: list[Crane]
    routes: Routes
    traffic: Traffic
    yard: YardState


class Dispatcher(Protocol):
    """A rule that only chooses the crane can extend `rules.nearest.Nearest` and its `submit`."""

    def submit(self, job: CraneJob) -> None:
        """A truck has come to a bay. The crane that is to serve it must be woken."""

    def next_job(self, crane: Crane) -> CraneJob | None:
        """The crane is free. With None, it rests until it is woken."""

    def hand_back(self, crane: Crane) -> None:
        """The crane has broken down: its work is for the others."""

    def travel_m(self, bays: list[int]) -> list[float]:
        """How far a crane would have to drive for one more job in each of these bays."""

    def crane_of_bay(self) -> Ints | None:
        """By bay, the crane that serves it or -1; None if that is decided job by job."""

    def waits(self) -> list[str]:
        """A line for each job that is not done, to explain a stalled run."""


def make_dispatcher(name: str, view: DispatchView) -> Dispatcher:
    rule = import_module(f"{__name__}.rules.{name.replace('-', '_')}").RULE
    dispatcher: Dispatcher = rule(view)
    return dispatcher
