"""A ship's boxes: which is discharged next, and which are fetched for loading."""

from collections import deque
from itertools import islice

from simulator.engine.clock import Clock
from simulator.engine.control.handout import Handout
from simulator.engine.trucks.handover import Handover
from simulator.engine.trucks.journeys import Journeys
from simulator.engine.work import Visit
from simulator.terminal.box import Box


class Discharge:
    """The boxes still aboard. They are planned a few at a time, just before they are lifted."""

    def __init__(self, visits: list[Visit]) -> None:
        self.aboard, self.planned = deque(visits), 0

    def unplanned(self, ahead: int) -> list[Visit]:
        """Those that must be planned now for so many to have been."""
        visits = list(islice(self.aboard, self.planned, max(ahead, self.planned)))
        self.planned += len(visits)
        return visits

    def take(self) -> Visit:
        self.planned -= 1
        return self.aboard.popleft()


class Loading:
    """The boxes still to load. One that is not yet in the yard is passed over until the end."""

    def __init__(
        self, env: Clock, boxes: list[Box], quay: Handover, journeys: Journeys, handout: Handout
    ) -> None:
        self._env, self._quay, self._journeys, self._handout = env, quay, journeys, handout
        self._ahead = deque(boxes)
        self._passed_over: list[Box] = []
        self.fetched = 0  # asked for, and not yet taken from its truck
        self.claimed = 0  # those of them that a quay crane waits for

    def fetch(self, most: int) -> None:
        """Send trucks until so many boxes are on their way, or none is left in the yard."""
        while self.fetched < most and (box := self._next()):
            box.departure_s, box.exit_gate = self._env.now, self._quay.berth
            self.fetched += 1
            self._env.start(self._journeys.depart(box, self._quay))

    def missed(self) -> list[Box]:
        """Once the ship has left."""
        return [*self._passed_over, *self._ahead]

    def _next(self) -> Box | None:
        if not self._ahead:
            late, self._passed_over = self._passed_over, []
            self._ahead.extend(late)
        while self._ahead:
            if self._handout.visit_for(box := self._ahead.popleft()).ready:
                return box
            self._passed_over.append(box)
        return None
