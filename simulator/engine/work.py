"""What moves through a simulation: a box's visit, the orders to move it, and a crane's jobs."""

from dataclasses import dataclass
from enum import Enum, auto

from simpy import Event

from simulator.engine.clock import Process
from simulator.terminal.box import Box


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
    on_stacked: Event | None = None  # for a truck that came before its box
    arrival: "WorkOrder | None" = None  # of a box that came to its bay, and found no room
    departure: "WorkOrder | None" = None  # from when a truck or a ship has asked for it


@dataclass(slots=True, eq=False)
class WorkOrder:
    """An order to stack a box or to hand one out, with what it has cost since its last lift."""

    visit: Visit  # under `any-of-group`, another box of the group may take this one's place
    named: Box  # the box that was asked for
    promised: bool = False  # the box is set aside for this order
    truck_kwh: float = 0.0
    truck_electric_kwh: float = 0.0
    travel_kwh: float = 0.0
    give_way_kwh: float = 0.0
    electric_kwh: float = 0.0


class JobOutcome(Enum):
    DONE = auto()
    NO_ROOM = auto()  # for the box on its stack, or anywhere for the boxes above it
    MOVED = auto()  # the box is now in another bay


@dataclass(slots=True, eq=False)
class CraneJob:
    """A truck at a bay, waiting for a crane to stack its box or to retrieve one."""

    order: WorkOrder
    inbound: bool
    bay: int
    gate: int  # where the box came from, or leaves by
    lifts: int
    truck_process: Process  # woken when the crane has finished
    asked_s: float
    outbound_truck_kwh: float = 0.0  # a yard truck's way from here to the gate
    outbound_electric_kwh: float = 0.0
    expected_s: float = 0.0  # the dispatcher's estimate of its drive and lifts
    lift_start_s: float = 0.0
    outcome: JobOutcome | None = None
