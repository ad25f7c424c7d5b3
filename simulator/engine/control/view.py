"""All that a rule may see of a run. It holds nothing of the future, and changes nothing."""

from collections.abc import Callable, Collection
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from optimizer.equipment import CraneType
from optimizer.jit import Ints
from optimizer.problem import Outlook, Yard
from simulator.engine.clock import Clock
from simulator.engine.cranes.crane import Crane
from simulator.engine.routes import Routes
from simulator.engine.work import Cause, Task
from simulator.scenario.groups import BoxRegister
from simulator.scenario.random_streams import RuleStreams
from simulator.scenario.workload import Workload
from simulator.terminal.yard import YardState


def _of_crane(name: str) -> Any:
    return property(attrgetter(f"_crane.{name}"))


class CraneView:
    """A yard crane, read-only."""

    # What never changes is copied, since rules read it for every task.
    __slots__ = ("_crane", "id", "index", "s_per_m", "type", "typical_lift_s", "wake")

    _crane: Crane
    index: int
    id: str
    type: CraneType
    s_per_m: float
    typical_lift_s: float
    wake: Callable[[], None]  # if it rests, it asks for a task
    bay: int = _of_crane("bay")  # the nearest to where it is, or is driving to
    lane: int = _of_crane("lane")  # -1 on a street
    at_m: float = _of_crane("at_m")  # along that lane
    task: Task | None = _of_crane("task")
    resting: bool = _of_crane("resting")  # it waits for work
    on_duty: bool = _of_crane("on_duty")
    free_since_s: float = _of_crane("free_since_s")
    engine_until_s: float = _of_crane("engine.until_s")  # when it stops, unless work comes

    def __init__(self, crane: Crane) -> None:
        for name in self.__slots__:
            object.__setattr__(self, name, crane if name == "_crane" else getattr(crane, name))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a crane's {name} cannot be set")

    def ready_s(self, from_s: float) -> float:
        """That time, or the end of a repair that is under way now. No failure is foreseen."""
        return max(from_s, self._crane.ready_s())

    def run_engine(self, now_s: float, until_s: float) -> None:
        """Start the engine if it is off, and keep it running until then at least."""
        if self.on_duty:
            self._crane.engine.run(now_s, until_s)

    def __repr__(self) -> str:
        return f"<crane {self.id}>"


class CallView(NamedTuple):
    """A ship that has not left. How late it will be is not known."""

    name: str
    planned_s: float
    arrived: bool
    berth: int  # its gate while it is alongside; else -1
    to_discharge: int
    to_load: int
    cranes_wanted: int


class WorkDone(NamedTuple):
    tasks: int
    seconds: float  # of the cranes, with their drives and reshuffles


class View:
    """Bays, stacks and boxes are numbered as in a `Problem`."""

    # These are set by the parts that know them, before any rule is asked.
    tasks: Callable[[], list[Task]]  # that wait for a crane or are in hand, the oldest first
    work_done: Callable[[], dict[Cause, WorkDone]]  # so far, for trucks and ships
    likely_crane: Callable[[int], CraneView]  # for a task in this bay
    crane_of_bay: Callable[[], Ints | None]  # as `Cranes.of_bay`
    # Which of some stacks in its bay the policy would move a stack's top box to, if any has room.
    relocation: Callable[[int, Collection[int]], int | None]
    destinations: Callable[..., list[int]]  # for a stack's top box, in its own bay or in `bay`
    calls: Callable[[], list[CallView]] = staticmethod(list)

    def __init__(
        self,
        env: Clock,
        workload: Workload,
        outlook: Outlook,
        yard: YardState,
        register: BoxRegister,
        cranes: list[Crane],
        routes: Routes,
    ) -> None:
        self.env, self.routes = env, routes
        self.scenario, self.site = workload.scenario, yard.site
        self.week_second = workload.week_second  # of second 0, from Monday 00:00
        self.cranes = tuple(map(CraneView, cranes))
        self._shown_cranes = list(zip(self.cranes, cranes, strict=True))
        self.crane_m, self.drive_m = routes.crane_m, routes.drive_m
        self.yard: Yard = Live(yard.planned)  # type: ignore[assignment]
        self._state, self._register, self._outlook = yard, register, outlook
        self._stacks = yard.stacks
        self._streams = RuleStreams(
            workload.scenario.seed,
            workload.replication,
            calls=(call.name for call in workload.calls),
            gates=yard.site.gate_names,
            cranes=(crane.id for crane in cranes),
        )
        self._can_break = any(crane.repairs for crane in cranes)

    @property
    def outlook(self) -> Outlook:
        outlook, history = self._outlook, self._register.history()
        if outlook.now_s != self.env.now or outlook.history is not history:
            outlook = self._outlook = outlook.at(self.env.now, history)
        return outlook

    def available_cranes(self) -> list[CraneView]:
        """Those that are on duty and in order."""
        on_duty = [shown for shown, crane in self._shown_cranes if crane.on_duty]
        if not self._can_break:
            return on_duty
        return [crane for crane in on_duty if crane.ready_s(self.env.now) <= self.env.now]

    def height(self, stack: int) -> int:
        """Of the boxes that stand there now. `yard.height` also counts those on their way."""
        return len(self._stacks[stack])

    def boxes(self, stack: int) -> list[int]:
        """Those that stand there now, from the ground up."""
        return [box.row for box in self._state.stacks[stack]]

    def arriving(self) -> Ints:
        """By bay: the boxes that are planned for it, and not yet stacked."""
        return self._state.reserved_counts()

    def rng(self, purpose: str) -> np.random.Generator:
        """A new stream for this seed and replication. It is never one that the run draws from."""
        return self._streams.stream(purpose)


class Live:
    """Stands for what a function returns, which is then made only for a rule that looks at it."""

    def __init__(self, current: Callable[[], object]) -> None:
        self._current = current

    def __getattr__(self, name: str) -> Any:
        return getattr(self._current(), name)
