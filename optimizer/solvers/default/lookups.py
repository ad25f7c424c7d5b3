"""Tables that the search reads again and again: lifts' kWh, open bays and their neighbours."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.arrays import EXPECTED, Arrays, crane_m
from optimizer.equipment import TRAVEL_KWH_PER_M, lift
from optimizer.jit import Floats, Ints, leaf
from optimizer.objectives import future_reshuffles
from optimizer.stacking.placement import State, fits, new_state

NONE = -1  # in place of a job, bay, stack or crane
NEIGHBOURS = 16  # nearest open bays that a move may look at; farther ones are drawn at random
_BASE, _PER_ROW, _PER_TIER = range(3)
_FEWEST_LEVELS, _MOST_LEVELS = 100, 2048  # of reshuffles: enough for a smooth front
_LEAST_UNIT_KWH = 1e-3  # temperatures need a unit even where travel and lifts are free
_MOST_KEPT_JOBS = 1_000_000  # plans x jobs: bounds the front's memory, and the time to check it


class Lookups(NamedTuple):
    """Tables of one problem. Kinds of box are renumbered, leaving out those not in the batch."""

    job_kind: Ints
    open_bays: Ints  # [kind, :n_open[kind]]: the bays that can take it before the batch
    n_open: Ints
    any_open: Ints  # the bays that are open to some kind
    near: NDArray[np.int32]  # [kind, bay, rank]: open bays by distance; NONE until asked for
    lift_terms: Floats  # [job, crane, term]: a lift's kWh are linear in row and tier
    row_kwh: float  # those slopes for the mean job and crane
    tier_kwh: float
    next_bay_kwh: float  # a crane's drive to the next bay: the unit of temperatures and prices
    # [untouched, height, boxes]: a box's share, if so many go on a stack that is still untouched
    # by the batch (1) or not (0).
    mean_reshuffles: Floats
    levels_per_reshuffle: float  # the archive keeps one plan for each level of reshuffles
    n_levels: int


def build_lookups(arrays: Arrays) -> Lookups:
    _, first_jobs, job_kind = np.unique(arrays.job_kind, return_index=True, return_inverse=True)
    n_jobs, n_bays, tiers = len(job_kind), len(arrays.bay_tiers), int(arrays.bay_tiers.max())
    open_bays = np.empty((len(first_jobs), n_bays), np.int64)
    n_open = np.zeros(len(first_jobs), np.int64)
    lift_terms = np.empty((n_jobs, len(arrays.crane_bay), 3))
    mean_reshuffles = np.empty((2, tiers, tiers + 1))
    _fill(arrays, new_state(arrays), first_jobs, open_bays, n_open, lift_terms, mean_reshuffles)

    _, row_kwh, tier_kwh = lift_terms.mean(axis=(0, 1)).tolist()
    pitch_m = np.median(np.abs(np.diff(arrays.bay_lane_m))) if n_bays > 1 else 0.0
    next_bay_kwh = (pitch_m + arrays.start_m) * arrays.crane_figures[:, TRAVEL_KWH_PER_M].mean()

    expected = arrays.count_rule == EXPECTED
    most_reshuffles = n_jobs * (1 if expected else max(tiers - 1, 1))
    most_levels = min(_MOST_LEVELS, max(_MOST_KEPT_JOBS // n_jobs, _FEWEST_LEVELS))
    finest = math.lcm(*range(1, tiers + 1)) if expected else 1
    levels_per_reshuffle = float(min(finest, most_levels / most_reshuffles))
    return Lookups(
        job_kind=job_kind,
        open_bays=open_bays,
        n_open=n_open,
        any_open=np.unique(open_bays[np.arange(n_bays) < n_open[:, None]]),
        near=np.full((len(first_jobs), n_bays, NEIGHBOURS), NONE, np.int32),
        lift_terms=lift_terms,
        row_kwh=row_kwh,
        tier_kwh=tier_kwh,
        next_bay_kwh=float(max(next_bay_kwh, abs(tier_kwh), _LEAST_UNIT_KWH)),
        mean_reshuffles=mean_reshuffles,
        levels_per_reshuffle=levels_per_reshuffle,
        n_levels=int(most_reshuffles * levels_per_reshuffle) + 2,
    )


@leaf
def _fill(
    arrays: Arrays,
    state: State,
    first_jobs: Ints,
    open_bays: Ints,
    n_open: Ints,
    lift_terms: Floats,
    mean_reshuffles: Floats,
) -> None:
    for kind in range(len(first_jobs)):
        for bay in range(len(arrays.bay_tiers)):
            for stack in range(arrays.bay_first_stack[bay], arrays.bay_first_stack[bay + 1]):
                if fits(arrays, state, first_jobs[kind], stack):
                    open_bays[kind, n_open[kind]] = bay
                    n_open[kind] += 1
                    break

    for job in range(len(arrays.job_kind)):
        for crane in range(len(arrays.crane_bay)):
            figures, weight_t = arrays.crane_figures[crane], arrays.job_weight_t[job]
            for term in range(3):
                row, tier = int(term == _PER_ROW), int(term == _PER_TIER)
                kwh = lift(figures, weight_t, 0, 1, row, tier)[0]
                lift_terms[job, crane, term] = kwh - (lift_terms[job, crane, _BASE] if term else 0)

    tiers = mean_reshuffles.shape[1]
    for untouched in range(2):
        for height in range(tiers):
            total, before_batch = 0.0, height - 1 + untouched
            for boxes in range(1, tiers + 1):
                total += future_reshuffles(arrays.count_rule, height + boxes - 1, before_batch)
                mean_reshuffles[untouched, height, boxes] = total / boxes


@leaf
def level_of(lookups: Lookups, reshuffles: float) -> int:
    return int(reshuffles * lookups.levels_per_reshuffle + 0.5)


@leaf
def base_kwh(lookups: Lookups, job: int, crane: int) -> float:
    """The part of a lift that does not depend on the slot."""
    return float(lookups.lift_terms[job, crane, _BASE])


@leaf
def lift_kwh(lookups: Lookups, job: int, crane: int, row: int, tier: int) -> float:
    per_row = lookups.lift_terms[job, crane, _PER_ROW]
    per_tier = lookups.lift_terms[job, crane, _PER_TIER]
    return base_kwh(lookups, job, crane) + float(per_row * row + per_tier * tier)


@leaf
def kwh_per_m(arrays: Arrays, crane: int) -> float:
    return float(arrays.crane_figures[crane, TRAVEL_KWH_PER_M])


@leaf
def slot_figures(arrays: Arrays, lookups: Lookups, stack: int, height: int) -> tuple[float, float]:
    """The reshuffles, and the mean kWh beyond `base_kwh`, of a box put on at this height."""
    return (
        future_reshuffles(arrays.count_rule, height, arrays.height[stack]),
        lookups.tier_kwh * height + lookups.row_kwh * arrays.stack_row[stack],
    )


@leaf
def best_stack(
    arrays: Arrays, lookups: Lookups, state: State, job: int, bay: int, price: float, to_come: int
) -> tuple[int, float]:
    """The bay's cheapest stack for the job (NONE if none fits), and its cost a box.

    A stack that is dear to start may be cheap to go on with, so up to `to_come` boxes count.
    """
    best, least = NONE, np.inf
    for stack in range(arrays.bay_first_stack[bay], arrays.bay_first_stack[bay + 1]):
        height = state.height[stack]
        boxes = min(to_come, arrays.bay_tiers[bay] - height, state.bay_room[bay])
        if boxes <= 0:
            continue
        untouched = int(height == arrays.height[stack])
        one = price * lookups.mean_reshuffles[untouched, height, 1]
        several = price * lookups.mean_reshuffles[untouched, height, boxes]
        cost = min(one, several + lookups.tier_kwh * (boxes - 1) / 2)
        cost += lookups.tier_kwh * height + lookups.row_kwh * arrays.stack_row[stack]
        if cost < least and fits(arrays, state, job, stack):
            best, least = stack, cost
    return best, least


@leaf
def neighbour(arrays: Arrays, lookups: Lookups, kind: int, bay: int, rank: int) -> int:
    """The open bay that is `rank` places from the nearest, which may be `bay` itself.

    Threads share the table without a lock: an entry is only ever NONE or its final value.
    """
    near, n_open = lookups.near, lookups.n_open[kind]
    rank = min(rank, n_open - 1, NEIGHBOURS - 1)
    if near[kind, bay, rank] == NONE:
        last, last_m = NONE, -1.0
        for place in range(rank + 1):
            found = near[kind, bay, place]
            if found == NONE:
                least_m = np.inf
                for index in range(n_open):
                    other = lookups.open_bays[kind, index]
                    metres = crane_m(arrays, bay, other)
                    further = metres > last_m or (metres == last_m and other > last)
                    if further and (found == NONE or metres < least_m):
                        found, least_m = other, metres
                near[kind, bay, place] = found
            last, last_m = found, crane_m(arrays, bay, found)
    return int(near[kind, bay, rank])
