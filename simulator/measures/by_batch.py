"""One batch's share of a simulation: the moves of its own boxes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from simulator.engine.logs import Trace
from simulator.measures.figures import Figures, figures_of_moves
from simulator.measures.static_vs_realised import travel_payers

_REALISED = (
    *("reshuffles", "arrivals_reshuffled"),
    *("energy_kwh", "truck_kwh", "crane_travel_kwh", "crane_stacking_kwh"),
    *("lifecycle_kwh", "fuel_l", "co2_kg", "arrivals", "retrievals", "replanned", "refused"),
    "electric_kwh",
)


def figures_by_batch(trace: Trace, numbers: list[int]) -> list[Figures]:
    """Each box belongs to one batch, so these add up; the moves of a whole yard would not."""
    sizes = [len(batch.boxes) for batch in trace.workload.batches]
    starts = np.cumsum([len(trace.workload.yard), *sizes]).tolist()
    moves = _travel_on_retrievals(trace)
    results = []
    for number in numbers:
        first, last = starts[number], starts[number + 1] - 1
        own = replace(
            trace,
            moves=moves[moves["box"].between(first, last)],
            trips=trace.trips[trace.trips["box"].between(first, last)],
            drives=trace.drives.iloc[:0],
            refused=[box for box in trace.refused if first <= box <= last],
        )
        figures = figures_of_moves(own)
        realised = {key: figures["realised"][key] for key in _REALISED}
        if costs := trace.workload.scenario.costs:  # the other parts belong to no one batch
            bought = (realised[key] for key in ("fuel_l", "electric_kwh", "co2_kg"))
            realised["cost_energy"] = costs.of_energy(*bought)
        results.append(figures | {"realised": realised})
    return results


def _travel_on_retrievals(trace: Trace) -> pd.DataFrame:
    """The moves, with each drive charged to the box that it was made for."""
    moves = trace.moves.reset_index(drop=True)
    charged = travel_payers(moves)
    electric_crane = np.array([crane.type.electric for crane in trace.workload.cranes])
    electric_lift_kwh = moves["lift_kwh"] * electric_crane[moves["crane"].to_numpy()]

    def moved(kwh: "pd.Series[float]") -> "np.typing.NDArray[np.float64]":
        return np.bincount(charged, kwh.to_numpy(), len(moves)).astype(np.float64)

    return moves.assign(
        crane_travel_kwh=moved(moves["crane_travel_kwh"]),
        electric_kwh=electric_lift_kwh + moved(moves["electric_kwh"] - electric_lift_kwh),
    )
