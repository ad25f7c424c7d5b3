"""The report of `plan`."""

from collections.abc import Mapping

from optimizer import Plan
from simulator.report.console import number
from simulator.report.html.charts.bars import Bar, bars
from simulator.report.html.charts.plot import Plot
from simulator.report.html.first_batch import HOW_TO_PICK, first_batch, first_batch_explorer
from simulator.report.html.markup import table, tag
from simulator.report.html.page import Answer, Kind, PageSection
from simulator.report.html.scoreboard import STATIC, Row, savings_plot, scoreboard
from simulator.report.html.verdict import RESHUFFLE_MEANING
from simulator.report.html.wording import STACKING_PARTS, counted, exact_change, outcome
from simulator.report.html.yard.batch_front import BatchFront
from simulator.report.html.yard.geometry import Geometry
from simulator.report.html.yard.viewer import terminal_data
from simulator.studies.plan.study import PlanResult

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


def _answer(result: PlanResult) -> Answer:
    rows = _rows(result)
    gain = outcome(rows[1].changes["reshuffles"], rows[1].changes["energy_kwh"], rows[0].name)
    scenario = result.inputs.scenario
    return Answer(
        "Stacking plan",
        scenario.name,
        [
            counted(len(result.problem.jobs), "box", "boxes"),
            f"optimizer {result.optimizer}",
            f"seed {scenario.seed}",
        ],
        f"The chosen plan gives {gain}.",
        f"The optimizer found {counted(len(result.front), 'plan')}.{_PROOF[result.front.proved]} "
        + RESHUFFLE_MEANING,
        scoreboard(
            rows,
            STATIC,
            f"Static estimates for stacking this batch. {_COUNTS[result.problem.count]} "
            "Nothing is simulated, so there are no intervals or truck "
            "turn times: yardsim validate gives those for a plan.",
        ),
        result.notes,
    )


def _sections(result: PlanResult) -> list[PageSection]:
    batch = _batch(result)
    explorer = first_batch_explorer(batch, result.inputs, result.inputs.workload(0), "Chosen")
    return [
        PageSection(
            "Plans",
            "The trade-off, plan by plan",
            HOW_TO_PICK,
            [terminal_data(batch.geometry), explorer],
        ),
        PageSection(
            "Energy",
            "Where the energy goes",
            "The gap is the most energy that any plan with no more reshuffles could still save.",
            tag("div", _energy(result).cards(), _bounds(result), class_="beside"),
        ),
    ]


def _batch(result: PlanResult) -> BatchFront:
    geometry, workload = Geometry(result.inputs.terminal), result.inputs.workload(0)
    return first_batch(geometry, workload, result.front, result.chosen, result.baselines)


def _named_plans(result: PlanResult) -> Mapping[str, Plan]:
    (baseline, plan), *others = result.baselines.items()
    ends = {"fewest reshuffles": result.front[0], "least energy": result.front[-1]}
    ends = {name: end for name, end in ends.items() if end is not result.chosen}
    return {baseline: plan, _CHOSEN: result.chosen, **ends, **dict(others)}


def _rows(result: PlanResult) -> list[Row]:
    figures = {
        name: plan.figures() | plan.fuel_figures(result.fuel)
        for name, plan in _named_plans(result).items()
    }
    base = next(iter(figures.values()))
    return [
        Row(name, own, {}, {} if own is base else {k: exact_change(own[k], base[k]) for k in base})
        for name, own in figures.items()
    ]


def _energy(result: PlanResult) -> Plot:
    groups = [
        [Bar(name, [getattr(plan, key) for key in STACKING_PARTS], number(plan.energy_kwh))]
        for name, plan in _named_plans(result).items()
    ]
    return Plot([bars("Stacking energy by part", "kWh", groups, list(STACKING_PARTS.values()))])


def _bounds(result: PlanResult) -> str:
    names = {id(plan): name for name, plan in _named_plans(result).items()}
    rows = [
        [
            names[id(plan)],
            number(plan.energy_kwh),
            number(row["lower_bound_kwh"]),
            f"{row['gap']:z.1%}",
        ]
        for plan, row in zip(result.front, result.to_dict()["front"], strict=True)
        if id(plan) in names
    ]
    return table("How far from the best possible", ["", "kWh", "Lower bound, kWh", "Gap"], rows)


def _yard(result: PlanResult) -> Plot:
    batch = _batch(result)
    return Plot(batch.picture(name, plan) for name, plan in _named_plans(result).items())


KIND = Kind(
    _answer,
    _sections,
    {
        "front": lambda result: Plot([_batch(result).chart()]),
        "savings": lambda result: savings_plot(_rows(result), STATIC),
        "energy": _energy,
        "yard": _yard,
    },
)
