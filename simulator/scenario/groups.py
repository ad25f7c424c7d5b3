"""Which boxes form a group, and the record of arrivals and departures that policies may see."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import islice
from math import nan
from operator import attrgetter
from typing import Any

import numpy as np

from optimizer.history import LABELS, History
from optimizer.jit import frozen
from simulator.terminal.box import Box


def group_key(box: Box, weight_classes_t: Sequence[float], empties_apart: bool) -> Hashable | None:
    """What the boxes of one group share; None for a box that is alone.

    A box that weighs exactly a class limit belongs to the heavier class.
    """
    if box.empty and empties_apart and not (box.hazardous or box.oversize):
        return box.flow, box.length_ft, box.call
    alike = box.length_ft, box.reefer, box.hazardous, box.oversize, box.empty
    if box.flow == "import":
        return (box.bill, *alike) if box.bill else None
    if not box.call:
        return None
    return box.call, box.pod, bisect_right(weight_classes_t, box.weight_t), *alike


class BoxRegister:
    """Gives each box its `row` and `group`, and keeps the history as a simulation unfolds.

    Everything is numbered by first appearance, so no number tells of a box that is still to come.
    """

    def __init__(
        self,
        n_boxes: int,
        initial_boxes: int,
        weight_classes_t: Sequence[float],
        attributes: Sequence[str] = (),
        empties_apart: bool = False,
    ) -> None:
        self._initial_boxes, self._attributes = initial_boxes, attributes
        self._limits_t, self._empties_apart = sorted(weight_classes_t), empties_apart
        self._kind, self._group = np.empty((2, n_boxes), np.int64)
        self._dwell_start_s, self.expected_departure_s = np.empty((2, n_boxes))
        self.departure_s = np.full(n_boxes, nan)  # filled in as boxes are asked for
        self.window_s = np.full(n_boxes, nan)  # and as they are booked
        self._codes = {name: np.empty(n_boxes, np.int64) for name in (*LABELS, *attributes)}
        self._names: dict[str, list[Any]] = {name: [] for name in self._codes}
        self._numbers: dict[str | None, dict[Hashable, int]] = defaultdict(dict)
        self._added = 0
        self._history = self._first(0)

    def add(self, boxes: Sequence[Box]) -> None:
        """Give them the next rows. Policies do not see those until `show`."""
        rows = slice(self._added, self._added + len(boxes))
        self._added = rows.stop
        keys = (group_key(box, self._limits_t, self._empties_apart) for box in boxes)
        self._group[rows] = groups = self._numbered(None, keys)
        for row, (box, group) in enumerate(zip(boxes, groups, strict=True), rows.start):
            box.row, box.group = row, group
        self._kind[rows] = [box.kind for box in boxes]
        self._dwell_start_s[rows] = [box.dwell_start_s for box in boxes]
        self.expected_departure_s[rows] = [box.expected_departure_s for box in boxes]
        for label in LABELS:
            self._codes[label][rows] = self._numbered(label, map(attrgetter(label), boxes))
        for column, name in enumerate(self._attributes):
            values = (box.attributes[column] if box.attributes else "" for box in boxes)
            self._codes[name][rows] = self._numbered(name, values)

    def show(self, boxes: Sequence[Box]) -> History:
        """These boxes have come. They are added now, unless all of the run's were before."""
        if self._added < len(self._kind):
            self.add(boxes)
        if boxes:
            self._history = self._first(boxes[-1].row + 1)
        return self._history

    def history(self) -> History:
        return self._history

    def _first(self, rows: int) -> History:
        return History(
            kind=self._kind[:rows],
            group=self._group[:rows],
            dwell_start_s=self._dwell_start_s[:rows],
            expected_departure_s=self.expected_departure_s[:rows],
            departure_s=self.departure_s[:rows],
            window_s=self.window_s[:rows],
            initial_boxes=self._initial_boxes,
            codes={name: frozen(codes[:rows], np.int64) for name, codes in self._codes.items()},
            _names=self._names,
        )

    def _numbered(self, column: str | None, values: Iterable[Hashable | None]) -> list[int]:
        """Each value's index among the column's distinct values, or -1 for a blank one."""
        index = self._numbers[column]
        known = len(index)
        codes = [index.setdefault(value, len(index)) if value else -1 for value in values]
        if column and len(index) > known:
            self._names[column] += [*islice(reversed(index), len(index) - known)][::-1]
        return codes
