"""Which window a truck is offered: upper boxes should leave first, and a bay's trucks together."""

from collections import Counter
from math import erfc, sqrt

from optimizer.equipment import SECONDS_PER_HOUR
from optimizer.jit import Floats

# In reshuffles, and all assumed: to shift a truck at all, and for each hour; a drive that is saved
# since another truck comes to the same bay; and each truck beyond what a crane serves at ease.
_ANY_SHIFT, _AN_HOUR, _SAME_BAY, _CROWDED = 0.04, 0.01, 0.03, 0.05
# Each hour of delay lets a follower be given an earlier window with this chance, up to so many.
_FOLLOWER_AN_HOUR, _FOLLOWS_WITHIN_H = 0.05, 4.0
_TRUCKS_AT_EASE = 10  # an hour, in a block


class WindowChoice:
    def __init__(self) -> None:
        self._in_bay: Counter[tuple[float, int]] = Counter()
        self._in_block: Counter[tuple[float, int]] = Counter()

    def best(
        self,
        stacks: list[Floats],
        windows_s: list[float],
        wished_s: float,
        length_s: float,
        bay: int,
        block: int,
        followers: float,
    ) -> float:
        """`stacks` has for each window the beliefs of the box's stack, from the ground up.

        `followers` is the number of boxes above it that are likely to book just after it.
        """

        def reshuffles(at: int) -> float:
            window_s = windows_s[at]
            later_h = (window_s - wished_s) / SECONDS_PER_HOUR
            over = self._in_block[window_s, block] - _TRUCKS_AT_EASE * length_s / SECONDS_PER_HOUR
            return (
                _boxes_in_the_way(stacks[at].tolist())
                + (_ANY_SHIFT + _AN_HOUR * abs(later_h)) * (later_h != 0)
                - _FOLLOWER_AN_HOUR * followers * min(later_h, _FOLLOWS_WITHIN_H)
                - _SAME_BAY * (self._in_bay[window_s, bay] > 0)
                + _CROWDED * max(over, 0.0)
            )

        window_s = windows_s[min(range(len(windows_s)), key=reshuffles)]
        self._in_bay[window_s, bay] += 1
        self._in_block[window_s, block] += 1
        return window_s


def _boxes_in_the_way(beliefs: list[list[float]]) -> float:
    """The number that are expected to outstay a box beneath them."""
    total = 0.0
    for tier, (mean, variance, _) in enumerate(beliefs):
        first = 1.0
        for other_mean, other_variance, _ in beliefs[:tier]:
            first *= erfc((mean - other_mean) / sqrt(2 * (variance + other_variance))) / 2
        total += 1 - first
    return total
