"""The further tables of a run: a row for each figure, and a column for each policy."""

from collections.abc import Sequence

from simulator.measures.reality_check import TURN_TIME_NOTE, RealityCheck
from simulator.measures.static_vs_realised import DIFFERENCE_CAUSES
from simulator.report.content import Table
from simulator.report.measures import (
    CRANE_UTILISATION,
    DUTY_HOURS,
    MAKESPAN,
    REFUSED,
    RESHUFFLES,
    SHIFTED,
    SHIFTED_BY,
    TRUCK_TURN,
    UNSERVED,
    Measure,
)
from simulator.report.wording import CO2, number
from simulator.studies.run.result import RunResult

_SMALLEST_KWH = 0.05  # a cause below this would be printed as 0.0
TOTALS = (
    Measure("total_kwh", "All energy", "kWh"),
    Measure("lifecycle_kwh", "Stacking and retrieving", "kWh"),
    Measure("total_fuel_l", "Diesel", "litres"),
    Measure("grid_kwh", "From the grid", "kWh"),
    Measure("total_co2_kg", CO2, "kg"),
    RESHUFFLES,
    Measure("reshuffles_while_waiting", "Reshuffles while a truck waits", "lifts"),
    Measure("arrivals", "Stacked", "boxes"),
    Measure("retrievals", "Retrieved", "boxes"),
    Measure("replanned", "Placed again", "boxes"),
    Measure("waited_for_room", "Waited for room", "boxes"),
    REFUSED,
    Measure("underway", "Under way at the end", "boxes"),
    UNSERVED,
    MAKESPAN,
    TRUCK_TURN,
    Measure("truck_turn_p95_s", "Truck turn, 95th percentile", "min", 1 / 60, decimals=1),
    SHIFTED,
    SHIFTED_BY,
    Measure("gate_wait_s", "Wait at a gate", "s"),
    Measure("truck_wait_s", "Wait for a yard truck", "s"),
    Measure("crane_wait_s", "Wait for a crane", "s"),
    CRANE_UTILISATION,
    DUTY_HOURS,
    Measure("engine_starts", "Engine starts", "count"),
    Measure("truck_utilisation", "Yard truck utilisation", "%", 100),
    Measure("occupancy", "Yard occupancy", "%", 100),
    Measure("arrival_occupancy", "Yard occupancy while boxes arrive", "%", 100),
)
_STATIC_AND_REALISED = (
    ("Reshuffles of the arrivals", "reshuffles", "same_boxes_reshuffles"),
    ("Stacking, kWh", "energy_kwh", "energy_kwh"),
    ("  trucks", "truck_kwh", "truck_kwh"),
    ("  crane travel", "crane_travel_kwh", "crane_travel_kwh"),
    ("  crane lifts", "crane_stacking_kwh", "crane_stacking_kwh"),
)
_FORECASTS = {"reshuffles": "Own forecast: reshuffles", "lifecycle_kwh": "Own forecast: kWh"}


def totals(
    result: RunResult, measures: Sequence[Measure], title: str = "Totals and service"
) -> Table:
    cells = [[measure.heading, *(row.text(measure) for row in result.rows)] for measure in measures]
    return Table(title, ["", *result.summaries], cells)


def static_and_realised(result: RunResult) -> Table:
    def pair(estimate: float, realised: float) -> str:
        return f"{number(estimate)} → {number(realised)}"

    policies = result.summaries.values()
    rows = [
        [label, *(pair(p["static"][static], p["realised"][realised]) for p in policies)]
        for label, static, realised in _STATIC_AND_REALISED
    ]
    for key, label in _FORECASTS.items():
        cells = [
            pair(p["forecast"][key], p["realised"][f"same_boxes_{key}"]) if "forecast" in p else ""
            for p in policies
        ]
        rows += [[label, *cells]] if any(cells) else []
    first = result.rows[0]
    caption = "Both sides are of the same boxes: those stacked in the measured period."
    if staying := first.value("same_boxes_in_yard"):
        caption += (
            f" Under {first.name}, {number(staying)} of {number(first.value('arrivals'))} are "
            "still in the yard at the end, and what they will yet cost is not realised."
        )
    return Table("Static estimate → realised", ["", *result.summaries], rows, caption)


def difference(result: RunResult) -> Table:
    causes = [summary["difference"] for summary in result.summaries.values()]
    rows = [
        [label, *(number(own[key], 1) for own in causes)]
        for key, label in DIFFERENCE_CAUSES.items()
        if any(abs(own[key]) >= _SMALLEST_KWH for own in causes)
    ]
    rows.append(["Total", *(number(sum(own.values()), 1) for own in causes)])
    return Table(
        "Why realised stacking energy differs from static, kWh", ["", *result.summaries], rows
    )


def reality_check(result: RunResult) -> Table:
    by_policy = [{c.figure: c for c in checks} for checks in result.reality_checks.values()]
    ranges = {figure: check for checks in by_policy for figure, check in checks.items()}
    rows = [
        [figure, f"{usual.low:.3g} to {usual.high:.3g}{' (ours)' * usual.is_derived}"]
        + [_marked(checks[figure]) if figure in checks else "-" for checks in by_policy]
        for figure, usual in ranges.items()
    ]
    sources = ". ".join(dict.fromkeys(check.source for check in ranges.values()))
    caption = (
        f"Sources: {sources}. A range marked as ours is worked out from their figures, and is not "
        f"reported itself. {TURN_TIME_NOTE}"
    )
    return Table("Beside real terminals", ["", "Range", *result.summaries], rows, caption, labels=2)


def _marked(check: RealityCheck) -> str:
    side = " low" if check.value < check.low else " high" if check.value > check.high else ""
    return number(check.value, 1) + side
