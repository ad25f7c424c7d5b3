"""The report of `sweep`."""

from collections import Counter
from collections.abc import Callable, Iterable
from math import isfinite

from simulator.errors import InputError
from simulator.report.console import number, with_interval
from simulator.report.html.charts.chart import Chart
from simulator.report.html.charts.plot import Plot
from simulator.report.html.markup import Html, table, tabs, tag
from simulator.report.html.page import Answer, Kind, PageSection
from simulator.report.html.scoreboard import (
    CRANE_UTILISATION,
    LIFECYCLE_ENERGY,
    MAKESPAN,
    REALISED,
    REFUSED,
    RESHUFFLES,
    TRUCK_TURN,
    Measure,
    Row,
    policy_rows,
    scoreboard,
)
from simulator.report.html.verdict import (
    RESHUFFLE_MEANING,
    contenders,
    interval_caption,
    is_saving,
    least,
    verdict,
)
from simulator.report.html.wording import counted, known
from simulator.studies.sweep import plots as sweep_plots
from simulator.studies.sweep.plots import MOST_SLICES, Slice, described, slices
from simulator.studies.sweep.result import Setting, SweepResult

_ENERGY = LIFECYCLE_ENERGY.key
_MAIN = (RESHUFFLES, LIFECYCLE_ENERGY, TRUCK_TURN)
_OPERATIONS = (MAKESPAN, CRANE_UTILISATION)
_MOST_SETTINGS = 200
_MOST_FAILURES = 50


def _answer(result: SweepResult) -> Answer:
    done = [(setting, rows) for setting in result.settings if (rows := _finished(setting))]
    headline, detail, selected = "No run finished.", "", 0
    if done:
        setting, row = min(
            ((setting, least([rows[0], *_rivals(setting)], _ENERGY)) for setting, rows in done),
            key=lambda pair: known(pair[1].values[_ENERGY]),
        )
        lowest = f"{row.name} at {described(setting.values)}" if setting.values else row.name
        headline = f"The least energy, {number(row.values[_ENERGY])} kWh, was used by {lowest}."
        if comparison := _across_settings([setting for setting, _ in done]):
            headline, detail = comparison, f"{headline} "
        selected = next(n for n, other in enumerate(result.settings) if other is setting)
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
        detail + RESHUFFLE_MEANING,
        tabs("Setting", shown, min(selected, len(shown) - 1)),
        result.notes,
        _warnings(result),
    )


def _finished(setting: Setting) -> list[Row]:
    return [row for row in policy_rows(setting.summaries) if row.values]


def _rivals(setting: Setting) -> list[Row]:
    """Those that could be compared with the baseline."""
    rivals = contenders(policy_rows(setting.summaries), setting.policies)
    return [row for row in rivals if isfinite(known(row.changes.get(_ENERGY, {}).get("change")))]


def _across_settings(settings: list[Setting]) -> str | None:
    compared = [(setting, rivals) for setting in settings if (rivals := _rivals(setting))]
    if not compared:
        return None
    if len(settings) == 1:
        return verdict(_finished(settings[0])[0], compared[0][1], _ENERGY)[0]
    baselines = {setting.policies[0].name for setting in settings}
    baseline = baselines.pop() if len(baselines) == 1 else "the baseline"
    savings: dict[str, list[float]] = {}
    for row in (row for _, rivals in compared for row in rivals if is_saving(row, _ENERGY)):
        savings.setdefault(row.name, []).append(-row.changes[_ENERGY]["percent"])
    if not savings:
        return f"At no setting did a policy clearly use less energy than {baseline}."
    name, percents = max(savings.items(), key=lambda item: (len(item[1]), sum(item[1])))
    ends = dict.fromkeys(f"{end:.1f}%" for end in (min(percents), max(percents)))
    where = "all" if len(percents) == len(compared) else f"{len(percents)} of the"
    return (
        f"“{name}” used {' to '.join(ends)} less energy than {baseline} "
        f"at {where} {counted(len(compared), 'setting')}."
    )


def _scoreboard(setting: Setting) -> Html:
    counts = sorted({summary["replications"] for summary in setting.summaries.values()})
    caption = interval_caption(counts[-1]) if counts[-1] else "Every run of this setting failed."
    if len(counts) > 1:
        caption += " Some runs failed, and are left out."
    return scoreboard(policy_rows(setting.summaries), REALISED, caption)


def _warnings(result: SweepResult) -> list[str]:
    warnings = []
    if failed := len(result.failures):
        warnings.append(f"{counted(failed, 'run')} failed: see Failures, below.")
    refusing = sum(
        any(known(row.values["refused"]) > 0 for row in _finished(setting))
        for setting in result.settings
    )
    if refusing:
        warnings.append(
            f"At {counted(refusing, 'setting')} some boxes found no room, and totals omit them: "
            "see the Refused column, below."
        )
    return warnings


def _sections(result: SweepResult) -> list[PageSection]:
    def charts(one: Slice) -> Html:
        changes = _changes(one, _MAIN)
        levels = [sweep_plots.level(one, measure) for measure in _MAIN]
        return Plot([*levels, *changes, *_operations(one)]).cards()

    sections = []
    for key in result.keys:
        every = slices(result, key)
        lead = "Realised means with 95% intervals. A change whose interval crosses 0 is not clear."
        if len(every) > MOST_SLICES:
            lead += f" {MOST_SLICES} of the other keys' {len(every)} combinations are charted."
        panels = {one.held: charts(one) for one in every[:MOST_SLICES]}
        sections.append(PageSection(key, f"The effect of {key}", lead, tabs("With", panels)))
    lead = "sweep.csv has every run, and summary.csv every figure."
    if len(result.settings) > _MOST_SETTINGS:
        lead += f" This page lists the first {_MOST_SETTINGS} settings."
    sections.append(PageSection("Table", "All settings", lead, _table(result)))
    if result.failures:
        lead = "The other runs are kept."
        sections.append(PageSection("Failures", "Runs that failed", lead, _failures(result)))
    return sections


def _changes(one: Slice, measures: Iterable[Measure]) -> list[Chart]:
    compared = any(len(setting.policies) > 1 for setting in one.settings)
    return [sweep_plots.change(one, measure) for measure in measures if compared]


def _operations(one: Slice) -> list[Chart]:
    levels = [sweep_plots.level(one, measure) for measure in _OPERATIONS]
    return [sweep_plots.estimate_error(one), *levels]


def _table(result: SweepResult) -> Html:
    measures = (*REALISED, REFUSED)
    rows = [
        [*map(str, setting.values.values()), row.name]
        + [with_interval(*row.estimate(m)) for m in measures]
        for setting in result.settings[:_MOST_SETTINGS]
        for row in policy_rows(setting.summaries)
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


def _plot(charts: Callable[[Slice], list[Chart]]) -> Callable[[SweepResult], Plot]:
    def plot(result: SweepResult) -> Plot:
        every = [one for key in result.keys for one in slices(result, key)[:MOST_SLICES]]
        if not every:
            raise InputError("this sweep varies no key, so there is nothing to plot against")
        return Plot(chart for one in every for chart in charts(one))

    return plot


KIND = Kind(
    _answer,
    _sections,
    {
        "effects": _plot(lambda one: [sweep_plots.level(one, measure) for measure in _MAIN]),
        "savings": _plot(lambda one: _changes(one, _MAIN)),
        "operations": _plot(_operations),
    },
)
