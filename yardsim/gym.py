"""Stacking as a Gymnasium environment. It needs the extra `gym`."""

from importlib.util import find_spec

if find_spec("gymnasium") is None:
    raise ImportError('yardsim.gym needs Gymnasium: in a checkout, pip install ".[gym]"')

import gymnasium

from simulator.studies.gym import BOX_COLUMNS, STACK_COLUMNS, AgentPolicy, StackingEnv

__all__ = ["BOX_COLUMNS", "STACK_COLUMNS", "AgentPolicy", "StackingEnv"]

gymnasium.register(
    "yardsim/Stacking-v0",
    entry_point="simulator.studies.gym:RegisteredStackingEnv",
    kwargs={"scenario": "demo"},
)
