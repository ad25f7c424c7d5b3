"""The scenario file's keys. Defaults that the paper does not give are assumptions."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from simulator.terminal.schema import Name, Section

Share = Annotated[float, Field(ge=0, le=1)]
Positive = Annotated[float, Field(gt=0, le=1e9)]
NotNegative = Annotated[float, Field(ge=0, le=1e9)]
Hour = Annotated[float, Field(ge=0, le=24)]
LengthShares = dict[int, NotNegative]
Dispatch = Literal["soonest", "nearest-available", "nearest"]
Relocation = Literal["levelling", "nearest", "random", "min-max"]
Count = Literal["pairs", "existing", "expected"]


class Distribution(Section):
    distribution: Literal["exponential", "gamma", "lognormal", "constant"] = "constant"
    mean: NotNegative
    shape: Positive | None = None  # gamma
    sigma: Positive | None = None  # lognormal: of the logarithm


def _constant(value: Any) -> Any:
    return value if isinstance(value, dict | Distribution) else {"mean": value}


Drawn = Annotated[Distribution, BeforeValidator(_constant)]  # a bare number is a constant


class YardSettings(Section):
    file: str | None = None
    utilisation: Share | None = None
    fill: Literal["scattered", "packed"] = "scattered"
    lengths: LengthShares | None = None  # None: as the arrivals


class CraneFigures(Section):
    """Overrides of `optimizer.equipment.CraneType`."""

    power_kw: NotNegative | None = None
    speed_m_per_h: Positive | None = None
    max_weight_t: Positive | None = None
    trolley_kw: NotNegative | None = None
    trolley_idle_kw: NotNegative | None = None
    trolley_empty_m_per_h: Positive | None = None
    trolley_loaded_m_per_h: Positive | None = None
    spreader_kw: NotNegative | None = None
    spreader_idle_kw: NotNegative | None = None
    spreader_empty_m_per_h: Positive | None = None
    spreader_loaded_m_per_h: Positive | None = None
    hoist_height_m: Positive | None = None
    stack_width_m: Positive | None = None
    tier_height_m: Positive | None = None
    electric: bool | None = None
    recovery: Share | None = None


class TruckFigures(Section):
    """Overrides of `optimizer.equipment.TruckType`."""

    power_kw: NotNegative | None = None
    speed_m_per_h: Positive | None = None
    idle_kw: NotNegative | None = None
    electric: bool | None = None


class Breakdowns(Section):
    between_hours: Drawn  # from the end of one repair to the next failure
    repair_hours: Drawn


class CraneSettings(Section):
    file: str | None = None
    count: int | None = Field(default=None, ge=1)  # with neither: two for each block in use
    figures: CraneFigures = Field(default_factory=CraneFigures)  # for all cranes
    units: dict[Name, CraneFigures] = {}  # by CraneId, on top of `figures`
    safety_gap_m: NotNegative = 13.0  # centre to centre; never less than a bay's pitch
    handling_variation: float = Field(
        default=0.0, ge=0, le=3
    )  # a lift time's coefficient of variation
    handling_extra_s: NotNegative = 0.0  # for each lift: locking on, lining up
    breakdowns: Breakdowns | None = None


class TruckSettings(Section):
    count: int = Field(default=10, ge=1)
    figures: TruckFigures = Field(default_factory=TruckFigures)
    units: dict[Name, TruckFigures] = {}  # YT_1, YT_2, ...


class FuelSettings(Section):
    """Overrides of `optimizer.equipment.Fuel`."""

    diesel_kwh_per_l: Positive | None = None
    engine_efficiency: float | None = Field(default=None, gt=0, le=1)
    diesel_co2_kg_per_l: NotNegative | None = None
    grid_co2_kg_per_kwh: NotNegative | None = None


class GateSettings(Section):
    lanes: int | None = Field(default=None, ge=1)  # None: nobody queues
    service_s: Drawn = Field(default_factory=lambda: Distribution(mean=30.0))
    open_hours: tuple[Hour, Hour] | None = None  # [22, 6] spans midnight


class Generate(Section):
    containers: int = Field(ge=1)  # in each batch
    every_hours: Positive = 4.0
    batches: int | None = Field(default=None, ge=1)  # None: until the run ends; one without `days`
    timing: Literal["regular", "poisson"] = "regular"
    inspection_share: Share = 0.3
    export_share: Share = 0.0
    reefer_share: Share = 0.15
    weight_t: tuple[Positive, Positive] = (15.0, 31.5)
    lengths: LengthShares = {20: 1.0}


class ArrivalSettings(Section):
    jobs: str | list[str] | None = None
    generate: Generate | None = None
    conflowgen: str | None = None
    batch_minutes: NotNegative = 15.0


class RoadProfile(Section):
    """Relative numbers of road trucks."""

    hours: list[NotNegative] | None = Field(default=None, min_length=24, max_length=24)
    weekdays: list[NotNegative] | None = Field(
        default=None, min_length=7, max_length=7
    )  # from Monday


class DepartureSettings(Section):
    after_hours: NotNegative = 0.0
    dwell_days: Drawn | None = None
    estimate_error: float | None = Field(default=None, ge=0, le=5)
    stated_error: float | None = Field(
        default=None, ge=0, le=5
    )  # what policies are told, if it differs
    profile: RoadProfile | None = None


class TableSettings(Section):
    """How to read the user's tables."""

    columns: dict[str, str] = {}  # the file's name: ours
    gates: dict[str, str] = {}  # the file's name: the layout's


