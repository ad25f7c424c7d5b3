"""Finished runs on disk, so that a study that is started again runs only what is missing."""

import hashlib
import json
import uuid
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Generic, TypeVar

from simulator.errors import InputError
from simulator.execution.code_digests import library_versions, own_code_digest

VERSION = 1
Task = TypeVar("Task")


class Store(Generic[Task]):
    """One JSON file a run, named by a hash of all that affects the run.

    `describe(task)` gives that as a JSON value: the inputs' fingerprint, the policy with its
    options and `plugin_digest`, and the replication. The store adds yardsim's own code.
    """

    def __init__(self, folder: Path, describe: Callable[[Task], Any]) -> None:
        self.folder = folder
        self.reused = 0  # by the last `load`
        self._describe = describe
        self._code = [own_code_digest(), library_versions()]

    def load(self, tasks: Sequence[Task]) -> dict[int, Any]:
        """The saved results, by the task's index. A torn or foreign file counts as missing."""
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise self._unwritable(error) from error
        results = {}
        for index, task in enumerate(tasks):
            path = self._path(task)
            try:
                saved = json.loads(path.read_bytes())
                if saved == _document(path, saved["result"]):
                    results[index] = saved["result"]
            except (OSError, ValueError, LookupError, TypeError):
                continue
        self.reused = len(results)
        return results

    def save(self, task: Task, result: Any) -> Any:
        """Returns the result as `load` will give it, so that fresh and saved runs are alike."""
        path = self._path(task)
        result = json.loads(json.dumps(result))
        scratch = path.with_suffix(f".{uuid.uuid4().hex}.part")
        try:
            scratch.write_text(json.dumps(_document(path, result)), encoding="utf-8")
            scratch.replace(path)
        except OSError as error:
            raise self._unwritable(error) from error
        finally:
            scratch.unlink(missing_ok=True)
        return result

    def _path(self, task: Task) -> Path:
        # Keys are not sorted: the order of a mapping may affect a run.
        return self.folder / f"{_digest([self._code, self._describe(task)])}.json"

    def _unwritable(self, error: OSError) -> InputError:
        return InputError(f"{self.folder}: cannot save finished runs here: {error.strerror}")


def _document(path: Path, result: Any) -> dict[str, Any]:
    return {"version": VERSION, "checksum": _digest([path.stem, result]), "result": result}


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, default=repr).encode()).hexdigest()[:32]
