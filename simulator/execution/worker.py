"""What a worker process does with a run, on this machine or on another."""

import atexit
import importlib
import os
import pickle
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from optimizer.plugins import paths
from simulator.errors import InputError
from simulator.execution import code_digests
from simulator.execution.failure import attempt, portable

Finished = Callable[[int, Any], None]  # a task's index and its outcome
ONE_THREAD = {"YARDSIM_THREADS": "1"}  # the other cores have runs of their own

_unpacking = threading.Lock()
_unpacked: dict[str, bytes] = {}
_unpacked_at: dict[str, Path] = {}


class Assignment:
    """A function, with the user's code that the worker cannot import by itself."""

    def __init__(
        self, function: Callable[[Any], Any], optimizers: Iterable[str], *, remote: bool
    ) -> None:
        names = set(optimizers)
        self._function = function
        self._from_main = {
            name.partition(":")[2]: code_digests.pickled_by_value(name)
            for name in filter(code_digests.in_main, names)
        }
        self._code_digest = code_digests.own_code_digest() if remote else None
        self._files: dict[str, bytes] = {}
        self._by_path: dict[str, str] = {}  # a plug-in's name, and which of the files it is
        for name in names if remote else ():
            files = code_digests.plugin_files(name)
            self._files |= files
            if paths.file_of(name):
                self._by_path[name] = next(iter(files))

    def __call__(self, task: Any) -> Any:
        return portable(attempt(self._run, task))

    def _run(self, task: Any) -> Any:
        if self._code_digest and self._code_digest != code_digests.own_code_digest():
            raise InputError(
                "a worker runs another version of yardsim: install this one there, and restart it"
            )
        os.environ.update(ONE_THREAD)
        with _unpacking:
            if not self._files.items() <= _unpacked.items():
                _unpack(self._files)
            for name, file in self._by_path.items():
                paths.copies[name] = _unpacked_at[file]
        for name, pickled in self._from_main.items():
            setattr(sys.modules["__main__"], name, pickle.loads(pickled))
        return self._function(task)


def _unpack(files: dict[str, bytes]) -> None:
    """Make the files importable, in place of any earlier version of them."""
    folder = Path(tempfile.mkdtemp(prefix="yardsim-plugins-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for name, source in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(source)
        _unpacked_at[name] = folder / name
    packages = {name.partition("/")[0].partition(".")[0] for name in files}
    for module in [name for name in sys.modules if name.partition(".")[0] in packages]:
        del sys.modules[module]
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    _unpacked.clear()
    _unpacked.update(files)
