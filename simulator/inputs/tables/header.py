"""Which of a table's columns are ours."""

import difflib
import re
from collections.abc import Sequence

from simulator.errors import Faults, InputError, quoted, suggestion
from simulator.inputs.tables.grids import Row, as_text
from simulator.scenario.table_settings import TableSettings

_UNIT = re.compile(r"(weight|length)(?:in)?(kgs?|t|tonnes?|lbs?|ft|feet)")
# Unread, these would pass for dry boxes, 20-ft boxes, or boxes that never leave.
_OTHER_NAMES = {
    "reeferPlug": ("reefer", "plug", "frigo", "refrigerado", "kühlcontainer"),
    "length": ("size", "feet", "longitud", "pies", "länge", "laenge", "containerlength"),
    "containerType": ("flow", "direction", "category"),
    "expectedDeparture": ("etd",),
}


def fold(name: object) -> str:
    """A name without its letter case, spaces and punctuation."""
    return "".join(filter(str.isalnum, as_text(name).casefold()))


class Names:
    """Our names for one kind of table, and those that the user has mapped to them."""

    def __init__(
        self, needed: Sequence[str], optional: Sequence[str], settings: TableSettings
    ) -> None:
        self._needed = [name for name in needed if name not in settings.defaults]
        self._optional = optional
        self._ours = {fold(name): name for name in (*needed, *optional)}
        self._theirs = {fold(theirs): theirs for theirs in settings.columns}
        self._ignored = {
            fold(theirs) for theirs, ours in settings.columns.items() if fold(ours) == "ignore"
        }
        self._mapped = {
            fold(theirs): self._ours[fold(ours)]
            for theirs, ours in settings.columns.items()
            if fold(ours) in self._ours
        }

    def score(self, header: Row) -> tuple[int, int]:
        """Highest for the likeliest header."""
        return len(set(self._read(header)) - {None}), sum(cell != "" for cell in header)

    def fit(self, header: Row) -> bool:
        return set(self._needed) <= set(self._read(header))

    def columns(self, header: Row, file: str) -> dict[str, int]:
        titles = [as_text(cell)[:40] for cell in header if as_text(cell)]
        if not titles:
            needed = ", ".join(self._needed)
            raise InputError(f"{file}: the file is empty; it needs the columns {needed}")
        faults = Faults()
        columns: dict[str, int] = {}
        for index, column in enumerate(self._read(header)):
            if column and columns.setdefault(column, index) != index:
                both = f"{quoted(header[columns[column]])} and {quoted(header[index])}"
                faults.add(file, f"the column {column} is there twice, as {both}")
        for column in self._needed:
            if column not in columns:
                faults.add(
                    file,
                    f"the column {column} is missing{suggestion(column, titles, 'the header has')} "
                    f"(tables.columns.THEIR_NAME={column} maps another name)",
                )
        faults.check()
        return columns

    def doubts(self, header: Row, file: str) -> list[str]:
        """About optional columns that seem to be there under a name that we do not read."""
        read = self._read(header)
        unread = {
            fold(cell): as_text(cell)
            for cell, ours in zip(header, read, strict=True)
            if not ours and fold(cell) not in self._theirs
        }
        notes = []
        for column in self._optional:
            if column in read:
                continue
            mapped = [key for key, ours in self._mapped.items() if ours == column]
            alike = [key for key in _OTHER_NAMES.get(column, ()) if key in unread]
            alike += difflib.get_close_matches(fold(column), unread, cutoff=0.8)
            if alike:
                title = unread[alike[0]]
                notes.append(
                    f"{file}: the column {quoted(title)} was not read. If it is {column}, set "
                    f"tables.columns.{title}={column}."
                )
            elif mapped:
                title = quoted(self._theirs[mapped[0]])
                notes.append(
                    f"{file} has no column {title}, which tables.columns maps to {column}."
                )
        return notes

    def _read(self, header: Row) -> list[str | None]:
        keys = [fold(cell) for cell in header]
        # A column that the user has mapped wins over one that happens to bear our name.
        taken = {self._mapped[key] for key in keys if key in self._mapped}
        own = [self._ours.get(unit[1] if (unit := _UNIT.fullmatch(key)) else key) for key in keys]
        return [
            self._mapped.get(key, None if name in taken or key in self._ignored else name)
            for key, name in zip(keys, own, strict=True)
        ]
