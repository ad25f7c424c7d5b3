"""What `plan` shows."""

from collections.abc import Mapping
from functools import partial

from optimizer import Plan
from simulator.report.comparison import Columns, Comparison, Row, energy_columns
from simulator.report.content import Answer, Part, Section, Table, accounting_table
from simulator.report.html.charts.bars import Bar, bars
from simulator.report.html.charts.plot import Plot
from simulator.report.html.scoreboard import savings_plot
from simulator.report.html.yard.batch_front import BatchFront
from simulator.report.html.yard.downloads import downloads
from simulator.report.html.yard.explorer import HOW_TO_PICK, ends_and_choice, explorer
from simulator.report.html.yard.geometry import Geometry
from simulator.report.html.yard.opening_yards import OpeningYards
from simulator.report.html.yard.viewer import terminal_data
from simulator.report.measures import (
    FORECAST_ENERGY,
    FORECAST_RESHUFFLES,
    RESHUFFLES,
    STACKING,
    STACKING_PARTS,
)
from simulator.report.money import amount
from simulator.report.verdict import outcome, purchases
from simulator.report.wording import ChangeFields, counted, exact_change, number
from simulator.studies.notes import machine_constants
from simulator.studies.plan.result import PlanResult

_COUNTS = {
    "pairs": "Each new box counts one reshuffle for every box below it.",
    "existing": "Each box of the yard that gets buried counts one reshuffle.",
    "expected": "Each new box counts its chance of being reshuffled.",
}
_PROOF = {
    True: ["The front is proved optimal."],
    False: ["The search stopped at its limit, so the front is not proved."],
    None: [],
}
_GAP = "Gap: the most stacking energy that any plan with no more reshuffles could still save."


def answer(result: PlanResult) -> Answer:
    comparison, front = _comparison(result), result.front
    (baseline, chosen, *_), columns = comparison.rows, comparison.columns
    headline = f"The chosen plan gives {outcome(chosen.changes, columns, baseline.name)}."
    if columns.energy.key in chosen.vs_category:
        headline += f" It gives {outcome(chosen.vs_category, columns, 'category')}."
    gap = result.front_rows()[front.plans.index(result.chosen)]["gap"]
    detail = [
        *purchases(chosen, baseline, columns),
        f"The optimizer found {counted(len(front), 'plan')}.",
        *_PROOF[front.proved],
    ]
    if not result.chosen.forecast:
        detail.append(f"No plan with as few reshuffles saves over {gap:z.1%} more stacking energy.")
    elif columns.energy is not FORECAST_ENERGY:
        reshuffles, kwh = map(number, result.chosen.forecast)
        detail.append(
            "It ranks plans by its own forecast of the boxes' whole stay, not by these static "
            f"counts: here {reshuffles} reshuffles and {kwh} kWh."
        )
    if result.costs and (costs := result.inputs.scenario.costs):
        detail.append(
            f"Its energy and reshuffles cost {costs.currency} {amount(chosen.value('cost'))}, "
            f"against {amount(baseline.value('cost'))} for {baseline.name}; a reshuffle is "
            f"priced at {amount(result.costs.a_reshuffle)}."
        )
    scenario, past = result.inputs.scenario, result.problem.outlook.earlier
    facts = [
        counted(len(result.problem.jobs), "box", "boxes"),
        f"{scenario.equipment} equipment",
        f"optimizer {result.optimizer}",
        *([] if past is None else [counted(len(past), "past box", "past boxes") + " known"]),
        f"seed {scenario.seed}",
    ]
    notes = [*result.notes, *(machine_constants([scenario], columns) if columns.bought else [])]
    return Answer("Stacking plan", scenario.name, facts, headline, detail, comparison, notes)


def sections(result: PlanResult) -> list[Section]:
    return [
        Section("Plans", "The trade-off, plan by plan", HOW_TO_PICK, partial(_explorer, result)),
        Section(
            "Slots",
            "Where each box goes",
            "For another plan, pick it above, click a bay and list its boxes.",
            _slots_table(result),
        ),
        Section(
            "Energy",
            "Where the energy goes",
            "Static estimates, in kWh at the machines.",
            [
                partial(_energy, result),
                _front_table(result),
                accounting_table(result.inputs.accounting),
            ],
        ),
    ]


