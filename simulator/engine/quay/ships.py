"""A ship's call, and a quay crane's work on it."""

from collections.abc import Callable, Generator
from functools import partial
from math import isnan, nan
from typing import Any

import numpy as np
from simpy import Event

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.engine.clock import Clock, Process, Wait
from simulator.engine.control.handout import Handout
from simulator.engine.control.stacking import Planner
from simulator.engine.control.view import CallView
from simulator.engine.demand.pickups import Pickups
from simulator.engine.logs import Logs
from simulator.engine.quay.berths import Berths, Duty, Stay
from simulator.engine.quay.cargo import Discharge, Loading
from simulator.engine.trucks.handover import Handover
from simulator.engine.trucks.journeys import Journeys
from simulator.engine.work import Visit
from simulator.scenario.random_streams import stream
from simulator.scenario.truck_hours import TruckHours
from simulator.scenario.workload import Workload
from simulator.terminal.box import Box

_PLANNED_AHEAD = 2  # boxes to discharge, for each quay crane


class Ships:
    def __init__(
        self,
        env: Clock,
        workload: Workload,
        visits: list[Visit],
        planner: Planner,
        journeys: Journeys,
        pickups: Pickups,
        handout: Handout,
        foresee: Callable[[Box, float], None],
        logs: Logs,
    ) -> None:
        self._env, self._workload, self._visits, self._logs = env, workload, visits, logs
        self._planner, self._journeys, self._pickups = planner, journeys, pickups
        self._handout, self._foresee = handout, foresee
        self._quay = quay = workload.quay
        self._berths = Berths(workload.terminal.gates_of_kind("berth"), quay.cranes or 0)
        self._stays = [
            Stay(n, call, env.event(), env.event()) for n, call in enumerate(workload.calls)
        ]
        self._discharges: dict[Stay, Discharge] = {}  # of the ships that are being worked
        self._duties: list[Duty] = []
        self._dwell_s = {
            box.number: dwell_s
            for call in workload.calls
            for box, dwell_s in zip(call.discharge, call.dwell_s, strict=True)
        }
        profile = workload.scenario.departures.profile
        self._truck_hours = [
            TruckHours(profile, workload.week_second, gate.open_hours) for gate in workload.gates
        ]
        self._cycle_s = _cycles_s(workload, len(visits))
        for stay in self._stays:
            env.start(self._call(stay))

    def calls(self) -> list[CallView]:
        return [
            CallView(
                call.name,
                call.planned_s,
                call.arrival_s <= self._env.now,
                stay.berth,
                len(call.discharge) - stay.discharged,
                len(call.load) - stay.loaded,
                call.cranes_wanted,
            )
            for stay in self._stays
            if isnan(stay.end_s) and (call := stay.call)
        ]

    def in_port(self) -> list[Event]:
        """For each ship that came before now and has not left, the event of its leaving."""
        came = (stay for stay in self._stays if stay.call.arrival_s < self._env.now)
        return [stay.finished for stay in came if isnan(stay.end_s)]

    def log_so_far(self, logs: Logs, before_s: float) -> None:
        """The calls that arrived before then, and the quay cranes' duties."""
        for duty in self._duties:
            logs.quay_duty.add(logs.quay_duty.pack(duty.call, duty.crane, duty.start_s, duty.end_s))
        log = logs.calls
        for stay in self._stays:
            if stay.call.arrival_s < before_s:
                counts = stay.call.cranes_wanted, stay.discharged, stay.loaded, stay.missed
                times_s = stay.call.arrival_s, stay.berthed_s, stay.start_s, stay.end_s
                log.add(log.pack(stay.number, stay.berth, *counts, *times_s))

    def _call(self, stay: Stay) -> Process:
        env, call = self._env, stay.call
        yield max(0.0, call.arrival_s - env.now)
        yield self._berths.ask_for_berth(stay)
        stay.berthed_s = env.now
        self._discharges[stay] = Discharge([self._visits[box.number] for box in call.discharge])
        empty_trucks, full_trucks = Handover(env, stay.berth), Handover(env, stay.berth)
        boxes = [self._visits[box.number].box for box in call.load]
        loading = Loading(env, boxes, full_trucks, self._journeys, self._handout)
        work = partial(self._quay_crane, stay, empty_trucks, full_trucks, loading)
        self._berths.ask_for_cranes(stay, lambda crane: env.start(work(crane)))
        yield stay.finished
        stay.end_s, stay.missed = env.now, len(loading.missed())
        for box in loading.missed():
            box.departure_s = nan
        del self._discharges[stay]
        yield self._quay.changeover_hours * SECONDS_PER_HOUR
        self._berths.free_berth(stay.berth)

    def _quay_crane(
        self,
        stay: Stay,
        empty_trucks: Handover,
        full_trucks: Handover,
        loading: Loading,
        crane: int,
    ) -> Process:
        env, discharge, look_ahead = self._env, self._discharges[stay], self._quay.look_ahead
        self._duties.append(duty := Duty(stay.number, crane, env.now))
        stay.start_s = env.now if isnan(stay.start_s) else stay.start_s
        while discharge.aboard:
            if not discharge.planned:
                yield from self._plan_discharges()
            visit = discharge.take()
            has_room = visit.planned_stack >= 0
            if has_room:
                env.start(self._journeys.arrive(visit, empty_trucks))
            if not discharge.aboard:
                env.start(self._first_loads(stay, loading))
            yield from self._discharge(stay, crane, visit, empty_trucks if has_room else None)
        while True:
            loading.fetch(look_ahead * len(stay.cranes))
            if loading.claimed == loading.fetched:
                break
            yield from self._load(stay, crane, loading, full_trucks)
        duty.end_s = env.now
        self._berths.free_crane(stay, crane)
        if not stay.cranes:
            stay.finished.succeed()

    def _first_loads(self, stay: Stay, loading: Loading) -> Process:
        """They are fetched once the last box to discharge has asked for its truck."""
        yield 0.0
        loading.fetch(self._quay.look_ahead * len(stay.cranes))

    def _discharge(self, stay: Stay, crane: int, visit: Visit, trucks: Handover | None) -> Process:
        """A box without room in the yard is set down on the quay, and needs no truck now."""
        env, start_s = self._env, self._env.now
        handover_s, rest_s = self._split_cycle(stay, visit.box, inbound=True)
        yield rest_s
        wait_start_s, box, truck = env.now, visit.box, None
        if trucks:
            trip, truck = yield from trucks.next_truck()
            box = trip.order.visit.box
        wait_s = env.now - wait_start_s
        yield handover_s
        if truck:
            env.wake(truck)
        else:
            self._planner.hold(visit)
        stay.discharged += 1
        self._log(stay, crane, box, True, start_s, wait_start_s, wait_s)
        if not isnan(dwell_s := self._dwell_s[box.number]):
            hours = self._truck_hours[box.exit_gate]
            box.departure_s = max(env.now, float(hours.after(env.now, dwell_s)))
            self._foresee(box, box.departure_s)
            env.start(self._pickups.truck(box))

    def _load(self, stay: Stay, crane: int, loading: Loading, trucks: Handover) -> Process:
        env, start_s = self._env, self._env.now
        loading.claimed += 1
        trip, truck = yield from trucks.next_truck()
        loading.claimed, loading.fetched = loading.claimed - 1, loading.fetched - 1
        loading.fetch(self._quay.look_ahead * len(stay.cranes))
        wait_s = env.now - start_s
        handover_s, rest_s = self._split_cycle(stay, trip.order.named, inbound=False)
        yield handover_s
        env.wake(truck)
        yield rest_s
        stay.loaded += 1
        self._log(stay, crane, trip.order.visit.box, False, start_s, start_s, wait_s)

    def _plan_discharges(self) -> Generator[Wait, Any, None]:
        """For all ships at once, so that a larger terminal has larger batches and not more."""
        visits = []
        for stay, discharge in self._discharges.items():
            for visit in discharge.unplanned(_PLANNED_AHEAD * len(stay.cranes)):
                box, late_s = visit.box, self._env.now - visit.box.dwell_start_s
                box.gate, box.dwell_start_s = stay.berth, self._env.now
                if box.flow == "import":
                    box.expected_departure_s += late_s
                visits.append(visit)
        yield from self._planner.plan(visits, hold=False)

    def _split_cycle(self, stay: Stay, box: Box, inbound: bool) -> tuple[float, float]:
        """The handover, which is the berth's service time, and the rest of the cycle."""
        cycle_s = self._cycle_s(box.number, int(inbound))
        handover_s = min(cycle_s, self._workload.gates[stay.berth].service_s.mean)
        return handover_s, cycle_s - handover_s

    def _log(
        self, stay: Stay, crane: int, box: Box, inbound: bool, start_s: float, *wait_s: float
    ) -> None:
        log = self._logs.quay_moves
        log.add(log.pack(stay.number, crane, box.number, inbound, start_s, self._env.now, *wait_s))


def _cycles_s(workload: Workload, n_boxes: int) -> Callable[[int, int], float]:
    """Gamma times for each box, off a ship and onto one: the same under every policy."""
    quay, shape = workload.quay, (n_boxes, 2)
    mean_s, variance = SECONDS_PER_HOUR / quay.moves_per_hour, quay.cycle_variation**2
    rng = stream(workload.scenario.seed, workload.replication, "quay cranes")
    if variance < 1e-12:
        return np.broadcast_to(mean_s, shape).item
    return rng.gamma(1 / variance, mean_s * variance, shape).item
