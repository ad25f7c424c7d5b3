"""Which runs to make next. It simulates nothing, and follows only from the runs so far.

1. Try the grid's middle, and from there each key's ends. That shows which way each key helps each
   need, and how the score depends on it.
2. Bisect. A design that meets the needs rules out those that score worse, and one that misses a
   need rules out those that have no more of what helps it.
3. Give the best design all its replications, and more to a better one that may miss by chance.
4. Try the best design's better neighbours, whatever was ruled out.

All designs meet the same random numbers, so their first replications compare closely.
"""

from collections.abc import Mapping, Sequence
from itertools import combinations, product
from math import inf, isnan, nan, sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.linalg import lstsq, matrix_rank

from optimizer.jit import Floats, Ints
from simulator.inputs.documents.variations import are_numbers
from simulator.measures.statistics import estimate
from simulator.studies.size.question import Goal, Need

Realised = Mapping[str, float]  # empty for a run that failed
Mask = np.typing.NDArray[np.bool_]

_AT_ONCE = 2  # new designs in a round. It is fixed, so that the answer is the same on any machine
_MOST_WEIGHED = 200  # of a large grid's designs, in the choice of one
_DOUBT = 3.0  # standard errors within which a miss may be chance
_LEAST_SCATTER = 0.015  # of a relative margin: a few replications can agree by luck
_NEAR = 0.2  # a relative margin: what happens beyond it says nothing about designs near a limit


def is_overloaded(realised: Realised) -> bool:
    return not realised or realised["saturated"] > 0 or realised["refused"] > 0


class Run(NamedTuple):
    design: int
    replication: int


