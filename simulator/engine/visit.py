"""A box's progress through one simulation, and the work that it asks of a crane."""

from dataclasses import dataclass
from enum import Enum, auto

from simpy import Event

from simulator.terminal.box import Box


@dataclass(slots=True, eq=False)
class Visit:
    index: int
    box: Box
    batch: int = -1  # -1: of the initial yard
    release_s: float = 0.0
    released: bool = False
    planned_stack: int = -1  # while a slot is reserved
    stack: int = -1  # while it is in the yard
    estimated: bool = False
    replanned: bool = False
    ready: bool = False  # it has been set down, so a truck can fetch it
    on_stacked: Event | None = None  # for a truck that came before its box
    # Spent on this box's behalf, and not yet charged to a lift.
    truck_kwh: float = 0.0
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

    visit: Visit
    inbound: bool
    bay: int
    gate: int  # where the box came from, or leaves by
    lifts: int
    done: Event
    asked_s: float
    outbound_truck_kwh: float = 0.0
    expected_s: float = 0.0  # the dispatcher's estimate of its drive and lifts
    lift_start_s: float = 0.0
