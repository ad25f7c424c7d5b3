"""The scenario file's keys. Defaults that the paper does not give are assumptions."""

from collections import Counter
from dataclasses import replace
from datetime import datetime
from difflib import get_close_matches
from typing import Annotated, Any, Literal

from pydantic import (
    ConfigDict,
    Discriminator,
    Field,
    PlainValidator,
    Tag,
    ValidationInfo,
    field_validator,
    model_validator,
)

from optimizer.equipment import Fuel
from optimizer.equipment_sets import EQUIPMENT_SETS
from optimizer.history import ASSUMED_DWELL_DAYS
from optimizer.plugins.catalogue import BUILT_IN
from simulator import limits
from simulator.errors import quoted
from simulator.scenario.costs import Costs
from simulator.scenario.rule_names import AS_TEXT, RULES, plugin_name, rule
from simulator.scenario.schedule import Quay, Schedule
from simulator.scenario.table_settings import TableSettings
from simulator.scenario.value_types import (
    DEFAULT_WEIGHT_T,
    Distribution,
    Drawn,
    File,
    Folder,
    GeneratedBills,
    Hour,
    Hours,
    LayoutFile,
    LengthShares,
    NotNegative,
    Paces,
    Positive,
    Share,
    Speed,
    WeightRange,
    typed,
)
from simulator.terminal.schema import Listed, Name, Section

DEFAULT_POLICIES = ("current-practice", "default")
# Keys of `departures`, for a batch that is to be followed to its end but has none of its own.
ASSUMED_DEPARTURES = {
    "after_hours": 24,
    "dwell_days": {"distribution": "exponential", "mean": ASSUMED_DWELL_DAYS},
}
EXCLUSIVE_KEYS = {
    "yard": ("file", "utilisation"),
    "cranes": ("file", "count"),
    "arrivals": ("jobs", "generate", "conflowgen", "schedule"),
}

WhichBox = Literal["named", "any-of-group"]  # meets a request for one
Count = Literal["pairs", "existing", "expected"]


class YardSettings(Section):
    file: File | None = None
    utilisation: Share | None = None
    fill: Literal["scattered", "packed"] = "scattered"
    lengths: LengthShares | None = None  # None: as the arrivals


class CraneFigures(Section):
    """Overrides of `optimizer.equipment.CraneType`."""

    power_kw: NotNegative | None = None
    speed_m_per_h: Speed | None = None
    max_weight_t: Positive | None = None
    trolley_kw: NotNegative | None = None
    trolley_idle_kw: NotNegative | None = None
    trolley_empty_m_per_h: Speed | None = None
    trolley_loaded_m_per_h: Speed | None = None
    spreader_kw: NotNegative | None = None
    spreader_idle_kw: NotNegative | None = None
    spreader_empty_m_per_h: Speed | None = None
    spreader_loaded_m_per_h: Speed | None = None
    hoist_height_m: Positive | None = None
    stack_width_m: Positive | None = None
    tier_height_m: Positive | None = None
    electric: bool | None = None
    recovery: Share | None = None
    hoist_efficiency: float | None = Field(default=None, gt=0, le=1)
    spreader_t: NotNegative | None = None
    engine_kw: NotNegative | None = None
    engine_stop_s: NotNegative | None = None
    engine_start_s: NotNegative | None = None
    engine_start_kwh: NotNegative | None = None
    line_up_s: NotNegative | None = None
    start_stop_s: NotNegative | None = None
    start_stop_kwh: NotNegative | None = None
    lane_change_s: NotNegative | None = None


class TruckFigures(Section):
    """Overrides of `optimizer.equipment.TruckType`."""

    power_kw: NotNegative | None = None
    speed_m_per_h: Speed | None = None
    idle_kw: NotNegative | None = None
    electric: bool | None = None


class Breakdowns(Section):
    between_hours: Drawn  # from the end of one repair to the next failure
    repair_hours: Drawn

    @field_validator("between_hours", "repair_hours")
    @classmethod
    def _takes_time(cls, spec: Distribution) -> Distribution:
        if spec.mean < 0.001:
            raise ValueError("the mean must be positive: at least 0.001 hours")
        return spec


