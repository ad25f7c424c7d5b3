"""The files that `init` writes. None may be there already."""

import os
from collections.abc import Mapping
from pathlib import Path

from simulator.errors import InputError


def write_new(folder: Path, texts: Mapping[str, str]) -> list[Path]:
    """Writes all the files or none, and never over one that exists."""
    check_free(folder, *texts)
    written: list[Path] = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, text in texts.items():
            with (folder / name).open("x", encoding="utf-8") as file:
                written.append(folder / name)
                file.write(text)
    except OSError as error:
        for path in written:
            path.unlink()
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    return written


def check_free(folder: Path, *names: str) -> None:
    if taken := [folder / name for name in names if os.path.lexists(folder / name)]:
        raise InputError(*(f"{path} already exists; nothing was written" for path in taken))
