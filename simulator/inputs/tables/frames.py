"""A pandas frame in place of a table's file. It becomes CSV, and so meets the same checks."""

import sys
from itertools import chain, count
from typing import Any

from simulator.inputs.tables.formats.delimited import csv_text, numbered_rows
from simulator.inputs.tables.grids import Sheet, check_size
from simulator.scenario.value_types import InMemory


def frame_in_memory(value: Any, argument: str) -> Any:
    """A frame as the file that it would be; anything else as it is."""
    pandas = sys.modules.get("pandas")  # whoever has a frame has imported it
    if pandas is None or not isinstance(value, pandas.DataFrame):
        return value
    check_size(len(value), value.size, f"{argument} (a frame)")
    # An index with a name, such as containerID, is a column too.
    named = [name for name in value.index.names if name is not None and name not in value.columns]
    frame = value.reset_index(level=named) if named else value
    titles = [" ".join(map(str, t)) if isinstance(t, tuple) else t for t in frame.columns]
    rows = frame.astype(object).where(frame.notna(), "").itertuples(index=False, name=None)
    content = csv_text(chain([titles], rows)).encode(errors="backslashreplace")
    file = InMemory.of(content, argument, ".csv")
    if value.index.dtype.kind in "iu" and value.index.is_unique and not value.index.hasnans:
        file.row_labels = value.index.tolist()
    return file


def frame_name(file: InMemory) -> str:
    return f"{file.argument} (a frame)"


def frame_sheet(file: InMemory) -> Sheet:
    """Its rows are named as `loc` takes them, or else as `iloc` does."""
    rows = (row for _, row in numbered_rows(file.content.decode(), ",", 1, frame_name(file)))
    header, word = next(rows, []), "row at index" if file.row_labels else "row at position"
    return Sheet(header, zip(file.row_labels or count(), rows, strict=False), row_word=word)
