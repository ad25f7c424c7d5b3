"""Appointments: which window a truck is given.

A rule is called with `(view, box, stack, wished_s, windows_s)`: the starts of the window that the
truck wishes for, and of those that it may be given, the nearest first. It returns one of those.
"""

from collections import Counter
from math import floor

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.engine.control.rules import Rule
from simulator.engine.control.view import View
from simulator.engine.logs import Logs
from simulator.engine.work import Visit
from simulator.scenario.groups import BoxRegister
from simulator.scenario.schema import AppointmentSettings
from simulator.scenario.truck_hours import TruckHours
from simulator.scenario.workload import Workload
from simulator.terminal.yard import YardState


def as_wished(view: View, box: int, stack: int, wished_s: float, windows_s: list[float]) -> float:
    """The wish's window, else the nearest with room."""
    return windows_s[0]


class Windows:
    """The terminal's book of appointments. Windows are numbered from Monday 00:00."""

    def __init__(
        self,
        rule: Rule,
        view: View,
        workload: Workload,
        yard: YardState,
        register: BoxRegister,
        logs: Logs,
    ) -> None:
        self._rule, self._view, self._yard = rule, view, yard
        self._register, self._log = register, logs.bookings
        settings = view.scenario.appointments or AppointmentSettings()
        self._length_s, self._most = settings.window_minutes * 60, settings.per_window
        reach = floor(settings.shift_hours * SECONDS_PER_HOUR / self._length_s + 1e-9)
        self._shifts = sorted(range(-reach, reach + 1), key=lambda shift: (abs(shift), -shift))
        self._booked: Counter[int] = Counter()
        profile = view.scenario.departures.profile
        self._gate_hours = [
            TruckHours(profile, view.week_second, workload.gates[gate].open_hours)
            for gate in workload.terminal.gates_of_kind("road")
        ]

    def book(self, visit: Visit, wish_s: float) -> float:
        """Returns how far the truck is shifted."""
        view, box = self._view, visit.box
        wished = floor((wish_s + view.week_second) / self._length_s)
        offered = [wished + n for n in self._shifts if n == 0 or self._can_shift_to(wished + n)]
        with_room = [window for window in offered if self._booked[window] != self._most]
        starts_s = {self._start_s(window): window for window in with_room or [wished]}
        wished_s = self._start_s(wished)
        window_s = self._rule.ask(view, box.row, visit.stack, wished_s, [*starts_s])
        if window_s not in [*starts_s]:
            raise self._rule.wrong(window_s, f"one of the windows {[*starts_s]}")
        self._booked[starts_s[window_s]] += bool(with_room)
        self._register.window_s[box.row] = window_s
        self._yard.expect(box, visit.stack, window_s + self._length_s / 2)
        self._log.add(self._log.pack(box.number, view.env.now, wished_s, window_s))
        return float(window_s - wished_s)

    def _can_shift_to(self, window: int) -> bool:
        """No truck is sent to a closed gate, or to an hour in which none come."""
        start_s = self._start_s(window)
        ends_s = start_s + 1, start_s + self._length_s - 1
        is_open = (hours.is_open(time_s) for hours in self._gate_hours for time_s in ends_s)
        return start_s > self._view.env.now and all(is_open)

    def _start_s(self, window: int) -> float:
        return window * self._length_s - self._view.week_second
