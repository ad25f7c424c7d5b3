"""Plain simulated annealing on `kWh + price x reshuffles`: the peer of `default`.

It starts from the greedy rule's plan. A step moves one box or swaps two, and prices the whole
plan again with the evaluator.
"""

import numba
import numpy as np

import optimizer
from benchmarks.quick_score import quick_score
from optimizer.stacking.placement import fits, new_state, put, take

HOT_KWH, COLD_KWH = 2.0, 0.02


def annealed_cost(problem, price, steps, seed=1):
    start = optimizer.solve(problem, "greedy", kwh_per_reshuffle=price)[0].stacks
    arrays, rng = problem.arrays, np.random.default_rng(seed)
    stacks = np.flatnonzero(arrays.accepts[np.unique(arrays.job_kind)].any(0)[arrays.stack_bay])
    best, scratch = start.copy(), (arrays.height.copy(), arrays.crane_bay.copy())
    anneal(arrays, new_state(arrays), stacks, start.copy(), best, *scratch, price, steps, rng)
    plan = optimizer.evaluate(problem, best)
    return plan.energy_kwh + price * plan.reshuffles


@numba.njit(_nrt=False)
def anneal(arrays, state, stacks, plan, best, height, crane_bay, price, steps, rng):
    n_jobs, n_stacks = len(plan), len(height)
    for job in range(n_jobs):
        put(arrays, state, job, plan[job])
    reshuffles, kwh = quick_score(arrays, plan, height, crane_bay)
    cost = least = kwh + price * reshuffles
    step = 0
    for _ in range(100 * steps):  # only a move that fits counts as a step
        if step == steps:
            break
        job = other = int(rng.random() * n_jobs)
        old, draw = plan[job], rng.random()
        if draw < 0.3:
            other = int(rng.random() * n_jobs)
            if other == job or arrays.job_kind[other] != arrays.job_kind[job]:
                continue
            plan[job], plan[other] = plan[other], old
        else:
            if draw < 0.4:
                new = stacks[int(rng.random() * len(stacks))]
            else:  # in or beside the bay of a job near in the list
                beside = plan[(job + int(rng.random() * 41) - 20) % n_jobs]
                new = (beside + int(rng.random() * 25) - 12) % n_stacks
            take(arrays, state, old)
            plan[job] = new if fits(arrays, state, job, new) else old
            put(arrays, state, job, plan[job])
            if plan[job] == old:
                continue
        step += 1
        reshuffles, kwh = quick_score(arrays, plan, height, crane_bay)
        temperature = HOT_KWH * (COLD_KWH / HOT_KWH) ** (step / steps)
        if kwh + price * reshuffles < cost - temperature * np.log(1 - rng.random()):
            cost = kwh + price * reshuffles
            if cost < least:
                least = cost
                for index in range(n_jobs):
                    best[index] = plan[index]
        elif other != job:
            plan[other], plan[job] = plan[job], old
        else:
            take(arrays, state, plan[job])
            put(arrays, state, job, old)
            plan[job] = old
