"""How cranes work, measured alike on a terminal's log and on a simulation's."""

from collections.abc import Sequence
from math import nan
from statistics import median_grouped

import numpy as np
import pandas as pd

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.site import Site
from simulator.inputs.records.lifts import Lift
from simulator.inputs.tables.values import DEPARTURE, RESHUFFLE

CRANE_WORK = {
    "cranes": "Cranes at work",
    "lifts_a_crane_hour": "Lifts a crane-hour, mean",
    "lifts_a_busy_crane_hour": "Lifts a crane-hour, 99th percentile",
    "cycle_s": "Seconds between lifts in one bay, median",
    "same_bay_percent": "Lifts in the bay of the one before, %",
    "drive_m_a_lift": "Drive a lift, m",
    "reshuffles_a_departure": "Reshuffles a departure",
}

_LONGEST_CYCLE_S = 600.0  # a longer gap between two lifts is a pause, and not a lift's time
_FEWEST_CYCLES = 30  # for a median that says anything


def clock_step_s(lifts: Sequence[Lift]) -> float:
    """Many logs give only the minute."""
    return 1.0 if any(lift.at_s % 60 for lift in lifts) else 60.0


def crane_work(lifts: Sequence[Lift], site: Site, step_s: float) -> dict[str, float]:
    """The figures of `CRANE_WORK`, with times cut to `step_s`; NaN for what the log lacks.

    A crane-hour is an hour of the clock in which that crane lifts at all.
    """
    figures = dict.fromkeys(CRANE_WORK, nan)
    log = pd.DataFrame(lifts, columns=list(Lift._fields))
    if departures := int((log["kind"] == DEPARTURE).sum()):
        figures["reshuffles_a_departure"] = int((log["kind"] == RESHUFFLE).sum()) / departures
    log = log[log["crane"] != ""].sort_values(["crane", "at_s"], kind="stable")
    crane, bay = log["crane"].to_numpy(), log["bay"].to_numpy(np.int64)
    follows = crane[1:] == crane[:-1]
    if not follows.any():
        return figures
    hourly = log.groupby(["crane", log["at_s"] // SECONDS_PER_HOUR]).size()
    gap_s = np.diff(log["at_s"].to_numpy() // step_s) * step_s
    same_bay = follows & (bay[1:] == bay[:-1])
    cycles_s = gap_s[same_bay & (gap_s <= _LONGEST_CYCLE_S)].tolist()
    return figures | {
        "cranes": float(len(set(crane))),
        "lifts_a_crane_hour": float(hourly.mean()),
        "lifts_a_busy_crane_hour": float(hourly.quantile(0.99)),
        # The grouped median reads between the steps of the clock.
        "cycle_s": median_grouped(cycles_s, step_s) if len(cycles_s) >= _FEWEST_CYCLES else nan,
        "same_bay_percent": float(100 * same_bay.sum() / follows.sum()),
        "drive_m_a_lift": float(site.crane_m(bay[:-1][follows], bay[1:][follows]).mean()),
    }
