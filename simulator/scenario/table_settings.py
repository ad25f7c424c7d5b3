"""A scenario's `tables`: what settles how a table is read."""

import re
from datetime import UTC, date, datetime
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from simulator.errors import quoted, suggestion
from simulator.terminal.schema import Listed, Name, Section
from simulator.terminal.slot_pattern import SlotPattern

BOX_COLUMNS = (
    *("containerID", "weight", "initialPosition", "finalPosition", "position", "registryDate"),
    *("jobID", "reeferPlug", "containerType", "length", "expectedDeparture", "departure"),
    *("CraneId", "bill", "consignee", "call", "pod", "sizeType", "moveKind", "fetchCraneId"),
    *("registryTime", "departureTime", "slotBlock", "slotBay", "slotStack", "slotTier"),
    *("fromBlock", "fromBay", "fromStack", "fromTier"),
    *("hazardous", "imdgClass", "oversize", "empty"),
)
CALL_COLUMNS = (
    *("call", "ship", "voyage", "arrival", "arrivalTime", "departure", "departureTime"),
    *("discharge", "load", "dischargeAndLoad", "moves", "berth", "quayCranes"),
)
# Columns that came after the first release. A stored scenario's file may have such a title for
# something that was never read, so these count only where `tables.columns` names them.
ONLY_IF_NAMED = ("moves",)
COLUMNS = tuple(dict.fromkeys(BOX_COLUMNS + CALL_COLUMNS))
UNIX_TIME = "unix"  # as `date_format`: seconds or milliseconds since 1970
_BY_LOWER_CASE = {name.casefold(): name for name in COLUMNS}
# What a table's cell might hold: a flag or a date too, and nothing for a blank.
Cell = Annotated[
    str, BeforeValidator(lambda v: "" if v is None else str(v) if isinstance(v, bool | date) else v)
]


class TableSettings(Section):
    """How to read the user's tables."""

    columns: dict[str, str] = Field(default_factory=dict)  # the file's name: ours
    gates: dict[str, str] = Field(default_factory=dict)  # the file's name: the layout's
    weight_unit: Literal["kg", "t", "lb"] | None = None  # None: as the column shows
    date_order: Literal["day-first", "month-first", "year-first"] | None = None
    date_format: Name | None = None  # as strptime spells it
    outlier_days: Annotated[list[date], Listed] | None = None  # rows dated on these are bad rows
    slot_pattern: Name | None = None
    encoding: str | None = None  # of files that are not Unicode; None: Windows-1252
    sheet: Name | None = None
    defaults: dict[str, Cell] = Field(default_factory=dict)  # for a missing column or a blank cell
    values: dict[str, dict[str, Cell]] = Field(default_factory=dict)  # by column, theirs: ours
    attributes: Annotated[list[Name], Listed] = Field(default_factory=list)  # the file's names
    # By the file's title: rows with any other value there are left out.
    only: dict[str, Annotated[list[Name], Listed]] | None = None
    bad_rows: Literal["stop", "skip"] = "stop"
    # A box that is recorded in a bay of the other kind, reefer or dry, keeps its kind and gets
    # another slot. None: such a reefer is taken for a dry box.
    wrong_bays: Literal["move"] | None = None
    port: Name | None = None  # our UN/LOCODE, for EDIFACT

    @property
    def skips(self) -> bool:
        return self.bad_rows == "skip"

    @property
    def pattern(self) -> SlotPattern | None:
        return SlotPattern(self.slot_pattern) if self.slot_pattern else None

    @field_validator("slot_pattern")
    @classmethod
    def _readable_pattern(cls, text: str | None) -> str | None:
        return text and SlotPattern(text).text

    @field_validator("date_format")
    @classmethod
    def _readable_format(cls, form: str | None) -> str | None:
        day = datetime(2024, 10, 23, tzinfo=UTC)
        if form == UNIX_TIME:
            return form
        try:
            if not form or datetime.strptime(day.strftime(form), form).date() == day.date():
                return form
        except (ValueError, re.error):
            pass
        raise ValueError("it must give a year, month and day as strptime does, like %y%m%d %H%M")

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
