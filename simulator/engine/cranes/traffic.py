"""Cranes on the move: they cannot pass in a lane, keep a gap, and give way.

A crane claims a whole leg at once, with the room into which it pushes standing cranes, or
claims nothing and waits. One that waits can itself be pushed, so no cycle of waits can form.
"""

from collections.abc import Callable
from typing import NamedTuple

from simpy import Event

from optimizer.equipment import STANDING_M
from simulator.engine.clock import Clock, Process
from simulator.engine.cranes.crane import Crane
from simulator.engine.logs import Logs
from simulator.engine.routes import STREET, Leg, Routes
from simulator.engine.work import WorkOrder

_SLACK_M = 1e-6


# A leg that may be driven now: the seconds that it takes, and the cranes that give way.
_Claim = tuple[float, list[Crane]]


class _Request(NamedTuple):
    crane: Crane
    leg: Leg
    order: WorkOrder
    turn_s: float
    changes_lane: bool
    granted: Event


class Traffic:
    """Without `interference`, cranes drive through each other, as in the static estimate."""

    gave_way: Callable[[Crane], None]  # tells the dispatch rule, which is made once cranes stand

    def __init__(
        self,
        env: Clock,
        cranes: list[Crane],
        routes: Routes,
        interference: bool,
        logs: Logs,
    ) -> None:
        self._env, self._routes = env, routes
        self._log, self._row = logs.drives.add, logs.drives.pack
        self._start_m, self._gap_m = routes.surcharge.start_m, routes.gap_m
        self._interference = interference
        lanes = routes.streets.lanes
        self._in_lane: list[list[Crane]] = [[] for _ in lanes]  # by rising position
        self._waiting: list[list[_Request]] = [[] for _ in lanes]
        self._watched: set[Crane] = set()  # broken, and in somebody's way
        if interference:
            for crane in sorted(cranes, key=lambda crane: crane.at_m):
                self._in_lane[crane.lane].append(crane)
            for lane, track in enumerate(lanes):
                _park(self._in_lane[lane], self._gap_m[lane], track.length_m)

    def drive(self, crane: Crane, bay: int, order: WorkOrder) -> Process:
        """Bring the crane to the bay at the order's cost. It stays engaged until `release`."""
        env, routes = self._env, self._routes
        legs = routes.crane_legs(crane.lane, crane.at_m, bay)
        last = legs[-1]
        turns = routes.line[crane.bay] != routes.line[bay]
        if turns:
            _charge(order, crane, routes.surcharge.lane_change_m)
        crane.under_way = False
        for leg in legs:
            # The wheels are turned on leaving the first lane, and again on entering the last.
            turn_s, lane = 0.0, leg[0]
            if turns and leg is not legs[0]:
                turn_s = crane.type.lane_change_s / 2 * ((leg is legs[1]) + (leg is last))
            if lane == STREET:
                metres = routes.streets.length_m(int(leg[1]), int(leg[2]))
                lead_s = turn_s + self._start(crane, metres, order)
                start_s, seconds = env.now + lead_s, metres * crane.s_per_m
                end_s = start_s + seconds
                self._log(self._row(start_s, end_s, crane.index, STREET, 0, 0, *leg[1:], lead_s))
                _charge(order, crane, metres)
                crane.engine.work(start_s - lead_s, end_s)
                yield lead_s + seconds
                continue
            changes_lane = turns and leg is last
            claim = self._claim(crane, leg, order, turn_s, changes_lane)
            if claim is None:
                granted = env.event()
                request = _Request(crane, leg, order, turn_s, changes_lane, granted)
                self._waiting[lane].append(request)
                claim = yield granted
            crane.bay = bay
            seconds, pushed = claim
            if seconds:
                yield seconds
            crane.low_m = crane.high_m = crane.at_m
            for other in pushed:
                other.low_m = other.high_m = other.at_m
                other.engaged = False
            if leg is not last:
                if self._interference:
                    self._in_lane[lane].remove(crane)
                crane.lane, crane.engaged = STREET, False
            if self._waiting[lane]:
                self._retry(lane)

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
            claim = self._claim(*request[:-1])
            if claim is None:
                still_waiting.append(request)
            else:
                request.granted.succeed(claim)
        self._waiting[lane] = still_waiting

    def _claim(
        self, crane: Crane, leg: Leg, order: WorkOrder, turn_s: float, changes_lane: bool
    ) -> _Claim | None:
        """Start the crane and those in its way on their drives, if all of them can move."""
        if crane.engaged:
            return None
        lane, entry_m, to_m = leg
        entering = crane.lane == STREET
        from_m = entry_m if entering else crane.at_m
        low_m, high_m = (from_m, to_m) if from_m < to_m else (to_m, from_m)
        pushes: list[tuple[Crane, float]] = []
        cranes = self._in_lane[lane]
        if self._interference and (entering or len(cranes) > 1):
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

        metres = high_m - low_m
        now_s, pushed = self._env.now, [other for other, _ in pushes] if pushes else []
        engines_s = crane.engine.delay_s(now_s)  # all wait until every engine runs
        for other in pushed:
            engines_s = max(engines_s, other.engine.delay_s(now_s))
        if engines_s:
            crane.engine.work(now_s + engines_s, now_s + engines_s)
        lead_s = turn_s + self._start(crane, metres, order)
        start_s, s_per_m, clear_m = now_s + engines_s + lead_s, crane.s_per_m, 0.0
        if pushes:
            s_per_m = max(s_per_m, *[other.s_per_m for other in pushed])
            if entering:
                nearest_m = min([abs(other.at_m - from_m) for other in pushed])
                clear_m = max(0.0, self._gap_m[lane] - nearest_m)
            for other, other_to_m in pushes:
                self._give_way(other, other_to_m, s_per_m, start_s, lead_s, order)
        seconds = (clear_m + metres) * s_per_m
        if seconds or entering:
            from_s, to_s = start_s + clear_m * s_per_m, start_s + seconds
            row = self._row(from_s, to_s, crane.index, lane, 0, changes_lane, from_m, to_m, lead_s)
            self._log(row)
            _charge(order, crane, metres)
            crane.engine.work(from_s - lead_s, to_s)
        crane.lane, crane.at_m, crane.engaged = lane, to_m, True
        crane.low_m, crane.high_m = low_m, high_m
        return engines_s + lead_s + seconds, pushed

    def _start(self, crane: Crane, metres: float, order: WorkOrder) -> float:
        """Charge a drive's start and stop on its first leg that moves; returns their seconds."""
        if crane.under_way or metres <= STANDING_M:
            return 0.0
        crane.under_way = True
        if self._start_m:
            _charge(order, crane, self._start_m)
        return crane.type.start_stop_s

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
            if other.repairs and other.task is None and other.ready_s() > now_s:
                if other not in self._watched:
                    self._watched.add(other)
                    self._env.start(self._retry_after_repair(other))
                return False
            pushes.append((other, edge_m))
        return True

    def _retry_after_repair(self, crane: Crane) -> Process:
        lane = crane.lane
        yield crane.ready_s() - self._env.now
        self._watched.remove(crane)
        self._retry(lane)

    def _give_way(
        self,
        crane: Crane,
        to_m: float,
        s_per_m: float,
        start_s: float,
        lead_s: float,
        order: WorkOrder,
    ) -> None:
        metres = abs(to_m - crane.at_m)
        end_s, lead_s = start_s + metres * s_per_m, min(lead_s, crane.type.start_stop_s)
        crane.engine.work(start_s - lead_s, end_s)
        row = self._row(start_s, end_s, crane.index, crane.lane, 1, 0, crane.at_m, to_m, lead_s)
        self._log(row)
        order.give_way_kwh += _charge(order, crane, metres + self._start_m)
        crane.low_m, crane.high_m = sorted((crane.at_m, to_m))
        crane.at_m, crane.engaged = to_m, True
        crane.bay = self._routes.nearest_bay(crane.lane, to_m)
        self.gave_way(crane)


def _charge(order: WorkOrder, crane: Crane, metres: float) -> float:
    kwh = metres * crane.kwh_per_m
    order.travel_kwh += kwh
    if crane.electric:
        order.electric_kwh += kwh
    return kwh


def _park(cranes: list[Crane], gap_m: float, length_m: float) -> None:
    """Stand cranes that are listed too close side by side, within the lane if they fit."""
    edge_m = -gap_m
    for crane in cranes:
        edge_m = crane.at_m = max(crane.at_m, edge_m + gap_m)
    edge_m = length_m + gap_m
    for crane in reversed(cranes):
        edge_m = crane.low_m = crane.high_m = crane.at_m = min(crane.at_m, edge_m - gap_m)
