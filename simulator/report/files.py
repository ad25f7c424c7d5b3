"""Result folders that are never left half written, and never cost the user a file."""

import json
import os
import shutil
import signal
import threading
import uuid
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from simulator.errors import InputError
from simulator.report.ownership import MANIFEST, read_manifest, why_not_ours, write_manifest


def check_folder(out: Path, names: Iterable[str], sources: Collection[Path] = ()) -> None:
    """Raises unless files of these names may be written. `sources` are the files that were read."""
    folder = next(path for path in (out, *out.absolute().parents) if path.exists())
    try:
        _scratch_folder(folder).rmdir()
    except OSError as error:
        cause = error.strerror if folder.is_dir() else f"{folder} is not a folder"
        raise InputError(f"--out {out}: cannot write there: {cause}") from error
    if faults := _faults(out, [*names, MANIFEST], sources):
        raise InputError(*faults, "  Nothing was written. Choose another folder, or move the file.")


@contextmanager
def staged(
    out: Path, outdated: Iterable[str] = (), sources: Collection[Path] = ()
) -> Iterator[Path]:
    """A scratch folder whose files move into `out` together, once all are written.

    Other files in `out` stay, but for our own `outdated` ones. If a file cannot be replaced, none
    is, and the new results are kept in a folder of their own.
    """
    try:
        out.mkdir(parents=True, exist_ok=True)
        scratch = _scratch_folder(out)
        try:
            yield scratch
            removed = [name for name in outdated if not _faults(out, [name], sources)]
            earlier = read_manifest(out) or {}
            write_manifest(scratch, {name: earlier[name] for name in earlier.keys() - removed})
            written = sorted(path.name for path in scratch.iterdir())
            faults = _faults(out, written, sources)
            with _uninterrupted():
                if faults := faults or _replace_results(out, scratch, written, removed):
                    kept = next(path for n in count(1) if not (path := out / f"new-{n}").exists())
                    scratch.replace(kept)
                    where = f"  The earlier results are unchanged, and the new ones are in {kept}"
                    raise InputError(*faults, where)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise InputError(f"--out {out}: cannot write there: {error.strerror}") from error


def as_json(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=1, allow_nan=False)


def _faults(out: Path, names: Iterable[str], sources: Collection[Path]) -> list[str]:
    faults = []
    for path in filter(os.path.lexists, (out / name for name in names)):
        was_read = path.exists() and any(map(path.samefile, filter(os.path.exists, sources)))
        if cause := "it is one of the inputs" if was_read else why_not_ours(path):
            faults.append(f"--out {out}: {path.name} cannot be replaced: {cause}")
    return faults


def _scratch_folder(parent: Path, prefix: str = ".unfinished") -> Path:
    """Not by `mkdtemp`: on Windows, files keep its owner-only rights when they are moved out."""
    folder = parent / f"{prefix}-{uuid.uuid4().hex[:12]}"
    folder.mkdir()
    return folder


def _replace_results(out: Path, scratch: Path, written: list[str], removed: list[str]) -> list[str]:
    """All files; or none, and the fault. Windows will not move a file that Excel has open.

    So the earlier files are first moved aside, which can be undone.
    """
    earlier = _scratch_folder(out, ".earlier")
    names = dict.fromkeys([*written, *removed])
    moves = [(out / name, earlier / name) for name in names if (out / name).is_file()]
    moves += [(scratch / name, out / name) for name in written]
    for done, (source, target) in enumerate(moves):
        try:
            source.replace(target)
        except OSError as error:
            for first_place, second_place in reversed(moves[:done]):
                second_place.replace(first_place)
            earlier.rmdir()
            cause = f"{error.strerror}; is it open in Excel?"
            return [f"--out {out}: {source.name} cannot be replaced: {cause}"]
    shutil.rmtree(earlier, ignore_errors=True)
    return []


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Put off Ctrl-C and termination for the moment that the renames take."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: received.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for pending in received:
            signal.raise_signal(pending)
