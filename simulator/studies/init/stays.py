"""The boxes of a terminal's records as one table of stays, and what it says at a glance."""

from collections.abc import Iterable
from math import inf, isnan, nan
from typing import Any

import numpy as np
import pandas as pd

from simulator.inputs.records import batching
from simulator.inputs.records.accounting import Accounting
from simulator.inputs.records.terminal_records import TerminalRecords
from simulator.inputs.tables.dates import MONDAY_S, moment_at
from simulator.scenario.workload import SECONDS_PER_DAY, Workload
from simulator.terminal.box import Box
from simulator.terminal.terminal import Terminal

_BOX_FIELDS = (
    *("flow", "length_ft", "reefer", "weight_t", "gate", "exit_gate", "stack", "tier"),
    *("bill", "consignee", "call", "pod"),
)


def recorded_stays(traffic: TerminalRecords) -> pd.DataFrame:
    """A row for each stay, with the box's fields and these, on the calendar's clock:

    `came_s` is -inf for a box of the opening yard, and NaN in a list without dates. `left_s` is
    NaN for a box that stays. `came`, `left` and `known` say whether the records show the arrival,
    the departure and the box itself, or whether that is assumed.
    """
    if record := traffic.reconstruction:
        return _frame(
            (s.box, s.came_s, s.arrival_is_recorded, s.departure_is_recorded) for s in record.stays
        )
    if batching.any_dated(traffic.job_lists):
        batches = batching.by_window([job for job in traffic.listed_jobs if not isnan(job.at_s)], 0)
    else:
        batches = [batching.jobs_of(source) for source in traffic.job_lists]
    batches = batching.without_repeats(batches, traffic.yard, True, Accounting(skips=True))
    stays = [(box, -inf) for box in traffic.yard]
    stays += [(job.box, job.at_s) for batch in batches for job in batch]
    return _frame((box, s, s != -inf, not isnan(box.departure_s)) for box, s in stays)


def generated_stays(workload: Workload) -> pd.DataFrame:
    """Of its arrivals, as `recorded_stays`."""
    stays = _frame(
        (box, release_s, True, not isnan(box.departure_s))
        for release_s, boxes in workload.batches
        for box in boxes
    )
    stays[["came_s", "left_s"]] += MONDAY_S + workload.week_second
    return stays


def teu(stays: pd.DataFrame) -> "pd.Series[int]":
    """20-ft slots."""
    return 1 + (stays["length_ft"] > 20).astype(int)


def peak_teu(stays: pd.DataFrame) -> int:
    """The most that is in the yard at once. Boxes without dates are all there together."""
    left = stays["left_s"].notna().to_numpy()
    sizes = teu(stays).to_numpy()
    times_s = np.concatenate([stays["came_s"].fillna(-inf), stays["left_s"][left]])
    changes = np.concatenate([sizes, -sizes[left]])
    return int(changes[np.argsort(times_s, kind="stable")].cumsum().max(initial=0))


def leave_by_road(stays: pd.DataFrame, terminal: Terminal) -> "pd.Series[bool]":
    is_usual = (stays["exit_gate"] < 0) & (stays["flow"] == "import")
    return is_usual | stays["exit_gate"].isin(terminal.gates_of_kind("road"))


def period_s(stays: pd.DataFrame) -> tuple[float, float]:
    """From the first recorded move to the last; NaN without dates."""
    times_s = pd.concat([stays["came_s"][stays["came"]], stays["left_s"][stays["left"]]]).dropna()
    return (float(times_s.min()), float(times_s.max())) if len(times_s) else (nan, nan)


def whole_stays(stays: pd.DataFrame) -> pd.DataFrame:
    """Those with both ends recorded, and their `dwell_days`."""
    whole = stays[stays["came"] & stays["left"] & (stays["left_s"] > stays["came_s"])]
    return whole.assign(dwell_days=(whole["left_s"] - whole["came_s"]) / SECONDS_PER_DAY)


def findings(stays: pd.DataFrame, has_weights: bool) -> dict[str, Any]:
    """What the records themselves say. None, or NaN, for what they do not."""
    known, dwell_days = stays[stays["known"]], whole_stays(stays)["dwell_days"]
    first, last = (None if isnan(s) else moment_at(s).isoformat() for s in period_s(stays))

    def counts(column: str) -> dict[str, int]:
        return {str(key): int(n) for key, n in known[column].value_counts().sort_index().items()}

    return {
        "boxes": len(known),
        "arrivals": int(stays["came"].sum()),
        "departures": int(stays["left"].sum()),
        "first_move": first,
        "last_move": last,
        "lengths": counts("length_ft"),
        "flows": counts("flow"),
        "reefers": int(known["reefer"].sum()),
        "mean_weight_t": float(known["weight_t"].mean()) if has_weights else None,
        "mean_dwell_days": float(dwell_days.mean()),
        "median_dwell_days": float(dwell_days.median()) if len(dwell_days) else nan,
        "bills": len(set(known["bill"]) - {""}),
        "calls": len(set(known["call"]) - {""}),
        "peak_teu": peak_teu(known),
    }


def _frame(stays: Iterable[tuple[Box, float, bool, bool]]) -> pd.DataFrame:
    rows = [
        (*(getattr(box, name) for name in _BOX_FIELDS), box.departure_s, *rest, not box.is_unknown)
        for box, *rest in stays
    ]
    return pd.DataFrame(rows, columns=[*_BOX_FIELDS, "left_s", "came_s", "came", "left", "known"])
