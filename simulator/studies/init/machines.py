"""The cranes and trucks for a terminal's records: those that they name, or enough for the work."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil, isnan

import numpy as np
import pandas as pd

from optimizer.equipment import SECONDS_PER_HOUR, CraneType, lift
from optimizer.equipment_sets import EQUIPMENT_SETS
from optimizer.jit import Floats
from simulator import limits
from simulator.inputs.records.lifts import Lift
from simulator.inputs.records.terminal_records import TerminalRecords
from simulator.inputs.synthetic.layout import hoist_height_m
from simulator.inputs.tables.cells import labels
from simulator.inputs.tables.spellings import is_yard_crane, spread
from simulator.measures.crane_work import clock_step_s, cycle_quantile_s, lifts_by_crane
from simulator.scenario.workload import SECONDS_PER_DAY
from simulator.studies.init.draft import ScenarioDraft
from simulator.studies.init.fits import FitCheck
from simulator.studies.init.layouts import MOST_CRANES_A_BLOCK
from simulator.studies.init.rules import EQUIPMENT
from simulator.studies.init.stays import leave_by_road
from simulator.terminal.terminal import Terminal

CRANE_LIFTS_AN_HOUR = 24.0  # with a full queue; one terminal's busiest crane-hours have 26
LIFTS_A_DEPARTURE = 2.0  # boxes stacked in no order need about one reshuffle each
_BUSY_QUANTILE = 0.95  # of the hours with any work: the fleet keeps up with all but the busiest
# Nor may the hours that the fleet cannot keep up with hold more than this share of all lifts.
_MOST_LIFTS_IN_BUSIER_HOURS = 0.2
_HOUR_STARTS_S = range(0, 3600, 600)  # a rush need not start on the hour
_MOST_AT_ONCE = 150  # boxes an hour, of a list that gives them all one time: five quay cranes' work
_WORKING_HOURS_A_DAY = 16.0  # over which a day's work is spread, where the records give no times
_TRUCK_STANDS_S = 600.0  # in each round: under the two cranes, and in line for them
_NAMED_SHARE = 0.5  # of the lifts that must name their crane, for the cranes to be counted


def set_hoist(draft: ScenarioDraft, terminal: Terminal) -> CraneType:
    """Returns the crane, high enough for the layout."""
    crane = EQUIPMENT_SETS[EQUIPMENT].crane
    height_m = hoist_height_m(max(bay.tiers for bay in terminal.bays))
    if height_m != crane.hoist_height_m:
        draft.assume("cranes.figures.hoist_height_m", height_m, "one box over a full stack")
    return replace(crane, hoist_height_m=height_m)


def named_cranes(traffic: TerminalRecords, lifts: Sequence[Lift]) -> int:
    """How many yard cranes the records name; 0 if most rows name none."""
    moves = traffic.reconstruction.moves if traffic.reconstruction else []
    names = (
        [one.crane for one in lifts]
        or [move.crane for move in moves]
        or [name for jobs in traffic.job_lists for name in labels(jobs.table.cells("CraneId"))]
    )
    named = [name.upper() for name in names if name]
    is_named = len(named) >= _NAMED_SHARE * len(names)
    return min(sum(map(is_yard_crane, set(named))), limits.CRANES) if is_named else 0


def cranes_for_lifts(stays: pd.DataFrame) -> int:
    """Those that keep up with a busy hour."""
    return min(ceil(_busy_lifts(stays) / CRANE_LIFTS_AN_HOUR), limits.CRANES)


def _busy_lifts(stays: pd.DataFrame) -> float:
    """Departures may be drawn, and spread over weeks, so the arrivals count by themselves too."""
    came_s, left_s = stays["came_s"], stays["left_s"]
    return max(busy_rate(came_s, left_s, LIFTS_A_DEPARTURE), busy_rate(came_s, left_s[:0]))


def set_machines(
    draft: ScenarioDraft, terminal: Terminal, stays: pd.DataFrame, lifts: Sequence[Lift], named: int
) -> list[FitCheck]:
    """`stays` has a departure for each box that will leave."""
    crane, checks = set_hoist(draft, terminal), []
    if cranes := named:
        draft.fit("cranes.count", cranes, "as many as the records name")
        checks.append(FitCheck("Cranes", named, cranes))
    else:
        rate = _busy_lifts(stays)
        blocks = len(terminal.blocks)
        fewest = max(ceil(blocks / 2), stays["flow"].nunique())
        cranes = max(ceil(rate / CRANE_LIFTS_AN_HOUR), fewest)
        reason = f"for the {rate:.0f} lifts of a busy hour" if rate else "for the yard's size"
        if cranes > MOST_CRANES_A_BLOCK * blocks:
            cranes = MOST_CRANES_A_BLOCK * blocks
            reason = f"as many as the blocks have room for, and too few {reason}"
        draft.assume("cranes.count", cranes, reason)

    log, step_s = lifts_by_crane(lifts), clock_step_s(lifts)
    if not isnan(median_s := cycle_quantile_s(log, step_s, 0.5)):
        moving_s = _moving_s(crane, terminal, stays)
        usual_s = float(np.median(moving_s))
        line_up_s = max(0, round(median_s - usual_s))
        reason = f"lifts in one bay are {median_s:.0f} s apart, of which moving takes {usual_s:.0f}"
        draft.fit("cranes.figures.line_up_s", line_up_s, reason)
        checks += [
            FitCheck(
                f"Seconds a lift, {percent}th percentile",
                cycle_quantile_s(log, step_s, percent / 100),
                float(np.percentile(moving_s, percent)) + line_up_s,
            )
            for percent in (25, 50, 75)
        ]
    _set_trucks(draft, terminal, stays, cranes)
    return checks


def truck_round_hours(terminal: Terminal) -> float:
    """From a berth to a bay and back, in the mean."""
    metres = terminal.site.truck_m[terminal.gates_of_kind("berth") or [0]]
    driving_h = (
        2 * metres[np.isfinite(metres)].mean() / EQUIPMENT_SETS[EQUIPMENT].truck.speed_m_per_h
    )
    return float(driving_h) + _TRUCK_STANDS_S / SECONDS_PER_HOUR


def _set_trucks(draft: ScenarioDraft, terminal: Terminal, stays: pd.DataFrame, cranes: int) -> None:
    """By Little's law: the boxes that they carry in a busy hour, times the hours of a round."""
    carried_in = ~stays["gate"].isin(terminal.gates_of_kind("road"))
    rate = busy_rate(stays["came_s"][carried_in], stays["left_s"][~leave_by_road(stays, terminal)])
    trucks = min(max(ceil(rate * truck_round_hours(terminal)), 2 * cranes), limits.TRUCKS)
    reason = f"for the {rate:.0f} boxes that they carry in a busy hour"
    draft.assume("trucks.count", trucks, "two a crane" if trucks == 2 * cranes else reason)


