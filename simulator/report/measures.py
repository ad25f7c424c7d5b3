"""The figures that results show: each one's key, name and unit."""

from typing import NamedTuple

from simulator.report.wording import CO2


class Measure(NamedTuple):
    key: str
    label: str
    unit: str
    scale: float = 1.0  # from the key's unit to `unit`
    decimals: int | None = None
    noun: str = ""  # in a sentence
    more_is_better: bool = False

    @property
    def heading(self) -> str:
        return f"{self.label}, {self.unit}"


class Energy(NamedTuple):
    """One account of energy: at the machines, and as it is bought."""

    kwh: Measure
    diesel: Measure
    grid: Measure
    co2: Measure
    meaning: str


def _account(kwh: Measure, meaning: str) -> Energy:
    diesel = Measure("fuel_l", "Diesel", "litres", noun="diesel")
    grid = Measure("electric_kwh", "Grid", "kWh", noun="grid power")
    return Energy(kwh, diesel, grid, Measure("co2_kg", CO2, "kg", noun=CO2), meaning)


def _all_energy_per(suffix: str, move: str, meaning: str) -> Energy:
    return Energy(
        Measure(f"total_kwh_{suffix}", "Energy", f"kWh per {move}", 1, 2, f"energy per {move}"),
        Measure(f"total_fuel_l_{suffix}", "Diesel", f"L per {move}", 1, 2, "diesel"),
        Measure(f"grid_kwh_{suffix}", "Grid", f"kWh per {move}", 1, 2, "grid power"),
        Measure(f"total_co2_kg_{suffix}", CO2, f"kg per {move}", 1, 2, f"{CO2} per {move}"),
        f"Energy is all that yard cranes and yard trucks use, idling included. {meaning}",
    )


PER_BOX = _all_energy_per(
    "per_box", "yard move", "A yard move is a box going in or out, so each box makes two."
)
PER_QUAY_MOVE = _all_energy_per(
    "per_quay_move", "quay move", "A quay move is a box that comes off a ship or goes onto one."
)
WHOLE_STAY = _account(
    Measure("lifecycle_kwh", "Energy", "kWh", noun="energy"),
    "Energy runs from a box's arrival to its retrieval, without idling or empty trucks.",
)
STACKING = _account(
    Measure("energy_kwh", "Stacking energy", "kWh", noun="stacking energy"),
    "Energy is that of stacking alone.",
)
STACKING_PARTS = {
    "truck_kwh": "Trucks",
    "crane_travel_kwh": "Crane travel",
    "crane_stacking_kwh": "Crane lifts",
}

RESHUFFLES = Measure("reshuffles", "Reshuffles", "lifts", noun="reshuffles")
RESHUFFLE_RATE = RESHUFFLES._replace(
    key="reshuffles_per_retrieval", unit="per retrieval", decimals=2
)
FORECAST_RESHUFFLES = Measure(
    "forecast_reshuffles", "Forecast reshuffles", "lifts", 1, 1, "forecast reshuffles"
)
FORECAST_ENERGY = Measure(
    "forecast_lifecycle_kwh", "Forecast energy", "kWh", noun="forecast energy at the machines"
)
TRUCK_TURN = Measure("truck_turn_s", "Truck turn", "min", 1 / 60, decimals=1)
WHILE_WAITING = Measure(
    "reshuffles_while_waiting_per_retrieval", "While a truck waits", "per retrieval", decimals=2
)
SHIFTED = Measure("trucks_shifted_share", "Shifted", "% of trucks", 100, decimals=0)
SHIFTED_BY = Measure("shifted_by_s", "Shifted by", "min", 1 / 60, decimals=0)
DUTY_HOURS = Measure("crane_duty_hours", "Cranes on duty", "hours", decimals=0)
QUAY_RATE = Measure("quay_moves_per_hour", "Quay crane", "moves an hour", 1, 1, more_is_better=True)
CALL_HOURS = Measure("call_hours", "First lift to last", "hours a call", decimals=1)
BERTH_HOURS = Measure("berth_hours", "Alongside", "hours a call", decimals=1)
ANCHOR_HOURS = Measure("anchor_hours", "Wait for a berth", "hours a call", decimals=1)
TEU = Measure("teu", "Over the quay", "TEU", decimals=0, more_is_better=True)
TEU_A_YEAR = TEU._replace(key="teu_per_year", unit="TEU a year")
MAKESPAN = Measure("batch_makespan_s", "Time to stack a batch", "min", 1 / 60)
CRANE_UTILISATION = Measure("crane_utilisation", "Crane utilisation", "%", 100)
MOVED = Measure("boxes_moved", "Moved", "yard moves", decimals=0)
UNSERVED = Measure("unserved", "Unserved", "requests", decimals=0)
REFUSED = Measure("refused", "Refused", "boxes")
