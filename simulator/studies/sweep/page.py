"""The answer of `sweep`, and its report's tables."""

from collections import Counter
from math import isfinite

from simulator.report.html.markup import Html, table, tabs, tag
from simulator.report.html.page import PageSection
from simulator.report.html.scoreboard import scoreboard
from simulator.report.policy_rows import (
    CO2_PER_BOX,
    DIESEL_PER_BOX,
    ENERGY_PER_BOX,
    MOVED,
    REFUSED,
    RESHUFFLE_RATE,
    TRUCK_TURN,
    UNSERVED,
    Row,
    category_baseline,
    headline_measures,
    left_work_undone,
)
from simulator.report.verdict import (
    RESHUFFLE_MEANING,
    Answer,
    contenders,
    interval_caption,
    is_saving,
    verdict,
)
from simulator.report.wording import CO2, counted, known, number
from simulator.studies.notes import own_rules, unusual_figures
from simulator.studies.sweep.plots import effect_sections
from simulator.studies.sweep.result import Setting, SweepResult, described

_ENERGY = ENERGY_PER_BOX.key
_TABLE = (RESHUFFLE_RATE, ENERGY_PER_BOX, DIESEL_PER_BOX, CO2_PER_BOX, TRUCK_TURN)
# The page lists no more than these, so that it stays small; the CSV files have the rest.
_MOST_SETTINGS = 200
_MOST_FAILURES = 50


def answer(result: SweepResult) -> Answer:
    sentences = [*_overload(result), *_across_settings(result.settings), *_against_first(result)]
    selected = 0
    if lowest := _lowest(result, _ENERGY):
        kwh, selected, user = lowest
        sentences.append(f"The least energy, {number(kwh, 2)} kWh per box, was used by {user}.")
        cleanest = _lowest(result, CO2_PER_BOX.key)
        if cleanest and cleanest[2] != user:
            kg, _, user = cleanest
            sentences.append(f"The least {CO2}, {number(kg, 2)} kg per box, came from {user}.")
    nothing = (
        "No run finished." if len(result.failures) == len(result.runs) else "No box was moved."
    )
    headline, *details = sentences or [nothing]
    rules = (rule for setting in result.settings for rule in own_rules(setting.summaries).values())
    shown = {
        described(setting.values): _scoreboard(setting)
        for n, setting in enumerate(result.settings)
        if n < _MOST_SETTINGS or n == selected
    }
    return Answer(
        "Sweep",
        result.name,
        [
            *([f"varying {', '.join(result.keys)}"] if result.keys else []),
            counted(len(result.settings), "setting"),
            counted(len(result.runs), "run"),
        ],
        headline,
        " ".join([*details, RESHUFFLE_MEANING]),
        _settings_scoreboard(result, only)
        if (only := sole_policy(result))
        else tabs("Setting", shown, min(selected, len(shown) - 1)),
        [*result.notes, *dict.fromkeys(rules)],
        _warnings(result),
    )


def sole_policy(result: SweepResult) -> str | None:
    """With one policy and several settings, it is the settings that are compared."""
    names = {policy.name for setting in result.settings for policy in setting.policies}
    return names.pop() if len(names) == 1 and len(result.settings) > 1 else None


def _lowest(result: SweepResult, key: str) -> tuple[float, int, str] | None:
    """The least of a figure, the index of its setting, and whose it is in words."""
    candidates = [
        (value, place, f"{row.name} at {described(setting.values)}".removesuffix(" at "))
        for place, setting in enumerate(result.settings)
        for row, policy in zip(setting.rows, setting.policies, strict=True)
        if isfinite(value := known(row.values.get(key))) and not left_work_undone(row.values)
        if policy.optimizer != "clairvoyant" or len(setting.policies) == 1
    ]
    return min(candidates, default=None)


def _against_first(result: SweepResult) -> list[str]:
    """A sentence on what the settings themselves change, under the baseline."""
    policy = result.settings[0].policies[0].name
    first, *others = result.setting_rows(policy)
    if not (rivals := _comparable(others)):
        return []
    first = first._replace(name=f"“{first.name}”")
    headline, _ = verdict(first, rivals, _ENERGY, what="setting")
    return [f"Under {policy}, {headline[0].lower()}{headline[1:]}"]


def _overload(result: SweepResult) -> list[str]:
    saturated = [
        setting
        for setting in result.settings
        if any(known(row.values.get("saturated")) > 0 for row in setting.rows)
    ]
    if not saturated:
        return []
    where = f"At {len(saturated)} of {counted(len(result.settings), 'setting')}"
    first = f" (first at {described(saturated[0].values)})" if result.keys else ""
    return [
        f"{where}, the yard is saturated{first}: queues are still growing at the end.",
        "A policy that left work undone is not compared with the others.",
    ]


def _comparable(rows: list[Row]) -> list[Row]:
    """Those that have a change from their baseline: both sides ran, and did the same work."""
    return [row for row in rows if isfinite(known(row.changes.get(_ENERGY, {}).get("change")))]


