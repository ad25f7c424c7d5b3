"""The Gymnasium environment, against `run`."""

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import yardsim
from yardsim.gym import STACK_COLUMNS, AgentPolicy, StackingEnv

SINGLE_BOXES = {
    "arrivals.generate.containers": 1,
    "arrivals.generate.every_hours": 0.3,
    **{"warmup_days": 0.5, "days": 1, "replications": 2},
}


def copies_levelling(observation, mask):
    column = dict(zip(STACK_COLUMNS, observation["stacks"].T, strict=True))
    return np.lexsort((column["truck_m"], column["height"], ~mask))[0]


def episode(env, agent, seed=None):
    (observation, _), rewards, done = env.reset(seed=seed), [], False
    while not done:
        observation, reward, done, _, info = env.step(agent(observation, env.action_masks()))
        rewards.append(reward)
    return rewards, info


def test_it_keeps_gymnasiums_contract():
    check_env(StackingEnv("teaching"), skip_render_check=True)


def test_an_agent_that_copies_levelling_gets_its_figures():
    policies = ["levelling", AgentPolicy(copies_levelling)]
    runs = yardsim.run("demo", overrides=SINGLE_BOXES | {"seed": 5}, policies=policies).runs
    env = StackingEnv("demo", SINGLE_BOXES)
    for seed, rule, agent in zip((5, None), runs[:2], runs[2:], strict=True):
        rewards, info = episode(env, copies_levelling, seed)
        realised = rule.figures["realised"]
        assert info["realised"] == {key: None if np.isnan(x) else x for key, x in realised.items()}
        assert str(agent.figures) == str(rule.figures)
        assert -sum(rewards) == realised["reshuffles"] > 0


def test_rewards_are_weighted_and_a_closed_stack_stands_for_an_open_one():
    env = StackingEnv("teaching", reward={"reshuffles": 4, "energy": 1})
    rewards, info = episode(env, lambda observation, mask: mask.argmin())
    realised = info["realised"]
    assert -sum(rewards) == pytest.approx(4 * realised["reshuffles"] + realised["lifecycle_kwh"])
    assert len(rewards) == realised["arrivals"] == 12 and not info["was_open"]
    with pytest.raises(yardsim.InputError, match="'time' is not reshuffles or energy"):
        StackingEnv("teaching", reward="time")
