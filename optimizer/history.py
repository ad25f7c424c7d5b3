"""What a terminal knows of the boxes that have come so far, for policies that learn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from optimizer.jit import Floats, Ints, ReadOnlyArrays

LABELS = ("bill", "consignee", "call", "pod")
ASSUMED_DWELL_DAYS = 4.0  # the mean, wherever nothing is known of it


@dataclass(frozen=True, eq=False)
class History(ReadOnlyArrays):
    """A row for each box, in order of arrival. `Jobs.box` and `Yard.box` are rows of it.

    It holds no box that is still to come, and no departure that has not been asked for.
    """

    kind: Ints  # into `site.KINDS`
    group: Ints  # -1 for a box that is alone
    dwell_start_s: Floats
    expected_departure_s: Floats  # NaN without an estimate
    departure_s: Floats  # when a truck or a ship asked for it; NaN until then
    window_s: Floats  # the start of the window that its truck has booked; NaN until then
    initial_boxes: int  # the first rows are the initial yard's
    # For each of `LABELS` and the scenario's attributes: a number for each value, or -1 if blank.
    codes: Mapping[str, Ints]
    _names: Mapping[str, Sequence[str]]

    def __len__(self) -> int:
        return len(self.kind)

    def label(self, column: str, box: int) -> str:
        """A box's bill, consignee, call, pod or attribute as its file spells it."""
        code = self.codes[column][box]
        return self._names[column][code] if code >= 0 else ""

    def in_codes_of(self, other: "History") -> "History":
        """The same boxes, with each value numbered as in the other history."""
        codes, names = {}, {}
        for column, known in other._names.items():
            index = {name: code for code, name in enumerate(known)}
            renumbered = [index.setdefault(name, len(index)) for name in self._names[column]]
            codes[column] = np.array([*renumbered, -1])[self.codes[column]]
            names[column] = list(index)
        return replace(self, codes=codes, _names=names)
