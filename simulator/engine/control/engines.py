"""Engines: how long a crane idles before it stops its engine, and whether it starts ahead.

A rule is called with `(view, crane)` when the crane has run out of work, and returns the seconds
for which it idles. A class may also have `truck_coming(view, crane, at_s)`, which is told of each
truck that sets off for a bay.
"""

from collections import deque
from math import inf
from numbers import Real

from simpy.events import ProcessGenerator

from optimizer.equipment import SECONDS_PER_HOUR
from simulator.engine.control.rules import Rule
from simulator.engine.control.view import CraneView, View
from simulator.engine.cranes.crane import Crane

_PAUSES_REMEMBERED = 20
_SPARE_S = 1.0  # after a truck is due, so that the engine does not stop just as it comes


class EngineControl:
    def __init__(self, rule: Rule, view: View) -> None:
        self._rule, self._view = rule, view
        self.starts_ahead = hasattr(rule.made, "truck_coming")
        if self.starts_ahead:
            self._tell = rule.guarded(rule.made.truck_coming)

    def out_of_work(self, crane: Crane) -> None:
        if self._rule.made is timer and crane.engine.run_on_s == crane.engine.timer_s:
            return  # its timer runs already
        view = self._view
        idle_s = self._rule.ask(view, view.cranes[crane.index])
        if not ((type(idle_s) is float or isinstance(idle_s, Real)) and float(idle_s) >= 0):
            raise self._rule.wrong(idle_s, "a number of seconds")
        crane.engine.stop_after(view.env.now, float(idle_s))

    def truck_coming(self, bay: int, in_s: float) -> None:
        """Only for a rule that `starts_ahead`."""
        self._tell(self._view, self._view.likely_crane(bay), self._view.env.now + in_s)


def timer(view: View, crane: CraneView) -> float:
    stop_s = crane.type.engine_stop_s
    return inf if stop_s is None else stop_s


class Planned:
    """Idles only where that is expected to cost less than a start, and starts for a known truck."""

    def __init__(self, view: View) -> None:
        self._due_s: list[list[float]] = [[] for _ in view.cranes]  # the trucks on their way
        self._pauses_s: list[deque[float]] = [deque(maxlen=_PAUSES_REMEMBERED) for _ in view.cranes]
        self._unexpected_since_s = [inf] * len(view.cranes)  # idle, with no truck on its way

    def __call__(self, view: View, crane: CraneView) -> float:
        now_s, worth_s = view.env.now, _worth_of_a_start_s(crane)
        due_s = self._due_s[crane.index] = [s for s in self._due_s[crane.index] if s >= now_s]
        if due_s:
            wait_s = min(due_s) - now_s
            return wait_s + _SPARE_S if wait_s <= max(worth_s, crane.type.engine_start_s) else 0.0
        self._unexpected_since_s[crane.index] = now_s
        # Of idling as long as a start is worth and stopping at once, what recent pauses favour.
        pauses_s = self._pauses_s[crane.index]
        idling_s = sum(pause_s if pause_s <= worth_s else 2 * worth_s for pause_s in pauses_s)
        return worth_s if idling_s < worth_s * len(pauses_s) or worth_s == inf else 0.0

    def truck_coming(self, view: View, crane: CraneView, at_s: float) -> None:
        index = crane.index
        self._due_s[index].append(at_s)
        if self._unexpected_since_s[index] < inf:
            self._pauses_s[index].append(at_s - self._unexpected_since_s[index])
            self._unexpected_since_s[index] = inf
        view.env.process(self._start_for(view, crane, at_s))

    def _start_for(self, view: View, crane: CraneView, at_s: float) -> ProcessGenerator:
        env = view.env
        if crane.engine_until_s >= env.now and at_s - env.now <= _worth_of_a_start_s(crane):
            crane.run_engine(env.now, at_s + _SPARE_S)
        yield env.timeout(max(0.0, at_s - crane.type.engine_start_s - env.now))
        crane.run_engine(env.now, max(at_s, env.now + crane.type.engine_start_s) + _SPARE_S)


def _worth_of_a_start_s(crane: CraneView) -> float:
    """The idling that takes as much energy as a start."""
    figures = crane.type
    return figures.engine_start_kwh / figures.idle_kw * SECONDS_PER_HOUR if figures.idle_kw else inf
