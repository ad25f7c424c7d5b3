"""A container, as the inputs describe it and as a policy sees it."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan

import numpy as np

from optimizer.problem import Jobs
from optimizer.site import KINDS

_KIND_INDEX = {kind: index for index, kind in enumerate(KINDS)}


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
    number: int = -1  # its row in a simulation's history
    group: int = -1  # the same number for boxes of one group; -1 for a box that is alone

    @property
    def kind(self) -> int:
        return _KIND_INDEX[self.flow, self.length_ft, self.reefer]


def as_jobs(boxes: Sequence[Box], attributes: Sequence[str] = ()) -> Jobs:
    """The boxes without their true departures. `attributes` names their attributes."""
    return Jobs(
        ids=tuple(box.id for box in boxes),
        gate=np.array([box.gate for box in boxes]),
        kind=np.array([box.kind for box in boxes]),
        length_ft=np.array([box.length_ft for box in boxes]),
        weight_t=np.array([box.weight_t for box in boxes]),
        dwell_start_s=np.array([box.dwell_start_s for box in boxes]),
        expected_departure_s=np.array([box.expected_departure_s for box in boxes]),
        recorded_stack=np.array([box.stack for box in boxes]),
        group=np.array([box.group for box in boxes]),
        box=np.array([box.number for box in boxes]),
        bill=tuple(box.bill for box in boxes),
        consignee=tuple(box.consignee for box in boxes),
        call=tuple(box.call for box in boxes),
        pod=tuple(box.pod for box in boxes),
        attributes={
            name: tuple(box.attributes[column] if box.attributes else "" for box in boxes)
            for column, name in enumerate(attributes)
        },
    )
