"""Tells a log's own codes for "in" and "out" by the order in which each box gets them.

This is for codes whose spelling says nothing. The first row of a box is mostly its arrival, and the
last its departure.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from math import isnan

_MOST_CODES = 20  # a column with more holds something else, such as trucks or ships
_CLEAR_RATIO = 4  # a code of arrivals starts this many times more boxes' rows than it ends
_LEAST_EXPLAINED = 0.8  # of the boxes' first and last rows, that have a code of the right kind
_LEAST_REPEATED = 0.1  # the share of rows whose box has an earlier row, from which rows are moves


def boxes_repeat(ids: Sequence[str]) -> bool:
    """Whether the rows are moves, several to a box, rather than whole stays."""
    return len(set(ids)) < (1 - _LEAST_REPEATED) * len(ids)


def first_and_last_rows(ids: Sequence[str], times_s: Sequence[float]) -> list[tuple[int, int]]:
    """Of each box that has several dated rows."""
    rows = defaultdict(list)
    for row, (box_id, at_s) in enumerate(zip(ids, times_s, strict=True)):
        if box_id and not isnan(at_s):
            rows[box_id].append((at_s, row))
    return [(min(own)[1], max(own)[1]) for own in rows.values() if len(own) > 1]


def moves_by_order(codes: Sequence[str], ends: Sequence[tuple[int, int]]) -> dict[str, str]:
    """Each code's kind of move; empty unless the column tells arrivals from departures."""
    distinct = dict.fromkeys(filter(None, codes))
    if not ends or len(distinct) > _MOST_CODES:
        return {}
    first, last = (Counter(codes[rows[end]] for rows in ends) for end in (0, 1))
    comes = {code for code in distinct if first[code] > _CLEAR_RATIO * last[code]}
    leaves = {code for code in distinct if last[code] > _CLEAR_RATIO * first[code]}
    explained = sum(first[code] for code in comes) + sum(last[code] for code in leaves)
    if explained < _LEAST_EXPLAINED * 2 * len(ends):
        return {}
    return {
        code: "gate in" if code in comes else "gate out" if code in leaves else "shift"
        for code in distinct
    }


def is_mostly_at(end: int, marked: Sequence[bool], ends: Sequence[tuple[int, int]]) -> bool:
    """Whether marked rows are far more often a box's first (`end` 0) or last (1) than the other."""
    here, there = (sum(marked[rows[at]] for rows in ends) for at in (end, 1 - end))
    return here > _CLEAR_RATIO * there
