"""Writing a user's text so that it stays text."""

import hashlib
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_NUMBER = re.compile(r"\s*[-+]?[0-9]+([.,][0-9]+)*([eE][-+]?[0-9]+)?\s*")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def guarded(cell: Any) -> Any:
    """Text that a spreadsheet would run gets an apostrophe in front; our reader takes it off."""
    if isinstance(cell, str) and _FORMULA.match(cell) and not _NUMBER.fullmatch(cell):
        return "'" + cell
    return cell


def write_csv(path: Path, frame: "pd.DataFrame") -> None:
    safe = frame.copy(deep=False)
    for name, column in frame.items():
        if column.dtype.kind in "biufmM":
            continue
        try:
            distinct = column.unique().tolist()
        except TypeError:  # cells that are lists
            distinct = column.tolist()
        if any(guarded(cell) is not cell for cell in distinct):
            safe[name] = column.astype(object).map(guarded)
    header = [guarded(str(name)) for name in frame.columns]
    safe.to_csv(path, index=False, header=header, lineterminator="\n", encoding="utf-8")


def file_name(text: str) -> str:
    """A name for one file or folder, on any system. Different texts get different names."""
    name = re.sub(r"[^A-Za-z0-9_.=,+-]+", "_", text)[:80].strip(".-")
    if name == text and name and not _DEVICES.match(name):
        return name
    digest = hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]
    return f"{name.replace('.', '_')}_{digest}"


def printable(text: str) -> str:
    """With control characters spelled out, so that they cannot steer a terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)
