"""What `size` is asked: the needs that a design must meet, and what makes one the best."""

import operator
import re
from collections.abc import Collection, Mapping
from math import isfinite, isnan, nan, sqrt
from typing import NamedTuple

from simulator.errors import InputError, quoted, suggestion
from simulator.measures.statistics import ROUNDING, student_t

COST = "cost_per_year"
_SIGNS = {">=": operator.ge, "<=": operator.le, ">": operator.gt, "<": operator.lt}
_NEED = re.compile(r"\s*([\w.]+)\s*(>=|<=|>|<)(.*)")


class Need(NamedTuple):
    """A limit on the mean of a realised figure."""

    key: str
    sign: str
    limit: float

    def __str__(self) -> str:
        return f"{self.key}{self.sign}{self.limit:.12g}"

    def is_met(self, value: float) -> bool:
        """Never by a figure that is undefined."""
        return bool(_SIGNS[self.sign](value, self.limit))

    def margin(self, value: float) -> float:
        """In the figure's unit; below 0 if the need is missed."""
        return value - self.limit if ">" in self.sign else self.limit - value

    def relative_margin(self, value: float) -> float:
        """From -1 to 1, so that needs compare and a queue without end is no outlier."""
        if isnan(value):
            return -1.0
        return self.margin(value) / (abs(value) + abs(self.limit) or 1.0)

    def chance(self, mean: float, ci95: float, observations: int) -> float:
        """That as many new observations meet it too; NaN without an interval."""
        if isnan(ci95):
            return nan
        if ci95 <= ROUNDING * abs(mean):
            return float(self.is_met(mean))
        from scipy.special import stdtr

        # Both means are uncertain, the one that we have and the new one.
        error = sqrt(2) * ci95 / student_t(observations - 1)
        return float(stdtr(observations - 1, self.margin(mean) / error))


class Goal(NamedTuple):
    """The best design has the least or the most of a realised or a varied key."""

    key: str
    is_most: bool
    is_varied: bool

    @property
    def word(self) -> str:
        return "most" if self.is_most else "least"

    def score(
        self, values: Mapping[str, float], realised: Mapping[str, float]
    ) -> tuple[float, float]:
        """Less is better. Its first part is known without a run; the cost decides its ties."""
        sign = -1 if self.is_most else 1
        if self.is_varied:
            return sign * values[self.key], realised.get(COST, 0.0)
        return 0.0, sign * realised.get(self.key, nan)


def parse_need(text: str) -> Need:
    match = _NEED.fullmatch(str(text).replace("≥", ">=").replace("≤", "<="))
    try:
        limit = float(match[3]) if match else nan
    except ValueError:
        limit = nan
    if not (match and isfinite(limit)):
        raise InputError(
            f"--need {quoted(text)}: expected KEY>=NUMBER or KEY<=NUMBER, in quotes so that the "
            "shell leaves it whole, like 'truck_turn_p95_s<=1800'"
        )
    return Need(match[1].removeprefix("realised."), match[2], limit)


def parse_goal(least: str | None, most: str | None, varied: Collection[str]) -> Goal:
    if least is not None and most is not None:
        raise InputError("--least and --most: give one of them, not both")
    key = next((key.strip() for key in (most, least) if key is not None), COST)
    return Goal(key, most is not None, key in varied)


def check_keys(needs: list[Need], goal: Goal, realised: list[str], varied: list[str]) -> None:
    faults = [
        f"--need {need}: this scenario has no realised figure {quoted(need.key)}"
        f"{suggestion(need.key, realised)}"
        for need in needs
        if need.key not in realised
    ]
    if goal.key not in (*realised, *varied):
        faults.append(
            f"--{goal.word} {quoted(goal.key)}: it is neither varied nor a realised figure of this "
            f"scenario{suggestion(goal.key, [*varied, *realised])}"
        )
    if faults:
        raise InputError(*faults)
