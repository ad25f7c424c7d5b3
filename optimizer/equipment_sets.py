"""The named sets of machines that a scenario's `equipment` chooses from.

Each constant has its source, its derivation, or the word "assumed". "The tender" is the technical
specification of tender EU/02/RTG/ZZ/2011, for two RTGs. Hoist and trolley speeds stay those of
the paper's Table 3, which are a real machine's.
"""

from dataclasses import replace
from typing import NamedTuple

from optimizer.equipment import CraneType, Fuel, TruckType


class EquipmentSet(NamedTuple):
    crane: CraneType
    truck: TruckType
    fuel: Fuel


_DIESEL_CRANE = CraneType(
    speed_m_per_h=7800.0,  # the tender: 130 m a minute with an empty spreader
    # 150 t at a rolling resistance of 3% is 0.012 kWh a metre; 0.015 after the drive's losses.
    power_kw=117.0,
    # The hoist is priced by mass and height, and not by a motor's rating.
    spreader_kw=0.0,
    spreader_idle_kw=0.0,
    hoist_efficiency=0.85,  # assumed: motor, gears and ropes
    spreader_t=10.0,  # assumed: with its headblock
    trolley_kw=15.0,  # 50 t at a rolling resistance of 1.5% and 100 m a minute, with losses
    trolley_idle_kw=0.0,
    # Pelindo III reports 21 L an hour at 10 boxes an hour, which is 56 kW at the default engine
    # efficiency. Ten lifts and their drives take about 26 kW of that.
    engine_kw=30.0,
    engine_stop_s=900.0,  # assumed
    engine_start_s=30.0,  # assumed
    engine_start_kwh=30.0 / 60,  # assumed: a minute's idling
    # One terminal's log has lifts in one bay a median 120 s apart; the movements take about 85 s.
    line_up_s=35.0,
    start_stop_s=10.0,  # assumed: 0.2 m/s² to full speed and back loses this much time
    start_stop_kwh=0.1,  # the kinetic energy of 150 t at full speed
    lane_change_s=120.0,  # the tender: 60 s to turn the wheels, twice
)

# With a battery or a cable, no large engine runs at full speed for nothing, and a lowered load
# feeds energy back.
_HYBRID_CRANE = replace(
    _DIESEL_CRANE,
    engine_kw=8.0,  # assumed: cabin, lights, cooling and controls
    engine_start_kwh=8.0 / 60,  # as for diesel: a minute's idling, and 30 s until all is ready
    recovery=0.65,  # assumed: 85% through the hoist, and about 75% into a battery and out again
)
_ELECTRIC_CRANE = replace(_HYBRID_CRANE, electric=True)

_TERMINAL_TRACTOR = TruckType(
    # 35 t at a rolling resistance of 1.5% and 20 km/h is 29 kW; 45 with stops and losses.
    power_kw=45.0,
    idle_kw=7.0,  # assumed: 2.6 L an hour
)

# Assumed: a hybrid's small engine charges its battery at its best working point.
_HYBRID_FUEL = Fuel(crane_engine_efficiency=0.36)

EQUIPMENT_SETS = {
    "paper": EquipmentSet(CraneType(), TruckType(), Fuel()),
    "diesel": EquipmentSet(_DIESEL_CRANE, _TERMINAL_TRACTOR, Fuel()),
    "hybrid": EquipmentSet(_HYBRID_CRANE, _TERMINAL_TRACTOR, _HYBRID_FUEL),
    "electric": EquipmentSet(_ELECTRIC_CRANE, _TERMINAL_TRACTOR, Fuel()),
}
