"""Money: each cost is a price times a realised figure."""

from collections.abc import Mapping
from math import nan

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.engine.logs import Trace
from simulator.measures.period import HOURS_PER_YEAR, a_year
from simulator.scenario.costs import crane_kinds


def cost_figures(trace: Trace, realised: Mapping[str, float]) -> dict[str, float]:
    """Empty unless the scenario has `costs`."""
    workload = trace.workload
    if (costs := workload.scenario.costs) is None:
        return {}
    kinds = crane_kinds([crane.type for crane in workload.cranes], workload.scenario.equipment)
    hours, trucks = (trace.end_s - trace.start_s) / SECONDS_PER_HOUR, len(workload.trucks)
    # Any crane may be sent to any block, so one electric crane needs power in all of them.
    blocks = len(workload.terminal.blocks) if "electric" in kinds else 0
    investment = (
        len(kinds) * costs.a_crane("crane_price", kinds)
        + trucks * costs.truck_price
        + blocks * costs.block_price
    )
    parts = {
        "cost_energy": costs.of_energy(
            realised["total_fuel_l"], realised["grid_kwh"], realised["total_co2_kg"]
        ),
        "cost_labour": realised["crane_duty_hours"] * costs.crane_duty_hour
        + trucks * hours * costs.truck_hour,
        "cost_upkeep": realised["crane_engine_hours"] * costs.a_crane("engine_hour", kinds),
        "cost_capital": investment * costs.annuity * hours / HOURS_PER_YEAR,
    }
    turns_s = realised["road_trucks"] * realised["truck_turn_s"] if realised["road_trucks"] else 0.0
    road_hours = (turns_s + realised["trucks_booked"] * realised["shift_s"]) / SECONDS_PER_HOUR
    waiting = realised.get("ship_hours", 0.0) * costs.ship_hour + road_hours * costs.road_truck_hour
    cost, moved = sum(parts.values()), realised["boxes_moved"]
    return {
        "cost": cost,
        "cost_per_box": cost / moved if moved else nan,
        "cost_per_year": a_year(trace, cost),
        **_for_throughput(cost, realised),
        **parts,
        "cost_waiting": waiting,
        "cost_waiting_per_year": a_year(trace, waiting),
        "investment": investment,
        "electrified_blocks": float(blocks),
        "period_hours": hours,
        "truck_duty_hours": trucks * hours,
    }


def _for_throughput(cost: float, realised: Mapping[str, float]) -> dict[str, float]:
    """Empty without a quay."""
    units = {"cost_per_quay_move": "quay_moves", "cost_per_teu": "teu"}
    return {
        key: cost / realised[unit] if realised[unit] else nan
        for key, unit in units.items()
        if unit in realised
    }