class CraneSettings(Section):
    file: File | None = None
    count: int | None = Field(default=None, ge=1, le=limits.CRANES)  # else two a block in use
    figures: CraneFigures = Field(default_factory=CraneFigures)  # for all cranes
    units: dict[Name, CraneFigures] = {}  # by CraneId, on top of `figures`
    safety_gap_m: NotNegative = 13.0  # centre to centre; never less than a bay's pitch
    # A lift time's coefficient of variation.
    handling_variation: float = Field(default=0.0, ge=0, le=3)
    handling_extra_s: NotNegative = 0.0  # for each lift: locking on, lining up
    breakdowns: Breakdowns | None = None


class TruckSettings(Section):
    count: int = Field(default=10, ge=1, le=limits.TRUCKS)
    figures: TruckFigures = Field(default_factory=TruckFigures)
    units: dict[Name, TruckFigures] = {}  # YT_1, YT_2, ...


class FuelSettings(Section):
    """Overrides of `optimizer.equipment.Fuel`."""

    diesel_kwh_per_l: Positive | None = None
    engine_efficiency: float | None = Field(default=None, gt=0, le=1)
    crane_engine_efficiency: float | None = Field(default=None, gt=0, le=1)
    diesel_co2_kg_per_l: NotNegative | None = None
    grid_co2_kg_per_kwh: NotNegative | None = None


class GateSettings(Section):
    lanes: int | None = Field(default=None, ge=1)  # None: nobody queues
    service_s: Drawn = Field(default_factory=lambda: Distribution(mean=30.0))
    open_hours: tuple[Hour, Hour] | None = None  # [22, 6] spans midnight
    exit_lanes: int | None = Field(default=None, ge=1)  # of the out-gate, for road trucks
    exit_service_s: Drawn = Field(default_factory=lambda: Distribution(mean=0.0))

    @field_validator("open_hours")
    @classmethod
    def _ever_open(cls, hours: tuple[float, float] | None) -> tuple[float, float] | None:
        if hours and hours[1] - hours[0] in (0, -24):
            raise ValueError("the gate would never open; [0, 24] is always open")
        return hours


class GeneratedCalls(Section):
    """Vessel calls for generated exports. `vessels` says how often they come."""

    ports: int = Field(default=3, ge=1, le=1000)  # of discharge, for each call


class Generate(Section):
    containers: int = Field(ge=1)  # in each batch
    every_hours: float = Field(default=4.0, ge=1e-6, le=24 * limits.DAYS)
    batches: int | None = Field(default=None, ge=1)  # None: until the run ends; one without `days`
    timing: Literal["regular", "poisson"] = "regular"
    inspection_share: Share = 0.3
    export_share: Share = 0.0
    reefer_share: Share = 0.15
    weight_t: WeightRange = DEFAULT_WEIGHT_T
    lengths: LengthShares = {20: 1.0}
    bills: GeneratedBills | None = None
    calls: GeneratedCalls | None = None

    @property
    def flows(self) -> dict[str, float]:
        return {"import": 1 - self.export_share, "export": self.export_share}


class ArrivalSettings(Section):
    jobs: Annotated[list[File], Listed] | None = Field(default=None, min_length=1)
    generate: Generate | None = None
    conflowgen: Folder | None = None
    schedule: Schedule | None = None
    batch_minutes: NotNegative = 15.0
    files_every_hours: Hours = 4.0  # between job lists without dates


class RoadProfile(Section):
    """Relative numbers of road trucks."""

    hours: Paces | None = Field(default=None, min_length=24, max_length=24)
    weekdays: Paces | None = Field(default=None, min_length=7, max_length=7)  # from Monday


class DepartureSettings(Section):
    after_hours: Hours = 0.0
    dwell_days: Drawn | None = None
    estimate_error: float | None = Field(default=None, ge=0, le=5)
    # What policies are told, if it differs.
    stated_error: float | None = Field(default=None, ge=0, le=5)
    profile: RoadProfile | None = None
    pickup: WhichBox = "named"  # of imports


class VesselSettings(Section):
    every_hours: Hours = 24.0  # exports with a drawn dwell leave with a call; 0: one by one
    moves_per_hour: Speed = 100.0  # of one ship, barge or train
    loading: WhichBox = "named"
    weight_classes_t: list[Positive] = [10.0, 18.0, 25.0]  # where exports' groups are cut