def _across_settings(settings: list[Setting]) -> list[str]:
    """A sentence on the policies against the baseline, and one against `category`."""
    compared = [
        (setting, rivals)
        for setting in settings
        if (rivals := _comparable(contenders(setting.rows, setting.policies)))
    ]
    if not compared:
        return []
    category = category_baseline(compared[0][0].summaries)
    if len(settings) == 1:
        return [verdict(settings[0].rows[0], compared[0][1], _ENERGY, category)[0]]
    baselines = {setting.policies[0].name for setting in settings}
    baseline = baselines.pop() if len(baselines) == 1 else "the baseline"
    sentences = [_savings([rivals for _, rivals in compared], baseline)]
    second = [
        [row._replace(changes=row.vs_category) for row in rivals if row.vs_category]
        for _, rivals in compared
    ]
    if category and any(second):
        sentences[0] += f" {_savings([rivals for rivals in second if rivals], category)}"
    return sentences


def _savings(rivals_by_setting: list[list[Row]], baseline: str) -> str:
    """About the policy that clearly saved energy at the most settings."""
    savings: dict[str, list[float]] = {}
    for row in (row for rivals in rivals_by_setting for row in rivals if is_saving(row, _ENERGY)):
        savings.setdefault(row.name, []).append(-row.changes[_ENERGY]["percent"])
    if not savings:
        return f"At no setting did a policy clearly use less energy per box than {baseline}."
    name, percents = max(savings.items(), key=lambda item: (len(item[1]), sum(item[1])))
    ends = dict.fromkeys(f"{end:.1f}%" for end in (min(percents), max(percents)))
    return (
        f"“{name}” used {' to '.join(ends)} less energy per box than {baseline}, "
        f"at {len(percents)} of the {counted(len(rivals_by_setting), 'setting')} compared."
    )


def _scoreboard(setting: Setting) -> Html:
    counts = sorted({summary["replications"] for summary in setting.summaries.values()})
    caption = interval_caption(setting.rows) if counts[-1] else "Every run of this setting failed."
    if len(counts) > 1:
        caption += " Some runs failed, and are left out."
    rows = setting.rows
    return scoreboard(rows, headline_measures(rows), caption, category_baseline(setting.summaries))


def _settings_scoreboard(result: SweepResult, policy: str) -> Html:
    rows = result.setting_rows(policy)[:_MOST_SETTINGS]
    return scoreboard(rows, headline_measures(rows), interval_caption(rows))


def _warnings(result: SweepResult) -> list[str]:
    warnings = []
    if failed := len(result.failures):
        warnings.append(f"{counted(failed, 'run')} failed: the report and sweep.csv say why.")
    refusing = sum(
        any(known(row.values.get("refused")) > 0 for row in setting.rows)
        for setting in result.settings
    )
    if refusing:
        warnings.append(
            f"At {counted(refusing, 'setting')} some boxes found no room, and totals omit them."
        )
    first = result.settings[0]
    where = f"At {described(first.values)}: " if first.values else ""
    return warnings + [where + one for one in unusual_figures(first.rows, first.scenario)]


def sections(result: SweepResult) -> list[PageSection]:
    sections = effect_sections(result)
    if len(result.settings) > 1 and not sole_policy(result):
        panels = {name: _settings_scoreboard(result, name) for name in result.settings[0].summaries}
        title, lead = "What each setting changes", "Against the first, under the same policy."
        sections.append(PageSection("Settings", title, lead, tabs("Policy", panels)))
    lead = "sweep.csv has every run, and summary.csv every figure."
    if len(result.settings) > _MOST_SETTINGS:
        lead += f" This page lists the first {_MOST_SETTINGS} settings."
    sections.append(PageSection("Table", "All settings", lead, _table(result)))
    if result.failures:
        lead = "The other runs are kept."
        sections.append(PageSection("Failures", "Runs that failed", lead, _failures(result)))
    return sections


def _table(result: SweepResult) -> Html:
    measures = (*_TABLE, MOVED, UNSERVED, REFUSED)
    rows = [
        [*map(str, setting.values.values()), row.name, *map(row.text, measures)]
        for setting in result.settings[:_MOST_SETTINGS]
        for row in setting.rows
    ]
    headers = [*result.keys, "Policy", *(measure.heading for measure in measures)]
    return table("Realised means, with 95% intervals", headers, rows, len(result.keys) + 1)


def _failures(result: SweepResult) -> Html:
    counts = Counter((described(run.setting), run.policy, run.error) for run in result.failures)
    items = [
        tag("li", tag("b", f"{policy} {setting}"), f" ({counted(count, 'run')}): {error}")
        for (setting, policy, error), count in list(counts.items())[:_MOST_FAILURES]
    ]
    more = tag("li", "sweep.csv has the rest.") if len(counts) > _MOST_FAILURES else None
    return tag("div", tag("ul", items, more), class_="card")
