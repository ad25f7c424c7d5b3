"""A problem in the form that compiled code takes."""

from typing import NamedTuple

from optimizer.jit import Bools, Floats, Ints, leaf

COUNTS = ("pairs", "existing", "expected")
PAIRS, EXISTING, EXPECTED = range(3)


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
    accepts: Bools
    truck_m: Floats
    gate_kwh_per_m: Floats
    height: Ints
    length_ft: Ints
    job_gate: Ints
    job_weight_t: Floats
    job_length_ft: Ints
    job_kind: Ints
    crane_bay: Ints
    crane_figures: Floats  # [crane, figure]
    count_rule: int  # PAIRS, EXISTING or EXPECTED
    bay_room: Ints  # how many boxes this batch may add to each bay
    one_length_per_bay: bool


@leaf
def crane_m(arrays: Arrays, from_bay: int, to_bay: int) -> float:
    """A crane's shortest way between two bays."""
    if arrays.bay_edge[from_bay] == arrays.bay_edge[to_bay]:
        metres = abs(arrays.bay_lane_m[from_bay] - arrays.bay_lane_m[to_bay])
    else:
        ends, end_m, junction_m = arrays.bay_ends, arrays.bay_end_m, arrays.bay_junction_m
        metres = min(
            junction_m[from_bay, ends[to_bay, 0]] + end_m[to_bay, 0],
            junction_m[from_bay, ends[to_bay, 1]] + end_m[to_bay, 1],
        )
    return float(metres)
