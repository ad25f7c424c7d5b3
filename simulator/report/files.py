"""Result folders that are never left half written, or half replaced."""

import json
import shutil
import signal
import threading
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from simulator.errors import InputError


def check_writable(out: Path) -> None:
    """Fail before the long work, not after it."""
    folder = next(path for path in (out, *out.absolute().parents) if path.exists())
    try:
        _scratch_folder(folder).rmdir()
    except OSError as error:
        cause = error.strerror if folder.is_dir() else f"{folder} is not a folder"
        raise InputError(f"--out {out}: cannot write there: {cause}") from error


@contextmanager
def staged(out: Path, outdated: Iterable[str] = ()) -> Iterator[Path]:
    """A scratch folder whose files move into `out` together, once all are written.

    Other files in `out` stay, but for the `outdated` ones that were not written again.
    """
    try:
        out.mkdir(parents=True, exist_ok=True)
        scratch = _scratch_folder(out)
        try:
            yield scratch
            with _uninterrupted():
                _replace_results(out, scratch, outdated)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise InputError(f"--out {out}: cannot write there: {error.strerror}") from error


def as_json(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=1, allow_nan=False)


def write_json(path: Path, document: dict[str, Any]) -> None:
    path.write_text(as_json(document) + "\n", encoding="utf-8")


def _scratch_folder(parent: Path, prefix: str = ".unfinished") -> Path:
    """Not by `mkdtemp`: on Windows, files keep its owner-only rights when they are moved out."""
    folder = parent / f"{prefix}-{uuid.uuid4().hex[:12]}"
    folder.mkdir()
    return folder


def _replace_results(out: Path, scratch: Path, outdated: Iterable[str]) -> None:
    """All files or none. Windows will not move or replace a file that Excel has open.

    So the earlier files are first moved aside, which can be undone. If one will not move, the new
    results are kept in a folder of their own.
    """
    written = sorted(path.name for path in scratch.iterdir())
    names = dict.fromkeys([*written, *outdated])
    earlier = _scratch_folder(out, ".earlier")
    moves = [(out / name, earlier / name) for name in names if (out / name).is_file()]
    moves += [(scratch / name, out / name) for name in written]
    for done, (source, target) in enumerate(moves):
        try:
            source.replace(target)
        except OSError as error:
            for first_place, second_place in reversed(moves[:done]):
                second_place.replace(first_place)
            earlier.rmdir()
            kept = next(path for n in count(1) if not (path := out / f"new-{n}").exists())
            scratch.replace(kept)
            cause = (
                "it is a folder" if target.is_dir() else f"{error.strerror}; is it open in Excel?"
            )
            raise InputError(
                f"--out {out}: {source.name} cannot be replaced ({cause}). "
                f"The earlier results are unchanged, and the new ones are in {kept}"
            ) from error
    shutil.rmtree(earlier, ignore_errors=True)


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
