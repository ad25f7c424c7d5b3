"""How many berths and quay cranes a vessel list needs, by a plain queue with an ample yard."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Floats
from simulator.inputs.records.calls import PlannedCall
from simulator.scenario.schedule import Quay

MOST_WAITING = 0.1  # ships' hours at anchor, as a share of their hours alongside

_WORKING_SHARE = 0.9  # of a quay crane's time; for the rest it waits for the yard
_MOST_BERTHS = 50
_SERVED_SHARE = 0.9  # of the hours with ships alongside, in which all get the cranes they want
# From the usual to the most intense: moves for each quay crane, and the most cranes on a ship.
_INTENSITIES = ((500.0, 4), (400.0, 5), (300.0, 6), (200.0, 7))


class BerthPlan(NamedTuple):
    """For each call."""

    arrival_s: Floats
    start_s: Floats
    end_s: Floats
    cranes: Floats

    @property
    def waiting(self) -> float:
        return float((self.start_s - self.arrival_s).sum() / (self.end_s - self.start_s).sum())

    @property
    def cranes_needed(self) -> int:
        """Enough for all but the busiest hours; and one to spare beside any ship, if ships meet."""
        times_s = np.concatenate([self.start_s, self.end_s])
        order = times_s.argsort(kind="stable")
        at_work = np.concatenate([self.cranes, -self.cranes])[order].cumsum()[:-1].astype(int)
        seconds = np.bincount(at_work, np.diff(times_s[order]) * (at_work > 0)).cumsum()
        for_one = int(self.cranes.max())
        usual = int(seconds.searchsorted(_SERVED_SHARE * seconds[-1]))
        return max(usual, min(for_one + 1, len(seconds) - 1), for_one)


def berth_plan(calls: Sequence[PlannedCall], quay: Quay, berths: Sequence[int]) -> BerthPlan:
    """First come, first served. `calls` are by rising arrival, and `berths` are gates."""
    free_s, rows = dict.fromkeys(berths, -np.inf), []
    for call in calls:
        moves = call.discharge + call.load
        wanted = call.quay_cranes or quay.cranes_for(moves)
        cranes = min(wanted, quay.cranes or wanted)
        berth = call.berth if call.berth >= 0 else min(free_s, key=free_s.__getitem__)
        start_s = max(call.planned_s, free_s[berth])
        end_s = start_s + SECONDS_PER_HOUR * moves / cranes / quay.moves_per_hour / _WORKING_SHARE
        free_s[berth] = end_s + quay.changeover_hours * SECONDS_PER_HOUR
        rows.append((call.planned_s, start_s, end_s, cranes))
    return BerthPlan(*np.array(rows).T)


def fewest_berths(calls: Sequence[PlannedCall], quay: Quay) -> int:
    """For calls that name none."""
    counts = range(1, _MOST_BERTHS + 1)
    enough = (n for n in counts if berth_plan(calls, quay, range(n)).waiting <= MOST_WAITING)
    return next(enough, _MOST_BERTHS)


def intensities(quay: Quay) -> list[Quay]:
    """With ever more cranes on a ship, unless the user has said how many."""
    keys = ("moves_per_crane", "most_per_call")
    if quay.model_fields_set & {*keys}:
        return [quay]
    return [quay.model_copy(update=dict(zip(keys, one, strict=True))) for one in _INTENSITIES]
