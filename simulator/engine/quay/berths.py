"""The berths and the quay cranes, and which ship gets them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf, nan

from simpy import Event

from simulator.scenario.workload import Call


@dataclass(eq=False)
class Stay:
    """A ship's time in port. What has not happened yet is NaN, or -1."""

    number: int  # among the workload's calls
    call: Call
    berthed: Event
    finished: Event
    berth: int = -1
    berthed_s: float = nan
    start_s: float = nan
    end_s: float = nan
    cranes: set[int] = field(default_factory=set)
    discharged: int = 0
    loaded: int = 0
    missed: int = 0


@dataclass(eq=False)
class Duty:
    """The time for which a quay crane is given to a call."""

    call: int
    crane: int
    start_s: float
    end_s: float = inf


class Berths:
    """Both are given first come, first served."""

    def __init__(self, berths: list[int], cranes: int) -> None:
        self._free_berths, self._free_cranes = [*berths], list(range(cranes))
        self._at_anchor: list[Stay] = []
        self._alongside: dict[Stay, Callable[[int], None]] = {}  # each starts a crane on its ship

    def ask_for_berth(self, stay: Stay) -> Event:
        self._at_anchor.append(stay)
        self._give_berths()
        return stay.berthed

    def free_berth(self, berth: int) -> None:
        self._free_berths.append(berth)
        self._give_berths()

    def ask_for_cranes(self, stay: Stay, start_crane: Callable[[int], None]) -> None:
        self._alongside[stay] = start_crane
        self._give_cranes()

    def free_crane(self, stay: Stay, crane: int) -> None:
        """It has found no more work on this ship, so no other would."""
        stay.cranes.remove(crane)
        self._alongside.pop(stay, None)
        self._free_cranes.append(crane)
        self._give_cranes()

    def _give_berths(self) -> None:
        for stay in list(self._at_anchor) if self._free_berths else ():
            if usable := [berth for berth in self._free_berths if stay.call.berth in (berth, -1)]:
                stay.berth = min(usable)
                self._free_berths.remove(stay.berth)
                self._at_anchor.remove(stay)
                stay.berthed.succeed()

    def _give_cranes(self) -> None:
        for stay, start_crane in self._alongside.items():
            while self._free_cranes and len(stay.cranes) < stay.call.cranes_wanted:
                stay.cranes.add(crane := min(self._free_cranes))
                self._free_cranes.remove(crane)
                start_crane(crane)
