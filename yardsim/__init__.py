"""A container yard simulator with a stacking optimizer: all that `simulator` exports."""

import runpy
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

# Run by its path: an import would find a user's own simulator.py before our package.
_clashes = runpy.run_path(str(Path(__file__).parents[1] / "simulator" / "name_clashes.py"))
_clashes["claim_package_names"]()

if TYPE_CHECKING:
    from simulator import *  # noqa: F403
    from simulator import __version__ as __version__
else:
    import simulator as _simulator

    __version__ = _simulator.__version__
    __all__ = _simulator.__all__
    __dir__ = _simulator.__dir__

    def __getattr__(name: str) -> object:
        if name == "gym":
            return import_module("yardsim.gym")
        if name not in __all__:
            raise AttributeError(f"module 'yardsim' has no attribute {name!r}")
        return getattr(_simulator, name)
