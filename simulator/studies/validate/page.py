"""What `validate` shows: a run's page, led by the plan's own boxes."""

from dataclasses import replace

from simulator.report.comparison import Columns
from simulator.report.content import Answer, Section
from simulator.report.measures import PER_BOX, RESHUFFLES, STACKING
from simulator.report.money import cost_table
from simulator.report.verdict import outcome, verdict
from simulator.report.wording import number
from simulator.studies.run import page as run_page
from simulator.studies.run.result import RunResult
from simulator.studies.run.tables import TOTALS

PLOTS = run_page.PLOTS
_OWN_BOXES = Columns(
    RESHUFFLES._replace(key="same_boxes_reshuffles"),
    STACKING.kwh,
    meaning="Reshuffles are counted until the boxes leave, and kWh at the machines.",
)


def answer(result: RunResult) -> Answer:
    """In the totals, the rest of the yard outweighs the plan."""
    baseline, plan = result.rows
    whole_yard = replace(result.comparison, title="The whole yard, until its last box has left")
    own_boxes = replace(whole_yard, columns=_OWN_BOXES, title="The plan's own boxes")
    headline, detail = verdict(whole_yard, [])
    if plan.changes:
        columns = whole_yard.columns
        static_kwh = result.summaries[plan.name]["static"]["energy_kwh"]
        # What is bought is known only for the whole yard.
        bought = columns.energy._replace(noun=f"{columns.energy.noun} in the whole yard")
        own = _OWN_BOXES if columns.energy is PER_BOX.kwh else _OWN_BOXES._replace(energy=bought)
        gave = outcome(plan.changes, own, baseline.name)
        headline = f"Your plan is valid. For its own boxes, it gave {gave}."
        detail = [
            f"Stacking them took {plan.amount(STACKING.kwh)} kWh, against an estimate of "
            f"{number(static_kwh)}.",
            f"Over the whole yard, it gave {outcome(plan.changes, columns, baseline.name)}.",
            *verdict(whole_yard, [plan])[1],
        ]
    money = cost_table(result.rows, result.inputs.scenario)
    shown = run_page.answer_with(result, headline, detail)
    return replace(shown, study="Plan validation", figures=[own_boxes, whole_yard, money])


def sections(result: RunResult, replay_from_day: int = 1) -> list[Section]:
    # The run's mean occupancy is mostly of the days in which the yard empties.
    totals = tuple(measure for measure in TOTALS if measure.key != "occupancy")
    return run_page.sections(result, replay_from_day, totals)
