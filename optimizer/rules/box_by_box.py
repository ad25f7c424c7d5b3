"""Rules that give each box in turn the best stack of the whole yard.

They share one compiled loop, and differ in the key by which it ranks the stacks.
"""

import numpy as np

from optimizer.arrays import Arrays
from optimizer.jit import Floats, Ints, kernel, leaf
from optimizer.objectives import nearest_crane, price_job
from optimizer.plugins import options
from optimizer.problem import Problem
from optimizer.stacking.placement import fits, new_state, put

_RANDOM, _LEVELLING, _NEAREST, _GREEDY, _MIN_MAX = range(5)
NEVER_S = 1e15  # the expected departure of a box that has none


def random(problem: Problem, rng: np.random.Generator) -> list[Ints]:
    """Any stack with room."""
    return _plan(problem, _RANDOM, rng.random(len(problem.jobs)))


def levelling(problem: Problem, rng: np.random.Generator) -> list[Ints]:
    """The lowest stack, ties to the one nearest the gate."""
    return _plan(problem, _LEVELLING, np.zeros(len(problem.jobs)))


def nearest(problem: Problem, rng: np.random.Generator) -> list[Ints]:
    """The stack nearest the gate, ties to the lowest."""
    return _plan(problem, _NEAREST, np.zeros(len(problem.jobs)))


def min_max(problem: Problem, rng: np.random.Generator) -> list[Ints]:
    """On boxes that are expected to leave just later; without an estimate, as `levelling`."""
    return _plan(problem, _MIN_MAX, np.nan_to_num(problem.jobs.expected_departure_s, nan=NEVER_S))


def segregated(problem: Problem) -> Ints:
    """`levelling` for the hazardous and oversize boxes alone; -1 for the others."""
    skipped = np.where(problem.jobs.segregation == 0, np.nan, 0.0)
    return _place(problem.arrays, problem.yard.expected_departure_s, _LEVELLING, skipped)


class Greedy:
    """Least kWh + price x reshuffles. The default price is about the energy of one lift."""

    def __init__(self, kwh_per_reshuffle: float = 4.0) -> None:
        self._price = options.number("kwh_per_reshuffle", kwh_per_reshuffle)

    def __call__(self, problem: Problem, rng: np.random.Generator) -> list[Ints]:
        return _plan(problem, _GREEDY, np.full(len(problem.jobs), self._price))


@leaf
def min_max_rank(departure_s: float, first_departure_s: float) -> float:
    """Lower is better: the stack whose first box leaves soonest after this one, else latest.

    An equal departure is not safe, since either box may be asked for first.
    """
    if first_departure_s > departure_s:
        return -1.0 / (1.0 + min(first_departure_s, 2 * NEVER_S) - departure_s)
    return departure_s - first_departure_s


def _plan(problem: Problem, rule: int, job_value: Floats) -> list[Ints]:
    plan = _place(problem.arrays, problem.yard.expected_departure_s, rule, job_value)
    # With several lengths or flows in a nearly full yard, early boxes can shut out later ones.
    return [plan if plan.min() >= 0 else problem.packed_plan]


@kernel
def _place(arrays: Arrays, departure_s: Floats, rule: int, job_value: Floats) -> Ints:
    """`job_value` is what the rule needs of each job: a draw, a price or a departure; NaN skips."""
    state, crane_bay = new_state(arrays), arrays.crane_bay.copy()
    n_stacks = len(state.height)
    first_departure_s = np.full(n_stacks, np.inf)
    if rule == _MIN_MAX:
        for stack in range(n_stacks):
            for tier in range(state.height[stack]):
                known = not np.isnan(departure_s[stack, tier])
                leaves_s = departure_s[stack, tier] if known else NEVER_S
                first_departure_s[stack] = min(first_departure_s[stack], leaves_s)

    plan = np.full(len(job_value), -1, np.int64)
    candidates = np.empty(n_stacks, np.int64)
    for job in range(len(plan)):
        if np.isnan(job_value[job]):
            continue
        found = 0
        best_key = (np.inf, np.inf, np.inf)
        for stack in range(n_stacks):
            if not fits(arrays, state, job, stack):
                continue
            candidates[found] = stack
            found += 1
            height = float(state.height[stack])
            truck_m = arrays.truck_m[arrays.job_gate[job], arrays.stack_bay[stack]]
            if rule == _NEAREST:
                key = (truck_m, height, 0.0)
            elif rule == _GREEDY:
                added, truck, travel, lift, _ = price_job(
                    arrays, state.height, crane_bay, job, stack
                )
                key = (truck + travel + lift + job_value[job] * added, added, 0.0)
            elif rule == _MIN_MAX and job_value[job] < NEVER_S:
                key = (min_max_rank(job_value[job], first_departure_s[stack]), height, truck_m)
            else:
                key = (height, truck_m, 0.0)
            if key < best_key:
                best_key, plan[job] = key, stack
        if not found:
            break
        if rule == _RANDOM:
            plan[job] = candidates[int(job_value[job] * found)]
        stack = plan[job]
        put(arrays, state, job, stack)
        first_departure_s[stack] = min(first_departure_s[stack], job_value[job])
        bay = arrays.stack_bay[stack]
        crane_bay[nearest_crane(arrays, crane_bay, bay)[0]] = bay
    return plan
