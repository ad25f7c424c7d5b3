"""The dispatch rule `zones`: cranes keep to their own part of the yard, and drive little."""

import numpy as np

from simulator.engine.cranes.crane import Crane
from simulator.engine.dispatch import DispatchView
from simulator.engine.dispatch.rules.nearest import Nearest
from simulator.engine.dispatch.zoning import draw_zones, hand_out
from simulator.engine.work import CraneJob

_WAIT_WEIGHT = 0.1  # of a second that a truck waits, against one that a crane drives
_JOBS_BETWEEN_DRAWINGS = 100  # for each crane


class Zones(Nearest):
    """A job goes to the crane for which it is cheapest; a crane takes its nearest job first."""

    def __init__(self, view: DispatchView) -> None:
        super().__init__(view)
        yard, cranes = view.yard, view.cranes
        self._yard, self._max_wait_s = yard, view.workload.scenario.max_wait_s
        self._next_drawing = self._jobs = 0
        self._zone = np.arange(len(cranes))
        self._strays_m = np.zeros((yard.site.n_bays, len(cranes)))

    def submit(self, job: CraneJob) -> None:
        if self._jobs % len(self._cranes) == 0:
            self._review()
        self._jobs += 1
        crane_m, now_s = self._routes.drive_m, self._env.now
        strays_m: list[float] = self._strays_m[job.bay, self._zone].tolist()

        def cost_m(crane: Crane) -> float:
            stops = [(crane.job or crane).bay, *(other.bay for other in crane.queue)]
            drive_m = min(crane_m(bay, job.bay) for bay in stops)
            wait_m = max(self._free_s[crane.index] - now_s, 0.0) / crane.s_per_m
            return drive_m + strays_m[crane.index] + _WAIT_WEIGHT * wait_m

        self._assign(job, min(self._running() or self._cranes, key=cost_m))

    def next_job(self, crane: Crane) -> CraneJob | None:
        queue = crane.queue
        if len(queue) > 1:
            job = min(queue, key=lambda job: job.asked_s)
            if self._env.now - job.asked_s < self._max_wait_s:
                job = min(queue, key=lambda job: self._routes.crane_m(crane.bay, job.bay))
            queue.remove(job)
            queue.appendleft(job)
            self._last_bay[crane.index] = queue[-1].bay
        return super().next_job(crane)

    def _review(self) -> None:
        """Draw the zones again now and then, but hand them out each time.

        Two cranes can change places in a lane by way of the streets. If each kept its zone, they
        would push each other along the lane for ever.
        """
        if self._jobs >= self._next_drawing:
            drawn = draw_zones(self._yard.site, self._yard.planned().height, self._strays_m)
            if drawn is not None:
                self._strays_m = drawn
                self._next_drawing = self._jobs + _JOBS_BETWEEN_DRAWINGS * len(self._cranes)
        self._zone = hand_out(self._strays_m, [crane.bay for crane in self._cranes])


RULE = Zones
