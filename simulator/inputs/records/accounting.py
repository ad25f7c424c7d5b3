"""What became of each row of a file: simulated, or left out for a stated cause."""

from typing import NamedTuple


class SkippedRow(NamedTuple):
    """A line of skipped.csv."""

    file: str
    row: int
    containerID: str
    cause: str  # the same words for all rows of its kind, so that they can be counted
    detail: str