class AppointmentSettings(Section):
    notice_hours: Hours = 24.0
    window_minutes: float = Field(default=60.0, ge=1, le=24 * 60)
    shift_hours: float = Field(default=0.0, ge=0, le=7 * 24)
    per_window: int | None = Field(default=None, ge=1)
    booked_share: Share = 1.0
    late_share: Share = 0.0
    late_hours: Drawn = Field(
        default_factory=lambda: Distribution(distribution="exponential", mean=3.0)
    )


class Price(Section):
    kwh_per_reshuffle: NotNegative


Choice = Annotated[
    Annotated[Literal["min-reshuffles", "min-energy", "knee", "least-cost"], Tag("<name>")]
    | Annotated[Price, Tag("<price>")],
    Discriminator(lambda value: "<price>" if isinstance(value, dict | Price) else "<name>"),
]


class Policy(Section):
    """Any other key is an option of the optimizer."""

    model_config = ConfigDict(extra="allow")

    name: Name
    optimizer: Annotated[
        str, PlainValidator(lambda value: plugin_name(value, BUILT_IN, "policy")), AS_TEXT
    ]
    choose: Choice | None = None
    count: Count | None = None
    dispatch: Annotated[str, rule("dispatch"), AS_TEXT] | None = None
    relocation: Annotated[str, rule("relocation"), AS_TEXT] | None = None
    appointments: Annotated[str, rule("appointments"), AS_TEXT] | None = None
    housekeeping: Annotated[str, rule("housekeeping"), AS_TEXT] | None = None
    engines: Annotated[str, rule("engines"), AS_TEXT] | None = None
    roster: Annotated[str | list[int], rule("roster"), AS_TEXT] | None = None

    @model_validator(mode="before")
    @classmethod
    def _fill_names(cls, value: Any) -> Any:
        if isinstance(value, Policy):
            return value
        if not isinstance(value, dict):
            value = {"optimizer": value}
        name = str(value.get("name", ""))
        names_one = name in BUILT_IN or ":" in name
        alike = get_close_matches(name, BUILT_IN, 1, 0.85)
        if alike and not names_one and "optimizer" not in value:
            raise ValueError(f"{quoted(name)} has no `optimizer`; did you mean {alike[0]!r}?")
        optimizer = value.get("optimizer", name if names_one else "default")
        options = {key: typed(item) for key, item in value.items() if key not in cls.model_fields}
        usual = getattr(optimizer, "__name__", type(optimizer).__name__)
        usual = usual if callable(optimizer) else optimizer
        return {"name": usual, "optimizer": optimizer, **value, **options}

    @property
    def plugins(self) -> list[str]:
        """Its optimizer, and those of its rules that are a user's."""
        rules = (getattr(self, decision) for decision in RULES)
        return [self.optimizer, *(rule for rule in rules if isinstance(rule, str) and ":" in rule)]

    @property
    def options(self) -> dict[str, Any]:
        return dict(self.model_extra or {})

    @property
    def choice(self) -> str | float | None:
        """The argument for `Front.choose`."""
        return self.choose.kwh_per_reshuffle if isinstance(self.choose, Price) else self.choose


def _default_policies() -> list[Policy]:
    return [Policy.model_validate(name) for name in DEFAULT_POLICIES]


