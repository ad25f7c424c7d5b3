"""The machines' figures, and the time and energy of a lift.

Defaults are Table 3 of Bütün, Mansouri and Wang, "Energy-Efficient Container Stacking in
Terminals: A Multi-Objective Optimization Framework". The figures that the paper does not have
default to none; `equipment_sets` has machines as operators report them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple

import numpy as np

from optimizer.jit import Floats, frozen, leaf

SECONDS_PER_HOUR = 3600.0
_KWH_PER_TONNE_METRE = 9.81 / 3600.0

# Columns of `CraneType.figures`.
(
    TRAVEL_KWH_PER_M,
    SPREADER_KW,
    SPREADER_IDLE_KW,
    TROLLEY_KW,
    TROLLEY_IDLE_KW,
    SPREADER_SPEED,
    SPREADER_SLOWDOWN,
    TROLLEY_SPEED,
    TROLLEY_SLOWDOWN,
    HOIST_HEIGHT_M,
    STACK_WIDTH_M,
    TIER_HEIGHT_M,
    RECOVERY,
    HOIST_KWH_PER_TONNE_METRE,
    SPREADER_T,
    ENGINE_KW,
    LINE_UP_S,
) = range(17)

STANDING_M = 1e-6  # a crane that moves less than this has not driven


@dataclass(frozen=True)
class TruckType:
    """A yard truck. The paper's trucks stop their engines while they wait."""

    power_kw: float = 181.0
    speed_m_per_h: float = 20_000.0
    idle_kw: float = 0.0
    electric: bool = False

    @property
    def kwh_per_m(self) -> float:
        return self.power_kw / self.speed_m_per_h


@dataclass(frozen=True)
class CraneType:
    """A rubber-tyred gantry crane (RTG). Powers are what the engine or the grid delivers."""

    power_kw: float = 840.0  # of the gantry's drive
    speed_m_per_h: float = 4200.0
    max_weight_t: float = 40.6
    trolley_kw: float = 37.0
    trolley_idle_kw: float = 2.59
    trolley_empty_m_per_h: float = 7800.0
    trolley_loaded_m_per_h: float = 4200.0
    spreader_kw: float = 315.0
    spreader_idle_kw: float = 22.05
    spreader_empty_m_per_h: float = 3120.0
    spreader_loaded_m_per_h: float = 1380.0
    hoist_height_m: float = 18.2
    stack_width_m: float = 2.738
    tier_height_m: float = 2.591
    electric: bool = False
    recovery: float = 0.0  # the share of a lowered load's energy that is won back
    hoist_efficiency: float | None = None  # if given, hoisting also takes m g h / this
    spreader_t: float = 0.0  # hoisted with every box, and on its own
    engine_kw: float = 0.0  # drawn all the while that the engine runs, on top of the work
    engine_stop_s: float | None = None  # of idling, after which the engine stops; None: never
    engine_start_s: float = 0.0  # before a stopped engine can work
    engine_start_kwh: float = 0.0
    line_up_s: float = 0.0  # in each lift
    start_stop_s: float = 0.0  # lost in each drive by speeding up and braking
    start_stop_kwh: float = 0.0  # lost in each drive by braking
    lane_change_s: float = 0.0  # to turn the wheels, and to turn them back

    @property
    def kwh_per_m(self) -> float:
        return (self.power_kw + self.engine_kw) / self.speed_m_per_h

    @property
    def idle_kw(self) -> float:
        return self.trolley_idle_kw + self.spreader_idle_kw + self.engine_kw

    @property
    def figures(self) -> Floats:
        """The row that `lift` reads."""
        return frozen(
            [
                self.kwh_per_m,
                self.spreader_kw,
                self.spreader_idle_kw,
                self.trolley_kw,
                self.trolley_idle_kw,
                self.spreader_empty_m_per_h,
                self._slowdown(self.spreader_empty_m_per_h, self.spreader_loaded_m_per_h),
                self.trolley_empty_m_per_h,
                self._slowdown(self.trolley_empty_m_per_h, self.trolley_loaded_m_per_h),
                self.hoist_height_m,
                self.stack_width_m,
                self.tier_height_m,
                self.recovery,
                _KWH_PER_TONNE_METRE / self.hoist_efficiency if self.hoist_efficiency else 0.0,
                self.spreader_t,
                self.engine_kw,
                self.line_up_s,
            ],
            np.float64,
        )

    def _slowdown(self, empty: float, loaded: float) -> float:
        # Two decimals, so that the defaults give the slopes of equations 4 and 5 exactly.
        return round((empty - loaded) / self.max_weight_t, 2)


