"""An example plug-in: heavy boxes go low, light ones where they cost least.

Run it from this folder: yardsim run demo --policy current-practice --policy heavy_boxes_low:place
"""

import numpy as np

from optimizer import Draft, Problem


def place(problem: Problem, rng: np.random.Generator, heavy_t: float = 25.0) -> list[list[int]]:
    """One plan for each price that a heavy box pays for a reshuffle."""
    plans = []
    for price_kwh in (0.0, 2.0, 8.0):
        draft = Draft(problem)
        for weight_t in problem.jobs.weight_t:
            stacks, reshuffles, kwh = draft.options()
            cost = kwh + reshuffles * (price_kwh if weight_t >= heavy_t else 0.0)
            draft.place(stacks[np.argmin(cost)])
        plans.append(draft.plan)
    return plans
