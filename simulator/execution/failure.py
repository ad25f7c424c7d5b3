"""A run that failed, as a value that can cross between processes."""

import pickle
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from optimizer.errors import OptimizerError
from optimizer.garbage import rare_garbage_collection
from simulator.errors import InputError, SimulationError


@dataclass(frozen=True)
class Failure:
    error: Exception

    @property
    def message(self) -> str:
        if isinstance(self.error, InputError | OptimizerError | SimulationError):
            return str(self.error)
        return f"{type(self.error).__name__}: {self.error}"


@rare_garbage_collection()
def attempt(function: Callable[[Any], Any], task: Any) -> Any:
    """The function's result, or its `Failure`."""
    try:
        return function(task)
    except Exception as error:
        return Failure(error)


def portable(outcome: Any) -> Any:
    """The outcome, safe to send back from a worker."""
    if not isinstance(outcome, Failure):
        return outcome
    try:
        error = pickle.loads(pickle.dumps(outcome.error))
    except Exception:
        error = SimulationError(outcome.message)
    # Pickling drops the traceback, which the author of a plug-in needs.
    error.add_note("On the worker:\n" + "".join(traceback.format_exception(outcome.error)))
    return Failure(error)
