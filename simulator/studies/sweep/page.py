"""What `sweep` shows."""

from collections import Counter
from dataclasses import replace
from functools import partial

from simulator.measures.comparison import change_of
from simulator.report.comparison import Comparison, Row
from simulator.report.content import Answer, Part, Section, Table, Tabs
from simulator.report.measures import MAKESPAN, MOVED, REFUSED, UNSERVED
from simulator.report.money import amount, cost_table, costs_section
from simulator.report.wording import counted, number
from simulator.studies.sweep import plots
from simulator.studies.sweep.headline import Entry, bottlenecks, findings, largest_change, least
from simulator.studies.sweep.payback import paybacks
from simulator.studies.sweep.quay import energy_account, throughput_facts
from simulator.studies.sweep.result import SweepResult
from simulator.studies.sweep.setting import described

PLOTS = {
    "effects": partial(plots.plot, plots.levels),
    "savings": partial(plots.plot, plots.changes),
    "operations": partial(plots.plot, plots.operations),
}
# The page lists no more than these, so that it stays small; the CSV files have the rest.
_MOST_SETTINGS = 200
_MOST_FAILURES = 50
_MOST_COSTS, _MOST_PAYBACKS = 12, 2  # on the first screen


def answer(result: SweepResult) -> Answer:
    lead = largest_change(result)
    headline, *detail = findings(result, lead)
    first = result.settings[0]
    facts = [
        *throughput_facts(
            first.rows[0], first.scenario, " at the first setting" if result.keys else ""
        ),
        *([f"varying {', '.join(result.keys)}"] if result.keys else []),
        counted(len(result.settings), "setting"),
        counted(len(result.runs), "run"),
    ]
    notes = [*result.notes, *result.warnings]
    priced = _priced(result)
    money = cost_table(priced[:_MOST_COSTS], result.settings[0].scenario, "Setting")
    if money and len(priced) > _MOST_COSTS:
        money = replace(money, title=f"{money.title}: the first {_MOST_COSTS} of {len(priced)}")
    detail += [*_payback_sentences(result), *bottlenecks(result, lead)]
    figures: Part = [_figures(result), money]
    return Answer("Sweep", result.name, facts, headline, detail, figures, notes)


def sections(result: SweepResult) -> list[Section]:
    lead = "Realised means with 95% intervals. A change whose interval crosses 0 is not clear."
    sections = [
        Section(key, f"The effect of {key}", lead, partial(plots.effects_of, result, key))
        for key in result.keys
    ]
    if len(result.settings) > 1 and not _sole_policy(result):
        panels = {name: _settings(result, name) for name in result.settings[0].summaries}
        title, lead = "What each setting changes", "Against the first, under the same policy."
        sections.append(Section("Settings", title, lead, Tabs("Policy", panels)))
    lead = "The bottleneck and the warnings that yardsim run gives at each setting."
    sections.append(Section("Causes", "What holds each one up", lead, _causes(result)))
    priced, scenario = _priced(result), result.settings[0].scenario
    every = cost_table(priced, scenario, "Setting") if len(priced) > _MOST_COSTS else None
    sections += costs_section(priced, scenario, _paybacks(result), every)
    lead = "sweep.csv has every run, and summary.csv every figure."
    if len(result.settings) > _MOST_SETTINGS:
        lead += f" This page lists the first {_MOST_SETTINGS} settings."
    sections.append(Section("Table", "All settings", lead, _table(result)))
    if result.failures:
        lead = "The other runs are kept."
        sections.append(Section("Failures", "Runs that failed", lead, _failures(result)))
    return sections


def _priced(result: SweepResult) -> list[Row]:
    """Each policy at each setting, with its changes in cost from the first of them."""
    settings = [one for one in result.settings[:_MOST_SETTINGS] if one.scenario.costs]
    entries = [Entry(setting, row) for setting in settings for row in setting.rows]
    rows = []
    for entry in entries:
        pair, changes = (entry, entries[0]), {}
        if entry is not entries[0] and not any(one.row.left_work_undone for one in pair):
            change = change_of(*(one.setting.observed(one.row.name) for one in pair))
            keys = (key for key in entry.row.values if key.startswith("cost"))
            changes = {key: change("realised", key)._asdict() for key in keys}
        name = described(entry.setting.values) if _sole_policy(result) else str(entry)
        rows.append(entry.row._replace(name=name + _caveat(entry), changes=changes))
    return rows


