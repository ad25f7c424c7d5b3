"""Dates that lie far from all others, as a mistyped year does."""

from collections.abc import Sequence
from datetime import date

import numpy as np

from simulator.inputs.tables.cells import RowFaults
from simulator.inputs.tables.dates import LONGEST_IDLE_DAYS, Calendar, moment_at
from simulator.inputs.tables.table import Table
from simulator.scenario.workload import SECONDS_PER_DAY


def outliers(tables: Sequence[Table], calendar: Calendar) -> list[tuple[str, date]]:
    """Each with its place. Between it and the middle half lies a gap longer than that half."""
    columns = [
        (table, np.array(calendar.seconds(table, column, RowFaults(table))))
        for table in tables
        for column in filter(table.has, ("registryDate", "departure", "arrival"))
    ]
    all_s = np.sort(np.concatenate([[], *(times_s[~np.isnan(times_s)] for _, times_s in columns)]))
    if not len(all_s):
        return []
    low_s, high_s = all_s[len(all_s) // 4], all_s[-1 - len(all_s) // 4]
    gaps = np.flatnonzero(np.diff(all_s) > max(LONGEST_IDLE_DAYS * SECONDS_PER_DAY, high_s - low_s))
    first_s = max([all_s[0], *(s for s in all_s[gaps + 1] if s <= low_s)])
    last_s = min([all_s[-1], *(s for s in all_s[gaps] if s >= high_s)])
    return [
        (table.place(row), moment_at(times_s[row]).date())
        for table, times_s in columns
        for row in np.flatnonzero((times_s < first_s) | (times_s > last_s)).tolist()
    ]
