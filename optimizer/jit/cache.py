"""Machine code on disk: one file for each compiled function, named by its fingerprint.

Checkouts and installs share the folder. A cache must never stop a run, so a file that cannot
be read or written only means compiling again.
"""

import getpass
import hashlib
import os
import stat
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import numba
import platformdirs

_HEADER = b"yardsim compiled code, version 1\n"
_DAY_S = 86_400
_KEEP_UNUSED_S = 30 * _DAY_S  # long enough for an older install that is still in use
_LONGEST_WAIT_S = 600  # many times the slowest function's compiling: its holder must be stuck


def read(name: str) -> bytes | None:
    """The entry, or None if it is missing or damaged."""
    # The usual folder may be filled and read-only, as in a container's image.
    for folder in dict.fromkeys([_usual_folder(), writable_folder()]):
        if folder is None:
            continue
        path = folder / f"{name}.code"
        try:
            stored = path.read_bytes()
        except OSError:
            continue
        data = stored[len(_preface(b"")) :]
        if stored.startswith(_preface(data)):
            with suppress(OSError):
                path.touch()  # its date says when it was last used
            return data
    return None


def write(name: str, data: bytes) -> None:
    """Keep the entry, so that no reader sees half of it, and drop those that are out of use."""
    if (folder := writable_folder()) is None:
        return
    unfinished = folder / f"{uuid.uuid4().hex}.part"
    with suppress(OSError):
        try:
            unfinished.write_bytes(_preface(data) + data)
            unfinished.replace(folder / f"{name}.code")
        finally:
            unfinished.unlink(missing_ok=True)
        for path in folder.iterdir():
            with suppress(OSError):
                unused = time.time() - path.stat().st_mtime > _KEEP_UNUSED_S
                if unused and path.suffix in (".code", ".lock", ".part"):
                    path.unlink()


def is_empty() -> bool:
    folders = filter(None, [_usual_folder(), writable_folder()])
    with suppress(OSError):
        return not any(any(folder.glob("*.code")) for folder in folders)
    return True


@contextmanager
def locked(name: str) -> Iterator[None]:
    """Wait until no other process is compiling this entry. A lock ends with its process."""
    from filelock import FileLock  # slow to import, and only a first run needs it

    with ExitStack() as held:
        if folder := writable_folder():
            with suppress(OSError, NotImplementedError):  # some network drives have no locks
                held.enter_context(FileLock(folder / f"{name}.lock", timeout=_LONGEST_WAIT_S))
        yield


@cache
def writable_folder() -> Path | None:
    """The usual folder, else one of this user's among the temporary files, else None."""
    for find in (_usual_folder, _private_temporary_folder):
        with suppress(OSError):
            if folder := find():
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    return None


def _usual_folder() -> Path | None:
    if numba.config.CACHE_DIR:
        return Path(numba.config.CACHE_DIR).absolute() / "yardsim"
    try:
        folder = platformdirs.user_cache_path("yardsim", appauthor=False) / "compiled"
    except (OSError, RuntimeError, KeyError):
        return None
    return folder if folder.is_absolute() else None  # without a home folder it starts with "~"


def _private_temporary_folder() -> Path | None:
    """What is in the cache is run, so a folder that others could write to will not do."""
    user_id = os.getuid() if hasattr(os, "getuid") else None
    user = getpass.getuser() if user_id is None else user_id
    folder = Path(tempfile.gettempdir()) / f"yardsim-compiled-{user}"
    folder.mkdir(mode=0o700, exist_ok=True)
    if user_id is None:
        return folder  # Windows gives each user their own temporary files
    status = folder.lstat()
    private = status.st_uid == user_id and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    return folder if private and stat.S_ISDIR(status.st_mode) else None


def _preface(data: bytes) -> bytes:
    return _HEADER + hashlib.sha256(data).digest()