def _caveat(entry: Entry) -> str:
    """To follow the name of a row whose means leave something out."""
    replications = entry.setting.scenario.replications
    failed = replications - entry.setting.summaries[entry.row.name]["replications"]
    caveats = {
        "saturated": entry.row.value("saturated") > 0,
        "boxes refused": entry.row.value("refused") > 0,
        f"{failed} of {replications} runs failed": failed > 0,
    }
    said = [caveat for caveat, applies in caveats.items() if applies]
    return f" ({', '.join(said)})" if said else ""


def _causes(result: SweepResult) -> list[Part]:
    settings = result.settings[:_MOST_SETTINGS]
    sentences = [
        [str(Entry(setting, row)), setting.bottlenecks[row.name]["sentence"]]
        for setting in settings
        for row in setting.rows
        if row.name in setting.bottlenecks
    ]
    warnings = [
        [described(setting.values), warning]
        for setting in settings
        for warning in result.warnings_at(setting)
    ]
    return [
        Table("Bottlenecks", ["Policy", "Bottleneck"], sentences, labels=2),
        Table("Warnings", ["Setting", "Warning"], warnings, labels=2) if warnings else None,
    ]


def _payback_sentences(result: SweepResult) -> list[str]:
    """Of the first policy, with the other keys at their first values."""
    first = result.settings[0]
    held = {key: value for key, value in first.values.items() if key != "equipment"}
    said = [
        payback.sentence(costs)
        for payback, costs in paybacks(result.settings)
        if payback.policy == first.policies[0].name and held.items() <= payback.values.items()
    ]
    if said and (held or len(first.policies) > 1):
        said[0] = f"With {Entry(replace(first, values=held), first.rows[0])}: {said[0]}"
    return said[:_MOST_PAYBACKS]


def _paybacks(result: SweepResult) -> Table | None:
    rows = [
        [
            *(described(one.values), one.policy, one.against),
            *map(amount, (one.extra_investment, one.yearly_saving)),
            number(one.payback_years, 1),
            amount(max(one.break_even_diesel_per_l, 0)),
        ]
        for one, _ in paybacks(result.settings[:_MOST_SETTINGS])
    ]
    headers = ["Setting", "Policy", "Against", "Extra investment", "Saving a year"]
    headers += ["Payback, years", "Break-even diesel, a litre"]
    caption = "A saving is in running costs. One below zero is what it costs more to run."
    return Table("Payback", headers, rows, caption, labels=3) if rows else None


def _failures(result: SweepResult) -> Table:
    counts = Counter(
        (described(run.setting), run.policy, str(run.error)) for run in result.failures
    )
    rows = [[*which, str(count)] for which, count in counts.items()]
    more = "sweep.csv has the rest." if len(rows) > _MOST_FAILURES else ""
    return Table("Failures", ["Setting", "Policy", "Cause", "Runs"], rows[:_MOST_FAILURES], more, 3)


def _sole_policy(result: SweepResult) -> str | None:
    """With one policy and several settings, it is the settings that are compared."""
    names = {policy.name for setting in result.settings for policy in setting.policies}
    return names.pop() if len(names) == 1 and len(result.settings) > 1 else None


def _figures(result: SweepResult) -> Part:
    """The page opens on the setting with the least energy."""
    if policy := _sole_policy(result):
        return replace(_settings(result, policy), title="")
    best = next((e.setting for e in least(result, result.columns.energy)), result.settings[0])
    shown = [one for n, one in enumerate(result.settings) if n < _MOST_SETTINGS or one is best]
    panels = {described(setting.values): result.policies_at(setting) for setting in shown}
    return Tabs("Setting", panels, list(panels).index(described(best.values)))


def _settings(result: SweepResult, policy: str) -> Comparison:
    comparison = result.settings_under(policy)
    return replace(comparison, rows=comparison.rows[:_MOST_SETTINGS])


def _table(result: SweepResult) -> Table:
    diesel = energy_account(result.columns).diesel
    of_batches = [] if result.columns.ships else [MAKESPAN]
    measures = dict.fromkeys([*result.columns.every, *of_batches, diesel, MOVED, UNSERVED, REFUSED])
    rows = [
        [
            *map(str, setting.values.values()),
            row.name + _caveat(Entry(setting, row)),
            *map(row.text, measures),
        ]
        for setting in result.settings[:_MOST_SETTINGS]
        for row in setting.rows
    ]
    headers = [*result.keys, "Policy", *(measure.heading for measure in measures)]
    return Table("Realised means, with 95% intervals", headers, rows, labels=len(result.keys) + 1)
