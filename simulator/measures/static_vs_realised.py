"""Each stacked arrival's static estimate beside what it really cost, and why they differ."""

from typing import Any

import numpy as np
import pandas as pd

from optimizer.equipment import lift
from optimizer.jit import Floats, Ints
from simulator.engine.logs import RESHUFFLE, RESHUFFLES, RETRIEVE, STACK, Trace
from simulator.measures.period import measured_moves

ENERGY_PARTS = ("truck_kwh", "crane_travel_kwh", "crane_stacking_kwh")
_MOVE_ENERGIES = ("truck_kwh", "crane_travel_kwh", "lift_kwh")  # the same, in the log of moves
DIFFERENCE_CAUSES = {
    "other_crane_kwh": "Another crane took the job",
    "crane_elsewhere_kwh": "The same crane came from elsewhere",
    "giving_way_kwh": "Cranes gave way",
    "changed_tier_kwh": "The tier changed",
    "placed_again_kwh": "The box was placed again",
    "other_truck_kwh": "The truck was not the mean one",
}


def stacked_boxes(trace: Trace) -> pd.DataFrame:
    """A row for each box stacked in the measured period. The causes sum to its difference."""
    moves, stays = measured_moves(trace), _whole_stays(trace)
    columns = ["box", "end_s", "to", "to_tier", "crane", "give_way_kwh", *_MOVE_ENERGIES]
    # Arrays, since in a small run pandas takes longer over each column than the engine over all.
    stacked = moves["kind"].to_numpy() == STACK
    real = {column: moves[column].to_numpy()[stacked] for column in columns}
    estimate_of_box = np.zeros(len(trace.boxes), np.int64)
    estimate_of_box[trace.estimates["box"]] = np.arange(len(trace.estimates))
    estimates = estimate_of_box[real["box"]]
    static = {key: column.to_numpy()[estimates] for key, column in trace.estimates.items()}
    rows = {"box": real["box"], "batch": static["batch"], "end_s": real["end_s"]}
    for key in ("reshuffles", "expected_reshuffles", "electric_kwh", *ENERGY_PARTS):
        rows[f"static_{key}"] = static[key]
    rows["static_energy_kwh"] = np.sum([static[key] for key in ENERGY_PARTS], axis=0)
    diesel = np.array([not crane.type.electric for crane in trace.workload.cranes])
    crane_kwh = static["crane_travel_kwh"] + static["crane_stacking_kwh"]
    rows["static_crane_diesel_kwh"] = crane_kwh * diesel[static["crane"]]
    for key in ("forecast_reshuffles", "forecast_lifecycle_kwh"):
        rows[key] = static[key]

    for key, column in zip(ENERGY_PARTS, _MOVE_ENERGIES, strict=True):
        rows[key] = real[column]
    rows["energy_kwh"] = np.sum([rows[key] for key in ENERGY_PARTS], axis=0)
    for key, by_box in stays.items():
        rows[f"same_boxes_{key}"] = by_box[real["box"]]
    rows["arrivals_reshuffled"] = rows["same_boxes_reshuffles"] > 0
    rows["replanned"] = again = np.isin(real["box"], list(trace.replanned))

    same_crane = real["crane"] == static["crane"]
    own_travel = real["crane_travel_kwh"] - real["give_way_kwh"] - static["crane_travel_kwh"]
    as_planned = _lift_by_planned_crane_kwh(trace, real, static["crane"])
    causes = {
        "other_crane_kwh": own_travel * ~same_crane + (real["lift_kwh"] - as_planned),
        "crane_elsewhere_kwh": own_travel * same_crane,
        "giving_way_kwh": real["give_way_kwh"],
        "changed_tier_kwh": as_planned - static["crane_stacking_kwh"],
        "other_truck_kwh": real["truck_kwh"] - static["truck_kwh"],
    }
    for key, kwh in causes.items():
        rows[key] = kwh * ~again
    rows["placed_again_kwh"] = (rows["energy_kwh"] - rows["static_energy_kwh"]) * again
    return pd.DataFrame(rows, copy=False)


