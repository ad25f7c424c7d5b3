"""The sentences that say what a comparison found."""

from collections.abc import Mapping, Sequence
from math import inf, isfinite

from simulator.report.comparison import Columns, Comparison, Row
from simulator.report.measures import Measure
from simulator.report.wording import ChangeFields, known, number
from simulator.scenario.schema import Policy


def contenders(rows: Sequence[Row], policies: Sequence[Policy]) -> list[Row]:
    """Those compared with the baseline. No terminal can run `clairvoyant`: it counts only alone."""
    pairs = [(row, policy) for row, policy in zip(rows, policies, strict=True) if row.changes]
    real = [row for row, policy in pairs if policy.optimizer != "clairvoyant"]
    return real or [row for row, _ in pairs]


def is_saving(row: Row, measure: Measure) -> bool:
    change = row.changes.get(measure.key)
    return bool(change and _is_clear(change) and change["change"] < 0)


def best_of(rivals: Sequence[Row], columns: Columns) -> Row:
    """The least energy among those that saved some, or else among those that saved reshuffles."""
    save_energy, save_reshuffles = (
        [row for row in rivals if is_saving(row, measure)]
        for measure in (columns.energy, columns.reshuffles)
    )
    return _least(save_energy or save_reshuffles or rivals, columns.energy)


def verdict(
    comparison: Comparison, rivals: Sequence[Row], against: str = ""
) -> tuple[str, list[str]]:
    """A headline about the best rival, and what else should be said.

    `against` is what to call the baseline, if not by its name.
    """
    baseline, columns, what = comparison.rows[0], comparison.columns, comparison.label.lower()
    reshuffles, energy, against = columns.reshuffles, columns.energy, against or baseline.name
    if not rivals:
        return _amounts(baseline, columns), []

    best, details = best_of(rivals, columns), []
    headline = f"“{best.name}” gave {outcome(best.changes, columns, against)}."
    is_named = len(rivals) == 1 or is_saving(best, energy) or is_saving(best, reshuffles)
    if not is_named:
        headline = f"No {what} clearly saved {energy.noun} or reshuffles against {against}."
    elif len(rivals) > 1 and not is_saving(best, energy):
        details.append(f"No {what} clearly saved {energy.noun} against {against}.")
    if is_named:
        details += purchases(best, baseline, columns)
    if second := [row._replace(changes=row.vs_category) for row in rivals if row.vs_category]:
        other = next((row for row in second if row.name == best.name), best_of(second, columns))
        who = "It" if is_named and other.name == best.name else f"“{other.name}”"
        headline += f" {who} gave {outcome(other.changes, columns, comparison.category or '')}."
    if best.changes[energy.key]["significant"] is None:
        details.append("With no interval, any change may be chance.")
    savers = [row for row in rivals if is_saving(row, reshuffles)]
    if savers and (fewest := _least(savers, reshuffles)) is not best:
        gave = outcome(fewest.changes, columns)
        details.append(f"If reshuffles matter most: “{fewest.name}” gave {gave}.")
    return headline, details


def outcome(changes: Mapping[str, ChangeFields], columns: Columns, baseline: str = "") -> str:
    """Such as `12% less energy than X, with no clear change in reshuffles`.

    The larger clear saving leads.
    """
    reshuffles, energy = columns.reshuffles, columns.energy
    parts = [
        (changes[energy.key], energy.noun, "less"),
        (changes[reshuffles.key], reshuffles.noun, "fewer"),
    ]
    parts.sort(key=lambda part: (not _is_clear(part[0]), known(part[0]["percent"])))
    if not _is_clear(parts[0][0]):
        clear = "clear " if any(known(change["change"]) for change, _, _ in parts) else ""
        neither = f"no {clear}change in {reshuffles.noun} or {energy.noun}"
        return neither + (f", compared with {baseline}" if baseline else "")
    first, second = (_less_or_more(*part) for part in parts)
    return f"{first}{f' than {baseline}' if baseline else ''}, with {second}"


def purchases(row: Row, baseline: Row, columns: Columns) -> list[str]:
    """A sentence on the litres and grid kWh, if the headline is about what is bought."""
    parts = [
        f"{measure.noun} from {baseline.amount(measure)} to {row.amount(measure)} {measure.unit}"
        for measure in columns.bought
    ]
    return [f"It takes {', and '.join(parts)}."] if parts else []


def _amounts(row: Row, columns: Columns) -> str:
    if not isfinite(row.value(columns.energy.key)):
        return f"Under “{row.name}”, no box was moved."
    used = (f"{m.label}: {row.amount(m)} {m.unit}." for m in (columns.energy, *columns.bought))
    reshuffles = row.value("reshuffles")
    needed = f"{number(reshuffles)} reshuffle{'' if reshuffles == 1 else 's'}"
    return f"“{row.name}” needed {needed}. {' '.join(used)}"


def _least(rows: Sequence[Row], measure: Measure) -> Row:
    return min(rows, key=lambda row: v if isfinite(v := row.value(measure.key)) else inf)


def _is_clear(change: ChangeFields) -> bool:
    """Not where the interval spans zero."""
    return abs(known(change["change"])) > 0 and change["significant"] is not False


def _less_or_more(change: ChangeFields, noun: str, less: str) -> str:
    amount, percent = known(change["change"]), abs(known(change["percent"]))
    if not _is_clear(change):
        return f"no {'clear ' if amount else ''}change in {noun}"
    direction = less if amount < 0 else "more"
    if not isfinite(percent):  # the baseline had none
        return f"{direction} {noun}"
    decimals = 2 if percent < 0.1 else 1 if percent < 10 else 0
    if 99 < percent < 100:  # 100% would say that none is left
        percent, decimals = min(percent, 99.9), 1
    return f"{percent:.{decimals}f}% {direction} {noun}"
