"""Policies or settings against a baseline: which figures are shown, and which changes may be."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from math import isfinite
from typing import Any, NamedTuple

from simulator.report.content import Table
from simulator.report.measures import (
    BERTH_HOURS,
    MOVED,
    PER_BOX,
    PER_QUAY_MOVE,
    QUAY_RATE,
    RESHUFFLE_RATE,
    RESHUFFLES,
    SHIFTED,
    SHIFTED_BY,
    TRUCK_TURN,
    UNSERVED,
    WHILE_WAITING,
    Energy,
    Measure,
)
from simulator.report.wording import CO2, ChangeFields, known, number, percent_change, with_interval

Summaries = Mapping[str, Mapping[str, Any]]  # the `policies` of a result's document, by name

# A saturated run that leaves more of its requests unserved did not do the others' work.
_MOST_UNSERVED_SHARE = 0.01
_SAME_FUEL_RATIO = 1.02  # while litres and CO2 a kWh differ by less, they change as the kWh do
_RESHUFFLE_MEANING = "A reshuffle (rehandle) is an extra lift to free a buried box."


class Row(NamedTuple):
    """One policy's figures, intervals and changes, each by the figure's key."""

    name: str
    values: Mapping[str, float | None]
    ci95: Mapping[str, float | None] = {}
    changes: Mapping[str, ChangeFields] = {}  # from the baseline; empty if it is not compared
    vs_category: Mapping[str, ChangeFields] = {}  # from the second baseline, if that was run
    sample: Mapping[str, Any] = {}  # what its intervals are taken over

    def value(self, key: str) -> float:
        return known(self.values.get(key))

    def estimate(self, measure: Measure) -> tuple[float, float]:
        """The value and its interval, in the measure's unit."""
        ci95 = known(self.ci95.get(measure.key))
        return self.value(measure.key) * measure.scale, ci95 * measure.scale

    def amount(self, measure: Measure) -> str:
        return number(self.estimate(measure)[0], measure.decimals)

    def text(self, measure: Measure) -> str:
        return with_interval(*self.estimate(measure), measure.decimals)

    def percent(self, measure: Measure) -> tuple[float, float]:
        """The change from the baseline, and its interval."""
        change = self.changes.get(measure.key, {})
        return known(change.get("percent")), known(change.get("percent_ci95"))

    @property
    def left_work_undone(self) -> bool:
        most = _MOST_UNSERVED_SHARE * self.value("requests")
        is_behind = self.value("unserved") > most or self.value("calls_not_left") > 0
        return self.value("saturated") > 0 and is_behind


class Columns(NamedTuple):
    """What a comparison shows. Its headline speaks of the first two, and of what is `bought`."""

    reshuffles: Measure
    energy: Measure
    bought: Sequence[Measure] = ()
    service: Sequence[Measure] = ()
    amounts: Sequence[Measure] = ()  # shown without a change
    meaning: str = ""
    ships: Sequence[Measure] = ()  # they lead the table
    of_reshuffles: Sequence[Measure] = ()  # parts of them

    @property
    def compared(self) -> list[Measure]:
        reshuffles = (self.reshuffles, *self.of_reshuffles)
        return [*self.ships, *reshuffles, self.energy, *self.bought, *self.service]

    @property
    def every(self) -> list[Measure]:
        return [*self.compared, *self.amounts]


@dataclass(frozen=True)
class Comparison:
    """The first row is the baseline, and `category` names the second."""

    rows: Sequence[Row]
    columns: Columns
    category: str | None = None
    title: str = ""
    about: str = ""  # the caption's first words
    label: str = "Policy"  # what the rows are
    side_by_side: bool = False  # as text, a change stands beside its figure and not below

    @property
    def caption(self) -> str:
        parts = (self.about, _intervals(self.rows), _RESHUFFLE_MEANING, self.columns.meaning)
        return " ".join(filter(None, parts))

    def as_table(self) -> Table:
        compared = self.columns.compared
        # CO2 that only follows the litres is left out, for a terminal of 80 columns.
        amounts = [measure for measure in self.columns.amounts if measure.label != CO2]
        headers = [self.label]
        for measure in (*compared, *amounts):
            has_change = self.side_by_side and measure in compared
            headers += [f"{measure.label}\n{measure.unit}", *(["Change"] if has_change else [])]
        lines = [line for row in self.rows for line in self._lines(row, amounts)]
        changes = (one for row in self.rows for one in (row.changes, row.vs_category))
        unclear = (
            one[m.key]["significant"] is False for one in changes for m in compared if m.key in one
        )
        mark = "~: the interval spans zero, so the change may be chance. " if any(unclear) else ""
        return Table(self.title, headers, lines, mark + self.caption)

    def _lines(self, row: Row, amounts: Sequence[Measure]) -> Iterator[list[str]]:
        compared = self.columns.compared
        name = f"{row.name} (saturated)" if row.value("saturated") > 0 else row.name

        def changed(changes: Mapping[str, ChangeFields]) -> list[str]:
            return [percent_change(changes[m.key]) if m.key in changes else "" for m in compared]

        if not row.values:
            yield [name, "failed"]
        elif self.side_by_side:
            pairs = zip(map(row.amount, compared), changed(row.changes), strict=True)
            yield [name, *(cell for pair in pairs for cell in pair), *map(row.amount, amounts)]
        else:
            yield [name, *map(row.text, (*compared, *amounts))]
            if row.changes:
                first = f"vs {self.rows[0].name}" if self._has_two_baselines else "change"
                yield [f"  {first}", *changed(row.changes)]
        if row.vs_category:
            cells = (
                ([""] if self.side_by_side else []) + [cell] for cell in changed(row.vs_category)
            )
            yield [f"  vs {self.category}", *chain(*cells)]

    @property
    def _has_two_baselines(self) -> bool:
        return any(row.vs_category for row in self.rows)


