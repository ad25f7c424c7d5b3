"""Large logs wait on disk, so that memory holds one run at a time and not all of them."""

import pickle
import shutil
import tempfile
import uuid
import weakref
from pathlib import Path
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class Spool:
    """A temporary folder, made when it is first needed and removed with its last user."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.gettempdir(), f"yardsim-logs-{uuid.uuid4().hex}")
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)


def put_aside(value: Value, folder: Path) -> Value | Path:
    """The file in a spool's folder that holds the value; the value itself if there is no room."""
    path = folder / uuid.uuid4().hex
    try:
        folder.mkdir(mode=0o700, exist_ok=True)
        with path.open("wb") as file:
            pickle.dump(value, file, pickle.HIGHEST_PROTOCOL)
    except OSError:
        return value
    return path


class Spooled(Generic[Value]):
    """A value that is in memory, or in a file of the spool."""

    def __init__(self, value: Value | Path, spool: Spool | None = None) -> None:
        self._value, self._spool = value, spool

    def load(self) -> Value:
        if not isinstance(self._value, Path):
            return self._value
        with self._value.open("rb") as file:
            value: Value = pickle.load(file)
        return value

    def __reduce__(self) -> tuple[Any, ...]:
        return Spooled, (self.load(),)  # a pickled result outlives the spool
