"""`plan` in the terminal."""

from typing import Any

from rich.console import RenderableType

from simulator.report.console import note_lines, number, table, text
from simulator.studies.plan.study import PlanResult

_PLANS_SHOWN = 12
_PROOF = {
    True: "The front is proved optimal.",
    False: "The front is not proved: the search stopped at its limit.",
    None: "",
}


def plan_tables(result: PlanResult) -> list[RenderableType]:
    summary = result.to_dict()
    front, chosen = summary["front"], summary["chosen"]
    last = len(front) - 1
    shown = {round(step * last / (_PLANS_SHOWN - 1)) for step in range(_PLANS_SHOWN)} | {chosen}
    rows = [
        _row(f"{index + 1}{' chosen' * (index == chosen)}", front[index]) for index in sorted(shown)
    ]
    rows += [_row(name, plan) for name, plan in summary["baselines"].items()]
    title = (
        f"{len(result.problem.jobs)} boxes, optimizer {result.optimizer}: "
        f"{len(front)} plan{'s' * (last > 0)} in {summary['solve_seconds']:.2f} s"
    )
    caption = (
        f"Static estimates; reshuffles by count {summary['count']}. Gap: the most energy that "
        f"any plan with no more reshuffles could still save. {_PROOF[summary['proved']]}"
    )
    if len(shown) < len(front):
        caption += " --json and --out give every plan."
    headers = ["Plan", "Reshuffles", "kWh", "Trucks", "Travel", "Lifts", "Litres", "Gap"]
    if "forecast_reshuffles" in front[0]:
        headers += ["Forecast\nreshuffles", "Forecast\nkWh"]
    parts: list[RenderableType] = [table(title, headers, rows, caption)]
    for name, baseline in summary["baselines"].items():
        reshuffles, energy = (
            _change(front[chosen][key], baseline[key]) for key in ("reshuffles", "energy_kwh")
        )
        parts.append(text(f"Chosen plan against {name}: reshuffles {reshuffles}, energy {energy}."))
    return parts + note_lines(result.notes)


def _row(label: str, plan: dict[str, Any]) -> list[str]:
    keys = ("energy_kwh", "truck_kwh", "crane_travel_kwh", "crane_stacking_kwh", "fuel_l")
    forecasts = [number(value, 1) for key, value in plan.items() if key.startswith("forecast_")]
    gap = f"{plan['gap']:z.1%}" if "gap" in plan else ""
    energies = (number(plan[key], 1) for key in keys)
    return [label, number(plan["reshuffles"]), *energies, gap, *forecasts]


def _change(value: float, baseline: float) -> str:
    return f"{value / baseline - 1:+z.1%}" if baseline else f"{value:+g}"
