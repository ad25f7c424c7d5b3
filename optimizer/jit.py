"""The two ways in which this package compiles a function, and its tools for arrays."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Scalar = TypeVar("_Scalar", bound=np.generic)


def kernel(function: _Function) -> _Function:
    """Compile a loop, keep it on disk, and let other threads run beside it."""
    return cast(_Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def leaf(function: _Function) -> _Function:
    """Compile a small function for inner loops. It must not allocate or return arrays.

    Reference counting is off: counting every array of a tuple costs more than the function.
    """
    compile_ = numba.njit(cache=True, nogil=True, error_model="numpy", forceinline=True, _nrt=False)
    return cast(_Function, compile_(function))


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
