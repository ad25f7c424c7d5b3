"""One batch in, a Pareto front of stacking plans out.

What is exported here is the public API; everything else may change.
"""

from typing import TYPE_CHECKING

from optimizer import plugin_paths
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

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name):
        plugin_paths.refuse_if_meant_for_own_file(name)
        raise AttributeError(f"module 'optimizer' has no attribute {name!r}")
