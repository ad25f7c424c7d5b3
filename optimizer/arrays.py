"""A problem in the form that compiled code takes, and the cranes' distances in it.

numba takes no dataclass, so `Problem.arrays` gathers all that a search needs in one named tuple.
"""

from typing import NamedTuple

import numpy as np

from optimizer.equipment import STANDING_M
from optimizer.jit import Bools, Floats, Ints, leaf

# The ways to count future reshuffles: `objectives.future_reshuffles` defines them.
COUNTS = ("pairs", "existing", "expected")
PAIRS, EXISTING, EXPECTED = range(3)
# Segregation: 0 for an ordinary box, a positive number for each hazard class, or this.
OVERSIZE = -1
_NO_WAY_M = 1e30  # infinity would give NaN when multiplied by 0


class Arrays(NamedTuple):
    """Read-only. The fields that `Site`, `Yard`, `Jobs` and `Cranes` have are described there."""

    stack_bay: Ints
    stack_row: Ints
    bay_first_stack: Ints
    bay_tiers: Ints
    bay_aligned: Bools
    bay_overlaps: Ints
    bay_lane_m: Floats
    bay_edge: Ints
    bay_ends: Ints
    bay_end_m: Floats
    bay_junction_m: Floats
    bay_line: Ints
    start_m: float  # the energy to start and stop a drive, as metres of driving
    lane_change_m: float  # the same, to turn the wheels
    accepts: Bools
    truck_m: Floats
    gate_kwh_per_m: Floats
    height: Ints
    length_ft: Ints
    segregation: Ints
    job_gate: Ints
    job_weight_t: Floats
    job_length_ft: Ints
    job_kind: Ints
    job_segregation: Ints
    crane_bay: Ints
    crane_figures: Floats  # [crane, figure]
    count_rule: int  # PAIRS, EXISTING or EXPECTED
    bay_room: Ints  # how many boxes this batch may add to each bay
    one_length_per_bay: bool


class Ways(NamedTuple):
    """The part of `Arrays` that `crane_m` reads."""

    bay_lane_m: Floats
    bay_edge: Ints
    bay_ends: Ints
    bay_end_m: Floats
    bay_junction_m: Floats
    bay_line: Ints
    start_m: float
    lane_change_m: float


@leaf
def way_m(arrays: Arrays | Ways, from_bay: int, to_bay: int) -> float:
    """A crane's shortest way between two bays.

    Searches spend much of their time here, so it has no branch, and no signed index.
    """
    a, b = np.uint64(from_bay), np.uint64(to_bay)
    ends, end_m, junction_m = arrays.bay_ends, arrays.bay_end_m, arrays.bay_junction_m
    along_m = abs(arrays.bay_lane_m[a] - arrays.bay_lane_m[b])
    by_junction_m = min(
        junction_m[a, np.uint64(ends[b, 0])] + end_m[b, 0],
        junction_m[a, np.uint64(ends[b, 1])] + end_m[b, 1],
    )
    return float(
        min(by_junction_m, along_m + _NO_WAY_M * (arrays.bay_edge[a] != arrays.bay_edge[b]))
    )


@leaf
def crane_m(arrays: Arrays | Ways, from_bay: int, to_bay: int) -> float:
    """What a crane's drive between two bays costs, in metres: its way and its surcharge."""
    metres = way_m(arrays, from_bay, to_bay)
    turns = arrays.bay_line[np.uint64(from_bay)] != arrays.bay_line[np.uint64(to_bay)]
    return float(metres + arrays.start_m * (metres > STANDING_M) + arrays.lane_change_m * turns)