class Price(Section):
    kwh_per_reshuffle: NotNegative


class Policy(Section):
    """Any other key is an option of the optimizer."""

    model_config = ConfigDict(extra="allow")

    name: Name
    optimizer: Name
    choose: Literal["min-reshuffles", "min-energy", "knee"] | Price | None = None
    count: Count | None = None
    dispatch: Dispatch | None = None
    relocation: Relocation | Literal["own"] | None = None

    @model_validator(mode="before")
    @classmethod
    def _fill_names(cls, value: Any) -> Any:
        from optimizer.catalogue import BUILT_IN

        if not isinstance(value, dict | Policy):
            return {"name": value, "optimizer": value}
        if isinstance(value, Policy):
            return value
        name = str(value.get("name", ""))
        names_one = name in BUILT_IN or ":" in name
        optimizer = value.get("optimizer", name if names_one else "default")
        return {"name": optimizer, "optimizer": optimizer, **value}

    @property
    def options(self) -> dict[str, Any]:
        return dict(self.model_extra or {})

    @property
    def choice(self) -> str | float | None:
        """The argument for `Front.choose`."""
        return self.choose.kwh_per_reshuffle if isinstance(self.choose, Price) else self.choose


def _default_policies() -> list[Policy]:
    return [Policy.model_validate(name) for name in ("current-practice", "default")]


class Scenario(Section):
    version: Literal[1] = 1
    name: Name = "scenario"
    layout: str
    seed: int = Field(default=1, ge=0)
    replications: int = Field(default=1, ge=1)
    start: datetime | None = None  # second 0; else the inputs' first date, else a Monday 00:00
    warmup_days: NotNegative = 0.0
    days: Positive | None = None
    yard: YardSettings = Field(default_factory=YardSettings)
    cranes: CraneSettings = Field(default_factory=CraneSettings)
    trucks: TruckSettings = Field(default_factory=TruckSettings)
    gates: dict[Name, GateSettings] = {}
    fuel: FuelSettings = Field(default_factory=FuelSettings)
    arrivals: ArrivalSettings | None = None
    departures: DepartureSettings = Field(default_factory=DepartureSettings)
    tables: TableSettings = Field(default_factory=TableSettings)
    count: Count = "pairs"
    operations: Literal["realistic", "ideal"] = "realistic"
    dispatch: Dispatch = "soonest"
    relocation: Relocation = "levelling"
    policies: list[Policy] = Field(default_factory=_default_policies, min_length=1)

    @model_validator(mode="after")
    def _distinct_policies(self) -> Self:
        names = [policy.name for policy in self.policies]
        for name in names:
            if names.count(name) > 1:
                raise ValueError(f"policies: the name {name!r} is used twice")
        return self
