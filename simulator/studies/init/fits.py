"""Distributions fitted to a terminal's records, and the figures by which the fits are judged."""

from math import isnan, nan, sqrt
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import gammainc, ndtr

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Floats, Ints
from simulator.inputs.records.batching import windows
from simulator.inputs.tables.dates import MONDAY_S
from simulator.scenario.workload import SECONDS_PER_DAY
from simulator.studies.init.stays import leave_by_road, period_s, whole_stays
from simulator.terminal.terminal import Terminal

FEWEST_TO_FIT = 30  # boxes

_FEWEST_FOR_HOURS = 200  # pick-ups: about ten for each hour of the day
_LEAST_COVERED_H = 0.5
_FEWEST_FOR_WEEKDAYS_DAYS = 14
_LONG_STAY_QUANTILE = 0.95
_BATCH_MINUTES = 60.0  # long enough for the boxes of most bills to come in one batch
_DAYTIME_HOURS = range(8, 21)
_SATURDAY = 5


class FitCheck(NamedTuple):
    figure: str
    recorded: float
    fitted: float


def uncut_stays(stays: pd.DataFrame) -> pd.DataFrame:
    """A log's last days show only short stays, so they are left out if enough remain."""
    whole = whole_stays(stays)
    if not len(whole):
        return whole
    long_s = whole["dwell_days"].quantile(_LONG_STAY_QUANTILE) * SECONDS_PER_DAY
    early = whole[whole["came_s"] <= period_s(stays)[1] - long_s]
    return early if len(early) >= max(FEWEST_TO_FIT, len(whole) / 4) else whole


def dwell(stays: pd.DataFrame) -> dict[str, Any] | None:
    """For `departures.dwell_days`: gamma or lognormal, by the Kolmogorov-Smirnov distance.

    Both keep the recorded mean, since that decides how full the yard is.
    """
    days = np.sort(uncut_stays(stays)["dwell_days"].to_numpy())
    if len(days) < FEWEST_TO_FIT:
        return None
    mean = max(0.01, float(days.mean()))
    sigma = float(np.clip(np.log(days).std(), 0.01, 5))
    shape = float(np.clip(mean**2 / max(days.var(), 1e-6), 0.01, 1e4))
    shares = (np.arange(len(days)) + 0.5) / len(days)
    lognormal = np.abs(ndtr(np.log(days / mean) / sigma + sigma / 2) - shares).max()
    gamma = np.abs(gammainc(shape, days * shape / mean) - shares).max()
    if lognormal < gamma:
        return {"distribution": "lognormal", "mean": round(mean, 2), "sigma": round(sigma, 2)}
    return {"distribution": "gamma", "mean": round(mean, 2), "shape": round(shape, 2)}


def pickup_profile(stays: pd.DataFrame, terminal: Terminal) -> dict[str, list[float]] | None:
    """For `departures.profile`, in percent of the pick-ups."""
    times_s = _pickups_s(stays, terminal)
    profile = {}
    if len(times_s) >= _FEWEST_FOR_HOURS and (times_s % SECONDS_PER_DAY > 0).mean() > 0.5:
        covered_h, unknown = _covered_hours(stays), unknown_hours(stays)
        pickups = np.bincount(_hour(times_s), minlength=24)
        rates = pickups / np.maximum(covered_h, _LEAST_COVERED_H)
        rates[unknown] = pickups.sum() / max(covered_h.sum(), _LEAST_COVERED_H)
        profile["hours"] = rates
    if len(times_s) >= _FEWEST_FOR_HOURS:
        days_s = np.arange(times_s.min(), times_s.max(), SECONDS_PER_DAY)
        if len(days_s) >= _FEWEST_FOR_WEEKDAYS_DAYS:
            profile["weekdays"] = np.bincount(_weekday(times_s), minlength=7) / np.bincount(
                _weekday(days_s)
            )
    return {key: (100 * n / n.sum()).round(1).tolist() for key, n in profile.items()} or None


