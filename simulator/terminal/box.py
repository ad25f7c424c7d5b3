"""A container, as the inputs describe it and as a policy sees it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import nan
from operator import attrgetter

import numpy as np

from optimizer.arrays import OVERSIZE
from optimizer.problem import Jobs
from optimizer.site import KINDS

_KIND_INDEX = {tuple(kind): index for index, kind in enumerate(KINDS)}
_UNKNOWN_CLASS = 100


@dataclass(slots=True)
class Box:
    """Times are seconds into the run, NaN if unknown. Simulations share boxes, and only read them.

    `stack` and `tier` are where a box of the initial yard stands, or a job's `finalPosition`.
    """

    id: str
    weight_t: float
    flow: str = "import"
    length_ft: int = 20
    reefer: bool = False
    gate: int = -1  # where a job enters
    exit_gate: int = -1  # -1: a road gate for an import, a berth for an export
    stack: int = -1
    tier: int = 0
    dwell_start_s: float = nan
    expected_departure_s: float = nan
    departure_s: float = nan  # NaN: it stays
    bill: str = ""  # of lading
    consignee: str = ""
    call: str = ""  # the vessel visit that an export leaves with
    pod: str = ""  # port of discharge
    attributes: tuple[str, ...] = ()  # the values of the columns in `tables.attributes`
    hazardous: str = ""  # its IMDG class, such as "5.1"; "yes" if the class is not known
    oversize: bool = False  # out of gauge
    empty: bool = False
    is_unknown: bool = False  # no record shows it, but it must stand beneath a recorded box
    arrival_s: float = nan  # when its truck comes, if that is after its batch's release
    number: int = -1  # its place among a simulation's boxes
    row: int = -1  # in that simulation's history, which is by order of arrival
    group: int = -1  # the same number for boxes of one group; -1 for a box that is alone

    @property
    def kind(self) -> int:
        cargo = "hazardous" if self.hazardous else "empty" if self.empty else "general"
        return _KIND_INDEX[self.flow, self.length_ft, self.reefer and not self.empty, cargo]

    @property
    def teu(self) -> int:
        """The 20-ft slots that it takes."""
        return 1 if self.length_ft == 20 else 2

    @property
    def needs(self) -> tuple[int, int]:
        """Boxes that have the same can use the same slots."""
        return self.kind, self.segregation

    @property
    def segregation(self) -> int:
        """As `Jobs.segregation`. Each division is a class, and so is an unknown one."""
        if self.oversize or not self.hazardous:
            return OVERSIZE * self.oversize
        return _UNKNOWN_CLASS if self.hazardous == "yes" else round(10 * float(self.hazardous))


_fields = attrgetter(*Box.__dataclass_fields__)


def copies(boxes: Iterable[Box]) -> list[Box]:
    return [Box(*_fields(box)) for box in boxes]


def as_jobs(boxes: Sequence[Box], attributes: Sequence[str] = ()) -> Jobs:
    """The boxes without their true departures. `attributes` names their attributes."""
    return Jobs(
        ids=tuple(box.id for box in boxes),
        gate=np.array([box.gate for box in boxes]),
        kind=np.array([box.kind for box in boxes]),
        segregation=np.array([box.segregation for box in boxes]),
        length_ft=np.array([box.length_ft for box in boxes]),
        weight_t=np.array([box.weight_t for box in boxes]),
        dwell_start_s=np.array([box.dwell_start_s for box in boxes]),
        expected_departure_s=np.array([box.expected_departure_s for box in boxes]),
        recorded_stack=np.array([box.stack for box in boxes]),
        group=np.array([box.group for box in boxes]),
        box=np.array([box.row for box in boxes]),
        bill=tuple(box.bill for box in boxes),
        consignee=tuple(box.consignee for box in boxes),
        call=tuple(box.call for box in boxes),
        pod=tuple(box.pod for box in boxes),
        attributes={
            name: tuple(box.attributes[column] if box.attributes else "" for box in boxes)
            for column, name in enumerate(attributes)
        },
    )