def policy_rows(summaries: Summaries, kind: str = "realised") -> list[Row]:
    """The first is the baseline. A change is left out where either side left work undone."""
    undone = {
        name: Row(name, one.get("realised", {})).left_work_undone for name, one in summaries.items()
    }

    def changes(name: str, key: str, other: str | None) -> Any:
        is_compared = other is not None and not (undone[name] or undone[other])
        return summaries[name].get(key, {}).get(kind, {}) if is_compared else {}

    first, category = next(iter(summaries)), category_baseline(summaries)
    return [
        Row(
            name,
            summary.get(kind, {}),
            summary.get("ci95", {}) if kind == "realised" else {},
            changes(name, "vs_baseline", first),
            changes(name, "vs_category", category),
            summary.get("sample", {}),
        )
        for name, summary in summaries.items()
    ]


def category_baseline(summaries: Summaries) -> str | None:
    """The name of the first policy that stacks by the rule `category`."""
    optimizers = {name: one.get("settings", {}).get("optimizer") for name, one in summaries.items()}
    return next((name for name, optimizer in optimizers.items() if optimizer == "category"), None)


def energy_columns(
    rows: Sequence[Row], reshuffles: Measure, energy: Energy, across_equipment: bool = False
) -> Columns:
    """kWh at the machines do not compare diesel with the grid: then what is bought stands there."""
    kwh, diesel, grid, co2, meaning = energy
    used = [measure for measure in (co2, diesel, grid) if _any_have(rows, measure)]
    working = [row for row in rows if row.value(kwh.key) > 0]
    ratios = ([row.value(m.key) / row.value(kwh.key) for row in working] for m in used)
    fuels_differ = any(max(own) > _SAME_FUEL_RATIO * min(own) for own in ratios if own)
    if used and (across_equipment or grid in used or fuels_differ):
        return Columns(reshuffles, used[0], used[1:], meaning=meaning)
    return Columns(reshuffles, kwh, amounts=used[::-1], meaning=meaning)


def realised_columns(
    rows: Sequence[Row], across_equipment: bool = False, truck_turn: bool = True
) -> Columns:
    """The figures that a simulation is judged by, less those that it does not have."""
    has_rate = any(isfinite(row.value(RESHUFFLE_RATE.key)) for row in rows)
    has_quay = all(row.value("quay_moves") > 0 for row in rows if row.values)
    energy = PER_QUAY_MOVE if has_quay else PER_BOX
    columns = energy_columns(
        rows, RESHUFFLE_RATE if has_rate else RESHUFFLES, energy, across_equipment
    )
    ships = [measure for measure in (QUAY_RATE, BERTH_HOURS) if _any_have(rows, measure)]
    books = {row.value("trucks_booked") > 0 for row in rows if row.values}
    shifts = [SHIFTED] if len(books) > 1 else []
    if _any_have(rows, SHIFTED):
        shifts = [SHIFTED, SHIFTED_BY]
    digs_ahead = any(row.value("housekeeping_moves") > 0 for row in rows)
    # Litres and CO2 that only follow the kWh make room for these.
    amounts = shifts if ships or shifts or digs_ahead else columns.amounts
    return columns._replace(
        ships=ships,
        of_reshuffles=[WHILE_WAITING] if digs_ahead else [],
        service=[TRUCK_TURN] if truck_turn and _any_have(rows, TRUCK_TURN) else [],
        amounts=[MOVED, UNSERVED] if any(row.left_work_undone for row in rows) else amounts,
    )


def _any_have(rows: Sequence[Row], measure: Measure) -> bool:
    return any(row.value(measure.key) > 0 for row in rows)


def _intervals(rows: Sequence[Row]) -> str:
    """What the intervals are taken over; nothing for figures that were not simulated."""
    if not (sample := max((row.sample for row in rows), key=lambda one: one.get("size", 0))):
        return ""
    if sample["size"] < 2:
        if sample["recorded"]:
            return "There is no interval: the record has too few independent spans."
        return "There is no interval: that takes --replications that differ."
    over = {
        "spans": "spans of the recorded period (batch means)",
        "batches": "batches",
        "replications": "replications" + " of the same recorded days" * sample["recorded"],
    }
    return f"± is a 95% interval over {sample['size']} {over[sample['of']]}, paired for changes."
