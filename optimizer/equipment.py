"""The machines' figures, and the time and energy of a lift.

Defaults are Table 3 of Bütün, Mansouri and Wang, "Energy-Efficient Container Stacking in
Terminals: A Multi-Objective Optimization Framework".
"""

from collections.abc import Sequence
from dataclasses import dataclass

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
) = range(13)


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
    """A rubber-tyred gantry crane. `recovery` is the share of a lowered box's energy won back."""

    power_kw: float = 840.0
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
    recovery: float = 0.0

    @property
    def kwh_per_m(self) -> float:
        return self.power_kw / self.speed_m_per_h

    @property
    def idle_kw(self) -> float:
        return self.trolley_idle_kw + self.spreader_idle_kw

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
            ],
            np.float64,
        )

    def _slowdown(self, empty: float, loaded: float) -> float:
        # Two decimals, so that the defaults give the slopes of equations 4 and 5 exactly.
        return round((empty - loaded) / self.max_weight_t, 2)


@dataclass(frozen=True)
class Fuel:
    """From kWh at the machine to litres and CO2. The grid's factor is an assumption."""

    diesel_kwh_per_l: float = 10.7
    engine_efficiency: float = 0.25
    diesel_co2_kg_per_l: float = 2.68
    grid_co2_kg_per_kwh: float = 0.25

    def figures(self, kwh: float, electric_kwh: float = 0.0) -> dict[str, float]:
        """Litres and CO2 of `kwh`, of which `electric_kwh` came from the grid."""
        # Rounded, so that an all-electric terminal burns no litre in the twelfth decimal.
        diesel_kwh = max(0.0, round(kwh - electric_kwh, 7)) if electric_kwh else kwh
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
    return kwh, (reach_h + hoist_h + cross_h + lower_h + return_h) * SECONDS_PER_HOUR
