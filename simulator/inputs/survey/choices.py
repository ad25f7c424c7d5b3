"""How a file's column becomes one of ours: it alone fits, or else the user is asked."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from simulator.errors import quoted
from simulator.inputs.tables import spellings
from simulator.inputs.tables.grids import as_text, fold
from simulator.inputs.tables.header import ColumnNames
from simulator.inputs.tables.table import Table
from simulator.scenario.table_settings import TableSettings

_MOST_ANSWERS = 6


@dataclass(frozen=True, eq=False)
class Column:
    """One of the file's. `ours` is always the name of one of our columns."""

    table: Table
    index: int
    title: str
    sample: list[str]  # of the cells that are not blank

    def __str__(self) -> str:
        return quoted(self.title) + "".join(f" (like {quoted(text)})" for text in self.sample[:1])

    def texts(self) -> list[str]:
        return list(map(as_text, self.table.saved(self.index)))

    def is_like(self, pattern: str) -> bool:
        return bool(re.search(pattern, fold(self.title)))

    def is_usual(self, ours: str) -> bool:
        return fold(self.title) in (fold(ours), *spellings.TITLES.get(ours, ()))

    def says(self, ours: str) -> bool:
        return spellings.suggests(self.title, ours)

    def fits(self, ours: str) -> bool:
        return spellings.fits(ours, self.title, self.sample, self.table.settings)

    def share(self, check: Callable[[str], Any]) -> float:
        return spellings.share(self.sample, check)

    def mostly(self, check: Callable[[str], Any]) -> bool:
        """Whether the check is true of most cells. No single cell may decide what a column is."""
        return self.share(lambda text: bool(check(text))) > 0.5

    @property
    def key(self) -> str:
        """Titles match whatever their punctuation, so this needs no quotes in any shell."""
        return "_".join(re.findall(r"[^\W_]+", self.title.casefold()))

    def flag(self, ours: str) -> str:
        return f"--set tables.columns.{self.key}={ours}"


class ColumnChoices:
    """`found` starts with the columns that the user has named, or that bear our own names.

    The file cannot be read without the `needed` columns, so no answer offers to do without them.
    """

    def __init__(self, table: Table, known: Sequence[str], needed: Iterable[str] = ()) -> None:
        self.table, self.known, self.needed = table, known, set(needed)
        self.all = [
            Column(table, at, as_text(title), [*map(as_text, spellings.sample(table.saved(at)))])
            for at, title in enumerate(table.header)
        ]
        named = ColumnNames((), known, table.settings).named(table.header)
        self.named = {ours: column for ours, column in zip(named, self.all, strict=True) if ours}
        self._settled = set(map(fold, table.settings.columns))
        self._uses = Counter(map(fold, table.header))  # a title that is there twice has no flag
        self.found = {
            ours: column
            for ours, column in self.named.items()
            if self.is_settled(column) or column.fits(ours) or column.title == ours == "containerID"
        }
        self.reasons: dict[Column, str] = {}  # for the columns that are a guess
        self.questions: list[str] = []
        twice = {fold(c.title): c for c in self.all if c.sample and self._uses[fold(c.title)] > 1}
        for title, column in twice.items():
            matters = column.fits("registryDate") or any(map(column.is_usual, known))
            if title and matters and not self.is_settled(column):
                doubt = f"several columns are titled {quoted(column.title)}, and need other titles"
                self.stop(f"{doubt} to be read", [column.flag("ignore")])

    def is_settled(self, column: Column) -> bool:
        """Whether `tables.columns` has it."""
        return fold(column.title) in self._settled

    def free(self, check: Callable[[Column], Any] = bool) -> list[Column]:
        return [
            column
            for column in self.all
            if column.sample and column not in self.found.values() and not self.is_settled(column)
            if fold(column.title) and self._uses[fold(column.title)] == 1 and check(column)
        ]

    def titled(self, ours: str, check: Callable[[Column], Any] = bool) -> list[list[Column]]:
        """The free columns that pass: those with a usual title, then all with a likely one."""
        suggested = self.free(lambda column: column.says(ours) and check(column))
        return [[column for column in suggested if column.is_usual(ours)], suggested]

    def take(
        self, ours: str, *ranks: list[Column], meaning: Callable[[Column], Any] = Column.texts
    ) -> None:
        """From the first rank that has any. Columns with an equal `meaning` count as one."""
        if ours in self.found or not (columns := next(filter(None, ranks), [])):
            return
        first, *others = columns
        if any(meaning(other) != meaning(first) for other in others):
            self.ask(ours, columns)
            return
        self.found[ours] = first
        if not first.is_usual(ours):
            self.reasons[first] = "by its title and values" if first.says(ours) else "by its values"

    def ask(self, ours: str, columns: Sequence[Column], *other_answers: str) -> None:
        """The first stands in for the answer, so that further questions can be asked at once."""
        if ours in self.found or not columns:
            return
        self.found[ours], shown = columns[0], columns[:_MOST_ANSWERS]
        answers = [*(column.flag(ours) for column in shown), *other_answers]
        if ours not in self.needed:
            answers.append(" ".join(column.flag("ignore") for column in columns))
        self.stop(f"{' or '.join(map(str, shown))} could be the column {ours}", answers)

    def stop(self, doubt: str, answers: Iterable[str]) -> None:
        self.questions.append(question(self.table.name, doubt, answers))

    def texts(self, ours: str) -> list[str]:
        """As the file has them; empty if it has no such column."""
        return replace(self.as_table(), settings=TableSettings()).texts(ours)

    def as_table(self) -> Table:
        return replace(self.table, columns={ours: c.index for ours, c in self.found.items()})


def question(file: str, doubt: str, answers: Iterable[str]) -> str:
    """A fault for an `InputError`. Each answer is a line of options to add to the command."""
    return "\n  ".join([f"{file}: {doubt}. Add one of these lines to the command:", *answers])
