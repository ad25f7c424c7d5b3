"""Compiling with numba: three decorators, and tools for their arrays.

A function is compiled when it is first called, and kept on disk. `dispatchers` does that,
`fingerprint` tells when the kept code is out of date, and `cache` holds the files. They
extend numba's internals, so with a numba that they do not fit, plain `njit` stands in.
"""

import logging
import multiprocessing
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

NEWEST_NUMBA_TRIED = (0, 68)

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Scalar = TypeVar("_Scalar", bound=np.generic)


def _our_dispatcher() -> Any:
    """None, and a note to the user, if numba's internals are not known to be as it needs them."""
    cause = "it is newer than those that were tried"
    if tuple(map(int, numba.__version__.split(".")[:2])) <= NEWEST_NUMBA_TRIED:
        try:
            from optimizer.jit.dispatchers import EntryPoint
        except Exception as error:
            cause = str(error)
        else:
            return EntryPoint
    if multiprocessing.current_process().name == "MainProcess":  # workers would repeat it
        logging.getLogger("optimizer").warning(
            "Note: yardsim cannot keep compiled code with numba %s (%s). Results are the same, but "
            "each start compiles again; numba %d.%d does not need that.",
            *(numba.__version__, cause, *NEWEST_NUMBA_TRIED),
        )
    return None


_DISPATCHER = _our_dispatcher()


def kernel(function: _Function) -> _Function:
    """Compile a function that allocates or returns arrays. Other threads may run beside it."""
    return _compiled(function)


def leaf(function: _Function) -> _Function:
    """Compile a function that neither allocates nor returns arrays. Its callers inline it.

    Reference counting is off: counting every array of a tuple costs more than a small function,
    both to run and to compile.
    """
    return _compiled(function, forceinline=True, _nrt=False)


def subroutine(function: _Function) -> _Function:
    """Like `leaf`, for a function that is too large to be inlined in each of its callers."""
    return _compiled(function, _nrt=False)


def for_types_of(function: _Function, *arguments: Any) -> _Function:
    """The compiled function for arguments of exactly these types, which it no longer checks.

    Checking takes longer than a small function itself, so this is for calls by the million.
    """
    if not _DISPATCHER or not isinstance(function, _DISPATCHER):
        return function
    return cast(_Function, function.compile(tuple(map(numba.typeof, arguments))))


def _compiled(function: _Function, **options: bool) -> _Function:
    if numba.config.DISABLE_JIT:
        return function
    # As in numpy, division by zero gives infinity and is not checked for.
    if not _DISPATCHER:
        # numba's own cache would miss a change to a function that is called from another file.
        return cast(_Function, numba.njit(error_model="numpy", nogil=True)(function))
    return cast(_Function, _DISPATCHER(function, {"error_model": "numpy", **options}))


@leaf
def copy_row(source: Ints | Floats, target: Ints | Floats) -> None:
    # Slice assignment would compile numpy's broadcasting and its error messages.
    for index in range(len(source)):
        target[index] = source[index]


def frozen(values: Any, dtype: type[_Scalar]) -> NDArray[_Scalar]:
    """A contiguous read-only view, so that each kernel is compiled for one signature only."""
    view = np.ascontiguousarray(values, dtype=dtype).view()
    view.flags.writeable = False
    return view


_DTYPES: dict[Any, type[np.generic]] = {Ints: np.int64, Floats: np.float64, Bools: np.bool_}


class ReadOnlyArrays:
    """Base of a frozen dataclass whose array fields become read-only views of their type."""

    def __post_init__(self) -> None:
        for name, annotation in type(self).__annotations__.items():
            if annotation in _DTYPES:
                object.__setattr__(self, name, frozen(getattr(self, name), _DTYPES[annotation]))

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in type(self).__annotations__}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling makes arrays writable again, which would compile every kernel twice.
        self.__dict__.update(state)
        self.__post_init__()
