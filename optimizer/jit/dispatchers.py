"""How numba is made to compile each function once, and to keep it in our own cache.

Left alone, numba turns every function into optimised machine code with an interface to Python,
once more for each constant argument, and then does it all again inside each caller. Here a
function that Python calls is an *entry point*: only these become machine code, and only these
are cached. Called from compiled code, the same function is a *subroutine*, which is taken only
as far as LLVM's intermediate form and linked into its caller.

This is the only file that extends numba's classes. They are not its public API, so importing it
fails if one of them lacks a method that is called or replaced here.
"""

import hashlib
import inspect
import logging
import pickle
import pkgutil
from collections.abc import Callable
from typing import Any

from numba.core import compiler, serialize, sigutils, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.datamodel import models, register_default
from numba.core.registry import CPUDispatcher
from numba.core.runtime import rtsys

from optimizer.garbage import collector_paused
from optimizer.jit import cache
from optimizer.jit.fingerprint import fingerprint

_log = logging.getLogger("optimizer.jit")  # a record for each entry point that is not cached
_THIS_FILE = hashlib.sha256(pkgutil.get_data("optimizer.jit", "dispatchers.py") or b"").hexdigest()
_OUR_PACKAGES = ("optimizer.", "simulator.")
_SLOW_PASSES = ("inline_closure_likes", "nopython_rewrites")
_DEFAULT_FLAGS: dict[str, Any] = compiler.Flags().values()
_RELIED_ON = {
    CPUDispatcher: ("compile", "add_overload", "get_call_template", "get_overload"),
    JITCodeLibrary: (
        *("add_ir_module", "enable_object_caching", "has_dynamic_globals"),
        *("_optimize_final_module", "_finalize_final_module"),
    ),
    compiler.Compiler: ("compile_extra", "define_pipelines"),
    compiler.DefaultPassBuilder: ("define_nopython_pipeline",),
    compiler.CompileResult: ("_rebuild", "_reduce"),
    compiler.Flags: ("_values",),
    rtsys: ("initialize",),
    serialize: ("dumps",),
    sigutils: ("normalize_signature",),
}
for _owner, _names in _RELIED_ON.items():
    for _name in _names:
        getattr(_owner, _name)


class EntryPoint(CPUDispatcher):
    """A compiled function. Its machine code is loaded or made when Python first calls it."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        options = options | {"nopython": True, "no_cfunc_wrapper": True}
        self._subroutine = _Subroutine(
            function,
            targetoptions=options | {"no_cpython_wrapper": True},
            pipeline_class=_SubroutineCompiler,
        )
        # Forced inlining would make a second copy of it, inside its interface to Python.
        options = options | {"nogil": True, "forceinline": False}
        super().__init__(function, targetoptions=options, pipeline_class=_EntryPointCompiler)

    def __reduce__(self) -> str:
        return str(self.py_func.__qualname__)  # by name, like a plain function

    # numba asks these two when it meets a call in compiled code.
    def get_call_template(self, args: Any, kws: Any) -> Any:
        keywords = {name: types.unliteral(value) for name, value in dict(kws).items()}
        return self._subroutine.get_call_template(tuple(map(types.unliteral, args)), keywords)

    def get_overload(self, sig: Any) -> Any:
        return self._subroutine.get_overload(sig)

    def compile(self, sig: Any) -> Any:
        argument_types = tuple(sigutils.normalize_signature(sig)[0])
        # `stopwatch` leaves out the time under this lock, and so the wait for other processes.
        with global_compiler_lock:
            if argument_types not in self.overloads:
                name = f"{self.py_func.__name__}-{fingerprint(self, argument_types, _THIS_FILE)}"
                if not self._load(name):
                    _log.info("compiling %s.%s", self.py_func.__module__, self.py_func.__name__)
                    self.targetctx.refresh()  # numba's slow first start, done before any wait
                    # Searching numba's many objects for cycles took a tenth of the time.
                    with cache.locked(name), collector_paused():
                        if not self._load(name):  # another process may have made it meanwhile
                            super().compile(sig)
                            self._save(name, self.overloads[argument_types])
            return self.overloads[argument_types].entry_point

    def _load(self, name: str) -> bool:
        if (data := cache.read(name)) is None:
            return False
        rtsys.initialize(self.targetctx)  # numba's allocator, which the loaded code calls
        self.add_overload(compiler.CompileResult._rebuild(self.targetctx, *pickle.loads(data)))
        return True

    def _save(self, name: str, result: Any) -> None:
        if not result.library.has_dynamic_globals:  # those are addresses in this process
            cache.write(name, serialize.dumps(result._reduce()))


class _Flags(compiler.Flags):
    """numba lists its flags each time that it looks up a function: a tenth of all compiling."""

    def values(self) -> dict[str, Any]:
        return _DEFAULT_FLAGS | dict(self._values)


class _Compiler(compiler.Compiler):
    """Looking for closures and array expressions takes a tenth of the time, and few have any."""

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        if not any(map(inspect.iscode, self.state.func_id.code.co_consts)):
            pipeline.passes = [one for one in pipeline.passes if one[0].name() not in _SLOW_PASSES]
            pipeline.finalize()
        return [pipeline]


class _EntryPointCompiler(_Compiler):
    def compile_extra(self, func: Callable[..., Any]) -> Any:
        self.state.library = _MachineCode(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        self.state.flags = _Flags(self.state.flags)
        return super().compile_extra(func)


class _MachineCode(JITCodeLibrary):
    """Its interface to Python is not optimised: that is long, and only unpacks the arguments."""

    def add_ir_module(self, ir_module: Any) -> None:
        if ir_module.name == "wrapper":
            for function in ir_module.functions:
                if not function.is_declaration:
                    function.attributes.add("noinline")  # LLVM wants it beside `optnone`
                    function.attributes.add("optnone")
        super().add_ir_module(ir_module)


class _Subroutine(CPUDispatcher):
    def add_overload(self, cres: Any) -> None:
        self.overloads[tuple(cres.signature.args)] = cres  # Python has no way in to record


class _SubroutineCompiler(_Compiler):
    def compile_extra(self, func: Callable[..., Any]) -> Any:
        context = self.state.targetctx
        self.state.library = _IntermediateCode(context.codegen(), func.__qualname__)
        self.state.flags = _Flags(self.state.flags)
        self.state.flags.no_compile = True
        result, key = super().compile_extra(func), object()
        context.insert_user_function(key, result.fndesc, [result.library])
        return result._replace(entry_point=key)  # callers find the code by this


class _IntermediateCode(JITCodeLibrary):
    """Simplified on its own, but neither optimised with its callees nor assembled."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def _pass_our_tuples_whole(tuple_type: Any, usual_model: Any) -> None:
    """numba spells out every field of every array of a tuple at each call: 200 for `Arrays`.

    Passed as one value, they give the same machine code from far less intermediate code.
    """

    class Whole(usual_model):
        def get_argument_type(self) -> Any:
            return self.get_value_type()

        def as_argument(self, builder: Any, value: Any) -> Any:
            return value

        from_argument = as_argument

    def model(manager: Any, named_tuple: Any) -> Any:
        ours = named_tuple.instance_class.__module__.startswith(_OUR_PACKAGES)
        return (Whole if ours else usual_model)(manager, named_tuple)

    register_default(tuple_type)(model)


_pass_our_tuples_whole(types.NamedTuple, models.TupleModel)
_pass_our_tuples_whole(types.NamedUniTuple, models.UniTupleModel)
