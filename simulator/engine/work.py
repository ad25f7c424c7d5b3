"""What moves through a simulation: a box's visit, the orders to move it, and a crane's tasks."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Literal, NamedTuple

from simpy import Event

from simulator.engine.clock import Clock, Process
from simulator.terminal.box import Box

TaskKind = Literal["stack", "retrieve", "housekeeping"]
Cause = Literal["road truck", "yard truck", "ship", "housekeeping"]


@dataclass(slots=True, eq=False)
class Visit:
    """One box's progress through the terminal."""

    box: Box
    batch: int = -1  # -1: of the initial yard
    planned_stack: int = -1  # while a slot is reserved
    stack: int = -1  # while it is in the yard
    estimated: bool = False  # its static estimate has been logged
    replanned: bool = False
    ready: bool = False  # it has been set down, so a truck can fetch it
    on_stacked: Event | None = None  # if anything waits for that
    arrival: "WorkOrder | None" = None  # of a box that came to its bay, and found no room
    departure: "WorkOrder | None" = None  # from when a truck or a ship has asked for it

    def stacked(self, env: Clock) -> Event:
        self.on_stacked = self.on_stacked or env.event()
        return self.on_stacked


@dataclass(slots=True, eq=False)
class WorkOrder:
    """An order to move a box, with what it has cost since its last lift."""

    visit: Visit  # under `any-of-group`, another box of the group may take this one's place
    named: Box  # the box that was asked for
    promised: bool = False  # the box is set aside for this order
    truck_kwh: float = 0.0
    truck_electric_kwh: float = 0.0
    travel_kwh: float = 0.0
    give_way_kwh: float = 0.0
    electric_kwh: float = 0.0

    def take_over(self, other: "WorkOrder") -> None:
        """Pay for a crane's drive that led to no lift."""
        self.travel_kwh += other.travel_kwh
        self.give_way_kwh += other.give_way_kwh
        self.electric_kwh += other.electric_kwh


class Task(NamedTuple):
    """A piece of work for a crane, as the rules see it."""

    number: int
    kind: TaskKind
    cause: Cause  # who waits for it
    bay: int
    lifts: int  # with those of the boxes that now stand above
    asked_s: float
    box: int  # its row in the history


class JobOutcome(Enum):
    DONE = auto()
    NO_ROOM = auto()  # for the box on its stack, or anywhere for the boxes above it
    MOVED = auto()  # the box is now in another bay


DONE, NO_ROOM, MOVED = JobOutcome  # an enumeration's members are slow to look up


@dataclass(slots=True, eq=False)
class CraneJob:
    """A task, with what only the engine knows of it."""

    task: Task
    order: WorkOrder
    gate: int = -1  # where the box came from, or leaves by
    truck_process: Process | None = None  # woken when the crane has finished
    outbound_truck_kwh: float = 0.0  # a yard truck's way from here to the gate
    outbound_electric_kwh: float = 0.0
    lift_start_s: float = 0.0
    outcome: JobOutcome | None = None