class Search:
    """`axes` has each key's values. Those that are all numbers must rise."""

    def __init__(
        self, axes: Mapping[str, Sequence[Any]], needs: list[Need], goal: Goal, replications: int
    ) -> None:
        self.designs = [dict(zip(axes, one, strict=True)) for one in product(*axes.values())]
        self.runs: dict[int, list[Realised]] = {}  # by design, in the order of replications
        self._needs, self._goal, self._replications = needs, goal, replications
        self._shape = tuple(map(len, axes.values()))
        self._place: Ints = np.array(list(np.ndindex(self._shape)))  # by design and key
        self._is_ordered = np.array([are_numbers(values) for values in axes.values()])
        self._known_score = np.array([goal.score(design, {})[0] for design in self.designs])
        terms = [np.ones((len(self.designs), 1))]
        for values, place in zip(axes.values(), self._place.T, strict=True):
            own = np.array(values)[:, None] if are_numbers(values) else np.eye(len(values))
            terms.append(own[place] / (np.abs(own).max() or 1))
        self._terms = np.hstack(terms)  # of the score's linear fit
        self._rank = matrix_rank(self._terms)

    def next_runs(self) -> list[Run]:
        """Empty when the search has ended."""
        if probes := [design for design in self._probes() if design not in self.runs]:
            return [Run(design, 0) for design in probes]
        best = self.best
        leader = self.nearest if best is None else best
        missing = [Run(leader, n) for n in range(len(self.runs[leader]), self._replications)]
        if doubts := self._in_doubt(best):
            return [Run(design, len(self.runs[design])) for design in doubts]
        return (
            [Run(design, 0) for design in self._bisecting(best)]
            or missing
            or self._neighbours(leader, best)
        )

    @property
    def best(self) -> int | None:
        return min(filter(self.meets, self.runs), key=self.score, default=None)

    @property
    def nearest(self) -> int:
        """The design whose worst need is missed by least."""

        def miss(design: int) -> tuple[bool, float]:
            *margins, coping = self._margins(self.runs[design])
            return coping < 0, -min([*margins, coping])

        return min(self.runs, key=miss)

    def meets(self, design: int) -> bool:
        runs = self.runs[design]
        return not any(map(is_overloaded, runs)) and all(
            need.is_met(_mean(runs, need.key)) for need in self._needs
        )

    def score(self, design: int, replications: int | None = None) -> tuple[float, float]:
        runs = self.runs[design][:replications]
        scores = [self._goal.score(self.designs[design], run) for run in runs]
        mean = estimate([simulated for _, simulated in scores]).mean
        return scores[0][0], inf if isnan(mean) else mean

    def _probes(self) -> list[int]:
        middle = [
            n // 2 if ordered else 0
            for n, ordered in zip(self._shape, self._is_ordered, strict=True)
        ]
        places = [middle]
        for key, size in enumerate(self._shape):
            ends = (0, size - 1) if self._is_ordered[key] else range(size)
            places += [[*middle[:key], end, *middle[key + 1 :]] for end in ends]
        return list(dict.fromkeys(int(np.ravel_multi_index(one, self._shape)) for one in places))

    def _bisecting(self, best: int | None) -> list[int]:
        """The open designs that leave the fewest open, whether they meet the needs or not."""
        fitted, is_open = self._better_than(best)
        (helps, against), scatter = self._effects(), self._scatter()
        for design, runs in self.runs.items():
            is_open[design] = False
            if all(runs) and not self.meets(design):
                is_open &= ~self._ruled_out(design, self._at_best(design, scatter), helps, against)
        rank = np.lexsort((fitted, self._known_score)).argsort()
        usual = np.sign(helps.sum(axis=0))
        chosen: list[int] = []
        while len(chosen) < _AT_ONCE and len(designs := np.flatnonzero(is_open)):
            outcomes = {
                int(design): (
                    is_open & (rank >= rank[design]),
                    is_open & self._below(design, usual),
                )
                for design in designs[:: len(designs) // _MOST_WEIGHED + 1]
            }
            design = max(outcomes, key=lambda d: (min(o.sum() for o in outcomes[d]), -rank[d]))
            chosen.append(design)
            is_open = is_open & ~np.logical_or(*outcomes[design])
        return chosen

    def _better_than(self, best: int | None) -> tuple[Floats, Mask]:
        """Each design's score by a linear fit, and whether it may be better than the best one's."""
        scores = {d: score for d in self.runs if (score := self.score(d, 1)[1]) < inf}
        usual = [design for design in scores if not is_overloaded(self.runs[design][0])]
        # An overloaded design's figures are outliers, so they serve only where nothing else does.
        fixes_fit = len(usual) > self._rank and matrix_rank(self._terms[usual]) == self._rank
        tried = usual if fixes_fit else list(scores)
        observed = np.array([scores[design] for design in tried])
        fitted = self._terms @ lstsq(self._terms[tried], observed, rcond=None)[0]
        if best is None:
            return fitted, np.ones(len(fitted), bool)
        known, simulated = self.score(best, 1)
        error = np.abs(fitted[tried] - observed).max(initial=0)
        wins_tie = (self._known_score == known) & (fitted - error < simulated)
        return fitted, (self._known_score < known) | wins_tie

    def _effects(self) -> tuple[Floats, Floats]:
        """By need and key: the way that helps (1, -1, or 0 if unknown), and the other's most help.

        They come from the pairs of designs that differ in one key. More is not always better:
        cranes in one lane hinder each other.
        """
        first = {d: self._margins(runs[:1]) for d, runs in self.runs.items() if runs[0]}
        total, up, down = np.zeros((3, len(self._needs) + 1, len(self._shape)))
        for low, high in combinations(sorted(first), 2):
            key, *others = np.flatnonzero(self._place[low] != self._place[high])
            if not others:
                total[:, key] += first[high] - first[low]
                gain = first[high].clip(-_NEAR, 0) - first[low].clip(-_NEAR, 0)
                up[:, key] = np.maximum(up[:, key], gain)
                down[:, key] = np.maximum(down[:, key], -gain)
        helps = np.sign(np.where(total == 0, total.sum(axis=0), total)) * self._is_ordered
        return helps, np.where(helps > 0, down, up)

    def _ruled_out(self, design: int, margins: Floats, helps: Floats, against: Floats) -> Mask:
        differs = self._place != self._place[design]
        out = np.zeros(len(self.designs), bool)
        for need in np.flatnonzero(margins < 0):
            out |= self._below(design, helps[need]) & (margins[need] + differs @ against[need] < 0)
        return out

    def _below(self, design: int, helps: Floats) -> Mask:
        """This design, and those that have no more of anything that helps."""
        steps = self._place - self._place[design]
        return np.asarray(((steps == 0) | (steps * helps < 0)).all(axis=1))

    def _in_doubt(self, best: int | None) -> list[int]:
        """Those that would be better than the best, and may meet the needs after all."""
        scatter = self._scatter()
        return [
            design
            for design, runs in self.runs.items()
            if len(runs) < self._replications
            and (best is None or self.score(design) < self.score(best))
            and not self.meets(design)
            and self._at_best(design, scatter).min() >= 0
        ]

    def _scatter(self) -> Floats:
        """The standard deviation of each need's margin between replications."""
        variances = [
            np.var([self._margins([run]) for run in runs], axis=0, ddof=1)
            for runs in self.runs.values()
            if len(runs) > 1 and not any(map(is_overloaded, runs))
        ]
        pooled = np.sqrt(np.mean(variances, axis=0)) if variances else 0.0
        return np.asarray(np.maximum(pooled, [*[_LEAST_SCATTER] * len(self._needs), 0.0]))

    def _at_best(self, design: int, scatter: Floats) -> Floats:
        """The margins that it may have once it has all its replications."""
        unknown = sqrt(1 / len(self.runs[design]) - 1 / self._replications)
        return self._margins(self.runs[design]) + _DOUBT * unknown * scatter

    def _neighbours(self, leader: int, best: int | None) -> list[Run]:
        """Those a step away that may be better get a run, and a second unless they miss by far."""
        steps = np.abs(self._place - self._place[leader])
        is_beside = np.where(self._is_ordered, steps, steps > 0).sum(axis=1) == 1
        designs = np.flatnonzero(is_beside & self._better_than(best)[1]).tolist()
        tried = [design for design in designs if len(self.runs.get(design, ())) == 1]
        again = [design for design in tried if self._margins(self.runs[design]).min() > -_NEAR]
        return [
            *(Run(design, 0) for design in designs if design not in self.runs),
            *(Run(design, 1) for design in again if self._replications > 1),
        ]

    def _margins(self, runs: Sequence[Realised]) -> Floats:
        """Each need's relative margin, and last one for coping with the work at all."""
        coping = -1.0 if any(map(is_overloaded, runs)) else 0.0
        return np.array([*(n.relative_margin(_mean(runs, n.key)) for n in self._needs), coping])


def _mean(runs: Sequence[Realised], key: str) -> float:
    return estimate([run.get(key, nan) for run in runs]).mean