def _comparison(result: PlanResult) -> Comparison:
    """By the optimizer's own forecast, where it has made one for the baseline too."""
    figures = {
        name: result.figures(plan) | {"electric_kwh": plan.electric_kwh}
        for name, plan in _named_plans(result).items()
    }
    first = next(iter(figures))

    def changes(name: str, baseline: str) -> dict[str, ChangeFields]:
        own, theirs = figures[name], {} if name in (first, baseline) else figures.get(baseline, {})
        return {key: exact_change(own[key], theirs[key]) for key in theirs if key in own}

    rows = [
        Row(n, own, {}, changes(n, first), changes(n, "category")) for n, own in figures.items()
    ]
    about = "Nothing is simulated, so there are no intervals: yardsim validate gives them."
    if FORECAST_ENERGY.key in rows[1].changes:
        static = [RESHUFFLES._replace(label="Static count"), STACKING.kwh]
        columns = Columns(FORECAST_RESHUFFLES, FORECAST_ENERGY, amounts=static)
        about = f"Forecasts are the optimizer's own, of the boxes' whole stay. {about}"
        if apart := int((result.problem.jobs.segregation != 0).sum()):
            boxes = counted(apart, "hazardous or oversize box", "hazardous or oversize boxes")
            about = f"Forecasts leave out {boxes}, which a fixed rule places. {about}"
    else:
        columns = energy_columns(rows, RESHUFFLES, STACKING)
        about = f"Static estimates. {_COUNTS[result.problem.count]} {about}"
    return Comparison(rows, columns, "category", about=about, label="Plan")


def _front_table(result: PlanResult) -> Table:
    columns = {
        "reshuffles": "Reshuffles",
        "energy_kwh": "kWh",
        **STACKING_PARTS,
        "fuel_l": "Litres",
    }
    if result.chosen.forecast:
        columns |= {
            measure.key: measure.label for measure in (FORECAST_RESHUFFLES, FORECAST_ENERGY)
        }
    if costs := result.inputs.scenario.costs:
        columns["cost"] = f"Cost, {costs.currency}"
    columns["lower_bound_kwh"] = "Lower bound"
    plans = {
        f"{place}{' chosen' * (plan is result.chosen)}": figures
        for place, (plan, figures) in enumerate(
            zip(result.front, result.front_rows(), strict=True), 1
        )
    }
    plans |= {name: result.figures(plan) for name, plan in result.baselines.items()}
    rows = [
        [
            name,
            *(number(own.get(key)) for key in columns),
            f"{own['gap']:z.1%}" if "gap" in own else "",
        ]
        for name, own in plans.items()
    ]
    return Table("Every plan, with its kWh by part", ["Plan", *columns.values(), "Gap"], rows, _GAP)


def _slots_table(result: PlanResult) -> Table:
    columns = {"Box": result.problem.jobs.ids, "Slot": result.slots(result.chosen)}
    columns |= {"Why there": result.chosen.reasons} if result.chosen.reasons else {}
    rows = list(zip(*columns.values(), strict=True))
    return Table("The chosen plan", list(columns), rows, labels=len(columns))


def _named_plans(result: PlanResult) -> Mapping[str, Plan]:
    (baseline, plan), *others = result.baselines.items()
    ends = {"fewest reshuffles": result.front[0], "least energy": result.front[-1]}
    ends = {name: end for name, end in ends.items() if end is not result.chosen}
    return {baseline: plan, "chosen plan": result.chosen, **ends, **dict(others)}


def _batch(result: PlanResult) -> BatchFront:
    workload = result.inputs.workload(0)
    boxes = workload.boxes
    workload.register(len(boxes), len(workload.yard)).add(boxes)  # gives each box its group
    geometry = Geometry(workload.terminal)
    return BatchFront.first_of(geometry, workload, result.front, result.chosen, result.baselines)


def _explorer(result: PlanResult) -> Part:
    batch, inputs = _batch(result), result.inputs
    own_codes = inputs.recorded_plan.own_codes
    files = downloads(
        batch, inputs.scenario, inputs.document, own_codes, inputs.job_tables, as_given=True
    )
    yards = OpeningYards(inputs.terminal.site, own_codes)
    plans = explorer(batch, yards.add(batch.yard), files, ends_and_choice(batch, "Chosen"))
    return [terminal_data(batch.geometry, own_codes), plans, *yards.data(with_files=False)]


def _energy(result: PlanResult) -> Plot:
    groups = [
        [Bar(name, [getattr(plan, key) for key in STACKING_PARTS], number(plan.energy_kwh))]
        for name, plan in _named_plans(result).items()
    ]
    return Plot([bars("Stacking energy by part", "kWh", groups, list(STACKING_PARTS.values()))])


def _yard(result: PlanResult) -> Plot:
    batch = _batch(result)
    return Plot(batch.picture(name, plan) for name, plan in _named_plans(result).items())


PLOTS = {
    "front": lambda result: Plot([_batch(result).chart()]),
    "savings": lambda result: savings_plot(_comparison(result)),
    "energy": _energy,
    "yard": _yard,
}
