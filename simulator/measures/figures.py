"""A replication's totals, summed from its records."""

from math import nan

import numpy as np
import pandas as pd

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.engine.records import RESHUFFLE, RETRIEVE, STACK, Trace
from simulator.measures.static_vs_realised import CAUSES, ENERGY_PARTS, batches, ledger, measured
from simulator.measures.timeline import timeline

# By section (static, realised, difference, and forecast if the policy makes one), then by key.
Figures = dict[str, dict[str, float]]


def measure(trace: Trace) -> Figures:
    """A mean over nothing is NaN."""
    rows = ledger(trace)
    total = {str(key): float(value) for key, value in rows.sum().items()}
    static_keys = ("reshuffles", "expected_reshuffles", "energy_kwh", *ENERGY_PARTS)
    static = {key: total[f"static_{key}"] for key in static_keys}
    static |= trace.workload.fuel.figures(static["energy_kwh"], total["static_electric_kwh"])
    figures = {
        "static": static,
        "realised": _from_moves(trace) | _service(trace, rows) | _left_out_energy(trace),
        "difference": {key: total[key] for key in CAUSES},
    }
    if rows["forecast_reshuffles"].notna().any():
        figures["forecast"] = {
            key: total[f"forecast_{key}"] for key in ("reshuffles", "lifecycle_kwh")
        }
    return figures


def _from_moves(trace: Trace) -> dict[str, float]:
    moves = measured(trace, trace.moves)
    stacked, reshuffled, retrieved = (
        moves[moves["kind"] == kind] for kind in (STACK, RESHUFFLE, RETRIEVE)
    )
    stacking = {
        "truck_kwh": stacked["truck_kwh"].sum(),
        "crane_travel_kwh": stacked["crane_travel_kwh"].sum(),
        "crane_stacking_kwh": stacked["lift_kwh"].sum(),
    }
    later = {
        "retrieval_travel_kwh": moves.loc[moves["kind"] != STACK, "crane_travel_kwh"].sum(),
        "reshuffle_lift_kwh": reshuffled["lift_kwh"].sum(),
        "retrieval_lift_kwh": retrieved["lift_kwh"].sum(),
    }
    lifecycle_kwh = sum(stacking.values()) + sum(later.values())
    electric_kwh = moves["electric_kwh"].sum()
    first_moved = trace.moves[trace.moves["kind"] == RESHUFFLE].drop_duplicates("box")
    figures = {
        "reshuffles": len(reshuffled),
        "arrivals_reshuffled": (
            measured(trace, first_moved)["box"] >= len(trace.workload.yard)
        ).sum(),
        "reshuffles_per_retrieval": len(reshuffled) / len(retrieved) if len(retrieved) else nan,
        "energy_kwh": sum(stacking.values()),
        **stacking,
        "lifecycle_kwh": lifecycle_kwh,
        **later,
        "give_way_kwh": moves["give_way_kwh"].sum(),
        "electric_kwh": electric_kwh,
        **trace.workload.fuel.figures(lifecycle_kwh, electric_kwh),
        "arrivals": len(stacked),
        "retrievals": len(retrieved),
        "replanned": stacked["box"].isin(trace.replanned).sum(),
        "refused": len(trace.refused),
        "underway": len(trace.underway),
    }
    return {key: float(value) for key, value in figures.items()}


def _service(trace: Trace, rows: pd.DataFrame) -> dict[str, float]:
    trips = measured(trace, trace.trips, "asked_s")
    by_road = trips["truck"] < 0
    turn_s = (trips["end_s"] - trips["asked_s"])[by_road]
    means = timeline(trace, steps=1).iloc[0]
    figures = {
        "batch_makespan_s": measured(trace, batches(trace, rows), "release_s")["makespan_s"].mean(),
        "truck_turn_s": turn_s.mean(),
        "truck_turn_p95_s": turn_s.quantile(0.95),
        "gate_wait_s": trips["gate_wait_s"].mean(),
        "truck_wait_s": trips.loc[~by_road, "truck_wait_s"].mean(),
        "crane_wait_s": (trips["lift_start_s"] - trips["at_bay_s"]).mean(),
        **{key: means[key] for key in ("crane_utilisation", "truck_utilisation", "occupancy")},
    }
    return {key: float(value) for key, value in figures.items()}


def _left_out_energy(trace: Trace) -> dict[str, float]:
    """What the paper leaves out, and so do `energy_kwh` and `lifecycle_kwh`."""
    trips = measured(trace, trace.trips, "asked_s")
    return {
        "empty_truck_kwh": float(trips["empty_truck_kwh"].sum()),
        "outbound_truck_kwh": float(measured(trace, trace.moves)["outbound_truck_kwh"].sum()),
        "truck_idle_kwh": float(trips["truck_idle_kwh"].sum()),
        "crane_idle_kwh": _crane_idle_kwh(trace),
    }


def _crane_idle_kwh(trace: Trace) -> float:
    """A crane idles whenever it is not lifting, driving or under repair."""
    columns = ["crane", "start_s", "end_s"]
    lifts = trace.moves.assign(end_s=trace.moves["start_s"] + trace.moves["lift_s"])
    spans = np.concatenate(
        [rows[columns].to_numpy(float) for rows in (lifts, trace.drives, trace.repairs)]
    )
    kwh = 0.0
    for index, crane in enumerate(trace.workload.cranes):
        own = spans[spans[:, 0] == index, 1:].clip(trace.start_s, trace.end_s)
        start_s, end_s = own[own[:, 0].argsort()].T
        # A repair can begin during a job, so only what lies between the spans is idle.
        busy_until_s = np.maximum.accumulate(np.append(trace.start_s, end_s))
        idle_s = (np.append(start_s, trace.end_s) - busy_until_s).clip(min=0).sum()
        kwh += float(idle_s) * crane.type.idle_kw / SECONDS_PER_HOUR
    return kwh
