"""What the layout and its stock say about room and about cranes' drives."""

import numpy as np

from optimizer.jit import Bools, Floats, Ints, frozen
from optimizer.site import Site

_REACH = 2  # bays to each side
_USUAL_FILL = 0.64  # at which a slot has the rent of `Room`


class Ground:
    def __init__(self, site: Site) -> None:
        self.site = site
        self._slots = np.diff(site.bay_first_stack) * site.bay_tiers
        uses = np.column_stack((site.bay_holds, site.bay_reefer))
        self._area = np.unique(uses, axis=0, return_inverse=True)[1].ravel()
        self._area_slots = np.bincount(self._area, self._slots * ~site.bay_long)
        self._area_bays = np.bincount(self._area, ~site.bay_long)
        self.neighbours = frozen(_neighbours(site), np.int64)
        steps_m = site.crane_m(np.arange(site.n_bays), self.neighbours[:, _REACH + 1])
        steps_m = steps_m[~site.bay_long & (steps_m > 0)]
        self.pitch_m = float(np.median(steps_m)) if len(steps_m) else 1.0

    def boxes(self, height: Ints) -> Floats:
        """In each bay."""
        return np.bincount(self.site.stack_bay, height, self.site.n_bays).astype(np.float64)

    def scarcity(self, boxes: Floats) -> Floats:
        """For each bay: how dear room is among the bays that take the same boxes."""
        filled = np.bincount(self._area, boxes * (1 + self.site.bay_long))
        fill = filled / np.maximum(self._area_slots, 1)
        scarcity: Floats = fill[self._area] / _USUAL_FILL
        return scarcity

    def beat_m(self, in_use: Bools, cranes: int) -> float:
        """The length of lane that each crane has to cover."""
        bays = self._area_bays[np.unique(self._area[in_use])].sum()
        return self.pitch_m * max(float(bays) / cranes, 1.0)

    def room_around(self, room: Ints) -> Floats:
        """The free share of each bay and its neighbours."""
        share = np.maximum(room, 0) / np.maximum(self._slots, 1)
        around: Floats = share[self.neighbours].mean(axis=1)
        return around


def _neighbours(site: Site) -> Ints:
    """[bay, 2 reach + 1]: the like bays in a row with it; the last repeats where the row ends."""
    row = (site.bay_block * 2 + site.bay_long) * 2 + site.bay_aligned
    order = np.lexsort((site.bay_lane_m, row))
    first, after = (np.searchsorted(row[order], row, side) for side in ("left", "right"))
    places = np.argsort(order)[:, None] + np.arange(-_REACH, _REACH + 1)
    neighbours: Ints = order[places.clip(first[:, None], after[:, None] - 1)]
    return neighbours
