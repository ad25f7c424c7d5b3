"""Each stacked arrival's static estimate beside what it really cost, and why they differ."""

import numpy as np
import pandas as pd

from optimizer.equipment import lift
from optimizer.jit import Floats, Ints
from simulator.engine.records import RESHUFFLE, STACK, Trace

ENERGY_PARTS = ("truck_kwh", "crane_travel_kwh", "crane_stacking_kwh")
CAUSES = {
    "other_crane_kwh": "Another crane took the job",
    "crane_elsewhere_kwh": "The same crane came from elsewhere",
    "giving_way_kwh": "Cranes gave way",
    "changed_tier_kwh": "The tier changed",
    "placed_again_kwh": "The box was placed again",
    "other_truck_kwh": "The truck was not the mean one",
}


def measured(trace: Trace, rows: pd.DataFrame, column: str = "start_s") -> pd.DataFrame:
    """The rows whose time lies in the measured period."""
    return rows[rows[column] >= trace.start_s]


def ledger(trace: Trace) -> pd.DataFrame:
    """A row for each box stacked in the measured period. The `CAUSES` sum to its difference."""
    moves = measured(trace, trace.moves)
    real = moves[moves["kind"] == STACK].reset_index(drop=True)
    static = trace.estimates.set_index("box").loc[real["box"]].reset_index()
    rows = pd.DataFrame({"box": real["box"], "batch": static["batch"], "end_s": real["end_s"]})
    for key in ("reshuffles", "expected_reshuffles", "electric_kwh", *ENERGY_PARTS):
        rows[f"static_{key}"] = static[key]
    rows["static_energy_kwh"] = static[list(ENERGY_PARTS)].sum(axis=1)
    for key in ("forecast_reshuffles", "forecast_lifecycle_kwh"):
        rows[key] = static[key]

    for key, column in zip(
        ENERGY_PARTS, ("truck_kwh", "crane_travel_kwh", "lift_kwh"), strict=True
    ):
        rows[key] = real[column]
    rows["energy_kwh"] = rows[list(ENERGY_PARTS)].sum(axis=1)
    reshuffled = trace.moves.loc[trace.moves["kind"] == RESHUFFLE, "box"]
    rows["arrivals_reshuffled"] = real["box"].isin(reshuffled)
    rows["replanned"] = again = real["box"].isin(trace.replanned)

    same_crane = real["crane"] == static["crane"]
    own_travel = real["crane_travel_kwh"] - real["give_way_kwh"] - static["crane_travel_kwh"]
    as_planned = _lift_by_planned_crane_kwh(trace, real, static["crane"].to_numpy())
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
    return rows


def batches(trace: Trace, rows: pd.DataFrame) -> pd.DataFrame:
    """The ledger by batch. A batch with a box still on its way has no makespan."""
    static = [f"static_{key}" for key in ("reshuffles", "expected_reshuffles", "energy_kwh")]
    static += [f"static_{key}" for key in ENERGY_PARTS]
    summed = [*static, "energy_kwh", *ENERGY_PARTS, "arrivals_reshuffled", "replanned", *CAUSES]
    released = trace.workload.batches
    release_s = np.array([batch.release_s for batch in released], np.float64)
    sizes = np.array([len(batch.boxes) for batch in released], np.int64)
    batch_of = np.repeat(np.arange(len(released)), sizes)
    refused, underway = (
        np.bincount(batch_of[np.array(boxes, int) - len(trace.workload.yard)], minlength=len(sizes))
        for boxes in (trace.refused, trace.underway)
    )
    groups = rows.groupby("batch")
    index = groups.size().index.union(pd.Index(np.flatnonzero(refused + underway)))
    table = groups[summed].sum().reindex(index, fill_value=0)
    makespan_s = groups["end_s"].max().reindex(index) - release_s[index]
    head = pd.DataFrame(
        {
            "batch": index,
            "release_s": release_s[index],
            "boxes": sizes[index],
            "arrivals": groups.size().reindex(index, fill_value=0),
            "refused": refused[index],
            "makespan_s": makespan_s.where(underway[index] == 0),
        },
        index=index,
    )
    return pd.concat([head, table], axis=1).reset_index(drop=True)


def _lift_by_planned_crane_kwh(trace: Trace, real: pd.DataFrame, planned_crane: Ints) -> Floats:
    """Each lift to its real tier, had the crane of the estimate made it."""
    types = [crane.type for crane in trace.workload.cranes]
    family = np.array([types.index(crane) for crane in types])
    figures = [crane.figures for crane in types]
    kwh: Floats = real["lift_kwh"].to_numpy(copy=True)
    box, stack, tier = (real[column].to_numpy() for column in ("box", "to", "to_tier"))
    row = trace.workload.terminal.site.stack_row
    for at in np.flatnonzero(family[real["crane"]] != family[planned_crane]):
        weight_t = trace.boxes[box[at]].weight_t
        crane = figures[planned_crane[at]]
        kwh[at] = lift(crane, weight_t, 0, 1, int(row[stack[at]]), int(tier[at]))[0]
    return kwh
