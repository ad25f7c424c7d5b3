"""Boxes that come through a gate, a batch at a time."""

from collections.abc import Iterable

from simulator.engine.clock import Clock, Process
from simulator.engine.trucks.journeys import Journeys
from simulator.engine.work import Visit


def release_batches(
    env: Clock, batches: Iterable[tuple[float, list[Visit]]], journeys: Journeys
) -> Process:
    for release_s, visits in batches:
        if release_s > env.now:
            yield release_s - env.now
        if visits:
            yield from journeys.release(visits)
