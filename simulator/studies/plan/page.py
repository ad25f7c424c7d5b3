"""The answer of `plan`, its plots and its report."""

from collections.abc import Mapping

from optimizer import Plan
from simulator.report.html.charts.bars import Bar, bars
from simulator.report.html.charts.plot import Plot
from simulator.report.html.first_batch import HOW_TO_PICK, first_batch, first_batch_explorer
from simulator.report.html.markup import Html, accounting_table, table, tag
from simulator.report.html.page import PageSection
from simulator.report.html.scoreboard import savings_plot, scoreboard
from simulator.report.html.yard.batch_front import BatchFront
from simulator.report.html.yard.geometry import Geometry
from simulator.report.html.yard.viewer import terminal_data
from simulator.report.policy_rows import STATIC, Row
from simulator.report.verdict import RESHUFFLE_MEANING, Answer
from simulator.report.wording import (
    STACKING_PARTS,
    ChangeFields,
    counted,
    exact_change,
    number,
    outcome,
)
from simulator.scenario.workload import Workload
from simulator.studies.plan.result import PlanResult

_CHOSEN = "chosen plan"
_COUNTS = {
    "pairs": "Each new box counts one reshuffle for every box below it.",
    "existing": "Each box of the yard that gets buried counts one reshuffle.",
    "expected": "Each new box counts its chance of being reshuffled.",
}
_PROOF = {
    True: " The front is proved optimal.",
    False: " The search stopped at its limit, so the front is not proved.",
    None: "",
}


def answer(result: PlanResult) -> Answer:
    rows = _rows(result)
    chosen, forecast = rows[1], result.chosen.forecast

    def gives(changes: Mapping[str, ChangeFields], baseline: str) -> str:
        reshuffles, energy = changes["reshuffles"], changes["energy_kwh"]
        return f"gives {outcome(reshuffles, energy, baseline, 'stacking energy')}."

    headline = f"The chosen plan {gives(chosen.changes, rows[0].name)}"
    if chosen.vs_category:
        headline += f" It {gives(chosen.vs_category, 'category')}"
    found = (
        f"The optimizer found {counted(len(result.front), 'plan')}.{_PROOF[result.front.proved]}"
    )
    if forecast:
        found += (
            " It ranks plans by its own forecast of the boxes' whole stay, not by these static "
            f"counts: here {number(forecast.reshuffles)} reshuffles and "
            f"{number(forecast.lifecycle_kwh)} kWh."
        )
    scenario, past = result.inputs.scenario, result.problem.outlook.earlier
    return Answer(
        "Stacking plan",
        scenario.name,
        [
            counted(len(result.problem.jobs), "box", "boxes"),
            f"{scenario.equipment} equipment",
            f"optimizer {result.optimizer}",
            *([] if past is None else [counted(len(past), "past box", "past boxes") + " known"]),
            f"seed {scenario.seed}",
        ],
        headline,
        f"{found} {RESHUFFLE_MEANING}",
        scoreboard(
            rows,
            STATIC,
            f"Static estimates for stacking this batch. {_COUNTS[result.problem.count]} "
            "Nothing is simulated, so there are no intervals or truck "
            "turn times: yardsim validate gives those for a plan.",
            "category",
        ),
        result.notes,
    )


def sections(result: PlanResult) -> list[PageSection]:
    batch = _batch(result)
    explorer = first_batch_explorer(batch, result.inputs, _workload(result), "Chosen")
    return [
        PageSection(
            "Plans",
            "The trade-off, plan by plan",
            HOW_TO_PICK,
            [terminal_data(batch.geometry, result.inputs.recorded_plan.own_codes), explorer],
        ),
        *_reasons_section(result),
        PageSection(
            "Energy",
            "Where the energy goes",
            "The gap is the most energy that any plan with no more reshuffles could still save.",
            [
                tag("div", _energy(result).cards(), _bounds(result), class_="beside"),
                accounting_table(result.inputs.accounting),
            ],
        ),
    ]


def slot_rows(result: PlanResult) -> list[list[str]]:
    """A header, then each box with its slot in the chosen plan, and why if the optimizer says."""
    columns = {"Box": result.problem.jobs.ids, "Slot": result.slots(result.chosen)}
    columns |= {"Why there": result.chosen.reasons} if result.chosen.reasons else {}
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _reasons_section(result: PlanResult) -> list[PageSection]:
    if not result.chosen.reasons:
        return []
    headers, *rows = slot_rows(result)
    lead = "For another plan, pick it above, click a bay and list its boxes."
    body = tag("div", table("The chosen plan", headers, rows, len(headers)), class_="long")
    return [PageSection("Reasons", "Why each box got its slot", lead, body)]


def _workload(result: PlanResult) -> Workload:
    workload = result.inputs.workload(0)
    boxes = workload.boxes
    workload.register(len(boxes), len(workload.yard)).add(boxes)  # gives each box its group
    return workload


def _batch(result: PlanResult) -> BatchFront:
    geometry, workload = Geometry(result.inputs.terminal), _workload(result)
    return first_batch(geometry, workload, result.front, result.chosen, result.baselines)


def _named_plans(result: PlanResult) -> Mapping[str, Plan]:
    (baseline, plan), *others = result.baselines.items()
    ends = {"fewest reshuffles": result.front[0], "least energy": result.front[-1]}
    ends = {name: end for name, end in ends.items() if end is not result.chosen}
    return {baseline: plan, _CHOSEN: result.chosen, **ends, **dict(others)}


def _rows(result: PlanResult) -> list[Row]:
    figures = {name: result.figures(plan) for name, plan in _named_plans(result).items()}
    first = next(iter(figures))

    def changes(name: str, baseline: str) -> dict[str, ChangeFields]:
        if name in (first, baseline) or baseline not in figures:
            return {}
        return {key: exact_change(figures[name][key], v) for key, v in figures[baseline].items()}

    return [
        Row(name, own, {}, changes(name, first), changes(name, "category"))
        for name, own in figures.items()
    ]


def _energy(result: PlanResult) -> Plot:
    groups = [
        [Bar(name, [getattr(plan, key) for key in STACKING_PARTS], number(plan.energy_kwh))]
        for name, plan in _named_plans(result).items()
    ]
    return Plot([bars("Stacking energy by part", "kWh", groups, list(STACKING_PARTS.values()))])


def _bounds(result: PlanResult) -> Html:
    names = {id(plan): name for name, plan in _named_plans(result).items()}
    rows = [
        [
            names[id(plan)],
            number(plan.energy_kwh),
            number(row["lower_bound_kwh"]),
            f"{row['gap']:z.1%}",
        ]
        for plan, row in zip(result.front, result.front_rows(), strict=True)
        if id(plan) in names
    ]
    return table("How far from the best possible", ["", "kWh", "Lower bound, kWh", "Gap"], rows)


def _yard(result: PlanResult) -> Plot:
    batch = _batch(result)
    return Plot(batch.picture(name, plan) for name, plan in _named_plans(result).items())


def _front(result: PlanResult) -> Plot:
    return Plot([_batch(result).chart()])


def _savings(result: PlanResult) -> Plot:
    return savings_plot(_rows(result), STATIC)


PLOTS = {"front": _front, "savings": _savings, "energy": _energy, "yard": _yard}
