"""A replication's totals, summed from its logs."""

from math import nan

import numpy as np
import pandas as pd

from simulator.engine.logs import (
    HOUSEKEEPING,
    RESHUFFLE,
    RESHUFFLES,
    RETRIEVE,
    ROAD_TRUCK,
    STACK,
    Trace,
    WaitsFor,
)
from simulator.measures.costs import cost_figures
from simulator.measures.energy import crane_diesel_kwh, energy_totals
from simulator.measures.period import counted_trips, is_saturated, measured_moves, unserved_since_s
from simulator.measures.quay import quay_figures
from simulator.measures.static_vs_realised import (
    DIFFERENCE_CAUSES,
    ENERGY_PARTS,
    batches,
    stacked_boxes,
)
from simulator.measures.timeline import mean_use
from simulator.measures.waiting import waiting_hours

# By section (static, realised, difference, and forecast if the policy makes one), then by key.
Figures = dict[str, dict[str, float]]


def measure(trace: Trace) -> Figures:
    """A mean over nothing is NaN."""
    return measure_with_batches(trace)[0]


def measure_with_batches(trace: Trace) -> tuple[Figures, pd.DataFrame]:
    """The totals, and static beside realised for each batch."""
    boxes = stacked_boxes(trace)
    total, by_batch = _totals(boxes), batches(trace, boxes)
    has_forecast = boxes["forecast_reshuffles"].notna().any()
    del boxes  # a row for each box: with it, what follows would be a long run's peak of memory
    figures = _figures_of_totals(trace, total)
    realised = figures["realised"]
    realised |= _service(trace, by_batch)
    realised |= energy_totals(trace, realised["lifecycle_kwh"], realised["electric_kwh"])
    moved = realised["boxes_moved"] = realised["arrivals"] + realised["retrievals"]
    for key in ("total_kwh", "total_fuel_l", "grid_kwh", "total_co2_kg"):
        realised[f"{key}_per_box"] = realised[key] / moved if moved else nan
    for key in ("reshuffles", "lifecycle_kwh", "in_yard"):
        realised[f"same_boxes_{key}"] = total[f"same_boxes_{key}"]
    realised |= _work(trace) | _backlog(trace) | _appointments(trace)
    realised |= quay_figures(trace, realised) | waiting_hours(trace)
    realised |= cost_figures(trace, realised)
    if has_forecast:
        figures["forecast"] = {
            key: total[f"forecast_{key}"] for key in ("reshuffles", "lifecycle_kwh")
        }
    return figures, by_batch


def figures_of_moves(trace: Trace) -> Figures:
    """Those that add up box by box: no idling, waiting or backlog."""
    return _figures_of_totals(trace, _totals(stacked_boxes(trace)))


def _figures_of_totals(trace: Trace, total: dict[str, float]) -> Figures:
    static_keys = ("reshuffles", "expected_reshuffles", "energy_kwh", *ENERGY_PARTS)
    static = {key: total[f"static_{key}"] for key in static_keys}
    static |= trace.workload.fuel.figures(
        static["energy_kwh"], total["static_electric_kwh"], total["static_crane_diesel_kwh"]
    )
    difference = {key: total[key] for key in DIFFERENCE_CAUSES}
    return {"static": static, "realised": _from_moves(trace), "difference": difference}


def _totals(boxes: pd.DataFrame) -> dict[str, float]:
    return {str(key): float(np.nansum(column.to_numpy())) for key, column in boxes.items()}


def _from_moves(trace: Trace) -> dict[str, float]:
    moves = measured_moves(trace)
    stacked, dug, ahead, retrieved = (
        moves["kind"].to_numpy() == kind for kind in (STACK, RESHUFFLE, HOUSEKEEPING, RETRIEVE)
    )
    reshuffled = dug | ahead

    def kwh(column: str, rows: "np.typing.NDArray[np.bool_]") -> float:
        return float(moves[column].to_numpy()[rows].sum())

    stacking = {
        "truck_kwh": kwh("truck_kwh", stacked),
        "crane_travel_kwh": kwh("crane_travel_kwh", stacked),
        "crane_stacking_kwh": kwh("lift_kwh", stacked),
    }
    later = {
        "retrieval_travel_kwh": kwh("crane_travel_kwh", ~stacked),
        "reshuffle_lift_kwh": kwh("lift_kwh", reshuffled),
        "retrieval_lift_kwh": kwh("lift_kwh", retrieved),
    }
    lifecycle_kwh = sum(stacking.values()) + sum(later.values())
    electric_kwh = float(moves["electric_kwh"].sum())
    box, kind, start_s = (trace.moves[key].to_numpy() for key in ("box", "kind", "start_s"))
    every_reshuffle = np.isin(kind, RESHUFFLES)
    boxes, first = np.unique(box[every_reshuffle], return_index=True)
    is_measured = start_s[every_reshuffle][first] >= trace.start_s
    waited_for_room = trace.room_waits["box"][trace.room_waits["end_s"] >= trace.start_s]
    reshuffles, retrievals = reshuffled.sum(), retrieved.sum()
    figures = {
        "reshuffles": reshuffles,
        "arrivals_reshuffled": (is_measured & (boxes >= len(trace.workload.yard))).sum(),
        "reshuffles_per_retrieval": reshuffles / retrievals if retrievals else nan,
        "energy_kwh": sum(stacking.values()),
        **stacking,
        "lifecycle_kwh": lifecycle_kwh,
        **later,
        "give_way_kwh": moves["give_way_kwh"].sum(),
        "electric_kwh": electric_kwh,
        **trace.workload.fuel.figures(lifecycle_kwh, electric_kwh, crane_diesel_kwh(trace)),
        "arrivals": stacked.sum(),
        "retrievals": retrievals,
        "replanned": moves["box"][stacked].isin(trace.replanned).sum(),
        "refused": len(trace.refused),
        "underway": len(trace.underway),
        "waited_for_room": waited_for_room.nunique(),
        "reshuffles_while_waiting": dug.sum(),
        "reshuffles_while_waiting_per_retrieval": dug.sum() / retrievals if retrievals else nan,
        "housekeeping_moves": ahead.sum(),
    }
    return {key: float(value) for key, value in figures.items()}


