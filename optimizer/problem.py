"""One batch to place: all that a policy is allowed to see."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from optimizer.arrays import COUNTS, Arrays
from optimizer.equipment import STANDING_M, CraneType, DriveSurcharge, TruckType, drive_surcharge
from optimizer.errors import NoRoomError, OptimizerError
from optimizer.history import History
from optimizer.jit import Bools, Floats, Ints, ReadOnlyArrays, frozen
from optimizer.site import FLOW_OF_KIND, KINDS, Site
from optimizer.stacking.packing import pack


@dataclass(frozen=True, eq=False)
class Yard(ReadOnlyArrays):
    """The boxes in the yard, with those of earlier plans on top of them.

    The tables are [stack, tier - 1], valid below the stack's height; NaN and -1 mean unknown.
    In a simulation they change once the policy has returned: copy what you keep.
    """

    height: Ints  # a stack with an oversize box counts as full
    length_ft: Ints  # of each stack's boxes; 0 if it is empty
    segregation: Ints  # the hazard class in each stack, as a number; 0 if it has none
    weight_t: Floats
    dwell_start_s: Floats
    expected_departure_s: Floats
    group: Ints
    box: Ints  # the row in `Outlook.history`


@dataclass(frozen=True, eq=False)
class Jobs(ReadOnlyArrays):
    """The arriving boxes, in the order in which they are worked."""

    ids: tuple[str, ...]
    gate: Ints
    kind: Ints  # into `site.KINDS`
    segregation: Ints  # see `arrays.OVERSIZE`
    length_ft: Ints
    weight_t: Floats
    dwell_start_s: Floats
    expected_departure_s: Floats  # NaN without an estimate
    recorded_stack: Ints  # from `finalPosition`; -1 without one
    group: Ints  # the same number for the boxes of one group; -1 for a box that is alone
    box: Ints  # the row in `Outlook.history`
    bill: tuple[str, ...]  # this and the next three are empty where unknown
    consignee: tuple[str, ...]
    call: tuple[str, ...]
    pod: tuple[str, ...]
    attributes: Mapping[str, tuple[str, ...]]  # by the column's name in the file

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, jobs: Ints) -> "Jobs":
        def some(column: Any) -> Any:
            if isinstance(column, Mapping):
                return {name: some(texts) for name, texts in column.items()}
            return tuple(column[job] for job in jobs) if isinstance(column, tuple) else column[jobs]

        return Jobs(**{name: some(column) for name, column in vars(self).items()})


@dataclass(frozen=True, eq=False)
class Cranes(ReadOnlyArrays):
    """Where each crane stands, and its figures."""

    bay: Ints
    types: tuple[CraneType, ...]
    # By bay: the crane whose stretch it is, or -1. None unless cranes keep to stretches.
    of_bay: Ints | None = None
    # These two are known in a simulation only.
    idle_s: Floats | None = None  # by crane, since its last job; 0 if it is at work
    arriving: Ints | None = None  # by bay: boxes of earlier plans that are on their way


@dataclass(frozen=True)
class Dwell:
    """How long boxes stay. `shape` is gamma's shape, or the sigma of lognormal's logarithm."""

    distribution: str  # exponential, gamma, lognormal or constant
    mean_s: float
    shape: float = 1.0


@dataclass(frozen=True)
class Outlook:
    """What a terminal knows of its own traffic and ways of working."""

    now_s: float = 0.0
    dwell: Dwell | None = None
    estimate_error: float | None = None  # sigma of log(estimated dwell / true dwell)
    any_of_group: tuple[bool, bool] = (False, False)  # by flow: any box of a group meets a request
    history: History | None = None  # the boxes of this run so far
    earlier: History | None = None  # boxes from before the run, if the user gave their records
    window_s: float = 0.0  # the length of an appointment's window; 0 if no truck books
    notice_s: float = 0.0  # how long before it comes a truck books
    has_quay: bool = False  # whether quay cranes wait for the yard trucks

    def at(self, now_s: float, history: History) -> "Outlook":
        """As `dataclasses.replace`, which is too slow to call for every reshuffle."""
        later = object.__new__(Outlook)
        vars(later).update(vars(self), now_s=now_s, history=history)
        return later

    @property
    def known_history(self) -> History:
        """`history`, for a policy that cannot do without it."""
        if self.history is None:
            raise OptimizerError("the problem has no history of its boxes")
        return self.history


_IS_EMPTY = np.array([kind.cargo == "empty" for kind in KINDS])


def interchangeable_kinds(site: Site, any_of_group: tuple[bool, bool]) -> Bools:
    """Empties in blocks of their own always are."""
    by_flow = np.array(any_of_group)[FLOW_OF_KIND]
    return np.asarray(by_flow | (_IS_EMPTY & site.bay_holds_empties.any()))


@dataclass(frozen=True, eq=False)
class Problem:
    """A batch, and the terminal as it stands when the batch is planned.

    A *plan* is one stack index for each job. Tiers follow from the order of the jobs.
    """

    site: Site
    yard: Yard
    jobs: Jobs
    cranes: Cranes
    trucks: tuple[TruckType, ...] = (TruckType(),)
    count: str = "pairs"
    keep_free: bool = False  # leave `tiers - 1` slots of each bay for reshuffles, while possible
    outlook: Outlook = field(default_factory=Outlook)

    def __post_init__(self) -> None:
        if self.count not in COUNTS:
            raise ValueError(f"count must be one of {', '.join(COUNTS)}, not {self.count!r}")

    @property
    def interchangeable(self) -> Bools:
        """By kind: whether any box of a group meets a request."""
        return interchangeable_kinds(self.site, self.outlook.any_of_group)

    @property
    def truck_kwh_per_m(self) -> float:
        """The fleet's mean, since a plan does not say which truck takes a box."""
        return sum(truck.kwh_per_m for truck in self.trucks) / len(self.trucks)

    def drive_m(self, from_bays: Any, to_bays: Any) -> Floats:
        """`arrays.crane_m` for numpy indices: `Site.crane_m` with the surcharge of a drive."""
        metres, line = self.site.crane_m(from_bays, to_bays), self.site.bay_line
        start_m, lane_change_m = self.arrays.start_m, self.arrays.lane_change_m
        turns = line[np.asarray(from_bays)] != line[np.asarray(to_bays)]
        drive_m: Floats = metres + start_m * (metres > STANDING_M) + lane_change_m * turns
        return drive_m

    @property
    def arrays(self) -> Arrays:
        return self._packed[0]

    @property
    def packed_plan(self) -> Ints:
        """A plan that fits whatever it costs; -1 for the jobs that have no room."""
        return self._packed[1]

    def check_room(self) -> None:
        """Refuse a batch that does not fit, and say which kinds of box are too many."""
        if self.packed_plan.min(initial=0) >= 0:
            return
        left_over, causes = self.jobs.kind[self.packed_plan < 0], []
        for kind in np.unique(left_over):
            flow, length_ft, reefer, cargo = KINDS[kind]
            boxes = np.count_nonzero(self.jobs.kind == kind)
            room = boxes - np.count_nonzero(left_over == kind)
            what, where = ("reefer", "free reefer plugs") if reefer else ("dry", "free slots")
            what = what if cargo == "general" else f"{cargo} {what}"
            causes.append(f"{boxes} {what} {flow} boxes of {length_ft} ft, but {where} for {room}")
        raise NoRoomError(f"the batch does not fit the yard: {'; '.join(causes)}")

    @cached_property
    def _packed(self) -> tuple[Arrays, Ints]:
        site, jobs = self.site, self.jobs
        figures, surcharge = _fleet_figures(self.cranes.types)
        arrays = Arrays(
            stack_bay=site.stack_bay,
            stack_row=site.stack_row,
            bay_first_stack=site.bay_first_stack,
            bay_tiers=site.bay_tiers,
            bay_aligned=site.bay_aligned,
            bay_overlaps=site.bay_overlaps,
            bay_lane_m=site.bay_lane_m,
            bay_edge=site.bay_edge,
            bay_ends=site.bay_ends,
            bay_end_m=site.bay_end_m,
            bay_junction_m=site.bay_junction_m,
            bay_line=site.bay_line,
            start_m=surcharge.start_m,
            lane_change_m=surcharge.lane_change_m,
            accepts=site.accepts,
            truck_m=site.truck_m,
            gate_kwh_per_m=frozen(~site.gate_by_road * self.truck_kwh_per_m, np.float64),
            height=self.yard.height,
            length_ft=self.yard.length_ft,
            segregation=self.yard.segregation,
            job_gate=jobs.gate,
            job_weight_t=jobs.weight_t,
            job_length_ft=jobs.length_ft,
            job_kind=jobs.kind,
            job_segregation=jobs.segregation,
            crane_bay=self.cranes.bay,
            crane_figures=figures,
            count_rule=COUNTS.index(self.count),
            bay_room=frozen(np.zeros(site.n_bays), np.int64),
            one_length_per_bay=False,
        )
        plan, room, one_length = pack(arrays, bool(self.keep_free), self.outlook.has_quay)
        arrays = arrays._replace(bay_room=frozen(room, np.int64), one_length_per_bay=one_length)
        return arrays, frozen(plan, np.int64)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in self.__dict__.items() if name != "_packed"}


@lru_cache(maxsize=8)  # a simulation asks for the same fleet with every batch
def _fleet_figures(cranes: tuple[CraneType, ...]) -> tuple[Floats, DriveSurcharge]:
    return frozen([crane.figures for crane in cranes], np.float64), drive_surcharge(cranes)