class Scenario(Section):
    version: Literal[1] = 1
    name: Name = "scenario"
    layout: LayoutFile
    seed: int = Field(default=1, ge=0)
    replications: int = Field(default=1, ge=1, le=limits.REPLICATIONS)
    start: datetime | None = None  # second 0; else the inputs' first date, else a Monday 00:00
    warmup_days: float = Field(default=0.0, ge=0, le=limits.DAYS)
    days: float | None = Field(default=None, gt=0, le=limits.DAYS)
    equipment: Literal["paper", "diesel", "hybrid", "electric"] = "paper"
    learn_from: File | None = None  # boxes from before the run, for policies to learn from
    yard: YardSettings = Field(default_factory=YardSettings)
    cranes: CraneSettings = Field(default_factory=CraneSettings)
    trucks: TruckSettings = Field(default_factory=TruckSettings)
    gates: dict[Name, GateSettings] = {}
    fuel: FuelSettings = Field(default_factory=FuelSettings)
    arrivals: ArrivalSettings | None = None
    departures: DepartureSettings = Field(default_factory=DepartureSettings)
    vessels: VesselSettings = Field(default_factory=VesselSettings)
    quay: Quay | None = None  # with a schedule, None stands for the defaults
    appointments: AppointmentSettings | None = None
    costs: Costs | None = None
    tables: TableSettings = Field(default_factory=TableSettings)
    count: Count = "pairs"
    operations: Literal["realistic", "ideal"] = "realistic"
    dispatch: Annotated[str, rule("dispatch"), AS_TEXT] = "soonest"
    max_wait_s: NotNegative = 600.0  # `zones`, `blocks`: a truck that waited so long goes first
    shift_hours: float = Field(default=8.0, ge=0.25, le=24 * limits.DAYS)  # `blocks`, `roster`
    relocation: Annotated[str, rule("relocation", of_policy=False), AS_TEXT] = "levelling"
    housekeeping: Annotated[str, rule("housekeeping"), AS_TEXT] = "none"
    engines: Annotated[str, rule("engines"), AS_TEXT] = "timer"
    roster: Annotated[str | list[int], rule("roster"), AS_TEXT] = "all"
    policies: Annotated[list[Policy], Listed] = Field(
        default_factory=_default_policies, min_length=1
    )

    @field_validator("start", mode="before")
    @classmethod
    def _iso_date(cls, value: Any) -> Any:
        try:
            return value and datetime.fromisoformat(str(value))
        except ValueError:
            raise ValueError(f"write it like 2025-06-04 16:30, not {quoted(value)}") from None

    @field_validator(*EXCLUSIVE_KEYS)
    @classmethod
    def _one_source(cls, section: Section | None, info: ValidationInfo) -> Section | None:
        keys = EXCLUSIVE_KEYS[str(info.field_name)]
        given = [key for key in keys if getattr(section, key, None) is not None]
        if len(given) > 1:
            raise ValueError(f"give only one of {' and '.join(given)}")
        if isinstance(section, ArrivalSettings) and not given:
            raise ValueError(f"give one of {', '.join(keys)}")
        return section

    @field_validator("policies")
    @classmethod
    def _distinct(cls, policies: list[Policy]) -> list[Policy]:
        ((name, uses),) = Counter(policy.name for policy in policies).most_common(1)
        if uses > 1:
            raise ValueError(f"the name {name!r} is used twice")
        return policies

    @field_validator("quay")
    @classmethod
    def _has_ships(cls, quay: Quay | None, info: ValidationInfo) -> Quay | None:
        has_schedule = getattr(info.data.get("arrivals"), "schedule", None)
        if quay and "arrivals" in info.data and not has_schedule:  # faulty arrivals are not there
            raise ValueError("a quay needs ships: give arrivals.schedule")
        return quay

    @property
    def schedule(self) -> Schedule | None:
        return self.arrivals.schedule if self.arrivals else None

    @property
    def generate(self) -> Generate | None:
        return self.arrivals.generate if self.arrivals else None

    @property
    def end_s(self) -> float | None:
        """The end of the measured period."""
        return None if self.days is None else (self.warmup_days + self.days) * 86_400.0

    @property
    def any_of_group(self) -> tuple[bool, bool]:
        """For imports and for exports: whether any box of a group meets a request."""
        return self.departures.pickup != "named", self.vessels.loading != "named"

    @property
    def fuel_factors(self) -> Fuel:
        """The equipment's, with the keys under `fuel` on top."""
        given = self.fuel.model_dump(exclude_none=True)
        return replace(EQUIPMENT_SETS[self.equipment].fuel, **given)

    def resolved(self) -> dict[str, Any]:
        """Plain data with every default written out, which can be saved as YAML and run again."""
        data = self.model_dump(mode="json", exclude_none=True)
        for entry, policy in zip(data["policies"], self.policies, strict=True):
            entry |= policy.options  # an option may be null on purpose
        return data
