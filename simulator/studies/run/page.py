"""What `run` shows."""

from functools import partial

from simulator.notes import Note
from simulator.report.content import Answer, Part, Section, accounting_table
from simulator.report.html import policy_plots
from simulator.report.measures import Measure
from simulator.report.money import cost_table, costs_section
from simulator.report.verdict import best_of, contenders, verdict
from simulator.report.wording import counted
from simulator.studies.notes import invented_arrivals, own_rules
from simulator.studies.run import bottleneck, calls, maps, plots, ships, tables
from simulator.studies.run.result import RunResult

PLOTS = {
    "ships": ships.plot,
    "calls": calls.progress_plot,
    "energy": plots.energy,
    "savings": plots.savings,
    "static-realised": plots.static_and_realised,
    "timeline": plots.timeline,
    "reshuffles": maps.reshuffle_maps,
    "yard": maps.fullest_yards,
    "front": maps.first_front,
    "bottleneck": bottleneck.plot,
}


def answer(result: RunResult) -> Answer:
    headline, detail = verdict(result.comparison, contenders(result.rows, result.policies))
    best = result.rows[_best(result)]
    if of_ships := ships.headline(best, result.rows[0], bool(result.inputs.scenario.days)):
        slowest = calls.slowest(result, best.name)
        headline, detail = (
            of_ships,
            [*filter(None, [ships.waits(best), slowest]), headline, *detail],
        )
    return answer_with(result, headline, detail)


def answer_with(result: RunResult, headline: str, detail: list[str]) -> Answer:
    """An overload that has a `headline` leads, unless it may be of arrivals that we invented."""
    notes = [*own_rules(result.summaries), *result.notes, *result.warnings]
    if invented := invented_arrivals(result.notes):
        detail = [invented, *detail]
        notes.remove(invented)
    elif overload := _leading_overload(result):
        is_news = contenders(result.rows, result.policies) or result.comparison.columns.ships
        compared = [headline, *detail] if is_news else []
        headline, detail = overload.values["headline"], [*_after(overload, result), *compared]
        notes = [note for note in notes if note not in (overload, *result.overloads.values())]
    scenario = result.inputs.scenario
    detail = [*detail, bottleneck.sentence(result, result.rows[_best(result)].name)]
    figures: Part = [result.comparison, cost_table(result.rows, scenario)]
    return Answer("Simulation", scenario.name, _facts(result), headline, detail, figures, notes)


def sections(
    result: RunResult, replay_from_day: int = 1, totals: tuple[Measure, ...] = tables.TOTALS
) -> list[Section]:
    best = _best(result)
    static = policy_plots.static_section(
        partial(plots.static_and_realised, result),
        [tables.static_and_realised(result), tables.difference(result)],
    )
    first_batch = Section(
        "Plans", "The trade-off in the first batch", "", partial(maps.first_plans, result)
    )
    return [
        *ships.section(result, best),
        Section(
            "Replay",
            "Watch the yard work",
            "The first replication, lift by lift and to scale. Click a bay to look inside it.",
            partial(maps.replay, result, replay_from_day, best),
        ),
        bottleneck.section(result, best),
        *costs_section(result.rows, result.inputs.scenario),
        Section(
            "Reality check",
            "Does it look like a real terminal?",
            "A figure outside its published range is marked low or high. It may be right for your "
            "yard, but find out why before you rely on a saving.",
            tables.reality_check(result),
        ),
        Section(
            "Energy",
            "Where the energy goes",
            "Realised totals, as means of the replications. kWh are those at the machines.",
            [
                partial(plots.energy, result),
                tables.totals(result, totals),
                accounting_table(result.inputs.accounting),
            ],
        ),
        *([static] if result.has_arrivals else []),
        Section(
            "Over time",
            "Occupancy, utilisation and queues",
            "In the first replication.",
            partial(plots.timelines, result),
        ),
        Section(
            "Reshuffles",
            "Where reshuffles happened",
            "In the first replication; all maps share one colour scale."
            + (" Housekeeping moves count too." if result.comparison.columns.of_reshuffles else ""),
            partial(maps.reshuffle_maps, result),
        ),
        *([first_batch] if result.has_arrivals else []),
    ]


def _leading_overload(result: RunResult) -> Note | None:
    """With a quay, the ships come before a block that was only full for a while."""
    if result.comparison.columns.ships and not result.overloads:
        return None
    return next((note for note in result.warnings if "headline" in note.values), None)


def _best(result: RunResult) -> int:
    rivals = contenders(result.rows, result.policies) or result.rows
    return result.rows.index(best_of(rivals, result.comparison.columns))


def _facts(result: RunResult) -> list[str]:
    scenario = result.inputs.scenario
    facts = [f"layout {result.inputs.terminal.layout.name}", f"{scenario.equipment} equipment"]
    if scenario.days:
        warm_up = f" after {scenario.warmup_days:g} of warm-up" if scenario.warmup_days else ""
        facts.append(f"{scenario.days:g} day{'' if scenario.days == 1 else 's'}{warm_up}")
    return [
        *facts,
        counted(round(result.rows[0].value("boxes_moved")), "yard move"),
        counted(scenario.replications, "replication"),
        f"seed {scenario.seed}",
    ]


def _after(overload: Note, result: RunResult) -> list[str]:
    """The rest of the overload's warning, and which other policies are saturated."""
    saturated = result.overloads
    sentences = [overload.removeprefix(overload.values["headline"]).strip()]
    if others := [name for name, warning in saturated.items() if warning != overload]:
        sentences.append(f"Also saturated: {', '.join(others)}.")
    if saturated and (clear := [name for name in result.summaries if name not in saturated]):
        sentences.append(f"Not saturated: {', '.join(clear)}.")
    if len(result.policies) > 1 and any(row.left_work_undone for row in result.rows):
        sentences.append("A policy that left work undone is not compared with the others.")
    return list(filter(None, sentences))
