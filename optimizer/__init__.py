"""One batch in, a Pareto front of stacking plans out.

What is exported here is the public API; everything else may change.
"""

from optimizer.draft import Draft
from optimizer.errors import NoRoomError, OptimizerError
from optimizer.front import Front
from optimizer.plan import Plan, evaluate
from optimizer.plugins import Optimizer, Proposal, solve
from optimizer.problem import Problem

__all__ = [
    "Draft",
    "Front",
    "NoRoomError",
    "Optimizer",
    "OptimizerError",
    "Plan",
    "Problem",
    "Proposal",
    "evaluate",
    "solve",
]
