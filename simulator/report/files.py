"""Result folders that are never left half written, and never cost the user a file."""

import filecmp
import json
import os
import shutil
import signal
import sys
import threading
import uuid
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from simulator.errors import InputError
from simulator.report.ownership import (
    MANIFEST,
    may_be_edited,
    read_manifest,
    why_not_ours,
    write_manifest,
)
from simulator.report.safe import printable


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
    out: Path,
    outdated: Iterable[str] = (),
    sources: Collection[Path] = (),
    keep_earlier: bool = False,
) -> Iterator[Path]:
    """A scratch folder whose files move into `out` together, once all are written.

    Other files in `out` stay, but for our own `outdated` ones. If a file cannot be replaced, none
    is, and the new results are kept in a folder of their own.

    An earlier file that somebody may have edited is moved to a folder within `out`, and standard
    error says where. With `keep_earlier`, so is every file that is replaced or outdated.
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
            replaced = [name for name in sorted({*written, *removed}) if (out / name).is_file()]
            with _uninterrupted():
                if not faults:
                    kept = replaced if keep_earlier else _worth_keeping(out, scratch, replaced)
                    faults = _replace_results(out, scratch, replaced, kept)
                if faults:
                    scratch.replace(new := _free_name(out, "new"))
                    where = f"  The earlier results are unchanged, and the new ones are in {new}"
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


def _free_name(parent: Path, stem: str) -> Path:
    return next(path for n in count(1) if not os.path.lexists(path := parent / f"{stem}-{n}"))


def _worth_keeping(out: Path, scratch: Path, replaced: list[str]) -> list[str]:
    """The files that may hold a user's edits. One that is written again as it is loses nothing."""
    unproven = [name for name in replaced if may_be_edited(out / name)]
    same, _, _ = filecmp.cmpfiles(out, scratch, unproven, shallow=False)
    return [name for name in unproven if name not in same]


def _replace_results(out: Path, scratch: Path, replaced: list[str], kept: list[str]) -> list[str]:
    """All files; or none, and the fault. Windows will not move a file that Excel has open.

    So the `replaced` files are first moved aside, which can be undone. The `kept` ones stay there.
    """
    aside = _free_name(out, "earlier") if kept else None
    if aside:
        aside.mkdir()
    discarded = _scratch_folder(out, ".earlier")
    moves = [(out / n, (aside if aside and n in kept else discarded) / n) for n in replaced]
    moves += [(path, out / path.name) for path in sorted(scratch.iterdir())]
    for done, (source, target) in enumerate(moves):
        try:
            source.replace(target)
        except OSError as error:
            for first_place, second_place in reversed(moves[:done]):
                second_place.replace(first_place)
            for folder in filter(None, (aside, discarded)):
                folder.rmdir()
            cause = f"{error.strerror}; is it open in Excel?"
            return [f"--out {out}: {source.name} cannot be replaced: {cause}"]
    shutil.rmtree(discarded, ignore_errors=True)
    if aside:
        names = ", ".join(name for name in kept if name != MANIFEST)
        said = f"These earlier files were moved to {aside}, so that nothing is lost: {names}"
        print(printable(said), file=sys.stderr)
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
