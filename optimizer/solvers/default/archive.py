"""The archive of the search: the least-energy plan seen at each level of reshuffles."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optimizer.jit import Floats, Ints, leaf
from optimizer.solvers.default.lookups import Lookups, level_of

_SAME = 1e-9  # kWh or reshuffles: a smaller difference is rounding


class LevelArchive(NamedTuple):
    """Row 0 holds the plan with the fewest reshuffles, and row `1 + level` that level's.

    In a large batch a level spans several counts, and so would lose that end of the front.
    """

    kwh: Floats  # infinite in an empty row
    reshuffles: Floats
    plans: NDArray[np.int32]


def new_archive(lookups: Lookups) -> LevelArchive:
    rows = 1 + lookups.n_levels
    plans = np.empty((rows, len(lookups.job_kind)), np.int32)
    return LevelArchive(np.full(rows, np.inf), np.full(rows, 1e18), plans)


def private_copy(archive: LevelArchive) -> LevelArchive:
    """An archive for one thread, which has only the plans that beat these figures."""
    return LevelArchive(archive.kwh.copy(), archive.reshuffles.copy(), np.empty_like(archive.plans))


def merge(archive: LevelArchive, found: LevelArchive) -> None:
    better = found.kwh < archive.kwh
    fewer = archive.reshuffles[0] - found.reshuffles[0]
    better[0] = fewer > _SAME or (fewer > -_SAME and better[0])
    rows = np.flatnonzero(better)
    archive.kwh[rows], archive.reshuffles[rows] = found.kwh[rows], found.reshuffles[rows]
    archive.plans[rows] = found.plans[rows]


def front_rows(archive: LevelArchive) -> Ints:
    """The rows that no other beats, by rising reshuffles."""
    least_before = np.minimum.accumulate(np.append(np.inf, archive.kwh[:-1]))
    return np.flatnonzero(archive.kwh < least_before - _SAME)


def cheapest(archive: LevelArchive, price: float) -> int:
    return int(np.argmin(archive.kwh + price * archive.reshuffles))


@leaf
def offer(
    archive: LevelArchive, lookups: Lookups, plan: Ints, reshuffles: float, kwh: float
) -> None:
    for row in (0, 1 + level_of(lookups, reshuffles)):
        fewer = 0.0 if row else archive.reshuffles[0] - reshuffles
        if fewer > _SAME or (fewer > -_SAME and kwh < archive.kwh[row] - _SAME):
            archive.kwh[row], archive.reshuffles[row] = kwh, reshuffles
            for job in range(len(plan)):
                archive.plans[row, job] = plan[job]
