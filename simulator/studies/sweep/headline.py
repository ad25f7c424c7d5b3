"""What a sweep found, in sentences. The first is its headline."""

from math import isfinite
from typing import NamedTuple

from simulator.measures.comparison import change_of
from simulator.report.clear_changes import ClearChange, clear_changes, cost_measures, joined
from simulator.report.comparison import Row, category_baseline
from simulator.report.measures import MAKESPAN, Measure
from simulator.report.verdict import contenders, is_saving, verdict
from simulator.report.wording import counted, known, listed
from simulator.studies.sweep.quay import energy_account
from simulator.studies.sweep.result import SweepResult
from simulator.studies.sweep.setting import Setting, described


class Entry(NamedTuple):
    """One policy at one setting."""

    setting: Setting
    row: Row

    def __str__(self) -> str:
        return f"{self.row.name} at {described(self.setting.values)}".removesuffix(" at ")


class Lead(NamedTuple):
    """What changed most for the terminal: with a setting, or with a policy at one setting."""

    change: ClearChange
    with_it: list[ClearChange]  # the other changes between the same two rows
    at: Setting | None  # where the policies are compared; None if the settings are


def findings(result: SweepResult, lead: Lead | None) -> list[str]:
    policies, settings = _policies(result), _settings(result)
    if lead is None:
        found = [*settings, *policies]
    elif lead.change.measure is result.columns.energy and not lead.change.is_worse:
        found = [*policies, *settings] if lead.at else [*settings, *policies]
    else:
        found = [*_lead_sentences(result, lead), *policies, *(settings if lead.at else [])]
    sentences = [*_overload(result), *found, *_least(result)]
    failed = len(result.failures) == len(result.runs)
    return list(dict.fromkeys(sentences)) or ["No run finished." if failed else "No box was moved."]


def largest_change(result: SweepResult) -> Lead | None:
    """Of the settings against the first, under the baseline; or of policies against that."""
    columns, first = result.columns, result.settings[0]
    measures = [*columns.compared, *cost_measures(first.scenario)]
    if not columns.ships:
        measures.append(MAKESPAN)
    leads = []

    def may_lead(change: ClearChange, is_of_policy: bool) -> bool:
        if change.measure in (*columns.bought, *columns.of_reshuffles):
            return False  # they only spell out the energy and the reshuffles
        if not is_of_policy:
            return True
        # A poor policy is no news, and nor, beside the settings, is one that saves reshuffles.
        return not (change.is_worse or (change.measure is columns.reshuffles and result.keys))

    def compare(baseline: Row, rivals: list[Row], at: Setting | None) -> None:
        for row in rivals:
            found = clear_changes(baseline, row, row.changes, measures)
            for change in found:
                if may_lead(change, is_of_policy=at is not None):
                    leads.append(Lead(change, [one for one in found if one is not change], at))

    baseline, *others = result.settings_under(first.policies[0].name).rows
    compare(baseline, others, None)
    for setting in result.settings:
        compare(setting.rows[0], contenders(setting.rows, setting.policies), setting)
    return max(leads, key=lambda lead: lead.change.size, default=None)


def _lead_sentences(result: SweepResult, lead: Lead) -> list[str]:
    change = lead.change
    if lead.at is None:
        where = f"Under {result.settings[0].policies[0].name}, with"
    else:
        where = f"At {described(lead.at.values)}, with" if lead.at.values else "With"
    pair = f"“{change.after.name}” in place of “{change.before.name}”"
    said = [f"{where} {pair}, {change.in_full()}."]
    if lead.with_it:
        said.append(f"With that, {joined([one.in_short() for one in lead.with_it])}.")
    if not change.has_interval:
        said.append("With no interval, any change may be chance.")
    return said


def bottlenecks(result: SweepResult, lead: Lead | None) -> list[str]:
    """The baseline's at the first setting, and at the one that changed most if it differs."""
    first, by_cause = result.settings[0], dict[str | None, str]()
    policy, changed = first.policies[0].name, lead.change.after.name if lead else None
    for setting in result.settings:
        is_named = setting is first or described(setting.values) == changed
        if is_named and (found := setting.bottlenecks.get(policy)):
            where = f" at {described(setting.values)}" if setting.values else ""
            sentence = found["sentence"][0].lower() + found["sentence"][1:]
            by_cause.setdefault(found["cause"], f"Under {policy}{where}, {sentence}")
    return list(by_cause.values())


def least(result: SweepResult, measure: Measure) -> list[Entry]:
    """The one with the least of a figure, then those that are not clearly worse.

    A policy that failed in a run, or did less work, only seems to need less.
    """
    entries = [
        Entry(setting, row)
        for setting in result.settings
        for row, policy in zip(setting.rows, setting.policies, strict=True)
        if isfinite(row.value(measure.key)) and setting.did_all(row)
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
    account = energy_account(result.columns)
    if energy is account.kwh and best.row.value(account.co2.key) > 0:  # which changes as it does
        amount += f" and the least {account.co2.label}, {best.row.amount(account.co2)} kg,"
    tie = f"That is a tie with {listed(list(map(str, tied)))}: equal, or not clearly worse."
    left_out = any(not one.did_all(row) for one in result.settings for row in one.rows)
    among = ", among those that did all their work" if left_out else ""
    return [f"{amount} came from {best}{among}.", *([tie] if tied else [])]


def _overload(result: SweepResult) -> list[str]:
    saturated = [one for one in result.settings if any(r.value("saturated") > 0 for r in one.rows)]
    if not saturated:
        return []
    where = f"At {len(saturated)} of {counted(len(result.settings), 'setting')}"
    first = f" (first at {described(saturated[0].values)})" if result.keys else ""
    said = [f"{where}, the terminal is saturated{first}: it does not keep up with its work."]
    if any(row.left_work_undone for setting in saturated for row in setting.rows):
        said.append("A policy that left work undone is not compared with the others.")
    return said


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
