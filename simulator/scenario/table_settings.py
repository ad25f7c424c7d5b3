"""A scenario's `tables`: what settles how a table is read."""

from typing import Literal

from pydantic import (
    Field,
    field_validator,
)

from simulator.errors import quoted, suggestion
from simulator.terminal.schema import Name, Section

COLUMNS = (
    *("containerID", "weight", "initialPosition", "finalPosition", "position", "registryDate"),
    *("jobID", "reeferPlug", "containerType", "length", "expectedDeparture", "departure"),
    *("CraneId", "ignore"),
)


class TableSettings(Section):
    """How to read the user's tables."""

    columns: dict[str, str] = Field(default_factory=dict)  # the file's name: ours
    gates: dict[str, str] = Field(default_factory=dict)  # the file's name: the layout's
    weight_unit: Literal["kg", "t", "lb"] | None = None  # None: as the column shows
    date_order: Literal["day-first", "month-first"] | None = None
    encoding: str | None = None  # of files that are not Unicode; None: Windows-1252
    sheet: Name | None = None

    @field_validator("columns")
    @classmethod
    def _onto_ours(cls, columns: dict[str, str]) -> dict[str, str]:
        known = {name.casefold() for name in COLUMNS}
        for theirs, ours in columns.items():
            if ours.casefold() not in known:
                swapped = f"; write the file's name first, {ours}: {theirs}"
                hint = swapped if theirs.casefold() in known else suggestion(ours, COLUMNS)
                raise ValueError(f"{quoted(ours)} is no column of ours{hint}")
        return columns

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            b"a".decode(name or "ascii", "ignore")
        except (LookupError, ValueError):
            raise ValueError(f"unknown encoding {quoted(name)}; an example is cp1250") from None
        return name
