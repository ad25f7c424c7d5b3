"""What `sweep` shows."""

from collections import Counter
from dataclasses import replace
from functools import partial

from simulator.report.comparison import Comparison
from simulator.report.content import Answer, Part, Section, Table, Tabs
from simulator.report.measures import MOVED, PER_BOX, REFUSED, UNSERVED
from simulator.report.wording import counted
from simulator.studies.sweep import plots
from simulator.studies.sweep.headline import findings, least
from simulator.studies.sweep.result import SweepResult, described

PLOTS = {
    "effects": partial(plots.plot, plots.levels),
    "savings": partial(plots.plot, plots.changes),
    "operations": partial(plots.plot, plots.operations),
}
# The page lists no more than these, so that it stays small; the CSV files have the rest.
_MOST_SETTINGS = 200
_MOST_FAILURES = 50


def answer(result: SweepResult) -> Answer:
    headline, *detail = findings(result)
    facts = [
        *([f"varying {', '.join(result.keys)}"] if result.keys else []),
        counted(len(result.settings), "setting"),
        counted(len(result.runs), "run"),
    ]
    notes = [*result.notes, *result.warnings]
    return Answer("Sweep", result.name, facts, headline, detail, _figures(result), notes)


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
    lead = "sweep.csv has every run, and summary.csv every figure."
    if len(result.settings) > _MOST_SETTINGS:
        lead += f" This page lists the first {_MOST_SETTINGS} settings."
    sections.append(Section("Table", "All settings", lead, _table(result)))
    if result.failures:
        lead = "The other runs are kept."
        sections.append(Section("Failures", "Runs that failed", lead, _failures(result)))
    return sections


def _failures(result: SweepResult) -> Table:
    counts = Counter(
        (described(run.setting), run.policy, str(run.error)) for run in result.failures
    )
    rows = [[*which, str(count)] for which, count in counts.items()]
    more = "sweep.csv has the rest." * (len(rows) > _MOST_FAILURES)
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
    measures = dict.fromkeys([*result.columns.every, PER_BOX.diesel, MOVED, UNSERVED, REFUSED])
    rows = [
        [*map(str, setting.values.values()), row.name, *map(row.text, measures)]
        for setting in result.settings[:_MOST_SETTINGS]
        for row in setting.rows
    ]
    headers = [*result.keys, "Policy", *(measure.heading for measure in measures)]
    return Table("Realised means, with 95% intervals", headers, rows, labels=len(result.keys) + 1)
