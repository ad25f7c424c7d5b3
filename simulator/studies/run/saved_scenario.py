"""The scenario that a results folder keeps, with copies of the files that it names.

So the folder can be moved or sent on, and its run repeated from it alone.
"""

import hashlib
import sys
import uuid
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from optimizer.errors import OptimizerError
from optimizer.plugins.loader import UNSAVED, ObjectName
from optimizer.plugins.paths import seen_from, split_name
from simulator.errors import InputError
from simulator.execution.code_digests import loose_plugin_files
from simulator.inputs.documents.locate import path_entries
from simulator.inputs.load import Inputs
from simulator.notes import Note, NoteKind
from simulator.scenario.rule_names import RULES
from simulator.scenario.schema import Policy

COPIES = "saved-inputs"  # a folder within the results
_DIGITS = 10  # of a digest, in the name of a copy's own folder


class _Input(NamedTuple):
    """A file, a folder of tables, or a plug-in with the modules that it imports."""

    read: Callable[[], Mapping[str, bytes]]  # by the files' relative paths
    digest: str  # as it was when the run began
    in_copy: str  # what the scenario names within the copy's folder


class SavedScenario:
    def __init__(self, inputs: Inputs, policies: Sequence[Policy]) -> None:
        self._inputs: dict[str, _Input] = {}  # by the value that names it in `_data`
        self._unsaved: list[str] = []
        self._data = inputs.resolved()
        self._data["policies"] = [
            policy.model_dump(mode="json", exclude_none=True) | policy.options
            for policy in policies
        ]
        settings = (inputs.scenario, *policies)
        for entry, own in zip((self._data, *self._data["policies"]), settings, strict=True):
            for key in ("optimizer", *RULES):
                if isinstance(name := getattr(own, key, None), str) and ":" in name:
                    entry[key] = self._add_plugin(name)
        for path in map(Path, _paths_in(self._data)):
            if path.is_absolute():  # not a built-in layout, or a table that was given as a frame
                self._add(str(path), partial(_files_at, path), path.name * path.is_file())

    @property
    def notes(self) -> list[Note]:
        if not self._unsaved:
            return []
        said = (
            "A saved scenario cannot hold an object of your program, so it will not repeat this "
            f"run: {', '.join(self._unsaved)}."
        )
        return [Note(said, NoteKind.DETAIL, unsaved=self._unsaved)]

    def write_copies(self, out: Path) -> None:
        """Each copy's folder is named by its content, so no copy ever replaces another."""
        if self._inputs and (out / COPIES).is_file():
            raise InputError(f"--out {out}: {COPIES} cannot be replaced: yardsim did not write it")
        try:
            for one in self._inputs.values():
                if files := _if_unchanged(one):
                    _write_once(out / COPIES / one.digest, files)
        except OSError as error:
            raise InputError(f"--out {out}: cannot write {COPIES}: {error.strerror}") from error

    def as_yaml(self) -> bytes:
        """A file that has changed since the run keeps its whole path, and a comment says so."""
        copies = {
            name: f"./{COPIES}/{one.digest}/{one.in_copy}"
            for name, one in self._inputs.items()
            if _if_unchanged(one)
        }
        comments = "".join(
            f"# {name!r} has changed since the run, and was not copied.\n"
            for name in self._inputs
            if name not in copies
        )
        text = yaml.safe_dump(_renamed(self._data, copies), sort_keys=False, allow_unicode=True)
        return (text + comments).encode()

    def _add(self, name: str, read: Callable[[], Mapping[str, bytes]], in_copy: str) -> None:
        with suppress(OSError):
            if files := read():
                self._inputs[name] = _Input(read, _digest(files), in_copy)

    def _add_plugin(self, name: str) -> str:
        """Returns the name by which it is found from any folder."""
        if isinstance(name, ObjectName) and not name.is_found_by_name():
            if (described := name.replace(":", ".")) not in self._unsaved:
                self._unsaved.append(described)
            return f"{UNSAVED}:{described}"
        name = seen_from(Path.cwd(), str(name))
        with suppress(OptimizerError):  # a scenario's rule need not load if no policy uses it
            if name not in self._inputs and (files := loose_plugin_files(name)):
                in_copy = f"{next(iter(files))}:{split_name(name)[1]}"
                self._add(name, partial(dict, files), in_copy)
        return name


def _paths_in(data: dict[str, Any]) -> list[str]:
    values = [data["layout"], *(section[key] for section, key, _ in path_entries(data))]
    return [path for value in values for path in (value if isinstance(value, list) else [value])]


def _renamed(value: Any, names: Mapping[str, str]) -> Any:
    """A policy keeps its name, also where that is its plug-in's."""
    if isinstance(value, dict):
        return {k: item if k == "name" else _renamed(item, names) for k, item in value.items()}
    if isinstance(value, list):
        return [_renamed(item, names) for item in value]
    return names.get(value, value) if isinstance(value, str) else value


def _files_at(path: Path) -> dict[str, bytes]:
    files = [*path.glob("*.csv"), *path.glob("*.xlsx")] if path.is_dir() else [path]
    return {file.name: file.read_bytes() for file in files}


def _if_unchanged(one: _Input) -> Mapping[str, bytes]:
    try:
        files = one.read()
    except OSError:
        return {}
    return files if _digest(files) == one.digest else {}


def _digest(files: Mapping[str, bytes]) -> str:
    digest = hashlib.sha256()
    for name in sorted(files):
        digest.update(name.encode(errors="replace") + hashlib.sha256(files[name]).digest())
    return digest.hexdigest()[:_DIGITS]


def _write_once(folder: Path, files: Mapping[str, bytes]) -> None:
    """An earlier copy that somebody has edited is moved aside."""
    if folder.exists():
        copies = ((folder / name, content) for name, content in files.items())
        if all(path.is_file() and path.read_bytes() == content for path, content in copies):
            return
        names = (folder.with_name(f"{folder.name}-edited-{n}") for n in count(1))
        aside = folder.rename(next(name for name in names if not name.exists()))
        print(f"An edited copy of an input was moved to {aside}", file=sys.stderr)
    unfinished = folder.with_name(f".unfinished-{uuid.uuid4().hex[:12]}")
    for name, content in files.items():
        (unfinished / name).parent.mkdir(parents=True, exist_ok=True)
        (unfinished / name).write_bytes(content)
    unfinished.rename(folder)
