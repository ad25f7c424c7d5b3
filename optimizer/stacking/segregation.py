"""Hazardous and oversize boxes are placed first, by `levelling`, and an optimizer gets the rest.

So the stacking rules bind every optimizer, and none has to know them.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from optimizer.jit import Ints
from optimizer.plan import as_indices
from optimizer.problem import Problem
from optimizer.rules.box_by_box import segregated


class Segregated:
    """A batch in two parts. `rest` is the problem of the ordinary boxes."""

    def __init__(self, problem: Problem, keep_whole: bool = False) -> None:
        self.problem = self.rest = problem
        if keep_whole or not problem.jobs.segregation.any():
            return
        ordinary = problem.jobs.segregation == 0
        # In a nearly full yard they may shut out the others. A packed plan has room for all.
        for stacks in (segregated(problem), np.where(ordinary, -1, problem.packed_plan)):
            self._set_apart(stacks)
            if (stacks[~ordinary] >= 0).all() and (self.rest.packed_plan >= 0).all():
                return
        self._set_apart(problem.packed_plan)

    def whole(self, plan: Any) -> Any:
        """A plan for `rest`, with the other jobs' stacks filled in."""
        if self.rest is self.problem:
            return plan
        stacks = self._stacks.copy()
        stacks[stacks < 0] = as_indices(plan, len(self.rest.jobs))
        return stacks

    def all_reasons(self, reasons: tuple[str, ...]) -> tuple[str, ...]:
        if self.rest is self.problem:
            return reasons
        own = iter(reasons)
        return tuple(next(own) if at < 0 else "by the stacking rules" for at in self._stacks)

    def _set_apart(self, stacks: Ints) -> None:
        """The stacks of the jobs that are placed count as full."""
        problem, placed = self.problem, stacks >= 0
        site, yard, used = problem.site, problem.yard, stacks[placed]
        height, length_ft = yard.height.copy(), yard.length_ft.copy()
        height[used] = site.bay_tiers[site.stack_bay[used]]
        length_ft[used] = problem.jobs.length_ft[placed]
        self._stacks = stacks
        self.rest = replace(
            problem,
            yard=replace(yard, height=height, length_ft=length_ft),
            jobs=problem.jobs.take(np.flatnonzero(~placed)),
        )
