"""What `ladder` shows."""

from functools import partial
from itertools import pairwise

from simulator.report.clear_changes import ClearChange, clear_changes, cost_measures, joined
from simulator.report.comparison import Row
from simulator.report.content import Answer, Part, Section, Table
from simulator.report.html.charts.plot import Plot
from simulator.report.html.scoreboard import savings_plot
from simulator.report.measures import DUTY_HOURS, SHIFTED, SHIFTED_BY, Measure
from simulator.report.money import cost_table
from simulator.report.verdict import best_of, is_saving, outcome
from simulator.report.wording import counted, percent_change
from simulator.studies.ladder.result import LadderResult
from simulator.studies.sweep.quay import throughput_facts


def savings(result: LadderResult) -> Plot:
    return savings_plot(result.comparison)


def levers(result: LadderResult) -> Plot:
    return savings_plot(result.levers, "the row before")


PLOTS = {"savings": savings, "levers": levers}


def answer(result: LadderResult) -> Answer:
    scenario, (headline, *detail) = result.steps.scenario, _findings(result)
    detail += _prices_of_levers(result)
    facts = [
        *throughput_facts(result.comparison.rows[0], scenario),
        f"{scenario.equipment} equipment",
        counted(scenario.replications, "replication"),
        f"seed {scenario.seed}",
    ]
    figures: Part = [result.comparison, cost_table(result.comparison.rows, scenario, "Lever")]
    notes = [*result.notes, *result.warnings]
    return Answer("Ladder of savings", scenario.name, facts, headline, detail, figures, notes)


def sections(result: LadderResult) -> list[Section]:
    measures = _measures(result)
    cells = [
        [name, *(percent_change(changes[measure.key]) for measure in measures)]
        for name, changes in result.own_changes.items()
    ]
    headers = ["Lever", *(measure.label for measure in measures)]
    own = Table("Each row against the one before", headers, cells, "~: the interval spans zero.")
    lead = "Each row keeps the levers before it, so what one adds depends on their order."
    together = f"Each row with all the levers before it, against {result.comparison.rows[0].name}."
    return [
        Section("Levers", "What each lever adds", lead, [own, partial(levers, result)]),
        Section("Together", "What they give together", together, partial(savings, result)),
    ]


def own_clear_changes(result: LadderResult) -> dict[str, list[ClearChange]]:
    """By lever, how its row differs from the one before."""
    return {
        row.name: clear_changes(before, row, row.changes, _measures(result))
        for before, row in pairwise(result.levers.rows)
    }


def _measures(result: LadderResult) -> list[Measure]:
    columns = result.levers.columns
    on_duty = [DUTY_HOURS] if DUTY_HOURS in columns.amounts else []
    return [*columns.compared, *on_duty, *cost_measures(result.steps.scenario)]


def _prices_of_levers(result: LadderResult) -> list[str]:
    """For each lever that clearly made something worse: what, and what it gave most in return."""
    said, changes = [], own_clear_changes(result)
    for before, row in pairwise(result.levers.rows):
        worse = [change.in_short() for change in changes[row.name] if change.is_worse]
        if worse := [*worse, *_shifted_trucks(before, row)]:
            gains = [change.in_short() for change in changes[row.name] if not change.is_worse]
            in_return = f"; in return, {gains[0]}" if gains else ""
            said.append(f"“{row.name}” has a cost: {joined(worse)}{in_return}.")
    return said


def _shifted_trucks(before: Row, row: Row) -> list[str]:
    """What appointments ask of the hauliers, in the row that brings them in."""
    if before.value(SHIFTED.key) > 0 or not row.value(SHIFTED.key) > 0:
        return []
    share, minutes = row.amount(SHIFTED), row.amount(SHIFTED_BY)
    return [f"{share}% of the trucks that booked came {minutes} min off the time that they wished"]


def _findings(result: LadderResult) -> list[str]:
    """Of the row that saved most energy."""
    (baseline, *rows), columns = result.comparison.rows, result.comparison.columns
    rows = [row for row in rows if row.name != result.side_row]
    if not rows:
        return [f"No lever is left to add to {baseline.name}."]
    if not (compared := [row for row in rows if row.changes]):
        return ["Work was left undone, so no row is compared with the baseline."]
    best = best_of(compared, columns)
    if not (is_saving(best, columns.energy) or is_saving(best, columns.reshuffles)):
        return [f"No row clearly saved {columns.energy.noun} or reshuffles."]
    which = "All levers together" if best is rows[-1] else f"The levers up to “{best.name}”"
    said = [f"{which} gave {outcome(best.changes, columns, baseline.name)}."]
    if against := result.summaries[best.name].get("vs_side_row"):
        gave = outcome(against["realised"], columns)
        said.append(f"Against the baseline with its best fixed engine stop: {gave}.")
    if best.changes[columns.energy.key]["significant"] is None:
        said.append("With no interval, any change may be chance.")
    return said
