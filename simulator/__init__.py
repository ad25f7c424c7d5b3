"""A discrete-event simulator of a container yard.

What is exported here is the public API; everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from simulator.errors import InputError, SimulationError

if TYPE_CHECKING:
    from simulator.studies.experiment.api import experiment
    from simulator.studies.plan.api import plan
    from simulator.studies.replay.api import replay
    from simulator.studies.run.api import run
    from simulator.studies.sweep.api import sweep
    from simulator.studies.validate.api import validate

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
    return getattr(import_module(f"simulator.studies.{name}.api"), name)
