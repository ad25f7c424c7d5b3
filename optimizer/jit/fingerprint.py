"""A hash of everything that decides a compiled function's machine code.

numba reads a function's bytecode, and freezes the globals that it names: constants, named
tuples and other compiled functions. The hash follows the same trail through the objects in
memory. So it changes with any function that is called, however indirectly, and not with a path,
a date or a comment. It is also right in a process whose files were upgraded after it started.
"""

import dis
import hashlib
import sys
from collections.abc import Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np

# Their versions are in the hash, so their own functions need only be named.
_LIBRARIES = {"numba", "numpy", *sys.stdlib_module_names}
# numba's settings that change what it generates. The processor is described by its target.
_SETTINGS = ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "DEBUGINFO_DEFAULT")


def fingerprint(function: Any, argument_types: tuple[Any, ...], method: str) -> str:
    """`function` is one of numba's dispatchers, and `method` stands for how it is compiled."""
    toolchain = (
        method,
        sys.implementation.cache_tag,
        getattr(sys, "abiflags", ""),
        numba.__version__,
        llvmlite.__version__,
        np.__version__,
        [getattr(numba.config, name, None) for name in _SETTINGS],
        function.targetctx.codegen().magic_tuple(),
    )
    words = [repr(toolchain), *_describe((function, argument_types), set())]
    return hashlib.sha256("\0".join(words).encode()).hexdigest()[:32]


def _describe(value: Any, seen: set[int]) -> Iterator[str]:
    """Words that differ whenever two values would compile differently."""
    yield type(value).__name__
    if hasattr(value, "py_func"):
        yield repr(sorted(value.targetoptions.items()))
        yield from _describe(value.py_func, seen)
    elif isinstance(value, numba.types.BaseTuple):
        # The name of a named tuple's type leaves out which field is which.
        yield from _describe((getattr(value, "instance_class", None), *value.types), seen)
    elif isinstance(value, tuple):
        yield f"{len(value)} {getattr(value, '_fields', '')}"
        for item in value:
            yield from _describe(item, seen)
    elif isinstance(value, frozenset):
        yield from sorted(map(repr, value))
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    elif isinstance(value, CodeType):
        yield repr((value.co_code, value.co_names, value.co_varnames, value.co_argcount))
        # Constants are taken as they are loaded, which leaves out the docstring.
        loaded = (step.arg for step in _steps(value) if step.opcode in dis.hasconst)
        yield from _describe(tuple(value.co_consts[index or 0] for index in loaded), seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif callable(value) and hasattr(value, "__qualname__"):
        module = getattr(value, "__module__", None) or "builtins"
        yield f"{module}.{value.__qualname__}"
        if not _is_library(module) and id(value) not in seen:
            seen.add(id(value))
            yield from _describe(_parts(value), seen)
    else:
        yield repr(value)


def _parts(value: Any) -> tuple[Any, ...]:
    """What numba reads of a function or a class."""
    if not isinstance(value, FunctionType):
        members = tuple(getattr(value, "__members__", {}).items())  # of an enumeration
        return getattr(value, "_fields", ()), getattr(value, "_field_defaults", {}), members
    closure = tuple(cell.cell_contents for cell in value.__closure__ or ())
    named = tuple(_globals(value.__code__, value.__globals__))
    return value.__code__, value.__defaults__, closure, named


def _globals(code: CodeType, namespace: dict[str, Any]) -> Iterator[Any]:
    """The values of the global names in the code, and of `module.name` for our own modules."""
    value = None
    for step in _steps(code):
        if step.opname == "LOAD_GLOBAL":
            yield (value := namespace.get(step.argval))
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD") and isinstance(value, ModuleType):
            value = None if _is_library(value.__name__) else getattr(value, step.argval, None)
            yield value
        else:
            value = None
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _globals(constant, namespace)


@cache
def _steps(code: CodeType) -> list[dis.Instruction]:
    return [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES
