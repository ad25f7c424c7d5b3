"""The baselines' option `spread`: a block that has enough work on its way is left out.

A block's *round* is the number of full threes of boxes that are planned for it and not yet stacked.
Each box goes to a block of the lowest round that has room for it.
"""

import numpy as np

from optimizer.jit import Ints, frozen
from optimizer.problem import Problem

BOXES_A_ROUND = 3


def blocks_and_arriving(problem: Problem, spread: bool) -> tuple[Ints, Ints]:
    """Each bay's block, and the boxes on their way to each. Without `spread`, the yard is one."""
    site, arriving = problem.site, problem.cranes.arriving
    if not spread:
        return frozen(np.zeros(site.n_bays), np.int64), np.zeros(1, np.int64)
    by_bay = np.zeros(site.n_bays) if arriving is None else arriving
    return site.bay_block, np.bincount(site.bay_block, by_bay).astype(np.int64)
