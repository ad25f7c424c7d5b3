"""The Gymnasium environment, against `run`."""

import copy
import pickle

import gymnasium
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


def test_the_registered_environment_truncates_and_never_repeats_an_evaluation():
    check_env(gymnasium.make("yardsim/Stacking-v0", scenario="teaching").unwrapped)

    def end_of(scenario, **keys):
        env = gymnasium.make("yardsim/Stacking-v0", scenario=scenario, render_mode=None, **keys)
        env.reset(seed=1)
        while not any((step := env.step(0))[2:4]):
            pass
        return step[2:4], step[4]["replaced_share"] > 0.5

    assert end_of("demo", overrides=SINGLE_BOXES) == ((False, True), True)
    assert end_of("teaching") == ((True, False), True)

    def first_weights(env, seed):
        return [env.reset(seed=s)[0]["box"][1] for s in (seed, None, None)]

    evaluation = first_weights(StackingEnv("teaching"), 1)
    one, two = (gymnasium.make("yardsim/Stacking-v0", scenario="teaching") for _ in range(2))
    assert len({*first_weights(one, None), *first_weights(two, None), *evaluation}) >= 8
    assert first_weights(one, 1) == first_weights(two, 1) != evaluation


def test_a_copy_goes_on_from_the_same_step():
    env = StackingEnv("teaching")
    assert env.action_masks().shape == (env.action_space.n,)
    env.reset(seed=3)
    for action in range(5):
        env.step(7 * action)
    ends = []
    for each in (copy.deepcopy(env), pickle.loads(pickle.dumps(env)), env):
        ends.append([each.step(3) for _ in range(7)][-1][4]["realised"])
    assert ends[0] == ends[1] == ends[2]


def test_an_episode_with_ships_ends_with_its_period():
    env = StackingEnv("port", {"warmup_days": 0, "days": 0.45})
    rewards, info = episode(env, copies_levelling)
    assert info["realised"]["calls_unfinished"] == 1 and len(rewards) < 300
    assert -sum(rewards) == info["realised"]["reshuffles"]


@pytest.mark.parametrize(("every", "share"), [(1, 1.0), (4, 0.25), (99, None)])
def test_a_run_warns_of_an_agent_that_names_closed_stacks(every, share):
    class Agent:
        asked = 0

        def __call__(self, observation, mask):
            self.asked += 1
            return -99_999 if self.asked % every == 0 else mask.argmax()

    warnings = yardsim.run("teaching", policies=[AgentPolicy(Agent())], workers=1).warnings
    shares = [note.values["replaced_share"] for note in warnings if "replaced_share" in note.values]
    assert shares == ([share] if share else [])
