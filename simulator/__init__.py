"""A discrete-event simulator of a container yard.

What is exported here is the public API; everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from simulator.errors import InputError, SimulationError

if TYPE_CHECKING:
    from simulator.api.experiment import experiment
    from simulator.api.plan import plan
    from simulator.api.replay import replay
    from simulator.api.run import run
    from simulator.api.sweep import sweep
    from simulator.api.validate import validate

__all__ = [
    "InputError",
    "SimulationError",
    "experiment",
    "plan",
    "replay",
    "run",
    "sweep",
    "validate",
]


def __getattr__(name: str) -> Any:
    # Each study is loaded when it is first used, so that commands start quickly.
    if name not in __all__:
        raise AttributeError(f"module 'simulator' has no attribute {name!r}")
    return getattr(import_module(f"simulator.api.{name}"), name)