def _service(trace: Trace, by_batch: pd.DataFrame) -> dict[str, float]:
    trips = {str(key): column.to_numpy() for key, column in counted_trips(trace).items()}
    in_period, by_road = trips["asked_s"] >= trace.start_s, trips["truck"] == ROAD_TRUCK
    turn_s = (trips["end_s"] - trips["asked_s"])[in_period & by_road]
    # At a quay, a yard truck's wait at its gate is the one for a quay crane.
    at_gate = by_road | (not trace.workload.calls)
    figures: dict[str, float] = {
        "batch_makespan_s": _mean_makespan_s(trace, by_batch),
        "truck_turn_s": _mean(turn_s),
        "truck_turn_p95_s": float(pd.Series(turn_s).quantile(0.95)),
        "gate_wait_s": _mean(trips["gate_wait_s"][in_period & at_gate]),
        "out_gate_wait_s": _mean(trips["out_gate_wait_s"][in_period & by_road]),
        "road_trucks": len(turn_s),
        "truck_wait_s": _mean(trips["truck_wait_s"][in_period & ~by_road]),
        "crane_wait_s": _mean((trips["lift_start_s"] - trips["at_bay_s"])[in_period]),
        **mean_use(trace),
    }
    return {key: float(value) for key, value in figures.items()}


def _mean_makespan_s(trace: Trace, by_batch: pd.DataFrame) -> float:
    """In a saturated run, unfinished batches count once they have taken longer than the mean."""
    release_s, makespan_s = (by_batch[key].to_numpy() for key in ("release_s", "makespan_s"))
    is_measured = release_s >= trace.start_s
    mean_s = _mean(makespan_s[is_measured])
    if not is_saturated(trace):
        return mean_s
    so_far_s, is_refused = trace.end_s - release_s, by_batch["refused"] == by_batch["boxes"]
    is_slow = np.isnan(makespan_s) & (so_far_s > mean_s) & ~is_refused.to_numpy()
    return _mean(np.where(is_slow, so_far_s, makespan_s)[is_measured])


def _mean(values: "np.typing.NDArray[np.float64]") -> float:
    """Of those that are known. In a small run, pandas would take longer than the engine."""
    known = np.count_nonzero(~np.isnan(values))
    return float(np.nansum(values) / known) if known else nan


def _work(trace: Trace) -> dict[str, float]:
    drives = trace.drives
    lane_changes = drives["changes_lane"][drives["start_s"] >= trace.start_s].sum()
    return {"lifts": float(len(measured_moves(trace))), "lane_changes": float(lane_changes)}


def _appointments(trace: Trace) -> dict[str, float]:
    """Of the trucks that wished for a window in the period. Where none books, none is shifted."""
    wished_s, window_s = (trace.bookings[key].to_numpy() for key in ("wished_s", "window_s"))
    shift_s = abs(window_s - wished_s)[(trace.start_s <= wished_s) & (wished_s <= trace.end_s)]
    booked, shifted = len(shift_s), np.count_nonzero(shift_s)
    return {
        "trucks_booked": float(booked),
        "trucks_shifted_share": float(shifted / max(booked, 1)),
        "shift_s": float(shift_s.sum() / max(booked, 1)),
        "shifted_by_s": float(shift_s.sum() / shifted) if shifted else nan,
    }


def _backlog(trace: Trace) -> dict[str, float]:
    """What was still open when the clock stopped, and what it waited for."""
    unserved, waits_for = len(unserved_since_s(trace)), trace.open_trips["waits_for"]
    figures = {
        "saturated": is_saturated(trace),
        "requests": (trace.trips["end_s"] >= trace.start_s).sum() + unserved,
        "unserved": unserved,
        "waiting_for_gate": waits_for.isin((WaitsFor.GATE, WaitsFor.OUT_GATE)).sum(),
        "waiting_for_truck": (waits_for == WaitsFor.TRUCK).sum(),
        "waiting_for_crane": (waits_for == WaitsFor.CRANE).sum(),
    }
    return {key: float(value) for key, value in figures.items()}


def flat(figures: Figures) -> dict[str, float]:
    """One level of keys: the realised figures as they are, the others behind their section."""
    return figures["realised"] | {
        f"{section}_{key}": value
        for section, values in figures.items()
        if section != "realised"
        for key, value in values.items()
    }
