"""CSV files and terminal lines in which a user's text stays text: no formula, no control code."""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic_core import to_json

from simulator.inputs.tables.formats.delimited import guarded

if TYPE_CHECKING:
    import pandas as pd

_ROWS_AT_ONCE = 20_000  # their cells take about 20 MB as text
# With `;` too, where a Spanish or German Excel would split.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def write_csv(path: Path, frames: "pd.DataFrame | Iterable[pd.DataFrame]") -> None:
    """One frame, or several with the same columns under one header. Floats read back exactly."""
    import pandas as pd

    with path.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file:
        for number, frame in enumerate([frames] if isinstance(frames, pd.DataFrame) else frames):
            if number == 0:
                file.write(",".join(map(_cell, frame.columns)) + "\n")
            for start in range(0, len(frame), _ROWS_AT_ONCE):
                part = frame.iloc[start : start + _ROWS_AT_ONCE]
                columns = [_cells(column) for _, column in part.items()]
                file.write("\n".join(map(",".join, zip(*columns, strict=True))) + "\n")


def _cell(value: Any) -> str:
    text = guarded(str(value))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _cells(column: "pd.Series[Any]") -> list[str]:
    """A missing value is an empty cell."""
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf":
        # A JSON writer spells numbers several times faster than `repr`, and as exactly.
        text = to_json(column.tolist()).decode()[1:-1]
        return text.replace("NaN", "").replace("Infinity", "inf").split(",")
    if column.dtype == object:  # 1, 1.0 and True are equal, and lists have no hash
        column = column.map(lambda value: value if isinstance(value, str) else str(value), "ignore")
    codes, distinct = column.factorize()
    cells: list[str] = np.array([*map(_cell, distinct.tolist()), ""], object)[codes].tolist()
    return cells


def printable(text: str) -> str:
    """With control characters spelled out, so that they cannot steer a terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)
