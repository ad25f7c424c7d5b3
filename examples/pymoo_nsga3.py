"""A plug-in that searches with pymoo's NSGA-III. A gene is a job's stack.

yardsim run teaching --policy current-practice --policy ./examples/pymoo_nsga3.py:search
"""

import numpy as np
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

from optimizer import evaluate_many, repair


def search(problem, rng, generations=100):
    class Stacking(Problem):
        def _evaluate(self, plans, out):
            out["F"] = evaluate_many(problem, plans.astype(int))

    class KeepTheRules(Repair):
        def _do(self, _, genes, **__):
            return np.array([repair(problem, plan) for plan in genes.round().astype(int)])

    algorithm = NSGA3(
        get_reference_directions("das-dennis", 2, n_partitions=39),
        crossover=UniformCrossover(),
        mutation=PM(vtype=float),
        repair=KeepTheRules(),
    )
    stacking = Stacking(n_var=len(problem.jobs), n_obj=2, xl=0, xu=problem.site.n_stacks - 1)
    result = minimize(stacking, algorithm, ("n_gen", generations), seed=int(rng.integers(2**31)))
    return result.pop.get("X").astype(int)
