"""Result folders that are never left half written."""

import json
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from simulator.errors import InputError


def check_writable(out: Path) -> None:
    """Fail before the long work, not after it."""
    folder = next(path for path in (out, *out.absolute().parents) if path.exists())
    try:
        with tempfile.TemporaryDirectory(dir=folder):
            pass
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
        scratch = Path(tempfile.mkdtemp(prefix=".unfinished-", dir=out))
        try:
            yield scratch
            written = sorted(path.name for path in scratch.iterdir())
            for name in written:
                if (out / name).is_dir():
                    raise InputError(f"--out {out}: {name} is a folder, so it cannot be replaced")
            with _uninterrupted():
                for name in written:
                    (scratch / name).replace(out / name)
                for name in set(outdated) - set(written):
                    (out / name).unlink(missing_ok=True)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise InputError(f"--out {out}: cannot write there: {error.strerror}") from error


def as_json(document: dict[str, Any]) -> str:
    return json.dumps(document, indent=1, allow_nan=False)


def write_json(path: Path, document: dict[str, Any]) -> None:
    path.write_text(as_json(document) + "\n", encoding="utf-8")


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
