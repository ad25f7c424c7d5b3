"""Intervals for recorded traffic, by the method of batch means.

Replications of a record repeat the same days, so they cannot tell how other days would go. The
period is cut into spans instead, and each span is one observation.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import inf, isnan, nan, sqrt
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from optimizer.jit import Floats
from simulator.engine.logs import Trace
from simulator.inputs.load import Inputs
from simulator.measures.figures import Figures, measure
from simulator.scenario.workload import SECONDS_PER_DAY, ArrivalBatch
from simulator.terminal.box import Box

FEWEST_SPANS, MOST_SPANS = 4, 8
_LENGTHS = (4.0, 3.0, 2.0, 1.5)  # of a span, in median dwells
_FEWEST_MOVES = 50  # boxes in or out in a span, so that its figures are near normal
_LEAD_IN_S = 3600.0  # of the log before a span, which shows whose engine was running
_MOST_MISMATCH = 0.05  # as a share, between a figure and what its spans give together
_COUNTS = ("boxes_moved", "retrievals", "arrivals", "road_trucks")  # that a mean may be over
# A span's own rows of the log do not give these.
_NEED_THE_PAST = ("occupancy", "arrival_occupancy", "arrivals_reshuffled")


class Spans(NamedTuple):
    """How a period is cut. It has no starts if it is too short."""

    starts_s: Sequence[float] = ()
    widening: float = 1.0  # of intervals, for what neighbouring spans still have in common


def recorded_spans(inputs: Inputs) -> Spans | None:
    """None if the arrivals or most departures are drawn: replications then are the sample."""
    scenario, records = inputs.scenario, inputs.records
    if (arrivals := scenario.arrivals) and not (arrivals.jobs or arrivals.conflowgen):
        return None
    undated = [isnan(box.departure_s) for box in records.boxes]
    generated = (scenario.yard.utilisation or 0) * inputs.terminal.capacity
    if scenario.departures.dwell_days and sum(undated) + generated > undated.count(False):
        return None
    start_s = scenario.warmup_days * SECONDS_PER_DAY
    return cut_period(records.yard, records.batches, start_s, scenario.end_s or inf)


def cut_period(
    yard: list[Box], batches: Sequence[ArrivalBatch], start_s: float, end_s: float
) -> Spans:
    """Into spans of about equal work.

    A yard remembers for as long as its boxes stay, so only long spans are nearly independent.
    They get the longest of `_LENGTHS` that leaves enough of them, and a day at least.
    """
    groups = [ArrivalBatch(0.0, yard), *batches]
    came_s = np.repeat([one.release_s for one in groups], [len(one.boxes) for one in groups])
    left_s = np.array([box.departure_s for one in groups for box in one.boxes], np.float64)
    if np.isnan(left_s).all():
        return Spans()
    dwell_s = max(float(np.nanmedian(left_s - came_s)), 0.0)
    moves_s = np.sort(np.append(came_s[len(yard) :], left_s))
    moves_s = moves_s[(moves_s >= start_s) & (moves_s < end_s)]
    for dwells in _LENGTHS:
        cuts_s = _cuts_s(moves_s, max(dwells * dwell_s, SECONDS_PER_DAY))
        if len(cuts_s) + 1 >= FEWEST_SPANS:
            # To first order, a memory of one dwell hides this much of the variance.
            hidden = dwell_s / float(np.diff(cuts_s).mean())
            return Spans([start_s, *cuts_s], sqrt(1 + hidden))
    return Spans()


def measure_spans(trace: Trace, whole: Figures, spans: Spans) -> list[Figures]:
    """What each span says of the `whole` period. None says anything if queues keep growing."""
    if not spans.starts_s or whole["realised"]["saturated"]:
        return []
    parts, sizes = [], []
    ends_s = [*spans.starts_s[1:], max(trace.end_s, spans.starts_s[-1])]
    for start_s, end_s in zip(spans.starts_s, ends_s, strict=True):
        part = _between(trace, start_s, end_s)
        parts.append(measure(part))
        realised = parts[-1]["realised"]
        realised |= dict.fromkeys(_NEED_THE_PAST, nan)
        sizes.append([*(realised[key] for key in _COUNTS), end_s - start_s])
    return as_observations(whole, parts, np.array(sizes, np.float64).T, spans)


def as_observations(
    whole: Figures, parts: Sequence[Figures], sizes: Floats, spans: Spans
) -> list[Figures]:
    """The spans' figures, made to vary about the whole period's as replications would.

    Each row of `sizes` counts something in every span; the first, its boxes. A figure that the
    spans neither add up to nor average to, such as a queue at the end, is NaN.
    """
    observations: list[Figures] = [{section: {} for section in whole} for _ in parts]
    for section, figures in whole.items():
        for key, value in figures.items():
            own = np.array([part.get(section, {}).get(key, nan) for part in parts])
            values = value + spans.widening * _deviations(value, own, sizes)
            for observation, one in zip(observations, values.tolist(), strict=True):
                observation[section][key] = one
    return observations


def _cuts_s(moves_s: Floats, shortest_s: float) -> list[float]:
    """What is left at the end joins the last span, unless it makes half of one."""
    cuts_s: list[float] = []
    size, first = max(_FEWEST_MOVES, len(moves_s) // MOST_SPANS), 0
    while first + size < len(moves_s):
        cut_s = float(max(moves_s[first + size], moves_s[first] + shortest_s))
        first = int(moves_s.searchsorted(cut_s))
        if len(moves_s) - first < size / 2 or moves_s[-1] - cut_s < shortest_s / 2:
            break
        cuts_s.append(cut_s)
    return cuts_s


def _between(trace: Trace, start_s: float, end_s: float) -> Trace:
    """The trace as if only this span were measured, with just the rows that bear on it."""
    logs: dict[str, Any] = {}
    for name, log in vars(trace).items():
        if isinstance(log, pd.DataFrame) and "end_s" in log:
            begins_s = log["asked_s" if "asked_s" in log else "start_s"]
            logs[name] = log[(begins_s < end_s) & ~(log["end_s"] < start_s - _LEAD_IN_S)]
    return replace(trace, start_s=start_s, end_s=end_s, **logs)


def _deviations(whole: float, parts: Floats, sizes: Floats) -> Floats:
    """Those of the jackknife, which allows for spans of unequal size.

    A figure is a total for so many boxes, or a mean over one of the `sizes`: whichever gives
    `whole` most nearly.
    """
    sums = np.vstack([parts * sizes[0].sum(), np.where(sizes > 0, parts * sizes, 0)])
    counts = np.vstack([sizes[0], sizes])
    with np.errstate(divide="ignore", invalid="ignore"):
        mismatch = np.nan_to_num(abs(sums.sum(axis=1) / counts.sum(axis=1) - whole), nan=inf)
        best = mismatch.argmin()
        without_each = (sums[best].sum() - sums[best]) / (counts[best].sum() - counts[best])
    if not (mismatch[best] <= _MOST_MISMATCH * abs(whole) and np.isfinite(without_each).all()):
        return np.full(len(parts), nan)
    return np.asarray((len(parts) - 1) * (without_each.mean() - without_each))