def unknown_hours(stays: pd.DataFrame) -> Ints:
    """The hours of the day that the records cover too little of to say how many trucks come."""
    return np.flatnonzero(_covered_hours(stays) < _LEAST_COVERED_H)


def _covered_hours(stays: pd.DataFrame) -> Floats:
    """For each hour of the day, for how long the records would have shown a pick-up in it."""
    first_s, last_s = period_s(stays)
    if stays["left"][stays["came"]].all():  # a list of boxes that left, whenever they had come
        first_s = stays["left_s"][stays["left"]].min()
    starts_s = np.arange(first_s - first_s % SECONDS_PER_HOUR, last_s + 1, SECONDS_PER_HOUR)
    seconds = np.minimum(starts_s + SECONDS_PER_HOUR, last_s) - np.maximum(starts_s, first_s)
    return np.bincount(_hour(starts_s), seconds / SECONDS_PER_HOUR, minlength=24).astype(np.float64)


def arrivals(stays: pd.DataFrame, terminal: Terminal, most_t: float) -> dict[str, Any] | None:
    """The keys of `arrivals.generate`; None unless the records show enough dated arrivals."""
    came = stays[stays["came"] & stays["came_s"].notna()]
    batches = len(windows(np.sort(came["came_s"]).tolist(), _BATCH_MINUTES))
    span_h = (came["came_s"].max() - came["came_s"].min()) / SECONDS_PER_HOUR
    if len(came) < FEWEST_TO_FIT or not span_h >= 24:
        return None
    size, imports = round(len(came) / batches), came[came["flow"] == "import"]
    # A uniform distribution with the recorded mean, and as much of the spread as fits.
    mean_t = float(came["weight_t"].mean())
    half_t = max(0.0, min(sqrt(3) * came["weight_t"].std(), mean_t - 2, most_t - mean_t))
    inspected = imports["gate"].isin(terminal.gates_of_kind("inspection")).sum()
    shares = came["length_ft"].value_counts(normalize=True).sort_index().round(3)
    keys = {
        "containers": size,
        "every_hours": round(float(span_h) * size / len(came), 3),
        "timing": "poisson",
        "export_share": round(1 - len(imports) / len(came), 3),
        "inspection_share": round(float(inspected) / max(1, len(imports)), 3),
        "reefer_share": round(float(came["reefer"].mean()), 3),
        "weight_t": [max(0.1, round(mean_t + sign * float(half_t), 1)) for sign in (-1, 1)],
        "lengths": shares.to_dict(),
        "bills": _bills(stays),
        "calls": _calls(came),
    }
    return {key: value for key, value in keys.items() if value is not None}


def call_interval_hours(stays: pd.DataFrame) -> float | None:
    """For `vessels.every_hours`."""
    loaded = stays[stays["left"] & (stays["flow"] == "export") & (stays["call"] != "")]
    starts_s = loaded.groupby("call")["left_s"].min()
    if len(starts_s) < 3:
        return None
    return round(float(starts_s.max() - starts_s.min()) / (len(starts_s) - 1) / SECONDS_PER_HOUR, 1)


