"""The yard at any step of a history. A year has too many batches to keep a copy for each."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from simulator.inputs.records.reconstruction import PUT, Reconstruction
from simulator.terminal.box import Box


class LazyBoxes(Sequence[Box]):
    """A list that is made anew whenever it is read."""

    def __init__(self, make: Callable[[], Sequence[Box]]) -> None:
        self._make = make

    def __iter__(self) -> Iterator[Box]:
        return iter(self._make())

    def __len__(self) -> int:
        return len(self._make())

    def __getitem__(self, index: Any) -> Any:
        return self._make()[index]


class SentAsList(LazyBoxes):
    """It goes to a worker as a plain list, without the whole history that it is made from."""

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(iter(self)),)


class Snapshots:
    """Keeps each box once for each slot that it stood in, with the steps that it stood there."""

    def __init__(self, record: Reconstruction) -> None:
        order = {id(stay): number for number, stay in enumerate(record.stays)}
        spans: dict[int, list[int]] = {}  # of each spot: its stay, and its first and last step
        self._boxes: list[Box] = []
        for index, (_, action, spot, _) in enumerate(record.steps):
            if spot and spot.stack >= 0 and action == PUT:
                box, (stack, tier) = spot.stay.box, spot[1:]
                has_moved = (box.stack, box.tier) != (stack, tier)
                self._boxes.append(replace(box, stack=stack, tier=tier) if has_moved else box)
                spans[id(spot)] = [order[id(spot.stay)], index, len(record.steps)]
            elif spot and spot.stack >= 0:
                spans[id(spot)][2] = index
        self._stay, self._put, self._taken = np.array([*spans.values()], np.int64).reshape(-1, 3).T
        stays = [s for s in record.stays if s.departure_is_recorded and s.arrival_is_recorded]
        stays.sort(key=lambda stay: stay.box.departure_s)
        self._gone = [(stay.box, stay.came_s) for stay in stays]
        self._gone_s = [stay.box.departure_s for stay in stays]

    def yard(self, step: int) -> Sequence[Box]:
        """Just before this step, in the order in which the boxes came."""
        return LazyBoxes(partial(self._yard, step))

    def gone(self, at_s: float) -> Sequence[Box]:
        """The boxes that the history has seen come and go by then."""
        return LazyBoxes(partial(self._gone_by, at_s))

    def _yard(self, step: int) -> list[Box]:
        standing = np.flatnonzero((self._put < step) & (self._taken >= step))
        return [self._boxes[at] for at in standing[self._stay[standing].argsort()].tolist()]

    def _gone_by(self, at_s: float) -> list[Box]:
        gone = self._gone[: bisect_right(self._gone_s, at_s)]
        return [replace(box, dwell_start_s=came_s) for box, came_s in gone]
