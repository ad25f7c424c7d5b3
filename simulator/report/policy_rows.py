"""Policies as rows of a comparison: which figures are shown, and which changes may be."""

from collections.abc import Mapping, Sequence
from math import isfinite
from typing import Any, NamedTuple

from simulator.report.wording import CO2, ChangeFields, known, with_interval

Summaries = Mapping[str, Mapping[str, Any]]  # the `policies` of a result's document, by name

# A saturated run that leaves more of its requests unserved did not do the others' work.
_MOST_UNSERVED_SHARE = 0.01
# Fuel's change is worth its own column when it is this far from the energy's, in percentage points.
_OWN_CHANGE_POINTS = 2.0


class Measure(NamedTuple):
    """A figure of a result, and how it is shown."""

    key: str
    label: str
    unit: str
    scale: float = 1.0  # from the key's unit to `unit`
    decimals: int | None = None
    follows_energy: bool = False  # as litres and CO2 do

    @property
    def heading(self) -> str:
        return f"{self.label}, {self.unit}"


RESHUFFLES = Measure("reshuffles", "Reshuffles", "lifts")
RESHUFFLE_RATE = Measure("reshuffles_per_retrieval", "Reshuffles", "per retrieval", decimals=2)
ENERGY_PER_BOX = Measure("total_kwh_per_box", "Energy", "kWh per box", decimals=2)
DIESEL_PER_BOX = Measure("total_fuel_l_per_box", "Diesel", "L per box", 1, 2, follows_energy=True)
CO2_PER_BOX = Measure("total_co2_kg_per_box", CO2, "kg per box", 1, 2, follows_energy=True)
LIFECYCLE_ENERGY = Measure("lifecycle_kwh", "Energy", "kWh")
FUEL = (
    Measure("fuel_l", "Diesel", "litres", follows_energy=True),
    Measure("co2_kg", CO2, "kg", follows_energy=True),
)
TRUCK_TURN = Measure("truck_turn_s", "Truck turn", "min", 1 / 60, decimals=1)
MAKESPAN = Measure("batch_makespan_s", "Time to stack a batch", "min", 1 / 60)
CRANE_UTILISATION = Measure("crane_utilisation", "Crane utilisation", "%", 100)
MOVED = Measure("boxes_moved", "Moved", "boxes", decimals=0)
UNSERVED = Measure("unserved", "Unserved", "requests", decimals=0)
REFUSED = Measure("refused", "Refused", "boxes")
STATIC = (RESHUFFLES, Measure("energy_kwh", "Energy", "kWh"), *FUEL)


class Row(NamedTuple):
    """One policy's figures, intervals and changes, each by the figure's key."""

    name: str
    values: Mapping[str, float | None]
    ci95: Mapping[str, float | None]
    changes: Mapping[str, ChangeFields]  # from the baseline; empty if it is not compared
    vs_category: Mapping[str, ChangeFields] = {}  # from the second baseline, if that was run
    sample: Mapping[str, Any] = {}  # what its intervals are taken over

    def estimate(self, measure: Measure) -> tuple[float, float]:
        """The value and its interval, in the measure's unit."""
        value, ci95 = known(self.values.get(measure.key)), known(self.ci95.get(measure.key))
        return value * measure.scale, ci95 * measure.scale

    def text(self, measure: Measure) -> str:
        return with_interval(*self.estimate(measure), measure.decimals)

    def percent(self, measure: Measure) -> tuple[float, float]:
        """The change from the baseline, and its interval."""
        change = self.changes.get(measure.key, {})
        return known(change.get("percent")), known(change.get("percent_ci95"))


def policy_rows(summaries: Summaries, kind: str = "realised") -> list[Row]:
    """The first is the baseline. A change is left out where either side left work undone."""
    first, category = next(iter(summaries.values())), None
    if name := category_baseline(summaries):
        category = summaries[name]

    def changes(own: Mapping[str, Any], key: str, other: Mapping[str, Any] | None) -> Any:
        unequal = other is None or any(
            left_work_undone(s.get("realised", {})) for s in (own, other)
        )
        return {} if unequal else own.get(key, {}).get(kind, {})

    return [
        Row(
            name,
            summary.get(kind, {}),
            summary.get("ci95", {}) if kind == "realised" else {},
            changes(summary, "vs_baseline", first),
            changes(summary, "vs_category", category),
            summary.get("sample", {}),
        )
        for name, summary in summaries.items()
    ]


def category_baseline(summaries: Summaries) -> str | None:
    """The name of the first policy that stacks by the rule `category`."""
    optimizers = {name: one.get("settings", {}).get("optimizer") for name, one in summaries.items()}
    return next((name for name, optimizer in optimizers.items() if optimizer == "category"), None)


def left_work_undone(realised: Mapping[str, float | None]) -> bool:
    saturated, unserved, requests = (
        known(realised.get(key)) for key in ("saturated", "unserved", "requests")
    )
    return saturated > 0 and unserved > _MOST_UNSERVED_SHARE * requests


def headline_measures(rows: Sequence[Row]) -> list[Measure]:
    """The realised figures that a simulation is judged by, less those that it does not have."""
    measures = [reshuffle_measure(rows), ENERGY_PER_BOX]
    optional = [DIESEL_PER_BOX, CO2_PER_BOX, TRUCK_TURN]
    if any(left_work_undone(row.values) for row in rows):
        optional = [TRUCK_TURN, MOVED, UNSERVED]
    return measures + [m for m in optional if any(row.estimate(m)[0] > 0 for row in rows)]


def reshuffle_measure(rows: Sequence[Row]) -> Measure:
    """Per retrieval, unless no box left."""
    has_rate = any(isfinite(row.estimate(RESHUFFLE_RATE)[0]) for row in rows)
    return RESHUFFLE_RATE if has_rate else RESHUFFLES


def compared_measures(rows: Sequence[Row], measures: Sequence[Measure]) -> list[Measure]:
    """Those whose change is shown. Litres and CO2 do not repeat the percentage before them."""
    compared: list[Measure] = []
    for measure in measures:
        if measure in (MOVED, UNSERVED):
            continue
        if measure.follows_energy and compared:
            gaps = (abs(row.percent(measure)[0] - row.percent(compared[-1])[0]) for row in rows)
            if not any(gap >= _OWN_CHANGE_POINTS for gap in gaps):
                continue
        compared.append(measure)
    return compared
