"""A plan's two objectives, compiled and unchecked, so that peers score as fast as we do."""

from optimizer.arrays import Arrays
from optimizer.jit import Ints, leaf
from optimizer.objectives import price_job


@leaf
def quick_score(arrays: Arrays, plan: Ints, height: Ints, crane_bay: Ints) -> tuple[float, float]:
    """Reshuffles and kWh of a feasible plan.

    `height` (a copy of `arrays.height`, left as it was) and `crane_bay` are scratch space.
    """
    for crane in range(len(crane_bay)):
        crane_bay[crane] = arrays.crane_bay[crane]
    reshuffles = kwh = 0.0
    for job in range(len(plan)):
        stack = plan[job]
        added, truck, travel, stacking, crane = price_job(arrays, height, crane_bay, job, stack)
        reshuffles += added
        kwh += truck + travel + stacking
        height[stack] += 1
        crane_bay[crane] = arrays.stack_bay[stack]
    for job in range(len(plan)):
        height[plan[job]] -= 1
    return reshuffles, kwh
