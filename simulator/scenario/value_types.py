"""The kinds of value that a scenario's keys take."""

import hashlib
import re
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

import yaml
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainSerializer,
    WrapValidator,
    model_validator,
)

from optimizer.site import LENGTHS_FT
from simulator import limits
from simulator.terminal.schema import Section

DEFAULT_WEIGHT_T = (15.0, 31.5)
PARAMETER_OF = {"gamma": "shape", "lognormal": "sigma"}
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_WHOLE = re.compile(r"[-+]?(0|[1-9][0-9_]{0,30})")
_REAL = re.compile(r"[-+]?((0|[1-9][0-9]{0,30})(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?")


class Bare(str):
    """An unquoted value. The schema decides its type, so `NO` and `012` can be names."""

    __slots__ = ()


class InMemory(str):
    """A data frame or a mapping that stands for a file. Pass it on as it is, and not as a `Path`.

    As text it is the name under which a result folder keeps it, which follows its content.
    """

    content: bytes
    argument: str  # that it was given for
    row_labels: list[int] | None  # a frame's index, if that is of whole numbers

    @classmethod
    def of(cls, content: bytes, argument: str, suffix: str) -> Self:
        digest = hashlib.sha256(content).hexdigest()[:12]
        file = cls(f"{argument.partition('[')[0]}-{digest}{suffix}")
        file.content, file.argument, file.row_labels = content, argument, None
        return file


def layout_in_memory(value: Any) -> Any:
    """A mapping as the file that it would be; anything else as it is."""
    if not isinstance(value, Mapping):
        return value
    return InMemory.of(yaml.safe_dump(_plain(value), sort_keys=False).encode(), "layout", ".yaml")


def _plain(value: Any) -> Any:
    value = value.tolist() if hasattr(value, "tolist") else value  # numpy's numbers and arrays
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value if value is None or type(value) in (bool, int, float) else str(value)


def _kept_in_memory(value: Any, check: Callable[[Any], str]) -> str:
    return value if isinstance(value, InMemory) else check(value)


def typed(value: Any) -> Any:
    """Bare values as numbers and flags, for where no schema says what they are."""
    if isinstance(value, dict):
        return {key: typed(item) for key, item in value.items()}
    if isinstance(value, list):
        return [typed(item) for item in value]
    if not isinstance(value, Bare):
        return value
    if _WHOLE.fullmatch(value):
        return int(value.replace("_", ""))
    return float(value) if _REAL.fullmatch(value) else _FLAGS.get(value.lower(), str(value))


def _known_lengths(shares: dict[int, float]) -> dict[int, float]:
    if not shares.keys() <= set(LENGTHS_FT) or not any(shares.values()):
        raise ValueError("give shares of the lengths 20, 40 and 45, like {20: 0.4, 40: 0.6}")
    return shares


def _from_clock(value: Any) -> Any:
    time = re.fullmatch(r"([0-9]{1,2}):([0-5][0-9])", str(value))
    return int(time[1]) + int(time[2]) / 60 if time else value


def _not_all_zero(numbers: list[float]) -> list[float]:
    if max(numbers) < 1e-9:
        raise ValueError("at least one number must be above 0")
    return numbers


def _rising(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise ValueError("give the lightest weight first")
    return ends


Share = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0, le=1e9)]
Speed = Annotated[float, Field(ge=1, le=1e9)]
Hours = Annotated[float, Field(ge=0, le=24 * limits.DAYS)]
NotNegative = Annotated[float, Field(ge=0, le=1e9)]
Hour = Annotated[float, Field(ge=0, le=24), BeforeValidator(_from_clock)]
LengthShares = Annotated[dict[int, NotNegative], AfterValidator(_known_lengths)]
WeightRange = Annotated[tuple[Positive, Positive], AfterValidator(_rising)]
Paces = Annotated[list[NotNegative], AfterValidator(_not_all_zero)]
Folder = Annotated[str, Field(min_length=1)]
File = Annotated[Folder, WrapValidator(_kept_in_memory), PlainSerializer(str, return_type=str)]
LayoutFile = Annotated[File, BeforeValidator(layout_in_memory)]


class Distribution(Section):
    distribution: Literal["exponential", "gamma", "lognormal", "constant"] = "constant"
    mean: NotNegative
    shape: float | None = Field(default=None, ge=0.01, le=1e6)  # gamma
    sigma: float | None = Field(default=None, gt=0, le=5)  # lognormal: of the logarithm

    @model_validator(mode="after")
    def _suited(self) -> Self:
        for distribution, parameter in PARAMETER_OF.items():
            given = getattr(self, parameter) is not None
            if given and self.distribution != distribution:
                raise ValueError(f"{parameter} belongs to {distribution}, not {self.distribution}")
            if not given and self.distribution == distribution:
                raise ValueError(f"{distribution} needs a {parameter}")
        return self


def _constant(value: Any) -> Any:
    return value if isinstance(value, dict | Distribution) else {"mean": value}


Drawn = Annotated[Distribution, BeforeValidator(_constant)]  # a bare number is a constant


class GeneratedBills(Section):
    """Bills of lading for generated imports. The defaults fit one terminal's records."""

    mean_boxes: float = Field(default=4.8, ge=1, le=1000)
    single_share: Share = 0.29  # of bills, that have one box
    # Of the variance of the logarithm of dwell: the part that lies between a bill's boxes.
    within_share: Share = 0.17
    consignees: int = Field(default=100, ge=1, le=1_000_000)
    consignee_share: Share = 0.15  # of the same variance: the part that the consignee explains

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.within_share + self.consignee_share > 1:
            raise ValueError("within_share and consignee_share must not sum to more than 1")
        if self.mean_boxes < 2 - self.single_share:
            raise ValueError(
                f"with a single_share of {self.single_share:g}, mean_boxes is at least "
                f"{2 - self.single_share:g}"
            )
        return self
