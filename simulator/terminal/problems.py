"""From boxes to the arrays that a policy sees."""

from collections.abc import Sequence

import numpy as np

from optimizer.problem import Jobs
from simulator.terminal.box import Box


def as_jobs(boxes: Sequence[Box]) -> Jobs:
    """The boxes without their true departures."""
    return Jobs(
        ids=tuple(box.id for box in boxes),
        gate=np.array([box.gate for box in boxes]),
        kind=np.array([box.kind for box in boxes]),
        length_ft=np.array([box.length_ft for box in boxes]),
        weight_t=np.array([box.weight_t for box in boxes]),
        dwell_start_s=np.array([box.dwell_start_s for box in boxes]),
        expected_departure_s=np.array([box.expected_departure_s for box in boxes]),
        recorded_stack=np.array([box.stack for box in boxes]),
    )