def busy_rate(came_s: "pd.Series[float]", left_s: "pd.Series[float]", weight: float = 1) -> float:
    """Arrivals in a busy hour, plus `weight` for each departure; 0 without dates."""
    came, left = (times_s[np.isfinite(times_s)].to_numpy() for times_s in (came_s, left_s))
    times_s: Floats = np.concatenate([came, left]).astype(np.float64)
    if not len(times_s):
        return 0.0
    lifts = np.repeat([1.0, weight], [len(came), len(left)])
    if (times_s % SECONDS_PER_DAY == 0).mean() > 0.5:
        lifts /= _WORKING_HOURS_A_DAY
    else:
        place_in_batch = pd.Series(times_s).groupby(times_s).cumcount().to_numpy()
        times_s += place_in_batch // _MOST_AT_ONCE * SECONDS_PER_HOUR
    rates = [float(np.quantile(_hourly(times_s, lifts), _BUSY_QUANTILE))]
    # Many quiet hours must not hide one rush that is much of the work.
    for start_s in _HOUR_STARTS_S:
        falling = np.sort(_hourly(times_s, lifts, start_s))[::-1]
        busier = falling.cumsum().searchsorted(_MOST_LIFTS_IN_BUSIER_HOURS * lifts.sum(), "right")
        rates.append(float(falling[busier]))
    return max(rates)


def _hourly(times_s: Floats, lifts: Floats, start_s: int = 0) -> Floats:
    """The lifts of each hour that has any."""
    _, hours = np.unique((times_s - start_s) // SECONDS_PER_HOUR, return_inverse=True)
    return np.bincount(hours, lifts).astype(np.float64)


def _moving_s(crane: CraneType, terminal: Terminal, stays: pd.DataFrame) -> list[float]:
    """The time of the hoist's and the trolley's movements, for a sample of the recorded slots."""
    slotted = stays[stays["known"] & (stays["stack"] >= 0)]
    rows = terminal.site.stack_row[slotted["stack"]].tolist()
    figures = replace(crane, line_up_s=0.0).figures
    lifts = list(zip(slotted["weight_t"], rows, slotted["tier"], strict=True))
    return [
        lift(figures, float(weight_t), 0, 1, row, max(1, int(tier)))[1]
        for weight_t, row, tier in spread(lifts) or [(crane.max_weight_t / 2, 1, 1)]
    ]
