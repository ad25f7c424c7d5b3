"""The clock's shorter ways to wait keep the order that SimPy's timeouts and events give."""

import random

import pytest
import simpy

from simulator.engine.clock import UNTIL_WOKEN, Clock


class PlainSimPy(simpy.Environment):
    def start(self, process):
        self.process(process)

    def seconds(self, seconds):
        return self.timeout(seconds)

    def pause(self, sleepers):
        sleepers.append(self.event())
        return sleepers[-1]

    def wake(self, sleeper):
        sleeper.succeed()

    def run_until(self, end_s):
        self.run(end_s)


class Ours(Clock):
    def seconds(self, seconds):
        return seconds

    def pause(self, sleepers):
        sleepers.append(self.running)
        return UNTIL_WOKEN


def story(env, seed):
    """Processes that wait, queue, sleep, wake and start each other, with many ties."""
    draw, told, sleepers, lane = random.Random(seed), [], [], simpy.Resource(env, 2)

    def process(name):
        for step in range(12):
            told.append((env.now, name, step))
            action = draw.randrange(10)
            if action < 4:
                yield env.seconds(draw.choice([0.0, 1.0, 1, 2.5]))
            elif action < 6:
                with lane.request() as turn:
                    yield turn
                    yield env.seconds(1.0)
            elif action == 6:
                yield env.pause(sleepers)
            elif action == 7 and len(name) < 3:
                env.start(process((*name, step)))
            elif sleepers:
                env.wake(sleepers.pop(0))

    for number in range(6):
        env.start(process((number,)))
    for end_s in (4.0, 30.0):
        env.run_until(end_s)
        told.append(env.now)
    return told


@pytest.mark.parametrize("seed", range(10))
def test_the_order_is_simpys(seed):
    expected = story(PlainSimPy(), seed)
    assert len(expected) > 50
    assert story(Ours(), seed) == expected
