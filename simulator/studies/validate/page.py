"""What `validate` shows: a run's page, led by the plan's own boxes and its own period."""

from dataclasses import replace

from simulator.report.clear_changes import clear_changes, joined
from simulator.report.comparison import Comparison, Row, energy_columns
from simulator.report.content import Answer, Part, Section, Table
from simulator.report.measures import MAKESPAN, PER_BOX, RESHUFFLES, STACKING, WHOLE_STAY
from simulator.report.money import cost_table
from simulator.report.verdict import outcome, purchases, verdict
from simulator.report.wording import number
from simulator.studies.run import page as run_page
from simulator.studies.run.tables import TOTALS
from simulator.studies.validate.faults import STUDY
from simulator.studies.validate.result import ValidateResult

PLOTS = run_page.PLOTS
_OWN_RESHUFFLES = RESHUFFLES._replace(key="same_boxes_reshuffles")
_OWN_PERIOD = "The plan's own period runs until its last box is stacked."
_OF_THE_WHOLE_RUN = ("Costs", "Reality check", "Energy")  # sections whose figures include idling
_WHOLE_RUN = (
    "These figures run until the yard is empty, so they include the machines' idle time after the "
    "plan is done; the first screen has the plan's own period."
)


def answer(result: ValidateResult) -> Answer:
    """In the totals, the rest of the yard outweighs the plan."""
    own_boxes, whole_yard = _own_boxes(result), _whole_yard(result)
    (baseline, plan), in_whole_yard = own_boxes.rows, whole_yard.rows[1]
    headline, detail = verdict(result.comparison, [])
    if in_whole_yard.changes:
        headline = _headline(result, own_boxes)
        static_kwh = result.summaries[plan.name]["static"]["energy_kwh"]
        gave = outcome(in_whole_yard.changes, whole_yard.columns, baseline.name)
        detail = [
            f"Stacking them took {plan.amount(STACKING.kwh)} kWh, against an estimate of "
            f"{number(static_kwh)}.",
            *purchases(plan, baseline, own_boxes.columns),
            *_in_its_period(own_boxes),
            f"Over the whole yard, it gave {gave}.",
        ]
        if in_whole_yard.changes[whole_yard.columns.energy.key]["significant"] is None:
            detail.append("With no interval, any change may be chance.")
    figures: Part = [own_boxes, _missed_slots(result), _money(result), whole_yard]
    return replace(run_page.answer_with(result, headline, detail), study=STUDY, figures=figures)


def sections(result: ValidateResult, replay_from_day: int = 1) -> list[Section]:
    # The run's mean occupancy is mostly of the days in which the yard empties.
    totals = tuple(measure for measure in TOTALS if measure.key != "occupancy")
    return [
        replace(section, lead=f"{section.lead} {_WHOLE_RUN}")
        if section.label in _OF_THE_WHOLE_RUN
        else section
        for section in run_page.sections(result, replay_from_day, totals)
    ]


def _headline(result: ValidateResult, own_boxes: Comparison) -> str:
    (baseline, plan), columns = own_boxes.rows, own_boxes.columns
    valid = "Your plan is valid."
    if result.misses.slots:
        boxes = len(result.inputs.workload(0).batches[0].boxes)
        mean = "on average " if result.inputs.scenario.replications > 1 else ""
        valid = (
            f"Your plan is valid, but in the simulation {mean}{number(result.misses.boxes)} of "
            f"its {boxes} boxes missed their slots."
        )
    return f"{valid} For its own boxes, it gave {outcome(plan.changes, columns, baseline.name)}."


def _in_its_period(own_boxes: Comparison) -> list[str]:
    """The clear changes that the headline does not speak of."""
    baseline, plan = own_boxes.rows
    changes = clear_changes(baseline, plan, plan.changes, own_boxes.columns.service)
    said = [change.in_full() for change in changes]
    return [f"In its own period, {joined(said)}."] if said else []


def _own_boxes(result: ValidateResult) -> Comparison:
    """The figures of the plan's own period, with the reshuffles that its boxes need later."""
    rows = list(map(_with_later_reshuffles, result.own_period_rows, result.rows))
    all_energy = energy_columns(rows, _OWN_RESHUFFLES, PER_BOX)
    meaning = "Its boxes' reshuffles are counted until they leave; all else is of that period."
    if all_energy.energy is PER_BOX.kwh:
        with_idling = PER_BOX.kwh._replace(label="With idling", noun="energy with idling")
        columns = all_energy._replace(energy=STACKING.kwh, service=[with_idling, MAKESPAN])
    else:  # kWh at the machines do not compare diesel with the grid
        columns = all_energy._replace(service=[STACKING.kwh, MAKESPAN])
    columns = columns._replace(meaning=f"{_OWN_PERIOD} {meaning} {PER_BOX.meaning}")
    return Comparison(rows, columns, title="The plan's own boxes, and its own period")


def _with_later_reshuffles(period: Row, whole_run: Row) -> Row:
    key = _OWN_RESHUFFLES.key
    return period._replace(
        values={**period.values, key: whole_run.values[key]},
        ci95={**period.ci95, key: whole_run.ci95[key]},
        changes={**period.changes, key: whole_run.changes[key]} if whole_run.changes else {},
        sample=whole_run.sample,
    )


def _whole_yard(result: ValidateResult) -> Comparison:
    """Without idling, which would tell only how long the yard takes to empty."""
    of_run = result.comparison.columns
    columns = energy_columns(result.rows, of_run.reshuffles, WHOLE_STAY)
    columns = columns._replace(service=of_run.service)
    if any(row.left_work_undone for row in result.rows):
        columns = columns._replace(amounts=of_run.amounts)
    return Comparison(result.rows, columns, title="The whole yard, until its last box has left")


def _missed_slots(result: ValidateResult) -> Table | None:
    misses, replications = result.misses, result.inputs.scenario.replications
    if not misses.slots:
        return None
    rows = [
        [box, planned, went_to or "not stacked", f"{times} of {replications}"]
        for box, planned, went_to, times in misses.slots
    ]
    headers = ["Box", "Planned slot", "Went most often to", "Replications"]
    caption = ""
    if misses.at_other_tiers:
        caption = (
            f"Not listed: {number(misses.at_other_tiers)} boxes a replication reached the "
            "planned stack, but at another tier."
        )
    return Table("Boxes that missed their slots", headers, rows, caption, labels=3)


def _money(result: ValidateResult) -> Table | None:
    scenario = result.inputs.scenario.model_copy(update={"days": None})  # in all, and not a year
    if not (table := cost_table(result.own_period_rows, scenario)):
        return None
    caption = f"{_OWN_PERIOD} All machines are paid for that long. Later reshuffles are not priced."
    return replace(table, title=f"{table.title}, in the plan's own period", caption=caption)
