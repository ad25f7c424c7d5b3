"""The boxes of a berth schedule: what each ship brings, and what comes for it by road."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from math import inf, isnan, nan

import numpy as np

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Bools
from optimizer.plugins.solver import solve
from simulator import limits
from simulator.errors import Faults
from simulator.inputs.documents.document import Document
from simulator.inputs.records.calls import PlannedCall
from simulator.inputs.synthetic.departures import Departures
from simulator.inputs.synthetic.groups import add_bills
from simulator.inputs.tables.values import USUAL_TARE_T
from simulator.scenario.random_streams import Streams, choose, sample, weights
from simulator.scenario.schedule import CargoShares, Schedule
from simulator.scenario.truck_hours import SECONDS_PER_WEEK, TruckHours
from simulator.scenario.workload import (
    LONGEST_RUN_ON_S,
    SECONDS_PER_DAY,
    ArrivalBatch,
    Call,
    Workload,
)
from simulator.terminal.box import Box
from simulator.terminal.placing import unfit_kind

# Assumed: the IMDG classes' shares of hazardous boxes.
_CLASSES = {"3": 0.35, "9": 0.25, "8": 0.2, "2.1": 0.1, "6.1": 0.05, "5.1": 0.05}
_REDRAWS = 20  # of the dwells that would end after the cut-off
_DWELLS_AHEAD = 6  # few exports come for a call that is more mean dwells away


def horizon_s(spec: Schedule, end_s: float | None) -> float:
    """Calls until then send boxes into the run. Without an end, services call for one week."""
    ahead_s = _DWELLS_AHEAD * spec.exports.dwell_days.mean * SECONDS_PER_DAY
    ahead_s = max(SECONDS_PER_WEEK, ahead_s + spec.exports.cut_off_hours * SECONDS_PER_HOUR)
    return (
        SECONDS_PER_WEEK if end_s is None else end_s + min(ahead_s, limits.DAYS * SECONDS_PER_DAY)
    )


def check_schedule(
    spec: Schedule, calls: Sequence[PlannedCall], bare: Workload, most_t: float, document: Document
) -> None:
    """`bare` is the terminal with its machines, and no arrivals."""
    terminal, scenario, imports = bare.terminal, bare.scenario, spec.imports
    off = spec.volume * sum(call.discharge for call in calls)
    on = spec.volume * sum(call.load for call in calls)
    berths, roads = terminal.gates_of_kind("berth"), terminal.gates_of_kind("road")
    causes: list[str | None] = []
    if not off + on:
        causes.append("no call has a box to discharge or to load")
    if off + on > limits.BOXES:
        causes.append(f"{off + on:.0f} boxes are over the limit of {limits.BOXES}")
    if spec.weight_t[1] > most_t:
        causes.append(f"weight_t: {spec.weight_t[1]:g} t is over the cranes' limit of {most_t:g} t")
    if scenario.operations == "ideal":
        causes.append("`operations: ideal` works one job at a time, and so has no quay")
    if not berths:
        causes.append("ships need a gate of kind berth, and the layout has none")
    if not roads and (on or scenario.departures.dwell_days):
        causes.append("road trucks need a gate of kind road, and the layout has none")
    causes += [
        f"gate {terminal.gates[gate].name} is closed in all hours of departures.profile"
        for gate in roads
        if not _hours(bare, gate).ever_open
    ]
    passing, empties = imports.transshipment_share, spec.exports.empty_share
    for flow, gates, shares, full, empty in (
        (
            "import",
            berths,
            imports,
            off * (1 - passing - imports.empty_share),
            off * imports.empty_share,
        ),
        ("export", berths, imports, off * passing, 0.0),
        ("export", roads, spec.exports, on * (1 - empties), on * empties),
    ):
        cargoes = ([(False, "", True)] if empty > 0 else []) + [
            (reefer, hazard, False)
            for reefer, of_plug in ((False, 1 - shares.reefer_share), (True, shares.reefer_share))
            for hazard, of_class in (
                ("", 1 - shares.hazardous_share),
                ("3", shares.hazardous_share),
            )
            if full > 1e-9 and of_plug and of_class
        ]
        causes += [
            unfit_kind(
                terminal, Box("", 0.0, flow, feet, reefer, gate, hazardous=hazard, empty=empty)
            )
            for gate in gates
            for feet, of_length in spec.lengths.items()
            for reefer, hazard, empty in cargoes
            if of_length
        ]
    faults = Faults()
    for cause in dict.fromkeys(filter(None, causes)):
        faults.add(document.place("arrivals", "schedule"), cause)
    faults.check()


def with_calls(
    bare: Workload, spec: Schedule, planned: Sequence[PlannedCall], rng: Streams
) -> Workload:
    """The workload with its ships. Each call has its own random streams."""
    scenario, end_s = bare.scenario, bare.scenario.end_s or inf
    cargo = _Cargo(bare, spec, planned, rng)
    calls = [cargo.call(at) for at in range(len(planned))]
    cargo.add_run_on(calls)
    calls.sort(key=lambda call: call.arrival_s)

    imports = [
        ArrivalBatch(c.arrival_s, [b for b in c.discharge if b.flow == "import"]) for c in calls
    ]
    every_dwell_s = Departures(scenario, bare.week_second, rng).fill(bare.yard, imports)
    dwells_s = iter(every_dwell_s[len(bare.yard) :].tolist())
    for call in calls:
        call.dwell_s.extend(
            next(dwells_s) if box.flow == "import" else nan for box in call.discharge
        )

    by_road = sorted(cargo.by_road, key=lambda box: box.arrival_s)
    opening, left_over = _stacked(bare, [box for box in by_road if box.arrival_s < 0])
    window_s = 60 * (scenario.arrivals.batch_minutes if scenario.arrivals else 0.0) or 1e-6

    def batches(from_s: float, until_s: float) -> list[ArrivalBatch]:
        coming = (box for box in by_road if from_s <= box.arrival_s < until_s)
        windows = ([*boxes] for _, boxes in groupby(coming, lambda b: b.arrival_s // window_s))
        found = [ArrivalBatch(boxes[0].arrival_s, boxes) for boxes in windows]
        found += [
            ArrivalBatch(call.arrival_s, call.discharge)
            for call in calls
            if call.discharge and from_s <= call.arrival_s < until_s
        ]
        return sorted(found, key=lambda batch: batch.release_s)

    first = [ArrivalBatch(0.0, left_over)] if left_over else []
    return replace(
        bare,
        yard=bare.yard + opening,
        batches=first + batches(0.0, end_s),
        run_on_batches=batches(end_s, end_s + LONGEST_RUN_ON_S),
        calls=calls,
    )


class _Cargo:
    """Makes the calls' boxes, call by call: a transshipment takes a load of a later one."""

    def __init__(
        self, bare: Workload, spec: Schedule, planned: Sequence[PlannedCall], rng: Streams
    ) -> None:
        self._spec, self._planned, self._rng, self._quay = spec, planned, rng, bare.quay
        self._end_s = bare.scenario.end_s or inf
        self._berth = bare.terminal.gates_of_kind("berth")[0]
        self._roads = bare.terminal.gates_of_kind("road") or [-1]
        self._hours = {gate: _hours(bare, gate) for gate in self._roads}
        self._planned_s = np.array([call.planned_s for call in planned])
        self._loads: list[list[Box]] = [[] for _ in planned]
        self._wanted = np.array([round(spec.volume * call.load) for call in planned])
        self._made = 0
        self.by_road: list[Box] = []
        index = {call.name.casefold(): at for at, call in enumerate(planned)}
        for box in bare.yard:  # a yard file's exports are the first of their call's loads
            at = index.get(box.call.casefold())
            if at is not None and box.flow == "export" and isnan(box.departure_s):
                self._load(at, box)

    def call(self, at: int) -> Call:
        """With its discharge only if it arrives before the measured period ends."""
        spec, planned = self._spec, self._planned[at]
        rng = self._rng(f"call {planned.name}")
        arrival_s = planned.planned_s + float(sample(spec.late_hours, rng, 1)[0]) * SECONDS_PER_HOUR
        off, _, cranes, move_s = self._work(at)
        discharge = self._discharge(at, arrival_s) if arrival_s < self._end_s else []

        self._deliver(at)
        loads = self._loads[at]
        for box, port in zip(loads, rng.integers(spec.exports.ports, size=len(loads)), strict=True):
            box.pod = box.pod or f"PORT{port + 1}"
        loads.sort(key=lambda box: (box.pod, -box.weight_t))
        for turn, box in enumerate(loads, off):
            box.departure_s = arrival_s + turn * move_s
        loads = [box for box in loads if not box.arrival_s >= self._end_s + LONGEST_RUN_ON_S]
        return Call(
            planned.name, planned.planned_s, arrival_s, planned.berth, cranes, discharge, [], loads
        )

    def add_run_on(self, calls: list[Call]) -> None:
        """Give their discharge to the calls of the week after the measured period.

        Nothing in the period may depend on them. So a transshipment of theirs takes the place of
        an export that was to come by road after the period.
        """
        run_on = [
            at
            for at, call in enumerate(calls)
            if self._end_s <= call.arrival_s < self._end_s + LONGEST_RUN_ON_S
        ]
        if not run_on:
            return
        late_by_road = [[b for b in call.load if b.arrival_s >= self._end_s] for call in calls]
        self._wanted = np.array([len(boxes) for boxes in late_by_road])
        self._loads = [[] for _ in calls]
        for at in run_on:
            calls[at].discharge.extend(self._discharge(at, calls[at].arrival_s))
        replaced_by: dict[str, Box] = {}
        for exports, transshipments in zip(late_by_road, self._loads, strict=True):
            exports.sort(key=lambda box: box.id)  # as they were drawn, so of any port and weight
            for export, box in zip(exports, transshipments, strict=False):
                box.pod, box.departure_s = export.pod, export.departure_s
                replaced_by[export.id] = box
        for call in calls:
            call.load[:] = [
                replaced_by.get(box.id, box) if box.arrival_s >= self._end_s else box
                for box in call.load
            ]
        self.by_road = [box for box in self.by_road if box.id not in replaced_by]

    def _work(self, at: int) -> tuple[int, int, int, float]:
        """The boxes off and on, the quay cranes wanted, and a move's seconds if none waits."""
        quay, planned = self._quay, self._planned[at]
        off, on = (round(self._spec.volume * count) for count in (planned.discharge, planned.load))
        cranes = planned.quay_cranes or quay.cranes_for(off + on)
        move_s = SECONDS_PER_HOUR / quay.moves_per_hour / min(cranes, quay.cranes or cranes)
        return off, on, cranes, move_s

    def _discharge(self, at: int, arrival_s: float) -> list[Box]:
        count, on, _, move_s = self._work(at)
        spec, name = self._spec, self._planned[at].name
        rng = self._rng(f"discharge {name}")
        draws = rng.random(count)
        boxes = self._boxes("import", spec.imports, draws < spec.imports.empty_share, rng)
        roads = rng.choice(self._roads, count).tolist()
        passing = draws >= 1 - spec.imports.transshipment_share
        for box, road, passes in zip(boxes, roads, passing.tolist(), strict=True):
            box.gate = self._berth if self._planned[at].berth < 0 else self._planned[at].berth
            box.flow, box.exit_gate = ("export", -1) if passes else ("import", road)
            box.dwell_start_s = arrival_s
        full = ArrivalBatch(0.0, [box for box in boxes if not box.empty])
        add_bills([full], spec.bills, lambda source: self._rng(f"{source} {name}"), f"{name}-BILL")

        # A connection is booked to leave time for this ship's work and the cut-off, if any can.
        from_s, stay_s = self._planned_s[at], (count + on) * move_s
        safe_s = from_s + stay_s + spec.exports.cut_off_hours * SECONDS_PER_HOUR
        onward = [box for box in boxes if box.flow == "export"]
        for earliest_s, latest_s in ((safe_s, safe_s + SECONDS_PER_WEEK), (from_s, inf)):
            room = self._wanted * (self._planned_s > earliest_s) * (self._planned_s <= latest_s)
            taken = rng.multivariate_hypergeometric(room, min(len(onward), room.sum()))
            for later in rng.permutation(np.repeat(np.arange(len(room)), taken)).tolist():
                self._load(later, onward.pop())
        return boxes

    def _deliver(self, at: int) -> None:
        """The call's other loads come by road."""
        exports, planned_s = self._spec.exports, self._planned_s[at]
        rng, count = self._rng(f"loads {self._planned[at].name}"), int(self._wanted[at])
        boxes = self._boxes("export", exports, rng.random(count) < exports.empty_share, rng)
        cut_off_s = planned_s - exports.cut_off_hours * SECONDS_PER_HOUR
        roads, times_s = rng.choice(self._roads, count), np.full(count, inf)
        for gate, hours in self._hours.items():
            for redraw in range(_REDRAWS + 1):
                late = (roads == gate) & (times_s > cut_off_s)
                dwells_s = sample(exports.dwell_days, rng, int(late.sum())) * SECONDS_PER_DAY
                times_s[late] = hours.after(planned_s, -dwells_s)
                if redraw == _REDRAWS:  # so they come in the last open hour
                    times_s[late] = hours.after(
                        cut_off_s, -SECONDS_PER_HOUR * rng.random(len(dwells_s))
                    )
        for box, gate, time_s in zip(boxes, roads.tolist(), times_s.tolist(), strict=True):
            box.gate, box.arrival_s, box.dwell_start_s = gate, time_s, time_s
            self._load(at, box)
        self.by_road += boxes

    def _load(self, at: int, box: Box) -> None:
        box.call, box.expected_departure_s = self._planned[at].name, self._planned[at].planned_s
        self._loads[at].append(box)
        self._wanted[at] = max(self._wanted[at] - 1, 0)

    def _boxes(
        self, flow: str, shares: CargoShares, empty: Bools, rng: np.random.Generator
    ) -> list[Box]:
        count, first = len(empty), self._made
        self._made += count
        classes = rng.choice([*_CLASSES], count, p=[*_CLASSES.values()])
        columns = zip(
            weights(self._spec.weight_t, rng, count),
            choose(self._spec.lengths, rng, count).tolist(),
            (rng.random(count) < shares.reefer_share).tolist(),
            np.where(rng.random(count) < shares.hazardous_share, classes, "").tolist(),
            empty.tolist(),
            strict=True,
        )
        return [
            Box(f"GENU{number:07d}", USUAL_TARE_T[feet], flow, feet, empty=True)
            if is_empty
            else Box(f"GENU{number:07d}", tonnes, flow, feet, reefer, hazardous=hazard)
            for number, (tonnes, feet, reefer, hazard, is_empty) in enumerate(columns, first)
        ]


def _hours(workload: Workload, gate: int) -> TruckHours:
    profile = workload.scenario.departures.profile
    return TruckHours(profile, workload.week_second, workload.gates[gate].open_hours)


def _stacked(bare: Workload, boxes: list[Box]) -> tuple[list[Box], list[Box]]:
    """Those that came before second 0, as `category` stacks them; and those that have no room."""
    placed = boxes
    while placed:
        first = replace(bare, batches=[ArrivalBatch(0.0, placed)]).first_problem()
        problem = replace(first, keep_free=True)
        if problem.packed_plan.min() >= 0:
            plan = solve(problem, "category")[0]
            for box, stack, tier in zip(placed, plan.stacks.tolist(), plan.tiers, strict=True):
                box.stack, box.tier, box.gate = stack, tier, -1
            break
        placed = [box for box, stack in zip(placed, problem.packed_plan, strict=True) if stack >= 0]
    return placed, [box for box in boxes if box.stack < 0]