class DriveSurcharge(NamedTuple):
    """What a drive costs beyond its length, as the metres of driving that would cost as much.

    In this form every search can go on pricing a drive as a distance.
    """

    start_m: float = 0.0  # for each drive
    lane_change_m: float = 0.0  # for a drive in which the wheels must be turned


def drive_surcharge(cranes: Sequence[CraneType]) -> DriveSurcharge:
    """In energy, for the mean crane of a fleet."""
    kwh_per_m = fmean(crane.kwh_per_m for crane in cranes)
    if not kwh_per_m:
        return DriveSurcharge()
    start_kwh = fmean(
        crane.start_stop_kwh + crane.engine_kw * crane.start_stop_s / SECONDS_PER_HOUR
        for crane in cranes
    )
    turn_kwh = fmean(crane.engine_kw * crane.lane_change_s / SECONDS_PER_HOUR for crane in cranes)
    return DriveSurcharge(start_kwh / kwh_per_m, turn_kwh / kwh_per_m)


@dataclass(frozen=True)
class Fuel:
    """From kWh at the machine to litres and CO2. The grid's factor is an assumption."""

    diesel_kwh_per_l: float = 10.7
    engine_efficiency: float = 0.25
    diesel_co2_kg_per_l: float = 2.68
    grid_co2_kg_per_kwh: float = 0.25
    crane_engine_efficiency: float | None = None  # None: as the trucks'

    def figures(
        self, kwh: float, electric_kwh: float = 0.0, crane_diesel_kwh: float = 0.0
    ) -> dict[str, float]:
        """Litres and CO2 of `kwh`, parts of which came from the grid and from cranes' engines."""
        # Rounded, so that an all-electric terminal burns no litre in the twelfth decimal.
        diesel_kwh = max(0.0, round(kwh - electric_kwh, 7)) if electric_kwh else kwh
        if self.crane_engine_efficiency and diesel_kwh:
            saved_share = 1 - self.engine_efficiency / self.crane_engine_efficiency
            diesel_kwh -= crane_diesel_kwh * saved_share
        litres = diesel_kwh / (self.diesel_kwh_per_l * self.engine_efficiency)
        co2_kg = litres * self.diesel_co2_kg_per_l + electric_kwh * self.grid_co2_kg_per_kwh
        return {"fuel_l": litres, "co2_kg": co2_kg}


def electric_share(trucks: Sequence[TruckType]) -> float:
    """Of the energy of a fleet whose trucks all drive equally far."""
    total = sum(truck.kwh_per_m for truck in trucks)
    return sum(truck.kwh_per_m for truck in trucks if truck.electric) / total if total else 0.0


@leaf
def lift(
    figures: Floats, weight_t: float, from_row: int, from_tier: int, to_row: int, to_tier: int
) -> tuple[float, float]:
    """The kWh and seconds of one lift. The truck lane is row 0, tier 1."""
    empty = figures[SPREADER_SPEED]
    loaded = empty - figures[SPREADER_SLOWDOWN] * weight_t
    trolley = figures[TROLLEY_SPEED] - figures[TROLLEY_SLOWDOWN] * weight_t
    hoist_m, tier_m = figures[HOIST_HEIGHT_M], figures[TIER_HEIGHT_M]
    up_m, down_m = hoist_m - from_tier * tier_m, hoist_m - to_tier * tier_m

    reach_h, hoist_h = up_m / empty, up_m / loaded
    cross_h = abs(to_row - from_row) * figures[STACK_WIDTH_M] / trolley
    lower_h, return_h = down_m / loaded, down_m / empty

    kwh = (
        figures[SPREADER_KW] * (hoist_h + return_h)
        + (figures[TROLLEY_KW] + figures[SPREADER_IDLE_KW]) * cross_h
        # Equation 8 lets the trolley idle for a full hoist from the ground, whatever the tier.
        + figures[TROLLEY_IDLE_KW] * (reach_h + hoist_h + lower_h + (hoist_m - tier_m) / empty)
        - figures[RECOVERY] * weight_t * down_m * _KWH_PER_TONNE_METRE
    )
    seconds = (reach_h + hoist_h + cross_h + lower_h + return_h) * SECONDS_PER_HOUR
    seconds += figures[LINE_UP_S]
    # The spreader goes down and up at both ends: with the box one way, and empty the other.
    spreader_t_m = figures[SPREADER_T] * (up_m + down_m)
    kwh += (
        figures[HOIST_KWH_PER_TONNE_METRE] * (weight_t * up_m + spreader_t_m)
        - figures[RECOVERY] * spreader_t_m * _KWH_PER_TONNE_METRE
        + figures[ENGINE_KW] * seconds / SECONDS_PER_HOUR
    )
    return kwh, seconds
