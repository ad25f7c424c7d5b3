"""Relocation: where a box goes that stands on one that must leave.

A rule is called with `(site, yard, outlook, source, tier, candidates)`. The box is at this tier of
the stack `source`, and the rule returns one of `candidates`, the stacks with room in one bay.
"""

from collections.abc import Callable
from math import inf, isnan

import numpy as np

from optimizer.problem import Outlook, Yard
from optimizer.rules.box_by_box import NEVER_S, min_max_rank
from optimizer.site import Site
from simulator.engine.control.rules import Rule
from simulator.engine.control.view import Live, View

_WHOLE_NUMBER = int | np.integer


def relocation(rule: Rule, view: View) -> Callable[[int, list[int]], int]:
    """The rule as a checked function of the source and the candidates."""
    live_outlook = None if rule.is_own else Live(lambda: view.outlook)

    def choose(source: int, candidates: list[int]) -> int:
        tier, outlook = view.height(source), live_outlook or view.outlook
        chosen = rule.ask(view.site, view.yard, outlook, source, tier, [*candidates])
        if not isinstance(chosen, _WHOLE_NUMBER) or chosen not in candidates:
            raise rule.wrong(chosen, f"one of {candidates}")
        return int(chosen)

    return choose


class Levelling:
    """The lowest stack; ties to the nearest."""

    def __init__(self, view: View) -> None:
        self._height, self._row = view.height, view.site.stack_row.tolist()
        self._rng = view.rng("relocation")

    def relocate(
        self, site: Site, yard: Yard, outlook: Outlook, source: int, tier: int, stacks: list[int]
    ) -> int:
        height, row = self._height, self._row
        return min([(height(to), abs(row[to] - row[source]), to) for to in stacks])[2]


class Nearest(Levelling):
    """The nearest stack; ties to the lowest."""

    def relocate(
        self, site: Site, yard: Yard, outlook: Outlook, source: int, tier: int, stacks: list[int]
    ) -> int:
        return min(
            stacks, key=lambda to: (abs(self._row[to] - self._row[source]), self._height(to))
        )


class Random(Levelling):
    def relocate(
        self, site: Site, yard: Yard, outlook: Outlook, source: int, tier: int, stacks: list[int]
    ) -> int:
        return stacks[int(self._rng.random() * len(stacks))]


class MinMax(Levelling):
    """The expected min-max rule of Galle, Manshadi, Borjian Boroujeni, Barnhart and Jaillet.

    Of equal stacks it takes the highest; where the box will be in the way, first the one with the
    fewest boxes that are to leave first. Without an estimate, as `Levelling`.
    """

    def relocate(
        self, site: Site, yard: Yard, outlook: Outlook, source: int, tier: int, stacks: list[int]
    ) -> int:
        expected_s = yard.expected_departure_s
        leaves_s = float(expected_s[source, tier - 1])
        if isnan(leaves_s):
            return super().relocate(site, yard, outlook, source, tier, stacks)

        def key(to: int) -> tuple[float, int, int, int]:
            times_s = expected_s[to, : self._height(to)].tolist()
            first_s = min([NEVER_S if isnan(time_s) else time_s for time_s in times_s], default=inf)
            firsts = times_s.count(first_s) * (first_s <= leaves_s)
            across = abs(self._row[to] - self._row[source])
            return min_max_rank(leaves_s, first_s), firsts, -len(times_s), across

        return min(stacks, key=key)
