"""The case file's keys: a scenario's, with records in place of arrivals and policies."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from simulator.scenario.schema import Choice, Scenario
from simulator.scenario.value_types import File, Folder, NotNegative
from simulator.terminal.schema import Listed, Name, Section

NOT_IN_A_CASE = {
    "arrivals": "its arrivals are the jobs of `batches` or `history`",
    "policies": "it compares the record with `optimizer`, under `options` and `choose`",
    "days": "each box is followed until it leaves",
    "warmup_days": "each box is followed until it leaves",
    "start": "its dates are those of its records",
}


class HistorySettings(Section):
    file: Annotated[list[File], Listed] = Field(min_length=1)
    batch_minutes: NotNegative = 15.0
    gates: Annotated[list[Name], Listed] | None = Field(default=None, min_length=1)  # None: all


class CaseSettings(Scenario):
    synthetic: bool = False
    note: str | None = None  # shown with every result
    batches: Annotated[list[Folder], Listed] | None = Field(default=None, min_length=1)  # folders
    history: HistorySettings | None = None
    optimizer: Name = "default"
    options: dict[str, Any] = Field(default_factory=dict)
    choose: Choice = "knee"  # the compromise
    # Which boxes leave while one batch is followed. None: `own-bays` for a record with holes.
    simulate: Literal["whole-yard", "own-bays"] | None = None

    @field_validator(*NOT_IN_A_CASE, mode="before")
    @classmethod
    def _refused(cls, _: Any, info: Any) -> Any:
        raise ValueError(f"a case has no such key: {NOT_IN_A_CASE[info.field_name]}")

    @model_validator(mode="after")
    def _recorded(self) -> Self:
        if (self.batches is None) == (self.history is None):
            raise ValueError("give one of batches (folders) and history (a file of moves)")
        if self.yard.utilisation:
            raise ValueError("a case starts from a recorded yard: give yard.file, not utilisation")
        return self