def traffic_figures(stays: pd.DataFrame, terminal: Terminal) -> dict[str, float]:
    """Measured alike on the records and on the traffic that their fits generate."""
    came, days = stays[stays["came"]], uncut_stays(stays)["dwell_days"]
    span_days = (came["came_s"].max() - came["came_s"].min()) / SECONDS_PER_DAY
    sizes = _billed(came).groupby("bill").size()
    pickups_s = _pickups_s(stays, terminal)
    daytime, weekend = np.isin(_hour(pickups_s), _DAYTIME_HOURS), _weekday(pickups_s) >= _SATURDAY
    return {
        "Arrivals a day": len(came) / span_days if span_days else nan,
        "Arrivals in the busiest hour": came.groupby(came["came_s"] // SECONDS_PER_HOUR)
        .size()
        .max(),
        "Exports, %": 100 * (came["flow"] == "export").mean(),
        "40- and 45-ft boxes, %": 100 * (came["length_ft"] > 20).mean(),
        "Reefers, %": 100 * came["reefer"].mean(),
        "Weight, t, mean": came["weight_t"].mean(),
        "Weight, t, standard deviation": came["weight_t"].std(),
        "Dwell, days, mean": days.mean(),
        **{f"Dwell, days, {n}th percentile": days.quantile(n / 100) for n in (10, 50, 90)},
        "Boxes a bill, mean": sizes.mean(),
        "Boxes a bill, 95th percentile": sizes.quantile(0.95),
        "Bills of one box, %": 100 * (sizes == 1).mean(),
        "Variance of log dwell within a bill, %": 100 * _within_share(stays),
        "Pick-ups from 08:00 to 21:00, %": 100 * daytime.mean() if len(daytime) else nan,
        "Pick-ups at the weekend, %": 100 * weekend.mean() if len(weekend) else nan,
    }


def _bills(stays: pd.DataFrame) -> dict[str, Any] | None:
    billed = _billed(stays[stays["came"]])
    sizes = billed.groupby("bill").size()
    if len(sizes) < FEWEST_TO_FIT:
        return None
    single = round(float((sizes == 1).mean()), 2)
    keys = {"mean_boxes": min(1000, max(round(float(sizes.mean()), 2), 2 - single))}
    keys["single_share"] = single
    within = _within_share(stays)
    if consignees := len(set(billed["consignee"]) - {""}):
        keys["consignees"] = consignees
    if not isnan(within):
        # A bill counts once, or a large one would pass for its consignee's habit.
        bills = _log_dwells(stays).groupby("bill").agg({"log": "mean", "consignee": "first"})
        explained = 1 - _unexplained_share(bills[bills["consignee"] != ""], "consignee")
        keys["within_share"] = round(within, 2)
        keys["consignee_share"] = (
            0 if isnan(explained) else int(explained * (1 - within) * 99) / 100
        )
    return keys


def _calls(came: pd.DataFrame) -> dict[str, int] | None:
    exports = came[(came["flow"] == "export") & (came["call"] != "")]
    ports = exports.groupby("call")["pod"].nunique()
    return {"ports": min(1000, round(ports.mean()))} if len(ports) else None


def _billed(stays: pd.DataFrame) -> pd.DataFrame:
    return stays[(stays["bill"] != "") & (stays["flow"] == "import")]


def _log_dwells(stays: pd.DataFrame) -> pd.DataFrame:
    billed = _billed(uncut_stays(stays))
    return billed.assign(log=np.log(billed["dwell_days"]))


def _within_share(stays: pd.DataFrame) -> float:
    return _unexplained_share(_log_dwells(stays), "bill")


def _unexplained_share(rows: pd.DataFrame, by: str) -> float:
    """Of the variance of `log`: the pooled variance within groups, as in a one-way ANOVA."""
    groups = rows.groupby(by)["log"]
    freedom = len(rows) - groups.ngroups
    if freedom < FEWEST_TO_FIT or not (total := float(np.var(rows["log"], ddof=1))):
        return nan
    return min(1.0, float(((rows["log"] - groups.transform("mean")) ** 2).sum()) / freedom / total)


def _pickups_s(stays: pd.DataFrame, terminal: Terminal) -> Floats:
    return stays["left_s"][stays["left"] & leave_by_road(stays, terminal)].to_numpy(np.float64)


def _hour(times_s: Floats) -> Ints:
    return (times_s // SECONDS_PER_HOUR % 24).astype(np.int64)


def _weekday(times_s: Floats) -> Ints:
    return ((times_s - MONDAY_S) // SECONDS_PER_DAY % 7).astype(np.int64)
