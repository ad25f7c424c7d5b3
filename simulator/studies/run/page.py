"""The answer of `run` and of `validate`, and the report's reality check."""

from simulator.report.html.markup import Html, table
from simulator.report.html.page import PageSection
from simulator.report.html.scoreboard import scoreboard
from simulator.report.policy_rows import (
    ENERGY_PER_BOX,
    category_baseline,
    headline_measures,
    left_work_undone,
)
from simulator.report.verdict import (
    ALL_ENERGY,
    RESHUFFLE_MEANING,
    Answer,
    best_of,
    contenders,
    interval_caption,
    verdict,
)
from simulator.report.wording import counted, known, number, outcome
from simulator.studies.notes import own_rules
from simulator.studies.run import tables
from simulator.studies.run.result import RunResult
from simulator.studies.validate.study import YOUR_PLAN, ValidateResult


def answer(result: RunResult) -> Answer:
    scenario, rows = result.inputs.scenario, result.rows
    rivals, category = contenders(rows, result.policies), category_baseline(result.summaries)
    headline, detail = verdict(rows[0], rivals, ENERGY_PER_BOX.key, category)
    rules = own_rules(result.summaries)
    if rivals and (rule := rules.pop(best_of(rivals, ENERGY_PER_BOX.key).name, None)):
        detail = f"{rule} {detail}"
    validated = isinstance(result, ValidateResult)
    if validated and rivals:
        whole_yard = headline.replace(f"“{YOUR_PLAN}”", "Over the whole yard, it", 1)
        headline, detail = _own_boxes(result), f"{whole_yard} {detail}"
    overloads = result.overloads.values()
    if overloads:
        comparison = f"{headline} {detail}" if rivals else ""
        headline, detail = _overload(result)
        detail += comparison
    return Answer(
        "Plan validation" if validated else "Simulation",
        scenario.name,
        _facts(result),
        headline,
        detail + RESHUFFLE_MEANING,
        scoreboard(
            rows, headline_measures(rows), f"{interval_caption(rows)} {ALL_ENERGY}", category
        ),
        [*(note for note in result.notes if note not in result.warnings), *rules.values()],
        [warning for warning in result.warnings if warning not in overloads],
    )


def sections(result: RunResult) -> list[PageSection]:
    return [
        PageSection(
            "Reality check",
            "Does it look like a real terminal?",
            "A figure outside its published range is marked low or high. It may be right for your "
            "yard, but find out why before you rely on a saving.",
            policy_table(result, tables.reality_check(result)),
        )
    ]


def policy_table(result: RunResult, content: tables.PolicyTable) -> Html:
    title, labels, rows, caption = content
    return table(title, [*labels, *result.summaries], rows, len(labels), caption)


def _own_boxes(result: RunResult) -> str:
    """A plan is judged by its boxes first: in the totals, the rest of the yard outweighs them."""
    baseline, plan = result.rows
    reshuffles, energy = plan.changes["same_boxes_reshuffles"], plan.changes["energy_kwh"]
    kwh, static_kwh = plan.values["energy_kwh"], result.summaries[plan.name]["static"]["energy_kwh"]
    return (
        f"Your plan is valid. For its own boxes, it gave "
        f"{outcome(reshuffles, energy, baseline.name, 'stacking energy')}. "
        f"Stacking them took {number(kwh)} kWh, against an estimate of {number(static_kwh)}."
    )


def _facts(result: RunResult) -> list[str]:
    scenario = result.inputs.scenario
    facts = [f"layout {result.inputs.terminal.layout.name}", f"{scenario.equipment} equipment"]
    if scenario.days:
        warm_up = f" after {scenario.warmup_days:g} of warm-up" if scenario.warmup_days else ""
        facts.append(f"{scenario.days:g} day{'' if scenario.days == 1 else 's'}{warm_up}")
    moved = round(known(result.rows[0].values["boxes_moved"]))
    return [
        *facts,
        counted(moved, "box moved", "boxes moved"),
        counted(scenario.replications, "replication"),
        f"seed {scenario.seed}",
    ]


def _overload(result: RunResult) -> tuple[str, str]:
    """The first saturated policy's warning as a headline, and what follows from it."""
    (_, warning), *others = result.overloads.items()
    headline, _, last_sentence = warning.rpartition(". ")
    sentences = [last_sentence]
    if others:
        sentences.append(f"Also saturated: {', '.join(name for name, _ in others)}.")
    if clear := [name for name in result.summaries if name not in result.overloads]:
        sentences.append(f"Not saturated: {', '.join(clear)}.")
    if len(result.policies) > 1 and any(left_work_undone(row.values) for row in result.rows):
        sentences.append("A policy that left work undone is not compared with the others.")
    return f"{headline}.", "".join(f"{sentence} " for sentence in sentences)
