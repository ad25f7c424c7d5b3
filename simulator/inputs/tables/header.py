"""Which of a table's columns are ours."""

import difflib
import re
from collections.abc import Callable, Collection, Sequence
from typing import Any

from simulator.errors import Faults, InputError, quoted, suggestion
from simulator.inputs.tables import spellings
from simulator.inputs.tables.grids import Row, as_text, fold, is_blank
from simulator.inputs.text import file_note
from simulator.notes import Note, NoteKind
from simulator.scenario.table_settings import ONLY_IF_NAMED, TableSettings

SLOT_PARTS = ("slotBlock", "slotBay", "slotStack", "slotTier")
FROM_PARTS = ("fromBlock", "fromBay", "fromStack", "fromTier")
# The four columns that may give a position in place of one code.
PARTS_OF = {"position": SLOT_PARTS, "finalPosition": SLOT_PARTS, "initialPosition": FROM_PARTS}

_NUMBER = re.compile(r"^\W*\d|\d{3}")  # also a date, or a box's number
_UNIT = re.compile(r"(weight|length)(?:in)?(kgs?|t|tonnes?|lbs?|ft|feet)")
# Unread, these would pass for plain dry boxes, 20-ft boxes, or boxes that never leave.
_DOUBTFUL_TITLES: dict[str, Sequence[str]] = {
    "reeferPlug": ("reefer", "plug", "frigo", "refrigerado", "kühlcontainer"),
    "length": ("size", "feet", "longitud", "pies", "länge", "laenge", "containerlength"),
    "containerType": ("flow", "direction", "category"),
    "expectedDeparture": ("etd",),
    "hazardous": spellings.TITLES["hazardous"],
    "imdgClass": [title for title in spellings.TITLES["imdgClass"] if title != "imo"],
    "oversize": (*spellings.TITLES["oversize"], "overheight", "overwidth", "overlength"),
    "empty": (*spellings.TITLES["empty"], "full", "laden"),
}
_AMBIGUOUS = ("length", "containerType")  # other systems give these names to other things
# Under these names a file may hold something else: a `Departure Time` is often a whole date.
_ONLY_IF_FITTING = ("registryTime", "departureTime", "arrivalTime", "moveKind")
# With the first, a table needs none of the others. A kind of move says which gate a box passes.
_STANDS_FOR = {
    "moveKind": ("initialPosition", "finalPosition"),
    "ship": ("call",),
    "dischargeAndLoad": ("discharge", "load"),
    "moves": ("discharge", "load"),
}
_ANY_TEXT = "bill"  # a column that any cell fits, unless it is blank
_DEFAULTED = ("weight", "initialPosition")


