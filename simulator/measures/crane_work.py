"""How cranes work, measured alike on a terminal's log and on a simulation's."""

from collections import Counter
from collections.abc import Sequence
from math import nan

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
    kinds = Counter(lift.kind for lift in lifts)
    if kinds[DEPARTURE]:
        figures["reshuffles_a_departure"] = kinds[RESHUFFLE] / kinds[DEPARTURE]
    log = lifts_by_crane(lifts)
    crane, bay = log["crane"].to_numpy(), log["bay"].to_numpy(np.int64)
    follows = crane[1:] == crane[:-1]
    if not follows.any():
        return figures
    hourly = log.groupby(["crane", log["at_s"] // SECONDS_PER_HOUR]).size()
    return figures | {
        "cranes": float(len(set(crane))),
        "lifts_a_crane_hour": float(hourly.mean()),
        "lifts_a_busy_crane_hour": float(hourly.quantile(0.99)),
        "cycle_s": cycle_quantile_s(log, step_s, 0.5),
        "same_bay_percent": float(100 * (bay[1:] == bay[:-1])[follows].mean()),
        "drive_m_a_lift": float(site.crane_m(bay[:-1][follows], bay[1:][follows]).mean()),
    }


def cycle_quantile_s(log: pd.DataFrame, step_s: float, share: float) -> float:
    """This quantile of the time between a crane's lifts in one bay; NaN if there are too few.

    It is the quantile of grouped data, which reads between the steps of the clock. `log` is from
    `lifts_by_crane`.
    """
    crane, bay = log["crane"].to_numpy(), log["bay"].to_numpy()
    steps = np.diff(log["at_s"].to_numpy(np.float64) // step_s)
    steps = steps[(crane[1:] == crane[:-1]) & (bay[1:] == bay[:-1])]
    counts = np.bincount(steps[steps * step_s <= _LONGEST_CYCLE_S].astype(np.int64))
    if counts.sum() < _FEWEST_CYCLES:
        return nan
    rank, up_to = share * counts.sum(), counts.cumsum()
    step = int(np.searchsorted(up_to, rank))
    return float(step + 0.5 - (up_to[step] - rank) / counts[step]) * step_s


def lifts_by_crane(lifts: Sequence[Lift]) -> pd.DataFrame:
    log = pd.DataFrame(lifts, columns=list(Lift._fields))
    return log[log["crane"] != ""].sort_values(["crane", "at_s"], kind="stable")
