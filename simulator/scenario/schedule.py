"""The keys for ships: the schedule of their calls, and the quay that works them.

Every default is an assumption.
"""

from math import ceil
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from simulator import limits
from simulator.errors import quoted
from simulator.scenario.value_types import (
    DEFAULT_WEIGHT_T,
    Distribution,
    Drawn,
    File,
    GeneratedBills,
    Hour,
    Hours,
    LengthShares,
    NotNegative,
    Share,
    Speed,
    WeightRange,
)
from simulator.terminal.schema import Name, Section

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def _weekday(value: Any) -> str:
    text = str(value).strip().title()
    for day in WEEKDAYS:
        if len(text) >= 3 and day.startswith(text):
            return day
    raise ValueError(f"{quoted(value)} is no day of the week; write it like Mon or Monday")


class Service(Section):
    """A ship that calls every week."""

    name: Name
    weekday: Annotated[str, BeforeValidator(_weekday)]
    hour: Hour = 0.0
    discharge: int = Field(default=0, ge=0, le=limits.BOXES)
    load: int = Field(default=0, ge=0, le=limits.BOXES)
    berth: Name | None = None
    quay_cranes: int | None = Field(default=None, ge=1, le=limits.CRANES)


class CargoShares(Section):
    empty_share: Share = 0.0
    reefer_share: Share = 0.0  # this and the next are of the full boxes
    hazardous_share: Share = 0.0


class Imports(CargoShares):
    transshipment_share: Share = 0.0

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.transshipment_share + self.empty_share > 1:
            raise ValueError("transshipment_share and empty_share must not sum to more than 1")
        return self


class Exports(CargoShares):
    dwell_days: Drawn = Field(
        default_factory=lambda: Distribution(distribution="lognormal", mean=5.0, sigma=0.7)
    )
    cut_off_hours: Hours = 12.0
    ports: int = Field(default=3, ge=1, le=1000)  # of discharge, for each call


class Schedule(Section):
    file: File | None = None
    services: list[Service] | None = Field(default=None, min_length=1)
    volume: float = Field(default=1.0, gt=0, le=1000)
    late_hours: Drawn = Field(default_factory=lambda: Distribution(mean=0.0))
    lengths: LengthShares = Field(default_factory=lambda: {20: 1.0})
    weight_t: WeightRange = DEFAULT_WEIGHT_T  # of full boxes
    bills: GeneratedBills = Field(default_factory=GeneratedBills)
    imports: Imports = Field(default_factory=Imports)
    exports: Exports = Field(default_factory=Exports)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.services is None):
            raise ValueError("give either file or services")
        return self


class Quay(Section):
    cranes: int | None = Field(default=None, ge=1, le=limits.CRANES)  # else enough for every berth
    moves_per_hour: Speed = 28.0  # of a crane that never waits, handover included
    cycle_variation: float = Field(default=0.25, ge=0, le=3)  # a cycle's coefficient of variation
    moves_per_crane: Speed = 500.0
    most_per_call: int = Field(default=4, ge=1, le=limits.CRANES)
    look_ahead: int = Field(default=5, ge=1, le=1000)
    changeover_hours: Hours = 1.0
    kwh_per_move: NotNegative = 8.0

    def cranes_for(self, moves: int) -> int:
        """Those that a call asks for, unless its schedule says."""
        return min(max(ceil(moves / self.moves_per_crane), 1), self.most_per_call)
