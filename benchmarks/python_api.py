"""Plans priced a second, beside one at a time; and the steps a second of the Gymnasium environment.

python -m benchmarks.python_api
"""

import time
from collections.abc import Callable

import numpy as np

import optimizer
import yardsim
from simulator.inputs.load import load_scenario
from yardsim.gym import StackingEnv

_BOXES, _PLANS = 200, 2000


def _a_second(work: Callable[[], object], count: int) -> str:
    work()  # loads the compiled code
    started = time.process_time()
    work()
    return f"{count / (time.process_time() - started):,.0f} a second"


def pricing() -> None:
    keys = {"arrivals.generate.containers": _BOXES, "warmup_days": 0, "days": 0.1}
    problem = load_scenario("season", keys).workload(0).first_problem()
    drawn = np.random.default_rng(1).integers(problem.site.n_stacks, size=(_PLANS, _BOXES))
    plans = np.array([optimizer.repair(problem, stacks) for stacks in drawn])
    for name, work in {
        "evaluate_many": lambda: optimizer.evaluate_many(problem, plans),
        "evaluate": lambda: [optimizer.evaluate(problem, plan) for plan in plans],
        "repair": lambda: [optimizer.repair(problem, stacks) for stacks in drawn],
    }.items():
        print(f"{name}, {_BOXES} boxes: {_a_second(work, _PLANS)}")


def steps() -> None:
    env = StackingEnv("demo")

    def episode() -> int:
        env.reset(seed=1)
        count, done = 0, False
        while not done:
            done, count = env.step(int(env.action_masks().argmax()))[2], count + 1
        return count

    def plain() -> None:
        yardsim.run("demo", overrides={"replications": 1}, policies=["levelling"], workers=1)

    boxes = episode()
    print(f"Steps on demo: {_a_second(episode, boxes)}")
    print(f"Boxes of a plain run under levelling: {_a_second(plain, boxes)}")


if __name__ == "__main__":
    pricing()
    steps()
