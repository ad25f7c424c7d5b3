"""How long boxes stay: an accelerated failure time model with random effects and censoring.

A box's dwell, on a shifted logarithmic scale, is normal around the sum of:

- a straight line in the terminal's estimate, if the box has one;
- an effect of each of its labels, such as its consignee, shrunk towards zero where data is thin;
- an effect of its group, which is how a bill's boxes come to leave together;
- a straight line in its place in the group: the last to come may tend to leave first, or last.

The shift is learned too. A small one makes errors grow with the dwell, as for imports. A large one
makes them the same for all, as for exports that leave some hours into their call.

A box that is still in the yard is censored: its dwell is at least its age. Expectation propagation
takes that into each group's effect, and Newton steps fit the rest.
"""

from dataclasses import dataclass, replace
from math import erfc, exp, log, pi, sqrt
from typing import NamedTuple

import numpy as np

from optimizer.history import ASSUMED_DWELL_DAYS
from optimizer.jit import Bools, Floats, Ints, leaf

SHIFTS = (0.02, 0.2, 1.0, 30.0)  # in mean dwells

# What is assumed before any box has left, on the model's scale. Data soon outweighs it.
ASSUMED_DWELL_S = ASSUMED_DWELL_DAYS * 86_400.0
_ASSUMED_SPREAD = {False: 0.7, True: 0.25}  # without an estimate, and with one
_ASSUMED_LABEL_SHARE, _ASSUMED_OWN_SHARE = 0.05, 0.25  # of that variance; the group has the rest
_ASSUMED_BOXES = 2.0  # the weight of each assumption

_LEAST_VARIANCE = 1e-8
# Columns of `condition`'s answer, which has a row for each box.
GROUP_MEAN, GROUP_VARIANCE, _NOISE, _NOISE_SHARE, _GROUP_EFFECT, _GROUP_SHARE, _SIZE = range(7)


class Observations(NamedTuple):
    """A row for each box, with each group's rows together."""

    dwell_s: Floats  # so far, for a box that has not left
    has_left: Bools
    estimate_s: Floats  # of its whole dwell
    group: Ints  # -1 for a box that is alone
    labels: Ints  # [label, box]; -1 where blank
    place: Floats  # in its group's order of arrival: from -0.5 to 0.5, with a mean of 0


