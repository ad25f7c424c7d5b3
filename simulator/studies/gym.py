"""Stacking as a Gymnasium environment, and an agent as an ordinary policy."""

import copy
from collections.abc import Callable, Mapping
from math import inf
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces

from optimizer.jit import Bools, Floats
from optimizer.problem import Problem
from optimizer.site import KINDS
from optimizer.stacking.draft import Draft
from optimizer.stacking.segregation import Segregated
from simulator.engine.logs import RESHUFFLES
from simulator.errors import InputError, SimulationError, quoted
from simulator.inputs.load import load_scenario
from simulator.scenario.workload import SECONDS_PER_DAY
from simulator.studies.stepping import Simulation

Observation = dict[str, Floats]
BOX_COLUMNS = ("length_ft", "weight_t", "export", "reefer", "in_group", "days_to_departure")
STACK_COLUMNS = ("open", "height", "own_group", "days_to_first_departure", "truck_m", "kwh")
_LARGEST = 1e9  # bounds every observation
_UNKNOWN = -1.0

# A reward for the lifts since the last step: rows with the columns of the engine's log.
_REWARDS: dict[str, Callable[[Any], float]] = {
    "reshuffles": lambda moves: -float(sum(kind in RESHUFFLES for kind in moves["kind"].tolist())),
    "energy": lambda moves: (
        -float(moves["truck_kwh"].sum() + moves["crane_travel_kwh"].sum() + moves["lift_kwh"].sum())
    ),
}


class _Batch:
    """A batch that is placed box by box, as an agent sees it."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.draft = problem, Draft(problem)
        yard = problem.yard
        self._height = yard.height.copy()
        self._first_s = np.fmin.reduce(yard.expected_departure_s, axis=1)
        self._top_group = yard.group[np.arange(len(yard.height)), yard.height - 1]

    @property
    def is_placed(self) -> bool:
        return len(self.draft.plan) == len(self.problem.jobs)

    def observe(self) -> Observation:
        site, jobs, job = self.problem.site, self.problem.jobs, len(self.draft.plan)
        open_stacks, _, kwh = self.draft.options()
        group, kind = jobs.group[job], KINDS[jobs.kind[job]]
        stacks = np.zeros((site.n_stacks, len(STACK_COLUMNS)))
        stacks[open_stacks, 0], stacks[open_stacks, 5] = 1.0, kwh
        stacks[:, 1] = self._height
        stacks[:, 2] = (self._top_group == group) & (group >= 0)
        stacks[:, 3] = self._days_until(self._first_s)
        stacks[:, 4] = np.minimum(site.truck_m[jobs.gate[job]], _LARGEST)[site.stack_bay]
        box = [kind.length_ft, jobs.weight_t[job], kind.flow == "export", kind.reefer, group >= 0]
        days = self._days_until(jobs.expected_departure_s[job])
        return {"box": np.array([*box, days], np.float64), "stacks": stacks}

    def place(self, observation: Observation, action: Any) -> bool:
        """A stack that is not open stands for the open one with the nearest number: then False."""
        jobs, job, is_open = self.problem.jobs, len(self.draft.plan), _mask(observation)
        wanted = stack = int(action)
        if not (0 <= stack < len(is_open) and is_open[stack]):
            stack = int(min(np.flatnonzero(is_open), key=lambda other: abs(other - wanted)))
        self.draft.place(stack)
        self._height[stack] += 1
        self._first_s[stack] = np.fmin(self._first_s[stack], jobs.expected_departure_s[job])
        self._top_group[stack] = jobs.group[job]
        return stack == wanted

    def _days_until(self, times_s: Any) -> Any:
        days = np.maximum(times_s - self.problem.outlook.now_s, 0.0) / SECONDS_PER_DAY
        return np.fmax(np.minimum(days, _LARGEST), _UNKNOWN)


class StackingEnv(gymnasium.Env[Observation, int]):
    """Each step puts one arriving box on a stack. An episode is one replication.

    `reward` is `reshuffles` or `energy`, or a mapping of those to weights. Every episode ends as
    terminated, and a reset without a seed runs the scenario's next replication.
    """

    def __init__(
        self,
        scenario: str | Path | Mapping[str, Any],
        overrides: Mapping[str, Any] | None = None,
        reward: str | Mapping[str, float] = "reshuffles",
        render_mode: str | None = None,
    ) -> None:
        if render_mode is not None:
            raise InputError(f"render_mode: {quoted(render_mode)}: this environment draws nothing")
        self._inputs = copy.copy(load_scenario(scenario, overrides))
        self._weights = {reward: 1.0} if isinstance(reward, str) else dict(reward)
        if unknown := self._weights.keys() - _REWARDS.keys():
            raise InputError(f"reward: {quoted(min(unknown))} is not {' or '.join(_REWARDS)}")
        n_stacks = self._inputs.terminal.site.n_stacks
        shapes = {"box": (len(BOX_COLUMNS),), "stacks": (n_stacks, len(STACK_COLUMNS))}
        self.action_space = spaces.Discrete(n_stacks)  # type: ignore[assignment]
        self.observation_space = spaces.Dict(  # type: ignore[assignment]
            {
                name: spaces.Box(-_LARGEST, _LARGEST, shape, np.float64)
                for name, shape in shapes.items()
            }
        )
        self._replication = -1
        self._actions: list[int] | None = None  # of this episode; None before the first
        self._batch: _Batch | None = None
        self._observation: Observation = {}

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """A seed stands for the scenario's, from its first replication."""
        super().reset(seed=seed)
        if seed is None:
            self._choose_unseeded_run()
        else:
            self._use_seed(seed)
        self._start_episode()
        return _copied(self._observation), {}

    def step(self, action: int) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if (batch := self._batch) is None or self._actions is None:
            raise SimulationError("no episode is under way: call reset()")
        info: dict[str, Any] = {"was_open": batch.place(self._observation, action)}
        self._actions.append(int(action))
        self._replaced += not info["was_open"]
        reward = 0.0
        if batch.is_placed:
            self._simulation.decide(self._segregated.whole(batch.draft.plan))
            batch, reward = self._next_batch(), self._reward()
        if batch:
            self._observation = batch.observe()
        else:
            info["realised"] = self._simulation.finish()
            info["replaced_share"] = self._replaced / len(self._actions)
        return _copied(self._observation), reward, batch is None, False, info

    def action_masks(self) -> Bools:
        """By stack: whether it is open to the box. Before the first reset, none is ruled out."""
        if self._actions is None:
            return np.ones(self._inputs.terminal.site.n_stacks, np.bool_)
        return _mask(self._observation)

    def __getstate__(self) -> dict[str, Any]:
        """A running simulation cannot be copied, so a copy repeats the episode's actions."""
        running = ("_simulation", "_segregated", "_batch")
        return {name: value for name, value in vars(self).items() if name not in running}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _batch=None)
        if (actions := self._actions) is not None:
            self._start_episode()
            for action in actions:
                self.step(action)

    def _choose_unseeded_run(self) -> None:
        self._replication += 1

    def _use_seed(self, seed: int) -> None:
        self._inputs.scenario = self._inputs.scenario.model_copy(update={"seed": seed})
        self._replication = 0

    def _start_episode(self) -> None:
        self._simulation = Simulation(self._inputs, "levelling", replication=self._replication)
        self._moves_seen = self._replaced = 0
        if not (batch := self._next_batch()):
            raise InputError(f"scenario {self._inputs.scenario.name}: no box arrives to be placed")
        self._observation, self._actions = batch.observe(), []

    def _next_batch(self) -> _Batch | None:
        """None once the measured period has ended, also if the run goes on for its ships."""
        self._batch, end_s = None, self._inputs.scenario.end_s or inf
        while not self._batch and (problem := self._simulation.next_problem()):
            if problem.outlook.now_s >= end_s:
                break
            self._segregated = Segregated(problem)
            if len(self._segregated.rest.jobs):
                self._batch = _Batch(self._segregated.rest)
            else:
                self._simulation.decide()
        return self._batch

    def _reward(self) -> float:
        """Lifts outside the measured period count for nothing, as in the realised figures."""
        moves = self._simulation._moves_since(self._moves_seen)
        self._moves_seen += len(moves)
        start_s, end_s = self._inputs.wall_clock.period_start_s, self._inputs.scenario.end_s or inf
        moves = moves[(moves["start_s"] >= start_s) & (moves["start_s"] < end_s)]
        return sum(weight * _REWARDS[name](moves) for name, weight in self._weights.items())


