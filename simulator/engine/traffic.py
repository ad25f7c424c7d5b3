"""Cranes on the move: they cannot pass in a lane, keep a gap, and give way.

A crane claims a whole leg at once, with the room into which it pushes standing cranes, or
claims nothing and waits. One that waits can itself be pushed, so no cycle of waits can form.
"""

from array import array
from collections.abc import Generator
from typing import Any, NamedTuple

from simpy import Environment, Event

from simulator.engine.crane import Crane
from simulator.engine.records import Records
from simulator.engine.routes import STREET, Leg, Routes
from simulator.engine.visit import Visit
from simulator.scenario.workload import Workload

Process = Generator[Event, Any, None]
_SLACK_M = 1e-6


class _Claim(NamedTuple):
    """A leg that may be driven now."""

    seconds: float
    pushed: list[Crane]


class _Request(NamedTuple):
    crane: Crane
    leg: Leg
    visit: Visit
    granted: Event


class Traffic:
    """Under `operations: ideal`, cranes drive through each other, as in the static estimate."""

    def __init__(
        self,
        env: Environment,
        workload: Workload,
        cranes: list[Crane],
        routes: Routes,
        records: Records,
    ) -> None:
        self._env, self._routes, self._log = env, routes, records.drives.add
        # Where each crane expects to end its queue. Packed, so that compiled dispatch can read it.
        self.last_bay = array("q", [crane.bay for crane in cranes])
        self._interference = workload.scenario.operations != "ideal"
        lanes = workload.terminal.streets.lanes
        self._gap_m = [workload.scenario.cranes.safety_gap_m] * len(lanes)
        for bay in workload.terminal.bays:
            pitch_m = workload.terminal.blocks[bay.block].bay_pitch_m
            self._gap_m[bay.lane] = max(self._gap_m[bay.lane], pitch_m)
        self._in_lane: list[list[Crane]] = [[] for _ in lanes]  # by rising position
        self._waiting: list[list[_Request]] = [[] for _ in lanes]
        self._watched: set[Crane] = set()  # broken, and in somebody's way
        if self._interference:
            for crane in sorted(cranes, key=lambda crane: crane.at_m):
                self._in_lane[crane.lane].append(crane)
            for lane, track in enumerate(lanes):
                _park(self._in_lane[lane], self._gap_m[lane], track.length_m)

    def gap_m(self, lane: int) -> float:
        return self._gap_m[lane]

    def drive(self, crane: Crane, bay: int, visit: Visit) -> Process:
        """Bring the crane to the bay at the visit's cost. It stays engaged until `release`."""
        env = self._env
        legs = self._routes.crane_legs(crane.lane, crane.at_m, bay)
        for leg in legs:
            if leg.lane == STREET:
                metres = self._routes.streets.length_m(int(leg.start), int(leg.end))
                seconds = metres * crane.s_per_m
                self._log(env.now, env.now + seconds, crane.index, *leg, False)
                _charge(visit, crane, metres)
                yield env.timeout(seconds)
                continue
            claim = self._claim(crane, leg, visit)
            if claim is None:
                granted = env.event()
                self._waiting[leg.lane].append(_Request(crane, leg, visit, granted))
                claim = yield granted
            crane.bay = bay
            if claim.seconds:
                yield env.timeout(claim.seconds)
            crane.low_m = crane.high_m = crane.at_m
            for other in claim.pushed:
                other.low_m = other.high_m = other.at_m
                other.engaged = False
            if leg is not legs[-1]:
                if self._interference:
                    self._in_lane[leg.lane].remove(crane)
                crane.lane, crane.engaged = STREET, False
            if self._waiting[leg.lane]:
                self._retry(leg.lane)

    def release(self, crane: Crane) -> None:
        crane.engaged = False
        if self._waiting[crane.lane]:
            self._retry(crane.lane)

    def waits(self) -> list[str]:
        return [
            f"crane {request.crane.id} waits for its lane, which "
            f"{', '.join(other.id for other in self._in_lane[lane] if other.engaged)} hold"
            for lane, requests in enumerate(self._waiting)
            for request in requests
        ]

    def _retry(self, lane: int) -> None:
        still_waiting = []
        for request in self._waiting[lane]:
            claim = self._claim(request.crane, request.leg, request.visit)
            if claim is None:
                still_waiting.append(request)
            else:
                request.granted.succeed(claim)
        self._waiting[lane] = still_waiting

    def _claim(self, crane: Crane, leg: Leg, visit: Visit) -> _Claim | None:
        """Start the crane and those in its way on their drives, if all of them can move."""
        if crane.engaged:
            return None
        lane, to_m = leg.lane, leg.end
        entering = crane.lane == STREET
        from_m = leg.start if entering else crane.at_m
        low_m, high_m = (from_m, to_m) if from_m < to_m else (to_m, from_m)
        pushes: list[tuple[Crane, float]] = []
        if self._interference:
            cranes = self._in_lane[lane]
            if entering:
                # A crane right on the junction goes to the side that this one does not need.
                edge_m = from_m + (_SLACK_M if to_m >= from_m else -_SLACK_M)
                below = above = sum(other.at_m < edge_m for other in cranes)
            else:
                below = cranes.index(crane)
                above = below + 1
            if above < len(cranes) and not self._make_room(cranes[above:], high_m, 1, pushes):
                return None
            if below and not self._make_room(cranes[below - 1 :: -1], low_m, -1, pushes):
                return None
            if entering:
                cranes.insert(below, crane)

        now_s, s_per_m, clear_m = self._env.now, crane.s_per_m, 0.0
        if pushes:
            s_per_m = max(s_per_m, *(other.s_per_m for other, _ in pushes))
            nearest_m = min(abs(other.at_m - from_m) for other, _ in pushes)
            clear_m = max(0.0, self._gap_m[lane] - nearest_m) if entering else 0.0
            for other, other_to_m in pushes:
                self._give_way(other, other_to_m, s_per_m, visit)
        metres = high_m - low_m
        seconds = (clear_m + metres) * s_per_m
        if seconds or entering:
            start_s = now_s + clear_m * s_per_m
            self._log(start_s, now_s + seconds, crane.index, lane, from_m, to_m, False)
            _charge(visit, crane, metres)
        crane.lane, crane.at_m, crane.engaged = lane, to_m, True
        crane.low_m, crane.high_m = low_m, high_m
        return _Claim(seconds, [other for other, _ in pushes])

    def _make_room(
        self, others: list[Crane], edge_m: float, side: int, pushes: list[tuple[Crane, float]]
    ) -> bool:
        """Find where the cranes on one side must go. They may overrun the end of the lane."""
        lane, now_s = others[0].lane, self._env.now
        for other in others:
            edge_m += side * self._gap_m[lane]
            if side * ((other.low_m if side > 0 else other.high_m) - edge_m) >= -_SLACK_M:
                break
            if other.engaged:
                return False
            if other.repairs and other.job is None and other.ready_s(now_s) > now_s:
                if other not in self._watched:
                    self._watched.add(other)
                    self._env.process(self._retry_after_repair(other))
                return False
            pushes.append((other, edge_m))
        return True

    def _retry_after_repair(self, crane: Crane) -> Process:
        lane = crane.lane
        yield self._env.timeout(crane.ready_s(self._env.now) - self._env.now)
        self._watched.remove(crane)
        self._retry(lane)

    def _give_way(self, crane: Crane, to_m: float, s_per_m: float, visit: Visit) -> None:
        now_s, metres = self._env.now, abs(to_m - crane.at_m)
        end_s = now_s + metres * s_per_m
        self._log(now_s, end_s, crane.index, crane.lane, crane.at_m, to_m, True)
        visit.give_way_kwh += _charge(visit, crane, metres)
        crane.low_m, crane.high_m = sorted((crane.at_m, to_m))
        crane.at_m, crane.engaged = to_m, True
        crane.bay = self._routes.nearest_bay(crane.lane, to_m)
        if crane.job is None and not crane.queue:
            self.last_bay[crane.index] = crane.bay


def _charge(visit: Visit, crane: Crane, metres: float) -> float:
    kwh = metres * crane.kwh_per_m
    visit.travel_kwh += kwh
    if crane.electric:
        visit.electric_kwh += kwh
    return kwh


def _park(cranes: list[Crane], gap_m: float, length_m: float) -> None:
    """Stand cranes that are listed too close side by side, within the lane if they fit."""
    edge_m = -gap_m
    for crane in cranes:
        edge_m = crane.at_m = max(crane.at_m, edge_m + gap_m)
    edge_m = length_m + gap_m
    for crane in reversed(cranes):
        edge_m = crane.low_m = crane.high_m = crane.at_m = min(crane.at_m, edge_m - gap_m)