@dataclass(frozen=True)
class DwellModel:
    has_estimates: bool
    scale_s: float
    shift: float
    intercept: float
    slope: float
    place_slope: float
    effects: tuple[Floats, ...]  # by label and code; the last of each is 0, for unknown codes
    label_variances: tuple[float, ...]
    group_variance: float
    own_variance: float

    @classmethod
    def assumed(cls, has_estimates: bool, n_labels: int) -> "DwellModel":
        variance = _ASSUMED_SPREAD[has_estimates] ** 2
        return cls(
            has_estimates,
            scale_s=ASSUMED_DWELL_S,
            shift=SHIFTS[0 if has_estimates else 1],
            intercept=0.0,
            slope=float(has_estimates),
            place_slope=0.0,
            effects=(np.zeros(1),) * n_labels,
            label_variances=(_ASSUMED_LABEL_SHARE * variance,) * n_labels,
            group_variance=(1 - _ASSUMED_OWN_SHARE) * variance,
            own_variance=_ASSUMED_OWN_SHARE * variance,
        )

    def scaled(self, dwell_s: Floats) -> Floats:
        """0 at the mean dwell, with a slope of 1 there whatever the shift."""
        ratio = (dwell_s / self.scale_s + self.shift) / (1 + self.shift)
        return np.asarray((1 + self.shift) * np.log(ratio))

    def expected(self, boxes: Observations) -> Floats:
        """The scaled dwell that each box's estimate and labels point to."""
        total = self.intercept + self.place_slope * boxes.place
        if self.has_estimates:
            total += self.slope * self.scaled(boxes.estimate_s)
        for effects, codes in zip(self.effects, boxes.labels, strict=True):
            if len(effects) > 1:
                total += effects[np.minimum(codes, len(effects) - 1)]
        return total

    def mean_dwell_s(self, boxes: Observations) -> float:
        """By the mean of a lognormal, for boxes like these that have just come."""
        stretch, variance = 1 + self.shift, self.group_variance + self.own_variance
        exponent = np.minimum(self.expected(boxes) / stretch + variance / stretch**2 / 2, 5.0)
        return float((stretch * np.exp(exponent).mean() - self.shift) * self.scale_s)

    def conditioned(self, boxes: Observations, expected: Floats) -> tuple[Floats, float]:
        """What each group's boxes say of its effect, and their log-likelihood on this scale."""
        answer = np.empty((len(expected), 7))
        residuals = self.scaled(boxes.dwell_s) - expected
        variances = self.group_variance, self.own_variance
        return answer, _condition(residuals, boxes.has_left, boxes.group, *variances, answer)

    def refitted(self, boxes: Observations, steps: int) -> "DwellModel":
        model = self
        for _ in range(steps):
            model = model._step(boxes)
        return model

    def with_best_shift(self, boxes: Observations, steps: int) -> "DwellModel":
        """Fit each shift, and keep the one under which the dwells are most likely."""
        left = int(np.count_nonzero(boxes.has_left))
        scale_s = float(boxes.dwell_s.sum() + _ASSUMED_BOXES * ASSUMED_DWELL_S) / (
            left + _ASSUMED_BOXES
        )
        scale_s = max(float(boxes.estimate_s.mean()), 1.0) if self.has_estimates else scale_s
        start = replace(self.assumed(self.has_estimates, len(self.effects)), scale_s=scale_s)

        def likelihood(model: DwellModel) -> float:
            stretch = (1 + model.shift) / (boxes.dwell_s[boxes.has_left] / scale_s + model.shift)
            return model.conditioned(boxes, model.expected(boxes))[1] + float(np.log(stretch).sum())

        shifts = SHIFTS if left else (start.shift,)
        return max((replace(start, shift=s).refitted(boxes, steps) for s in shifts), key=likelihood)

    def _step(self, boxes: Observations) -> "DwellModel":
        """One Newton step for the effects, and MacKay's update for each variance."""
        assumed = self.assumed(self.has_estimates, len(self.effects))
        columns = self.conditioned(boxes, self.expected(boxes))[0].T
        noise, noise_share, group_effect, group_share, size = columns[_NOISE:]
        # A group counts once: its boxes share what it says about their common mean.
        weight = group_share / self.group_variance / size
        score = group_effect / self.group_variance / size
        prior = _ASSUMED_BOXES / _ASSUMED_SPREAD[False] ** 2

        slope = self.slope
        if self.has_estimates:
            estimate = self.scaled(boxes.estimate_s)
            first = np.flatnonzero(np.diff(boxes.group, prepend=-1) | (boxes.group < 0))
            between = np.repeat(np.add.reduceat(estimate, first), size[first].astype(int)) / size
            within = estimate - between
            curvature = (weight * between**2 + noise_share * within**2 / self.own_variance).sum()
            change = (estimate * noise).sum() / self.own_variance + prior * (assumed.slope - slope)
            slope += float(change / (curvature + prior))
            score = score - weight * between * (slope - self.slope)
        # Its prior is as wide as the spread within a group.
        place_slope = self.place_slope + ((boxes.place * noise).sum() - self.place_slope) / (
            (noise_share * boxes.place**2).sum() + 1
        )
        intercept = self.intercept + (score.sum() - prior * self.intercept) / (weight.sum() + prior)
        score = score - weight * (intercept - self.intercept)

        effects, variances = [], []
        for codes, old, variance in zip(
            boxes.labels, self.effects, self.label_variances, strict=True
        ):
            levels = codes.max(initial=-1) + 2
            if levels == 1:
                effects.append(np.zeros(1))
                variances.append(variance)
                continue
            at = codes % levels
            before = old[np.minimum(np.arange(levels), len(old) - 1)]
            information = np.bincount(at, weight, levels)
            information[-1] = before[-1] = 0.0
            shrunk = information + 1 / variance
            new = (np.bincount(at, score, levels) + information * before) / shrunk
            new[-1] = 0.0
            score = score - weight * (new - before)[at]
            effects.append(new)
            typical = _ASSUMED_LABEL_SHARE * (self.group_variance + self.own_variance)
            variances.append(_variance((new**2).sum(), (information / shrunk).sum(), typical))

        total = self.group_variance + self.own_variance
        # The assumed variances weigh less as boxes leave, so that exact estimates are believed.
        scale = total / (assumed.group_variance + assumed.own_variance)
        scale = min(1.0, scale + 1 / (1 + np.count_nonzero(boxes.has_left)))
        return replace(
            self,
            intercept=float(intercept),
            slope=slope,
            place_slope=float(place_slope),
            effects=tuple(effects),
            label_variances=tuple(variances),
            group_variance=_variance(
                (group_effect**2 / size).sum(),
                (group_share / size).sum(),
                scale * assumed.group_variance,
            ),
            own_variance=_variance(
                (noise**2).sum(), noise_share.sum(), scale * assumed.own_variance
            ),
        )


