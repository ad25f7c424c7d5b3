"""Fits the constants of `lifecycle` on the generated terminals of `terminal_family.FITTING`.

python -m benchmarks.lifecycle_fit [passes]

The method is simultaneous perturbation (Spall, 1992) on the constants' logarithms. Each step runs
one terminal twice, with all constants moved at random one way and then the other. It starts from
`_START`, and is drawn weakly back to it, so that a constant which matters little does not drift.

The loss rises steeply once `overstay_rent` is small beside `slot_rent`, so the perturbations keep
it too high. A line search on all terminals then settles it. It takes about 25 minutes on one core.
"""

import sys
import tempfile
from math import log
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.terminal_family import FITTING, terminal
from optimizer.solvers.lifecycle import Lifecycle
from optimizer.solvers.lifecycle.parameters import LifecycleParameters
from simulator.engine.simulation import simulate
from simulator.inputs.load import load_scenario
from simulator.measures.figures import measure
from simulator.scenario.schema import Policy

# Round guesses for the constants that are fitted.
_START = {"reshuffle_price": 5.0, "slot_rent": 2.5, "overstay_rent": 10.0, "scarcity_exponent": 6.0}
_START |= {"short_stay": 0.4, "group_rent_share": 0.3, "crowding": 0.5, "overtaking": 0.2}
_PERTURBATION, _FIRST_STEP, _LARGEST_GRADIENT, _PULL_TO_START = 0.3, 0.25, 0.4, 0.02
# What is aimed at. A percent of energy counts as five of reshuffles, losing to `category` counts
# three times, and reshuffles that are rare anyway count little.
_ENERGY_WEIGHT, _LOSS_WEIGHT, _RARE_RESHUFFLES = 5.0, 2.0, 0.1
_OVERSTAY_RENTS = (15.0, 12.0, 10.0, 8.0)


def realised(scenario: dict[str, Any], policy: str) -> dict[str, float]:
    workload = load_scenario(scenario, {}).workload(0)
    return measure(simulate(workload, Policy.model_validate(policy)))["realised"]


def loss(ours: dict[str, float], category: dict[str, float]) -> float:
    def change(key: str, plus: float = 0.0) -> float:
        return log((ours[key] + plus) / (category[key] + plus))

    reshuffles = change("reshuffles_per_retrieval", _RARE_RESHUFFLES)
    energy = _ENERGY_WEIGHT * change("total_kwh_per_box")
    lost = max(reshuffles, 0) + max(energy, 0) + max(change("crane_wait_s"), 0)
    return reshuffles + energy + _LOSS_WEIGHT * lost


def _parameters(values: list[float]) -> LifecycleParameters:
    return LifecycleParameters()._replace(**dict(zip(_START, values, strict=True)))


def main() -> None:
    passes = int(sys.argv[1]) if len(sys.argv) > 1 else 8
    rng, start, path = np.random.default_rng(1), np.log([*_START.values()]), []
    at = start
    with tempfile.TemporaryDirectory() as folder:
        scenarios = [terminal(number, Path(folder)).scenario for number in FITTING]
        baselines = [realised(scenario, "category") for scenario in scenarios]
        for number in range(passes):
            losses = []
            for index in rng.permutation(len(scenarios)):
                signs = rng.choice([-1.0, 1.0], len(at))
                for side in (1, -1):
                    constants = np.exp(at + side * _PERTURBATION * signs)
                    Lifecycle.parameters = _parameters(constants.tolist())
                    losses.append(loss(realised(scenarios[index], "lifecycle"), baselines[index]))
                gradient = (losses[-2] - losses[-1]) / (2 * _PERTURBATION)
                gradient = np.clip(gradient, -_LARGEST_GRADIENT, _LARGEST_GRADIENT)
                slope = gradient * signs + _PULL_TO_START * (at - start)
                at = at - _FIRST_STEP / (1 + number / 3) * slope
                path.append(at)
            # The mean of the later half of the path is steadier than its last point.
            fitted = np.exp(np.mean(path[len(path) // 2 :], axis=0))
            shown = ", ".join(f"{k}={v:.2g}" for k, v in zip(_START, fitted, strict=True))
            print(f"Pass {number + 1}: loss {np.mean(losses):.3f}; {shown}", flush=True)
        rounded = _parameters([float(f"{value:.2g}") for value in fitted])
        for rent in _OVERSTAY_RENTS:
            Lifecycle.parameters = rounded._replace(overstay_rent=rent)
            losses = list(map(loss, (realised(s, "lifecycle") for s in scenarios), baselines))
            print(f"overstay_rent={rent:g}: loss {np.mean(losses):.3f}", flush=True)


if __name__ == "__main__":
    main()
