"""The Pareto front of a tiny batch, from every plan that there is."""

import math
from dataclasses import replace

import numpy as np

from optimizer.equipment_sets import EQUIPMENT_SETS
from optimizer.objectives import nearest_crane
from optimizer.stacking.draft import _options
from optimizer.stacking.placement import new_state, put, take
from tests import builders

COUNTS = ("pairs", "existing", "expected")


def true_front(problem):
    """(reshuffles, kWh) by rising reshuffles, over the plans that `fits` allows."""
    arrays, least_kwh = problem.arrays, {}
    state = new_state(arrays)

    def place(job, crane_bay, reshuffles, kwh):
        stacks, added, costs = _options(arrays, state, crane_bay, job, True)
        for stack, more, cost in zip(stacks.tolist(), added.tolist(), costs.tolist(), strict=True):
            if job == len(problem.jobs) - 1:
                level = round(reshuffles + more, 6)
                least_kwh[level] = min(least_kwh.get(level, math.inf), kwh + cost)
                continue
            bay, moved = arrays.stack_bay[stack], crane_bay.copy()
            moved[nearest_crane(arrays, crane_bay, bay)[0]] = bay
            put(arrays, state, job, stack)
            place(job + 1, moved, reshuffles + more, kwh + cost)
            take(arrays, state, stack)

    place(0, arrays.crane_bay.copy(), 0.0, 0.0)
    return unbeaten(least_kwh.items())


def unbeaten(points):
    front = []
    for reshuffles, kwh in sorted((round(reshuffles, 6), kwh) for reshuffles, kwh in points):
        if not front or kwh < front[-1][1] - 1e-5:
            front.append((reshuffles, kwh))
    return front


def tiny_problem(seed, most_plans=20_000, keep_free=None):
    """A random layout, yard and fleet, with as many jobs as brute force can follow.

    Odd seeds have a surcharge on drives.
    """
    rng = np.random.default_rng(seed)
    keep_free = bool(rng.random() < 0.4) if keep_free is None else keep_free
    settings = {"count": COUNTS[seed % 3], "keep_free": keep_free}
    fill, mixed = rng.choice([0.3, 1.0, 2.0, 4.0]), rng.random() < 0.6
    terminal, yard, jobs, problem = builders.random_case(rng, 7, fill, mixed, **settings)
    state, cranes, plans = new_state(problem.arrays), problem.cranes, 1
    for job in range(len(jobs)):
        plans *= len(_options(problem.arrays, state, cranes.bay.copy(), job, True)[0]) + 1
        if job and plans > most_plans:
            jobs = jobs[:job]
            break
    if not jobs:
        return tiny_problem(seed + 3_000_000, most_plans, keep_free)
    problem = builders.problem_of(terminal, yard, jobs, cranes.bay, cranes.types, **settings)
    return with_surcharge(problem, rng) if seed % 2 else problem


def with_surcharge(problem, rng):
    """The problem with machines that pay for each start and each change of lane."""
    machines = [EQUIPMENT_SETS[name] for name in ("diesel", "hybrid", "electric")]
    start_kwh = float(rng.choice([0.1, 1.0]))  # as it is, or dear enough to change every plan
    types = [machines[rng.integers(3)].crane for _ in problem.cranes.bay]
    types = tuple(replace(crane, start_stop_kwh=start_kwh) for crane in types)
    problem = replace(problem, cranes=replace(problem.cranes, types=types))
    assert problem.arrays.start_m > 0 and problem.arrays.lane_change_m > 0
    return replace(problem, trucks=(machines[0].truck,))
