"""Our best method for the paper's problem: annealing of the cranes' routes, over many prices.

docs/background/default-optimizer.md describes it.
"""

from optimizer.solvers.default.solver import Default

__all__ = ["Default"]
