"""What a result says about its own inputs and assumptions."""

from enum import IntEnum
from typing import Any, Self


class NoteKind(IntEnum):
    """In the order in which notes are shown: what could change the answer most comes first."""

    OVERLOAD = 0  # the terminal could not do the work
    LEFT_OUT = 1  # rows or boxes of the input that the result does not hold as given
    CAVEAT = 2  # why a figure must not be taken at face value
    ASSUMED = 3  # an input that was made up, since none was given
    DETAIL = 4  # how an input was read, or a figure is defined


class Note(str):
    """A sentence for the user. Code decides by its `kind` and `values`, and never by its words."""

    kind: NoteKind
    values: dict[str, Any]

    def __new__(cls, sentence: str, kind: NoteKind = NoteKind.ASSUMED, **values: Any) -> Self:
        note = super().__new__(cls, sentence)
        note.kind, note.values = kind, values
        return note
