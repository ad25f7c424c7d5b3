"""`plan` in the terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

from rich.console import RenderableType

from simulator.report.console import accounting_table, one_screen, table
from simulator.report.wording import number
from simulator.studies.plan.page import answer, slot_rows
from simulator.studies.plan.result import PlanResult

_PLANS_SHOWN = 8  # evenly along the front, besides the chosen one
_COLUMNS = {"reshuffles": "Reshuffles", "energy_kwh": "kWh", "fuel_l": "Litres"}
_PARTS = {"truck_kwh": "Trucks", "crane_travel_kwh": "Travel", "crane_stacking_kwh": "Lifts"}
_FORECASTS = {
    "forecast_reshuffles": "Forecast\nreshuffles",
    "forecast_lifecycle_kwh": "Forecast\nkWh",
}


def plan_tables(result: PlanResult, details: bool = False) -> list[RenderableType]:
    last = len(result.front) - 1
    shown = {round(step * last / (_PLANS_SHOWN - 1)) for step in range(_PLANS_SHOWN)}
    caption = (
        f"Static estimates, found in {result.front.solve_seconds:.2f} s; reshuffles by count "
        f"{result.problem.count}. Gap: the most energy that any plan with no more reshuffles "
        "could still save."
    )
    columns = _COLUMNS | (_FORECASTS if result.chosen.forecast else {})
    main_table = _front_table(result, "", shown, columns, caption)
    return one_screen(answer(result), main_table, _details(result) if details else None)


def _details(result: PlanResult) -> Iterator[RenderableType]:
    every = set(range(len(result.front)))
    yield _front_table(result, "Every plan, with its kWh by part", every, _COLUMNS | _PARTS, "")
    headers, *rows = slot_rows(result)
    yield table("The chosen plan", headers, rows, left=len(headers))
    yield from accounting_table(result.inputs.accounting)


def _front_table(
    result: PlanResult, title: str, shown: set[int], columns: Mapping[str, str], caption: str
) -> RenderableType:
    def cells(label: str, figures: Mapping[str, Any]) -> list[str]:
        amounts = (number(figures.get(key), None if key == "reshuffles" else 1) for key in columns)
        return [label, *amounts, f"{figures['gap']:z.1%}" if "gap" in figures else ""]

    front, chosen = result.front_rows(), result.front.plans.index(result.chosen)
    rows = [
        cells(f"{index + 1} chosen" if index == chosen else f"{index + 1}", front[index])
        for index in sorted(shown | {chosen})
    ]
    rows += [cells(name, result.figures(plan)) for name, plan in result.baselines.items()]
    return table(title, ["Plan", *columns.values(), "Gap"], rows, caption)