def _variance(squares: float, degrees_of_freedom: float, assumed: float) -> float:
    variance = (squares + _ASSUMED_BOXES * assumed) / (degrees_of_freedom + _ASSUMED_BOXES)
    return max(float(variance), _LEAST_VARIANCE)


@leaf
def _beyond(z: float) -> tuple[float, float, float]:
    """Of a standard normal above z: its log-chance, its mean, and the variance that is lost."""
    if z > 6.0:
        return -z * z / 2 - log(z * sqrt(2 * pi)), z + 1 / z, 1 - 1 / (z * z)
    chance = erfc(z / sqrt(2.0)) / 2
    mean = exp(-z * z / 2) / sqrt(2 * pi) / chance
    return log(chance), mean, mean * (mean - z)


@leaf
def _condition(
    residual: Floats,
    has_left: Bools,
    group: Ints,
    group_variance: float,
    own_variance: float,
    answer: Floats,
) -> float:
    """One pass of expectation propagation over each group.

    `GROUP_MEAN` and `GROUP_VARIANCE` are the group's effect as all its *other* boxes tell it. A
    *share* is how much of an effect's variance the data has explained.
    """
    likelihood, first = 0.0, 0
    while first < len(group):
        end = first + 1
        while end < len(group) and group[first] >= 0 and group[end] == group[first]:
            end += 1
        precision, pull = 1 / group_variance, 0.0
        for turn in range(2 * (end - first)):  # those that have left first: they are exact
            box = first + turn % (end - first)
            if has_left[box] != (turn < end - first):
                continue
            mean, variance = pull / precision, 1 / precision
            spread = sqrt(variance + own_variance)
            surprise, explained = (residual[box] - mean) / spread, 1.0
            if has_left[box]:
                likelihood -= surprise * surprise / 2 + log(spread * sqrt(2 * pi))
            else:
                chance, surprise, explained = _beyond(surprise)
                likelihood += chance
            after = 1 / (variance * (1 - variance * explained / spread**2))
            pull_after = (mean + variance * surprise / spread) * after
            answer[box, GROUP_MEAN] = pull_after - pull
            answer[box, GROUP_VARIANCE] = after - precision
            precision, pull = after, pull_after
        for box in range(first, end):
            variance = 1 / max(precision - answer[box, GROUP_VARIANCE], 1 / group_variance)
            mean = (pull - answer[box, GROUP_MEAN]) * variance
            spread = sqrt(variance + own_variance)
            surprise, explained = (residual[box] - mean) / spread, 1.0
            if not has_left[box]:
                _, surprise, explained = _beyond(surprise)
            answer[box, GROUP_MEAN], answer[box, GROUP_VARIANCE] = mean, variance
            answer[box, _NOISE] = own_variance * surprise / spread
            answer[box, _NOISE_SHARE] = own_variance * explained / spread**2
            answer[box, _GROUP_EFFECT] = pull / precision
            answer[box, _GROUP_SHARE] = 1 - 1 / (precision * group_variance)
            answer[box, _SIZE] = end - first
        first = end
    return likelihood
