"""Which boxes form a group, and the record of arrivals and departures that policies may see."""

from bisect import bisect_right
from collections.abc import Hashable, Iterable, Sequence
from math import nan

import numpy as np

from optimizer.history import LABELS, History
from optimizer.jit import Ints
from simulator.terminal.box import Box


def group_key(box: Box, weight_classes_t: Sequence[float]) -> Hashable | None:
    """What the boxes of one group share; None for a box that is alone.

    A box that weighs exactly a class limit belongs to the heavier class.
    """
    if box.flow == "import":
        return (box.bill, box.length_ft, box.reefer) if box.bill else None
    if not box.call:
        return None
    weight_class = bisect_right(weight_classes_t, box.weight_t)
    return box.call, box.pod, box.length_ft, box.reefer, weight_class


class BoxRegister:
    """Gives each box its `number` and `group`, and keeps the history as a simulation unfolds.

    Everything is numbered by first appearance, so no number tells of a box that is still to come.
    """

    def __init__(
        self,
        boxes: Sequence[Box],
        initial_boxes: int,
        weight_classes_t: Sequence[float],
        attributes: Sequence[str],
    ) -> None:
        self._initial_boxes = initial_boxes
        limits_t = sorted(weight_classes_t)
        self._group, _ = _numbered(group_key(box, limits_t) for box in boxes)
        for number, (box, group) in enumerate(zip(boxes, self._group.tolist(), strict=True)):
            box.number, box.group = number, group
        self._kind = np.fromiter((box.kind for box in boxes), np.int64)
        self._dwell_start_s = np.fromiter((box.dwell_start_s for box in boxes), np.float64)
        self._expected_s = np.fromiter((box.expected_departure_s for box in boxes), np.float64)
        self.departure_s = np.full(len(boxes), nan)  # filled in as boxes are asked for
        self._codes: dict[str, Ints] = {}
        self._names: dict[str, list[str]] = {}
        for label in LABELS:
            self._add(label, (getattr(box, label) for box in boxes))
        for column, name in enumerate(attributes):
            self._add(name, (box.attributes[column] if box.attributes else "" for box in boxes))

    def history(self, arrived: int) -> History:
        """Of the first `arrived` boxes."""
        return History(
            kind=self._kind[:arrived],
            group=self._group[:arrived],
            dwell_start_s=self._dwell_start_s[:arrived],
            expected_departure_s=self._expected_s[:arrived],
            departure_s=self.departure_s[:arrived],
            initial_boxes=self._initial_boxes,
            codes={column: codes[:arrived] for column, codes in self._codes.items()},
            _names=self._names,
        )

    def _add(self, column: str, values: Iterable[str]) -> None:
        self._codes[column], names = _numbered(values)
        self._names[column] = list(map(str, names))


def _numbered(values: Iterable[Hashable | None]) -> tuple[Ints, list[Hashable]]:
    """Each value's index among the distinct values, or -1 for a blank one; and those values."""
    index: dict[Hashable, int] = {}
    codes = np.fromiter((index.setdefault(v, len(index)) if v else -1 for v in values), np.int64)
    codes.flags.writeable = False
    return codes, list(index)
