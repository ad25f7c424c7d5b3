"""The layout file's keys."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator


class Section(BaseModel):
    """A mapping of a layout or scenario file."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        str_strip_whitespace=True,
        populate_by_name=True,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _skip_empty_keys(cls, value: Any) -> Any:
        """A key with nothing after it, or with all its lines commented out, has its default."""
        if not isinstance(value, dict) or all(item is not None for item in value.values()):
            return value
        filled = {
            name
            for name, field in cls.model_fields.items()
            if not field.is_required() and field.default is not None
        }
        return {key: item for key, item in value.items() if item is not None or key not in filled}


def block_id(text: str) -> str:
    """A block's name as slot codes spell it: 1, 01 and 001 are all `01`."""
    return f"{int(text):02d}" if text.isascii() and text.isdigit() else text.upper()


Listed = BeforeValidator(lambda value: [value] if isinstance(value, str) else value)
Name = Annotated[str, Field(min_length=1, max_length=200)]
Metres = Annotated[float, Field(ge=0, le=1e6)]
Coordinate = Annotated[float, Field(ge=-1e8, le=1e8)]
Held = Literal["import", "export", "empty"]


class Street(Section):
    through: list[Name] = Field(min_length=2)
    one_way: bool = False


class Gate(Section):
    name: Name
    kind: Literal["berth", "inspection", "road", "rail"]
    at: Name


class Gap(Section):
    after_bay: int
    m: Metres


class BayRange(Section):
    first: int = Field(alias="from")
    last: int = Field(alias="to")


class BlockDefaults(Section):
    bays: int | None = Field(default=None, ge=1, le=499)
    numbering: Literal["odd", "consecutive"] = "odd"
    stacks: int | None = Field(default=None, ge=1, le=99)
    tiers: int | None = Field(default=None, ge=1, le=9)
    first_bay_m: Metres = 12.0
    bay_pitch_m: float = Field(default=6.5, gt=0, le=1000)
    gaps: list[Gap] = []
    holds: Annotated[list[Held], Listed] = Field(default=["import", "export"], min_length=1)
    reefer_bays: list[BayRange] = []
    hazardous_bays: list[BayRange] = []
    closed_bays: list[BayRange] = []
    one_way: bool = False


class Block(BlockDefaults):
    id: Annotated[str, Field(pattern=r"^[A-Za-z0-9_]{1,20}$"), AfterValidator(block_id)]
    lane: list[Name] = Field(min_length=2)


class Layout(Section):
    version: Literal[1] = 1
    name: Name = "terminal"
    junctions: dict[Name, tuple[Coordinate, Coordinate]]
    streets: list[Street] = []
    gates: list[Gate] = Field(min_length=1)
    block_defaults: BlockDefaults = Field(default_factory=BlockDefaults)
    blocks: list[Block] = Field(min_length=1)

    def full_blocks(self) -> list[Block]:
        """The blocks, with `block_defaults` filled in."""
        return [
            block.model_copy(
                update={
                    key: getattr(self.block_defaults, key)
                    for key in self.block_defaults.model_fields_set - block.model_fields_set
                }
            )
            for block in self.blocks
        ]
