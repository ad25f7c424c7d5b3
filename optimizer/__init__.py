"""One batch in, a Pareto front of stacking plans out.

What is exported here is the public API; everything else may change. To read the package:

    problem, site, history, equipment*   what a policy may see; `arrays` is its compiled form
    stacking/                            the stacking rules, and how a batch fits them
    objectives, plan, front, indicators  the price of a plan, and the choice among plans
    plugins/                             how a policy is named, called and checked
    rules/, solvers/                     the built-in policies: box by box, and by search
    bound/                               a lower bound on any plan's energy
    jit/                                 compiling, and its cache
"""

from typing import TYPE_CHECKING

from optimizer.errors import NoRoomError, OptimizerError
from optimizer.front import Front
from optimizer.plan import Plan, evaluate, evaluate_many
from optimizer.plugins import paths
from optimizer.plugins.solver import Optimizer, Proposal, solve
from optimizer.problem import Problem
from optimizer.stacking.draft import Draft
from optimizer.stacking.repair import repair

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
    "evaluate_many",
    "repair",
    "solve",
]

if not TYPE_CHECKING:  # or a type checker would accept any name

    def __getattr__(name):
        paths.refuse_if_meant_for_own_file(name)
        raise AttributeError(f"module 'optimizer' has no attribute {name!r}")
