"""A discrete-event simulator of a container yard.

What is exported here is the public API; everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from simulator.errors import InputError, SimulationError
from simulator.name_clashes import claim_package_names

if TYPE_CHECKING:
    from simulator.engine.control.dispatch.dispatcher import Dispatcher
    from simulator.report.html.charts.plot import Plot
    from simulator.studies.experiment.result import ExperimentResult
    from simulator.studies.experiment.study import experiment
    from simulator.studies.ladder.result import LadderResult
    from simulator.studies.ladder.study import ladder
    from simulator.studies.plan.result import PlanResult
    from simulator.studies.plan.study import plan
    from simulator.studies.replay.result import ReplayResult
    from simulator.studies.replay.study import replay
    from simulator.studies.result import Result
    from simulator.studies.run.result import RunResult
    from simulator.studies.run.study import run
    from simulator.studies.size.result import SizeResult
    from simulator.studies.size.study import size
    from simulator.studies.stepping import Simulation
    from simulator.studies.sweep.result import SweepResult
    from simulator.studies.sweep.study import sweep
    from simulator.studies.validate.result import ValidateResult
    from simulator.studies.validate.study import validate

__version__ = "0.2.0"
__all__ = [
    "Dispatcher",
    "ExperimentResult",
    "InputError",
    "LadderResult",
    "PlanResult",
    "Plot",
    "ReplayResult",
    "Result",
    "RunResult",
    "Simulation",
    "SimulationError",
    "SizeResult",
    "SweepResult",
    "ValidateResult",
    "experiment",
    "ladder",
    "plan",
    "replay",
    "run",
    "size",
    "sweep",
    "validate",
]

# Each is imported when it is first used, so that commands start quickly.
_MODULES = {
    "Dispatcher": "engine.control.dispatch.dispatcher",
    "ExperimentResult": "studies.experiment.result",
    "LadderResult": "studies.ladder.result",
    "PlanResult": "studies.plan.result",
    "Plot": "report.html.charts.plot",
    "ReplayResult": "studies.replay.result",
    "Result": "studies.result",
    "RunResult": "studies.run.result",
    "Simulation": "studies.stepping",
    "SizeResult": "studies.size.result",
    "SweepResult": "studies.sweep.result",
    "ValidateResult": "studies.validate.result",
    "experiment": "studies.experiment.study",
    "ladder": "studies.ladder.study",
    "plan": "studies.plan.study",
    "replay": "studies.replay.study",
    "run": "studies.run.study",
    "size": "studies.size.study",
    "sweep": "studies.sweep.study",
    "validate": "studies.validate.study",
}

claim_package_names()

if not TYPE_CHECKING:  # so that a type checker still reports a misspelt name

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module 'simulator' has no attribute {name!r}")
        return getattr(import_module(f"simulator.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
