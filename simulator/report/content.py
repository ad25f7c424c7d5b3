"""What a result shows. A study builds it once, and the terminal and the page each render it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from simulator.notes import Note, NoteKind
from simulator.report.wording import number

if TYPE_CHECKING:
    from simulator.report.comparison import Comparison
    from simulator.report.html.charts.plot import Plot

# The terminal shows only tables. So whatever else takes time to make is given as a function,
# which the page alone calls.
Part: TypeAlias = "Table | Comparison | Tabs | Plot | str | Callable[[], Part] | list[Part] | None"


@dataclass(frozen=True)
class Table:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    labels: int = 1  # so many columns name a row, and the others hold numbers


@dataclass(frozen=True)
class Tabs:
    """The page shows one panel at a time, picked from a menu."""

    label: str
    panels: Mapping[str, Part]
    selected: int = 0


@dataclass(frozen=True)
class Section:
    """It follows the answer on the page, and `--details` prints its tables."""

    label: str  # in the page's menu
    title: str
    lead: str
    body: Part


@dataclass(frozen=True)
class Answer:
    """The first screen of a result: on the page, in a notebook and in the terminal."""

    study: str
    name: str
    facts: Sequence[str]
    headline: str
    detail: Sequence[str]  # sentences
    figures: Part
    notes: Sequence[str]  # warnings too

    def notes_of(self, *kinds: NoteKind) -> list[Note]:
        """What could change the answer most comes first."""
        notes = (n if isinstance(n, Note) else Note(n) for n in dict.fromkeys(self.notes))
        return sorted((note for note in notes if note.kind in kinds), key=lambda note: note.kind)

    @property
    def warnings(self) -> list[Note]:
        return self.notes_of(NoteKind.OVERLOAD, NoteKind.LEFT_OUT, NoteKind.CAVEAT)


def in_brief(note: Note) -> str:
    """A long note has a shorter form among its values."""
    return str(note.values.get("brief", note))


def accounting_table(accounting: Mapping[str, int]) -> Table | None:
    """None if every row was simulated."""
    rows = [[fate, number(count)] for fate, count in accounting.items()]
    title = "What became of the rows of your files"
    return Table(title, ["", "Rows"], rows) if len(rows) > 1 else None
