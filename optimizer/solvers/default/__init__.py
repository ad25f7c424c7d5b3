"""Our best method for the paper's problem."""

import numpy as np

from optimizer import options
from optimizer.jit import Ints
from optimizer.problem import Problem
from optimizer.rules.box_by_box import Greedy

_PRICES = (0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0, 1e4)


class Default:
    def __init__(
        self,
        effort: float = 1.0,
        time_limit_s: float | None = None,
        threads: int | None = None,
        choose: str | float | None = None,
    ) -> None:
        self._effort = options.number("effort", effort)
        self._time_limit_s = options.time_limit(time_limit_s)

    def __call__(self, problem: Problem, rng: np.random.Generator) -> list[Ints]:
        return [Greedy(price)(problem, rng)[0] for price in _PRICES]
