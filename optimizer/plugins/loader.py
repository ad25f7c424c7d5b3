"""The one loader of plug-ins: optimizers, and the rules that control a simulation."""

import copy
import difflib
import importlib
import inspect
import pickle
import sys
import traceback
from collections.abc import Iterable, Mapping
from typing import Any

from optimizer.errors import OptimizerError
from optimizer.plugins import paths
from optimizer.plugins.catalogue import BUILT_IN

UNSAVED = "unsaved object"  # in a saved scenario, in place of such a plug-in's module
_NAME_A_FILE = (
    "Hand it in again from Python, or name a class or function in a file (./file.py:name) and give "
    "its settings as options."
)
_OPTIMIZERS = {name: entry.path for name, entry in BUILT_IN.items()}


class ObjectName(str):
    """The name of a function, class or object that was given itself. It carries that along."""

    target: Any

    @classmethod
    def of(cls, target: Any) -> "ObjectName":
        named = target if hasattr(target, "__name__") else type(target)
        name = cls(f"{named.__module__}:{named.__name__}")
        name.target = target
        return name

    def is_found_by_name(self) -> bool:
        """Whether the name alone gives the same: not for a lambda, or an object with settings."""
        module, attribute = paths.split_name(self)
        named = getattr(sys.modules.get(module), attribute, None)
        if module.startswith(paths.MODULE_PREFIX):
            return False
        if named is not type(self.target):
            return named is self.target
        try:
            return pickle.dumps(named()) == pickle.dumps(self.target)
        except Exception:
            return False


def load(name: str, role: str = "optimizer", built_in: Mapping[str, str] = _OPTIMIZERS) -> Any:
    """The function or class behind a built-in name, `package.module:name` or `file.py:name`."""
    if isinstance(name, ObjectName):
        return copy.deepcopy(name.target)  # so that no run finds the state that another has left
    module, attribute = paths.split_name(built_in.get(name, name))
    if not module or not attribute:
        raise OptimizerError(
            f"unknown {role} {name!r}.{nearest(name, built_in)} "
            f"Use one of {', '.join(built_in)}, or package.module:name, or ./file.py:name."
        )
    if module == UNSAVED:
        raise OptimizerError(
            f"{role} {attribute} was an object of the program that saved this scenario, and a file "
            f"cannot hold it. {_NAME_A_FILE}"
        )
    if module == "__main__" and not hasattr(sys.modules[module], attribute):
        raise OptimizerError(
            f"{role} {name} cannot be loaded: the running program does not define {attribute!r}. "
            f"{_NAME_A_FILE}"
        )
    # Our own `optimizer:solve` must not be taken in silence for the user's.
    if module in ("optimizer", "simulator") and (advice := paths.clash(module, attribute)):
        raise OptimizerError(f"{role} {name} cannot be loaded. {advice}")
    try:
        path = paths.file_of(name)
        loaded = paths.import_file(path) if path else importlib.import_module(module)
        if not hasattr(loaded, attribute):
            raise AttributeError(f"{module} has no attribute {attribute!r}")
        target = getattr(loaded, attribute)
    except (Exception, SystemExit) as error:
        advice = paths.clash(module, attribute)
        cause = f"{type(error).__name__}: {error}{advice and '. ' + advice}"
        raise OptimizerError(f"{role} {name} cannot be loaded: {cause}") from error
    if not callable(target):
        raise OptimizerError(f"{role} {name} is neither a function nor a class")
    return target


def failure(role: str, name: str, error: BaseException) -> OptimizerError:
    """An error that a plug-in raised, under its name."""
    cause = str(error)
    if not isinstance(error, OptimizerError):
        frames = traceback.extract_tb(error.__traceback__)[1:]
        frames = [frame for frame in frames if not paths.is_ours(frame.filename)] or frames
        # The plug-in's own last line says more than a line of the library that it called.
        own = [frame for frame in frames if frame.filename == frames[0].filename]
        place = f" ({own[-1].filename}, line {own[-1].lineno})" if own else ""
        cause = f"it raised {type(error).__name__}: {error}{place}"
    return OptimizerError(f"{role} {name}: {cause}")


def option_names(target: Any) -> list[str] | None:
    """The options that an optimizer takes; None if it takes any."""
    parameters = list(inspect.signature(target).parameters.values())
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters):
        return None
    return [parameter.name for parameter in parameters[0 if inspect.isclass(target) else 2 :]]


def nearest(name: str, known: Iterable[str]) -> str:
    matches = difflib.get_close_matches(name, list(known), n=1)
    return f" Did you mean {matches[0]!r}?" if matches else ""
