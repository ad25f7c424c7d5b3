"""What `ladder` shows."""

from functools import partial

from simulator.report.content import Answer, Part, Section, Table
from simulator.report.html.charts.plot import Plot
from simulator.report.html.scoreboard import savings_plot
from simulator.report.money import cost_table
from simulator.report.verdict import best_of, is_saving, outcome
from simulator.report.wording import counted, percent_change
from simulator.studies.ladder.result import LadderResult


def savings(result: LadderResult) -> Plot:
    return savings_plot(result.comparison)


PLOTS = {"savings": savings}


def answer(result: LadderResult) -> Answer:
    scenario, (headline, *detail) = result.steps.scenario, _findings(result)
    facts = [f"{scenario.equipment} equipment", counted(scenario.replications, "replication")]
    facts.append(f"seed {scenario.seed}")
    figures: Part = [result.comparison, cost_table(result.comparison.rows, scenario, "Lever")]
    notes = [*result.notes, *result.warnings]
    return Answer("Ladder of savings", scenario.name, facts, headline, detail, figures, notes)


def sections(result: LadderResult) -> list[Section]:
    measures = result.comparison.columns.compared
    cells = [
        [name, *(percent_change(changes[measure.key]) for measure in measures)]
        for name, changes in result.own_changes.items()
    ]
    headers = ["Lever", *(measure.label for measure in measures)]
    own = Table("Each row against the one before", headers, cells, "~: the interval spans zero.")
    lead = "Each row keeps the levers before it, so what one adds depends on their order."
    return [Section("Levers", "What each lever adds", lead, [own, partial(savings, result)])]


def _findings(result: LadderResult) -> list[str]:
    """Of the row that saved most energy, and of later levers that clearly took more."""
    (baseline, *rows), columns = result.comparison.rows, result.comparison.columns
    rows = [row for row in rows if row.name != result.side_row]
    if not rows:
        return [f"No lever is left to add to {baseline.name}."]
    if not (compared := [row for row in rows if row.changes]):
        return ["Work was left undone, so no row is compared with the baseline."]
    best = best_of(compared, columns)
    if not (is_saving(best, columns.energy) or is_saving(best, columns.reshuffles)):
        return [f"No row clearly saved {columns.energy.noun} or reshuffles."]
    levers = "All levers together" if best is rows[-1] else f"The levers up to “{best.name}”"
    said = [f"{levers} gave {outcome(best.changes, columns, baseline.name)}."]
    if against := result.summaries[best.name].get("vs_side_row"):
        gave = outcome(against["realised"], columns)
        said.append(f"Against the baseline with its best fixed engine stop: {gave}.")
    for row in rows[rows.index(best) + 1 :]:
        own = result.own_changes.get(row.name)
        if own and (energy := own[columns.energy.key])["significant"] and energy["change"] > 0:
            said.append(f"“{row.name}” then gave {outcome(own, columns)}.")
    if best.changes[columns.energy.key]["significant"] is None:
        said.append("With no interval, any change may be chance.")
    return said
