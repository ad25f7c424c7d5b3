"""The clock is a SimPy environment, and its shorter ways to wait keep SimPy's order."""

import random

import pytest
import simpy

from simulator.engine.clock import UNTIL_WOKEN, Clock, Question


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


def story(env, seed, advance):
    """Light and SimPy processes that wait, queue, fail and interrupt each other, with many ties."""
    draw, told, sleepers, lane = random.Random(seed), [], [], simpy.Resource(env, 2)
    children = []

    def child(name):
        try:
            yield env.timeout(draw.choice([0, 1, 2.5]))
        except simpy.Interrupt as interrupt:
            told.append((env.now, name, interrupt.cause, env.active_process.is_alive))
        if draw.random() < 0.3:
            raise KeyError(name)
        return name

    def process(name):
        for step in range(12):
            told.append((env.now, name, step))
            action = draw.randrange(15)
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
            elif action == 8:
                children.append(env.process(child((*name, step))))
            elif 8 < action < 12:
                children.append(own := env.process(child((*name, step))))
                timeout = env.timeout(1, "late")
                try:
                    value = (
                        yield own
                        if action == 9
                        else own | timeout
                        if action == 10
                        else own & timeout
                    )
                    told.append(repr([*value.values()]) if hasattr(value, "values") else value)
                except KeyError as error:
                    told.append((env.now, "caught", error.args))
            elif action == 12 and children[-1:] and children[-1].is_alive:
                children[-1].interrupt(name)
            elif sleepers:
                env.wake(sleepers.pop(0))

    for number in range(6):
        env.start(process((number,)))
    for end_s in (4.2, 30.2):
        while env.now < end_s:
            try:
                advance(env, end_s)
            except KeyError as error:  # of a process that nothing waited for
                told.append((env.now, "crashed", error.args))
        told.append(env.now)
    return told


def by_steps(env, end_s):
    while env.peek() < end_s:
        env.step()
    env.run(end_s)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize(
    "advance", [lambda env, end_s: env.run_until(end_s), simpy.Environment.run, by_steps]
)
def test_the_events_and_errors_are_simpys(seed, advance):
    expected = story(PlainSimPy(), seed, advance)
    assert len(expected) > 50 and "caught" in str(expected)
    assert story(Ours(), seed, advance) == expected


def test_a_failure_that_nothing_waits_for_stops_the_run():
    env = Clock()
    env.start(wait for wait in (5.0, 5.0))
    env.event().fail(KeyError("lost"))
    with pytest.raises(KeyError, match="lost"):
        env.run_until()


@pytest.mark.parametrize("seconds", [-1.0, -1, float("nan")])
def test_time_never_turns_back(seconds):
    env = Clock()
    env.start(wait for wait in (5.0, seconds))
    with pytest.raises(ValueError, match="Negative delay"):
        env.run_until()
    assert env.now == 5


def test_a_process_that_asks_is_the_first_to_go_on():
    env, told, question = Clock(), [], Question()

    def process(name, wait):
        yield 1.0
        yield wait
        told.append(name)

    env.start(process("other", 0.0))
    env.start(process("asker", question))
    assert env.run_until() is question and told == []
    assert env.run_until() is None and told == ["asker", "other"]