class ColumnNames:
    """The columns of one kind of table.

    A title is ours if `tables.columns` maps it, else if it is our own name, else if it is a usual
    name of terminal systems and its values fit.
    """

    def __init__(
        self, needed: Sequence[str], optional: Sequence[str], settings: TableSettings
    ) -> None:
        self._undefaulted = [name for name in needed if name not in settings.defaults]
        self.needed, self.known = needed, (*needed, *optional)
        self._optional, self.settings = optional, settings
        self._ours = {fold(name): name for name in self.known}
        self._theirs = {fold(theirs): theirs for theirs in settings.columns}
        self._ignored = {
            fold(theirs) for theirs, ours in settings.columns.items() if fold(ours) == "ignore"
        }
        self._mapped = {
            fold(theirs): self._ours[fold(ours)]
            for theirs, ours in settings.columns.items()
            if fold(ours) in self._ours
        }
        self._final_positions = {
            fold(theirs)
            for theirs, ours in settings.columns.items()
            if fold(ours) == "finalposition"
        }
        # A job list's Bay, Row and Tier are as likely its place on the ship.
        unsafe = () if "position" in needed else SLOT_PARTS
        self._usual = {
            title: column
            for column, titles in spellings.TITLES.items()
            for title in titles
            if fold(column) in self._ours and column not in unsafe
            if title not in self._theirs
        }

    def score(self, header: Row) -> tuple[int, int]:
        """Highest for the likeliest header. Titles are words, where data has numbers.

        A row of data may well hold a word or two that are usual titles, such as GATE OUT.
        """
        columns, texts = set(self.by_title(header)), [*filter(None, map(as_text, header))]
        known, numbers = len(columns - {None}), sum(bool(_NUMBER.search(text)) for text in texts)
        telling = known if known >= 3 or not numbers else 0
        return not self._missing(columns), len(texts) - numbers + 3 * telling

    def fit(self, header: Row) -> bool:
        return not self._missing(set(self.by_title(header)))

    def by_title(self, header: Row) -> list[str | None]:
        """What each column seems to be, before its values are seen."""
        named = zip(self.named(header), header, strict=True)
        return [column or self._usual.get(fold(title)) for column, title in named]

    def columns(
        self, header: Row, cells: Callable[[int], list[Any]], file: str
    ) -> tuple[dict[str, int], list[Note]]:
        """Where each of our columns is, and notes on how that was decided."""
        titles = [as_text(cell)[:40] for cell in header if as_text(cell)]
        if not titles:
            needed = ", ".join(self._undefaulted)
            raise InputError(f"{file}: the file is empty; it needs the columns {needed}")
        faults = Faults()
        columns: dict[str, int] = {}
        for index, column in enumerate(self.named(header)):
            if column and columns.setdefault(column, index) != index:
                both = f"{quoted(header[columns[column]])} and {quoted(header[index])}"
                faults.add(file, f"the column {column} is there twice, as {both}")

        def fits(column: str, index: int) -> bool:
            if not (saved := cells(index)):  # a day's export may have no rows
                return True
            sample = spellings.sample(saved)
            if column in spellings.CARGO_READERS:
                sample = [cell for cell in set(saved) if not is_blank(cell)]
            return spellings.fits(column, header[index], sample, self.settings)

        for column in _ONLY_IF_FITTING:
            at = columns.get(column)
            is_own = at is not None and fold(header[at]) not in self._mapped
            if at is not None and is_own and fits(_ANY_TEXT, at) and not fits(column, at):
                del columns[column]
        recognised = self._recognised(header, columns, fits)
        columns = {c: at for c, at in columns.items() if at not in recognised.values()} | recognised
        unread = [index for index in range(len(header)) if index not in columns.values()]
        for column in self._missing(set(columns)):
            faults.add(file, _missing(column, header, unread, fits))
        faults.check()
        notes = [_recognition_note(header, recognised, file)] if recognised else []
        filled = [header[index] for index in unread if not all(map(is_blank, cells(index)))]
        return columns, notes + self._doubts(filled, columns, file)

    def named(self, header: Row) -> list[str | None]:
        """What each column is by `tables.columns`, or by bearing our own name."""
        keys = [fold(cell) for cell in header]
        # A column that the user has mapped wins over one that happens to bear our name.
        taken = {self._mapped[key] for key in keys if key in self._mapped} | {*ONLY_IF_NAMED}
        own = [self._ours.get(unit[1] if (unit := _UNIT.fullmatch(key)) else key) for key in keys]
        named = [
            self._mapped.get(key, None if name in taken or key in self._ignored else name)
            for key, name in zip(keys, own, strict=True)
        ]
        # One title may be a history's finalPosition and a yard list's position.
        slot = next((at for at, key in enumerate(keys) if key in self._final_positions), None)
        if "position" in self._undefaulted and "position" not in named and slot is not None:
            named[slot] = "position"
        return named

    def _recognised(
        self, header: Row, named: dict[str, int], fits: Callable[[str, int], bool]
    ) -> dict[str, int]:
        """A column with our own name gives way only if its values could never have been read."""
        keys = [fold(cell) for cell in header]

        def is_open(column: str) -> bool:
            at = named.get(column)
            if at is None or keys[at] in self._mapped or column not in _AMBIGUOUS:
                return at is None
            is_filled = fits(_ANY_TEXT, at)
            return is_filled and not fits(column, at)

        found: dict[str, int] = {}
        for title, column in self._usual.items():
            if title not in keys or column in found or (at := keys.index(title)) in named.values():
                continue
            if is_open(column) and fits(column, at):
                found[column] = at
        # Many systems call the size-type code the container's type.
        at = named.get("containerType", -1)
        is_size = at >= 0 and is_open("containerType") and fits("sizeType", at)
        if is_size and "sizeType" not in {*named, *found} and "sizetype" in self._ours:
            found["sizeType"] = at
        return found

    def _missing(self, present: Collection[str | None]) -> list[str]:
        present = {*present, *self.settings.defaults}
        present |= {column for column, parts in PARTS_OF.items() if present.issuperset(parts)}
        present |= {
            other for column in _STANDS_FOR if column in present for other in _STANDS_FOR[column]
        }
        return [column for column in self._undefaulted if column not in present]

    def _doubts(self, titles: Row, columns: dict[str, int], file: str) -> list[Note]:
        """About optional columns that seem to be there under a title that was not read."""
        unread = {fold(cell): as_text(cell) for cell in titles if fold(cell) not in self._theirs}
        notes = []
        for column in self._optional:
            if column in columns or (column == "length" and "sizeType" in columns):
                continue
            mapped = [key for key, ours in self._mapped.items() if ours == column]
            alike = [key for key in _DOUBTFUL_TITLES.get(column, ()) if key in unread]
            if column not in ONLY_IF_NAMED:
                alike += difflib.get_close_matches(fold(column), unread, cutoff=0.8)
            if alike:
                title = unread[alike[0]]
                said = f"the column {quoted(title)} was not read. If it is {column}, set "
                said += f"tables.columns.{title}={column}."
                notes.append(file_note(file, said, NoteKind.CAVEAT, column=column, title=title))
            elif mapped:
                title = self._theirs[mapped[0]]
                said = f"there is no column {quoted(title)}, which tables.columns maps to {column}."
                notes.append(file_note(file, said, NoteKind.CAVEAT, column=column, title=title))
        return notes


def _missing(column: str, header: Row, unread: list[int], fits: Callable[[str, int], bool]) -> str:
    """Suggests only a column whose values fit."""
    titles = [as_text(header[index])[:40] for index in unread if fits(column, index)]
    likely = [title for title in titles if spellings.suggests(title, column)]
    likely += difflib.get_close_matches(column, titles, n=1, cutoff=0.8)
    if likely:
        hint = f"; did you mean {likely[0]!r}?"
    else:
        hint = suggestion("", filter(None, (as_text(c)[:40] for c in header)), "the header has")
    default = f", tables.defaults.{column} gives a value" if column in _DEFAULTED else ""
    if column in _STANDS_FOR["moves"]:
        default = ", and =moves a column of discharge and load in one"
    return (
        f"the column {column} is missing{hint} (tables.columns.THEIR_NAME={column} maps another "
        f"name{default}; `yardsim init DIR --from FILE` works them all out)"
    )


def _recognition_note(header: Row, recognised: dict[str, int], file: str) -> Note:
    pairs = [(as_text(header[at]), column) for column, at in recognised.items()]
    listed = ", ".join(f"{quoted(title)} as {column}" for title, column in pairs)
    said = (
        f"columns were read by their usual names: {listed}. A setting such as "
        f"tables.columns.{'='.join(pairs[0])}, or =ignore, overrules that."
    )
    return file_note(file, said, NoteKind.DETAIL, columns=dict(pairs))
