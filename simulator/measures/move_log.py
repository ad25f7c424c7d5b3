"""The move log as users read it: names and slot codes in place of indices."""

import numpy as np
import pandas as pd

from simulator.engine.logs import MOVE_KINDS, Trace

_MOST_TIERS = 10
_ENERGIES = (
    *("truck_kwh", "crane_travel_kwh", "lift_kwh"),
    *("give_way_kwh", "electric_kwh", "outbound_truck_kwh"),
)


def move_log(trace: Trace) -> pd.DataFrame:
    """Every lift, the warm-up's too, by rising start."""
    moves, box = trace.moves, trace.moves["box"].to_numpy()
    weight_kg = np.array([box.weight_t for box in trace.boxes]) * 1000
    return pd.DataFrame(
        {
            "start_s": moves["start_s"],
            "end_s": moves["end_s"],
            "container": pd.Categorical([box.id for box in trace.boxes]).take(box),
            "kind": pd.Categorical(MOVE_KINDS).take(moves["kind"].to_numpy()),
            "from": _places(trace, "from"),
            "to": _places(trace, "to"),
            "crane": pd.Categorical([crane.id for crane in trace.workload.cranes]).take(
                moves["crane"].to_numpy()
            ),
            "weight": weight_kg.round(6)[box],
            **{column: moves[column] for column in _ENERGIES},
            "hazardous": pd.Categorical([box.hazardous or "no" for box in trace.boxes]).take(box),
            "empty": np.array([box.empty for box in trace.boxes], np.bool_)[box],
        }
    )


def _places(trace: Trace, side: str) -> "pd.Categorical[str]":
    site = trace.workload.terminal.site
    keys = trace.moves[side].to_numpy(np.int64) * _MOST_TIERS + trace.moves[f"{side}_tier"]
    positions, distinct = pd.factorize(keys)
    names = [
        site.slot_code(index, tier) if tier else site.gate_names[index]
        for index, tier in (divmod(key, _MOST_TIERS) for key in distinct.tolist())
    ]
    return pd.Categorical(names).take(positions)
