"""A container, as the inputs describe it."""

from dataclasses import dataclass
from math import nan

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
    group: int = -1  # the same number for boxes of one group; -1 for a box that is alone

    @property
    def kind(self) -> int:
        return _KIND_INDEX[self.flow, self.length_ft, self.reefer]
