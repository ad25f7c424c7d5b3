"""Trucks that come for a box: when they wish to, or in the window that they have booked."""

from collections.abc import Callable, Iterable
from math import isnan

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.engine.clock import Clock, Process
from simulator.engine.control.appointments import Windows
from simulator.engine.control.handout import Handout
from simulator.engine.trucks.journeys import Journeys
from simulator.scenario.random_streams import sample, stream
from simulator.scenario.schema import AppointmentSettings
from simulator.scenario.workload import Workload
from simulator.terminal.box import Box


class Pickups:
    """Who books and who is late is drawn for each box, and so is the same under every policy."""

    def __init__(
        self,
        env: Clock,
        workload: Workload,
        n_boxes: int,
        journeys: Journeys,
        handout: Handout,
        windows: Windows | None,  # None if the yard takes no bookings
        foresee: Callable[[Box, float], None],  # tells a policy that sees departures
    ) -> None:
        self._env, self._journeys, self._handout = env, journeys, handout
        self._windows, self._foresee = windows, foresee
        self._terminal = workload.terminal
        scenario = workload.scenario
        settings = scenario.appointments or AppointmentSettings()
        self._notice_s = settings.notice_hours * SECONDS_PER_HOUR
        self._late_s: list[float | None] = []  # None for a truck that does not book
        if scenario.appointments or windows:
            books, late, lateness = (
                stream(scenario.seed, workload.replication, source)
                for source in ("bookers", "late trucks", "lateness")
            )
            late_s = sample(settings.late_hours, lateness, n_boxes) * SECONDS_PER_HOUR
            late_s *= late.random(n_boxes) < settings.late_share
            booked = books.random(n_boxes) < settings.booked_share
            self._late_s = [
                s if on else None for s, on in zip(late_s.tolist(), booked, strict=True)
            ]

    def send_trucks(self, boxes: Iterable[Box]) -> Process:
        """For boxes whose departures are known from the start."""
        leaving = [box for box in boxes if not isnan(box.departure_s)]
        books = [*map(self._books, leaving)] if self._late_s else [False] * len(leaving)
        first_s = [
            box.departure_s - self._notice_s * on for box, on in zip(leaving, books, strict=True)
        ]
        for at in sorted(range(len(leaving)), key=first_s.__getitem__):
            if (wait_s := first_s[at] - self._env.now) > 0:
                yield wait_s
            self._env.start((self.truck if books[at] else self._journeys.depart)(leaving[at]))

    def truck(self, box: Box) -> Process:
        """The box's `departure_s` is its truck's wish, until the truck has come."""
        env, comes_s = self._env, box.departure_s
        if self._books(box):
            wish_s, comes_s = comes_s, comes_s + (self._late_s[box.number] or 0.0)
            self._foresee(box, comes_s)
            yield max(0.0, wish_s - self._notice_s - env.now)
            visit = self._handout.visit_for(box)
            if self._windows and not visit.ready and wish_s > env.now:
                yield visit.stacked(env) | env.timeout(wish_s - env.now)
            if self._windows and visit.ready and wish_s >= env.now:
                comes_s += self._windows.book(self._handout.visit_for(box), wish_s)
                self._foresee(box, comes_s)
            box.departure_s = comes_s
        yield max(0.0, comes_s - env.now)
        yield from self._journeys.depart(box)

    def _books(self, box: Box) -> bool:
        if not self._late_s or self._late_s[box.number] is None:
            return False
        return self._terminal.is_import_by_road(box)
