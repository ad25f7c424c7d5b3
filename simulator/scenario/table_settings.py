"""A scenario's `tables`: what settles how a table is read."""

from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from simulator.errors import quoted, suggestion
from simulator.terminal.schema import Listed, Name, Section

COLUMNS = (
    *("containerID", "weight", "initialPosition", "finalPosition", "position", "registryDate"),
    *("jobID", "reeferPlug", "containerType", "length", "expectedDeparture", "departure"),
    *("CraneId", "bill", "consignee", "call", "pod"),
)
_BY_LOWER_CASE = {name.casefold(): name for name in COLUMNS}


class TableSettings(Section):
    """How to read the user's tables."""

    columns: dict[str, str] = Field(default_factory=dict)  # the file's name: ours
    gates: dict[str, str] = Field(default_factory=dict)  # the file's name: the layout's
    weight_unit: Literal["kg", "t", "lb"] | None = None  # None: as the column shows
    date_order: Literal["day-first", "month-first"] | None = None
    encoding: str | None = None  # of files that are not Unicode; None: Windows-1252
    sheet: Name | None = None
    defaults: dict[str, str] = Field(default_factory=dict)  # for a missing column or a blank cell
    values: dict[str, dict[str, str]] = Field(default_factory=dict)  # by column, theirs: ours
    attributes: Annotated[list[Name], Listed] = Field(default_factory=list)  # the file's names

    @field_validator("columns")
    @classmethod
    def _onto_ours(cls, columns: dict[str, str]) -> dict[str, str]:
        known = {*_BY_LOWER_CASE, "ignore"}
        for theirs, ours in columns.items():
            if ours.casefold() not in known:
                swapped = f"; write the file's name first, {ours}: {theirs}"
                hint = swapped if theirs.casefold() in known else suggestion(ours, COLUMNS)
                raise ValueError(f"{quoted(ours)} is no column of ours{hint}")
        return columns

    @field_validator("defaults", "values")
    @classmethod
    def _by_our_columns(cls, by_column: dict[str, Any]) -> dict[str, Any]:
        for name in by_column:
            if name.casefold() not in _BY_LOWER_CASE:
                raise ValueError(f"{quoted(name)} is no column of ours{suggestion(name, COLUMNS)}")
        return {_BY_LOWER_CASE[name.casefold()]: value for name, value in by_column.items()}

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            b"a".decode(name or "ascii", "ignore")
        except (LookupError, ValueError):
            raise ValueError(f"unknown encoding {quoted(name)}; an example is cp1250") from None
        return name