def batches(trace: Trace, rows: pd.DataFrame) -> pd.DataFrame:
    """`stacked_boxes` by batch. A batch with a box still on its way has no makespan."""
    static = [f"static_{key}" for key in ("reshuffles", "expected_reshuffles", "energy_kwh")]
    static += [f"static_{key}" for key in ENERGY_PARTS]
    summed = [
        *static,
        "energy_kwh",
        *ENERGY_PARTS,
        "arrivals_reshuffled",
        "replanned",
        *DIFFERENCE_CAUSES,
    ]
    summed += ["same_boxes_reshuffles", "same_boxes_lifecycle_kwh", "same_boxes_in_yard"]
    released = trace.workload.batches
    release_s = np.array([batch.release_s for batch in released], np.float64)
    sizes = np.array([len(batch.boxes) for batch in released], np.int64)
    batch_of = np.repeat(np.arange(len(released)), sizes)
    refused, underway = (
        np.bincount(batch_of[np.array(boxes, int) - len(trace.workload.yard)], minlength=len(sizes))
        for boxes in (trace.refused, trace.underway)
    )
    batch = rows["batch"].to_numpy()
    arrivals, end_s = np.bincount(batch, minlength=len(sizes)), np.full(len(sizes), np.nan)
    np.fmax.at(end_s, batch, rows["end_s"].to_numpy())
    table = {
        "batch": np.arange(len(sizes)),
        "release_s": release_s,
        "boxes": sizes,
        "arrivals": arrivals,
        "refused": refused,
        "makespan_s": np.where(underway == 0, end_s - release_s, np.nan),
    }
    for key in summed:
        column = rows[key].to_numpy()
        total = np.bincount(batch, column, len(sizes))
        table[key] = total.astype(np.float64 if column.dtype.kind == "f" else np.int64)
    is_shown = arrivals + refused + underway > 0
    return pd.DataFrame({key: column[is_shown] for key, column in table.items()}, copy=False)


def travel_payers(moves: pd.DataFrame) -> Ints:
    """For each lift, the row of the lift that its drive was made for.

    The log charges the drive to a bay to the first lift there, which may be a reshuffle. The
    crane would have come for the buried box anyway, so that box's retrieval pays.
    """
    rows, kind, crane = np.arange(len(moves)), moves["kind"].to_numpy(), moves["crane"].to_numpy()
    # Sorted by crane and then by time; the last stands for none.
    turn = crane.astype(np.int64) * len(rows) + rows
    retrievals = np.append(np.sort(turn[kind == RETRIEVE]), -1)
    its_crane, its_row = np.divmod(retrievals[retrievals[:-1].searchsorted(turn)], len(rows) or 1)
    return np.where((kind == RESHUFFLE) & (its_crane == crane), its_row, rows)


def _whole_stays(trace: Trace) -> dict[str, Floats]:
    """By box, from its arrival to the run's end: its relocations, its energy, and if it is here."""
    moves = trace.moves
    box, kind = moves["box"].to_numpy(), moves["kind"].to_numpy()

    def by_box(boxes: Ints, weights: Any) -> Floats:
        return np.bincount(boxes, weights, len(trace.boxes)).astype(np.float64)

    kwh = by_box(box, moves["truck_kwh"] + moves["lift_kwh"])
    kwh += by_box(box[travel_payers(moves)], moves["crane_travel_kwh"])
    return {
        "reshuffles": by_box(box, np.isin(kind, RESHUFFLES)),
        "lifecycle_kwh": kwh,
        "in_yard": 1 - by_box(box, kind == RETRIEVE),
    }


def _lift_by_planned_crane_kwh(trace: Trace, real: dict[str, Any], planned_crane: Ints) -> Floats:
    """Each lift to its real tier, had the crane of the estimate made it."""
    types = [crane.type for crane in trace.workload.cranes]
    family = np.array([types.index(crane) for crane in types])
    figures = [crane.figures for crane in types]
    kwh: Floats = real["lift_kwh"].copy()
    box, stack, tier = real["box"], real["to"], real["to_tier"]
    row = trace.workload.terminal.site.stack_row
    for at in np.flatnonzero(family[real["crane"]] != family[planned_crane]):
        weight_t = trace.boxes[box[at]].weight_t
        crane = figures[planned_crane[at]]
        kwh[at] = lift(crane, weight_t, 0, 1, int(row[stack[at]]), int(tier[at]))[0]
    return kwh
