"""The keys under `costs`: prices, with defaults in US dollars.

docs/reference/costs.md gives the source and year of each default, or says that it is assumed.
"""

from collections.abc import Sequence
from statistics import fmean
from typing import Annotated, Any

from pydantic import BeforeValidator, Discriminator, Field, Tag

from optimizer.equipment import CraneType
from simulator.notes import Note, NoteKind
from simulator.scenario.value_types import typed
from simulator.terminal.schema import Name, Section

DEFAULT_CURRENCY = "USD"
ENERGY_PRICES = ("diesel_per_l", "grid_per_kwh", "co2_per_t")
_DOLLARS = (DEFAULT_CURRENCY, "US$", "$")
_FIT_ANY_CURRENCY = ("co2_per_t", "life_years", "interest")  # their defaults are 0, or no money

Money = Annotated[float, Field(ge=0, le=1e15)]


class CranePrices(Section):
    diesel: Money = 1_400_000.0
    hybrid: Money = 1_860_000.0
    electric: Money = 1_675_000.0


class UpkeepPrices(Section):
    diesel: Money = 15.0
    hybrid: Money = 15.0
    electric: Money = 15.0


def _one_or_by_kind(value: Any) -> str:
    return "<name>" if isinstance(value, dict | Section) else "<price>"


def _no_percent(value: Any) -> Any:
    number = typed(value)
    if str(value).endswith("%") or (isinstance(number, int | float) and number > 1):
        raise ValueError("write it as a share, like 0.07 for 7%")
    return value


_OnePrice = Annotated[Money, Tag("<price>")]


class Costs(Section):
    currency: Name = DEFAULT_CURRENCY
    diesel_per_l: Money = 0.99
    grid_per_kwh: Money = 0.08
    co2_per_t: Money = 0.0
    crane_duty_hour: Money = 70.0
    truck_hour: Money = 70.0
    engine_hour: Annotated[
        _OnePrice | Annotated[UpkeepPrices, Tag("<name>")], Discriminator(_one_or_by_kind)
    ] = 15.0
    crane_price: Annotated[
        _OnePrice | Annotated[CranePrices, Tag("<name>")], Discriminator(_one_or_by_kind)
    ] = Field(default_factory=CranePrices)
    truck_price: Money = 85_000.0
    block_price: Money = 440_000.0
    life_years: float = Field(default=10.0, ge=0.01, le=1000)
    interest: Annotated[float, Field(ge=0, le=1), BeforeValidator(_no_percent)] = 0.07
    ship_hour: Money = 1040.0
    road_truck_hour: Money = 68.0

    @property
    def annuity(self) -> float:
        """The share of an investment that repays it, if it is paid in each year of its life."""
        repaid = 1 - (1 + self.interest) ** -self.life_years
        return self.interest / repaid if repaid > 1e-9 else 1 / self.life_years

    def of_energy(self, fuel_l: float, grid_kwh: float, co2_kg: float) -> float:
        bought = fuel_l * self.diesel_per_l + grid_kwh * self.grid_per_kwh
        return bought + co2_kg / 1000 * self.co2_per_t

    def a_crane(self, key: str, kinds: Sequence[str]) -> float:
        """The mean `crane_price` or `engine_hour` of cranes of these kinds."""
        price = getattr(self, key)
        return fmean(getattr(price, kind, price) for kind in kinds)

    def in_use(self, kinds: Sequence[str], has_ships: bool) -> list[str]:
        """The keys that bear on a terminal with cranes of these kinds."""
        bears = {"currency": False, "block_price": "electric" in kinds, "ship_hour": has_ships}
        return [key for key, _ in self if bears.get(key, True)]

    def notes(self, keys: Sequence[str], kinds: Sequence[str] = ()) -> list[Note]:
        """Which of these prices are defaults."""

        def is_given(key: str) -> bool:
            by_kind = getattr(getattr(self, key), "model_fields_set", set(kinds))
            return key in self.model_fields_set and by_kind >= set(kinds)

        if not (defaults := [key for key in keys if not is_given(key)]):
            return []
        said = f"Default prices, which may be far from yours: {', '.join(defaults)}."
        brief = said
        if self.model_fields_set <= {"currency"}:
            brief = "All prices are defaults, in US dollars: set your own under costs."
        notes = [Note(said, NoteKind.ASSUMED, default_prices=defaults, brief=brief)]
        dollars = [key for key in defaults if key not in _FIT_ANY_CURRENCY]
        if dollars and self.currency.upper() not in _DOLLARS:
            said = (
                f"Costs mix two currencies. These defaults are US dollars, and are counted as "
                f"{self.currency} without conversion: {', '.join(dollars)}. Set them under costs."
            )
            notes.append(Note(said, NoteKind.CAVEAT, is_warning=True, in_dollars=dollars))
        return notes


def crane_kinds(cranes: Sequence[CraneType], equipment: str) -> list[str]:
    """Which price each has. The paper's cranes count as diesel ones."""
    with_engine = "hybrid" if equipment == "hybrid" else "diesel"
    return ["electric" if crane.electric else with_engine for crane in cranes]
