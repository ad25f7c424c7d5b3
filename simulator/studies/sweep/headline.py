"""What a sweep found, in sentences. The first is its headline."""

from itertools import chain
from math import isfinite
from typing import NamedTuple

from simulator.measures.comparison import change_of
from simulator.report.comparison import Row, category_baseline
from simulator.report.measures import PER_BOX, Measure
from simulator.report.verdict import contenders, is_saving, verdict
from simulator.report.wording import counted, known, listed
from simulator.studies.sweep.result import SweepResult
from simulator.studies.sweep.setting import Setting, described


class Entry(NamedTuple):
    """One policy at one setting."""

    setting: Setting
    row: Row

    def __str__(self) -> str:
        return f"{self.row.name} at {described(self.setting.values)}".removesuffix(" at ")


def findings(result: SweepResult) -> list[str]:
    parts, energy = [_policies(result), _settings(result)], result.columns.energy
    if not any(is_saving(row, energy) for setting in result.settings for row in setting.rows):
        parts.reverse()  # what the settings change is then the news
    sentences = [*_overload(result), *chain(*parts), *_least(result)]
    failed = len(result.failures) == len(result.runs)
    return sentences or ["No run finished." if failed else "No box was moved."]


def least(result: SweepResult, measure: Measure) -> list[Entry]:
    """The one with the least of a figure, then those that are not clearly worse."""
    entries = [
        Entry(setting, row)
        for setting in result.settings
        for row, policy in zip(setting.rows, setting.policies, strict=True)
        if isfinite(row.value(measure.key)) and not row.left_work_undone
        if policy.optimizer != "clairvoyant" or len(setting.policies) == 1
    ]
    entries.sort(key=lambda entry: entry.row.value(measure.key))

    def is_tied(entry: Entry) -> bool:
        runs = (one.setting.observed(one.row.name) for one in (entry, entries[0]))
        looks_equal = entry.row.amount(measure) == entries[0].row.amount(measure)
        return looks_equal or change_of(*runs)("realised", measure.key).significant is False

    return list(filter(is_tied, entries))


def _least(result: SweepResult) -> list[str]:
    energy = result.columns.energy
    if not (entries := least(result, energy)):
        return []
    best, *tied = entries
    amount = f"The least {energy.noun}, {best.row.amount(energy)} {energy.unit.split()[0]},"
    if energy is PER_BOX.kwh and best.row.value(PER_BOX.co2.key) > 0:  # which changes as it does
        amount += f" and the least {PER_BOX.co2.label}, {best.row.amount(PER_BOX.co2)} kg,"
    tie = f"That is a tie with {listed(list(map(str, tied)))}: equal, or not clearly worse."
    return [f"{amount} came from {best}.", *([tie] if tied else [])]


def _overload(result: SweepResult) -> list[str]:
    saturated = [one for one in result.settings if any(r.value("saturated") > 0 for r in one.rows)]
    if not saturated:
        return []
    where = f"At {len(saturated)} of {counted(len(result.settings), 'setting')}"
    first = f" (first at {described(saturated[0].values)})" if result.keys else ""
    return [
        f"{where}, the yard is saturated{first}: queues are still growing at the end.",
        "A policy that left work undone is not compared with the others.",
    ]


def _settings(result: SweepResult) -> list[str]:
    """What the settings themselves change, under the baseline."""
    policy = result.settings[0].policies[0].name
    comparison = result.settings_under(policy)
    first, *others = comparison.rows
    if not (rivals := _comparable(result, others)):
        return []
    headline, detail = verdict(comparison, rivals, f"“{first.name}”")
    return [f"Under {policy}, {headline[0].lower()}{headline[1:]}", *detail]


def _policies(result: SweepResult) -> list[str]:
    """The policies against the baseline, and against `category`."""
    settings = result.settings
    rivals = [_comparable(result, contenders(one.rows, one.policies)) for one in settings]
    if not (rivals := [some for some in rivals if some]):
        return []
    if len(settings) == 1:
        headline, detail = verdict(result.policies_at(settings[0]), rivals[0])
        return [headline, *detail]
    baselines = {setting.policies[0].name for setting in settings}
    baseline = baselines.pop() if len(baselines) == 1 else "the baseline"
    sentence = _savings(rivals, result.columns.energy, baseline)
    second = [[r._replace(changes=r.vs_category) for r in some if r.vs_category] for some in rivals]
    if any(second) and (category := category_baseline(settings[0].summaries)):
        sentence += f" {_savings(list(filter(None, second)), result.columns.energy, category)}"
    return [sentence]


def _savings(rivals_by_setting: list[list[Row]], energy: Measure, baseline: str) -> str:
    """About the policy that clearly saved energy at the most settings."""
    savings: dict[str, list[float]] = {}
    for row in (row for rivals in rivals_by_setting for row in rivals if is_saving(row, energy)):
        savings.setdefault(row.name, []).append(-row.percent(energy)[0])
    if not savings:
        return f"At no setting did a policy clearly give less {energy.noun} than {baseline}."
    name, percents = max(savings.items(), key=lambda item: (len(item[1]), sum(item[1])))
    ends = dict.fromkeys(f"{end:.1f}%" for end in (min(percents), max(percents)))
    return (
        f"“{name}” gave {' to '.join(ends)} less {energy.noun} than {baseline}, "
        f"at {len(percents)} of the {counted(len(rivals_by_setting), 'setting')} compared."
    )


def _comparable(result: SweepResult, rows: list[Row]) -> list[Row]:
    """Those that have a change from their baseline: both sides ran, and did the same work."""
    key = result.columns.energy.key
    return [row for row in rows if isfinite(known(row.changes.get(key, {}).get("change")))]