class RegisteredStackingEnv(StackingEnv):
    """`yardsim/Stacking-v0`, which keeps all of Gymnasium's contract.

    The end of `days` is a truncation, and a reset without a seed runs on a newly drawn one. So
    training does not repeat the runs on which `run` then judges the agent.
    """

    def step(self, action: int) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        observation, reward, has_ended, _, info = super().step(action)
        is_cut_off = has_ended and self._inputs.scenario.days is not None
        return observation, reward, has_ended and not is_cut_off, is_cut_off, info

    def _choose_unseeded_run(self) -> None:
        self._use_seed(int(self.np_random.integers(2**32, 2**63)))


class AgentPolicy:
    """A policy that asks `agent(observation, mask)` for each box's stack."""

    def __init__(self, agent: Callable[[Observation, Bools], Any]) -> None:
        self._agent, self.__name__ = agent, getattr(agent, "__name__", type(agent).__name__)
        self.replaced_actions = 0, 0  # those that named no open stack, and all

    def __call__(self, problem: Problem, rng: np.random.Generator) -> list[list[int]]:
        batch = _Batch(problem)
        while not batch.is_placed:
            observation = batch.observe()
            was_open = batch.place(
                observation, self._agent(_copied(observation), _mask(observation))
            )
            replaced, actions = self.replaced_actions
            self.replaced_actions = replaced + (not was_open), actions + 1
        return [batch.draft.plan]


def _mask(observation: Observation) -> Bools:
    return np.asarray(observation["stacks"][:, 0] > 0)


def _copied(observation: Observation) -> Observation:
    return {name: values.copy() for name, values in observation.items()}
