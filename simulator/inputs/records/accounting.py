"""What became of each row of a file: simulated, or left out for a stated cause."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from simulator.errors import InputError
from simulator.inputs.tables.cells import RowFaults
from simulator.inputs.tables.grids import SkippedRow
from simulator.inputs.tables.table import Table
from simulator.notes import Note, NoteKind

_CAUSES_IN_A_NOTE = 3


class ReadingReport(NamedTuple):
    notes: list[Note]
    accounting: dict[str, int]  # the rows of the files of arrivals, by what became of them
    skipped: list[SkippedRow]  # those of the yard too
    digests: list[str]  # of the files


@dataclass
class Accounting:
    """With `skips`, a bad row is left out and counted; without, it stops the reading."""

    skips: bool = False
    rows: int = 0
    skipped: list[SkippedRow] = field(default_factory=list)

    def enter(self, table: Table) -> None:
        self.rows += len(table) + len(table.left_out)
        self.skipped += table.left_out

    def leave_out(self, table: Table, row: int, cause: str, detail: str = "") -> None:
        """For a row that is right, but that is not simulated."""
        self.skipped.append(table.skipped(row, cause, detail))

    def refuse(self, table: Table, row: int, cause: str, detail: str) -> None:
        """For a row that cannot be true."""
        if not self.skips:
            raise InputError(f"{table.place(row)}: {detail}")
        self.leave_out(table, row, cause, detail)

    def good_rows(self, faults: RowFaults) -> list[int]:
        """The table's other rows. Each bad one is counted once, by its first fault."""
        if not self.skips:
            faults.check()
        first = {fault.row: fault for fault in reversed(faults)}
        for row in sorted(first):
            self.leave_out(faults.table, *first[row])
        return [row for row in range(len(faults.table)) if row not in first]

    def counts(self) -> dict[str, int]:
        """They sum to the rows. Empty if no file was read."""
        causes = Counter(f"left out: {row.cause}" for row in self.skipped)
        simulated = self.rows - len(self.skipped)
        return {"simulated": simulated, **dict(sorted(causes.items()))} if self.rows else {}

    def notes(self, what: str = "rows") -> list[Note]:
        if not self.skipped:
            return []
        causes = Counter(row.cause for row in self.skipped).most_common()
        listed = [f"{cause} ({count})" for cause, count in causes[:_CAUSES_IN_A_NOTE]]
        if len(causes) > _CAUSES_IN_A_NOTE:
            listed.append("others")
        said = f"{len(self.skipped)} of {self.rows} {what} are left out: {'; '.join(listed)}. "
        said += "With --out, skipped.csv lists them."
        return [Note(said, NoteKind.LEFT_OUT, left_out=len(self.skipped), rows=self.rows)]

    def check_any_left(self, file: str) -> None:
        if len(self.skipped) < self.rows:
            return
        if not self.rows:
            raise InputError(f"{file}: there are no jobs below the header")
        first = {row.cause: row for row in reversed(self.skipped)}
        faults = []
        for cause, count in Counter(row.cause for row in self.skipped).items():
            row = first[cause]
            where = f" (at {row.row}: {row.detail})" if row.detail else ""
            faults.append(f"{row.file}: no box is simulated: {count} left out: {cause}{where}")
        raise InputError(*faults)
