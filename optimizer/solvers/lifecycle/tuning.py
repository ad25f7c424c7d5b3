"""The fitted constants, for what the terminal knows and how it dispatches.

They come from searches over whole simulations of the scenario `season`, on seeds 101 to 199.
"""

import numpy as np

from optimizer.problem import Problem
from optimizer.solvers.lifecycle.drives import Habits
from optimizer.solvers.lifecycle.stacks import Room

WITH_ESTIMATES = Room(rent=0.62, fall=0.79, delay=0.125, delay_per_tier=0.235, overstay=1.9)
_WITHOUT_ESTIMATES = Room(rent=0.75, fall=0.65, delay=0.22, delay_per_tier=0.19, overstay=1.7)

# Under `soonest`, a step of two bays already lets another crane come and take the job.
_ROAMING = Habits(0.53, 0.97, 3.0, 0.01, 0.85, 3.2, 0.57, price=1.15)
_ROAMING_WITHOUT_ESTIMATES = Habits(0.65, 1.04, 2.8, 0.015, 0.8, 2.3, 1.5, price=1.1)
_ZONED = Habits(0.45, 0.9, 10.0, 0.015, 1.2, 12.0, 0.85, price=2.0)


def tuning(problem: Problem) -> tuple[Room, Habits]:
    room, habits = WITH_ESTIMATES, _ROAMING
    if np.isnan(problem.jobs.expected_departure_s).all():
        room, habits = _WITHOUT_ESTIMATES, _ROAMING_WITHOUT_ESTIMATES
    return room, _ZONED if problem.outlook.zoned else habits
