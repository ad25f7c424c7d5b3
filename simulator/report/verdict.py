"""A study's answer, and the sentences that say what a comparison of policies found."""

from collections.abc import Mapping, Sequence
from math import inf, isfinite
from typing import NamedTuple

from simulator.report.html.markup import Content
from simulator.report.policy_rows import Row, reshuffle_measure
from simulator.report.wording import ChangeFields, known, number, outcome
from simulator.scenario.schema import Policy

RESHUFFLE_MEANING = "A reshuffle (rehandle) is an extra lift to free a buried box."
ALL_ENERGY = "Energy is all that cranes and yard trucks use, idling included, per box in or out."
WHOLE_STAY = "Energy runs from a box's arrival to its retrieval, without idling or empty trucks."
UNCLEAR = "“No clear change”: the interval spans zero."


class Answer(NamedTuple):
    """The first screen of a result: on the page, in a notebook and in the terminal."""

    study: str
    name: str
    facts: Sequence[str]
    headline: str
    detail: str
    figures: Content  # the page's table
    notes: Sequence[str]  # what was assumed or synthetic
    warnings: Sequence[str] = ()  # what must be known before the figures are believed


def least(rows: Sequence[Row], key: str) -> Row:
    return min(rows, key=lambda row: v if isfinite(v := known(row.values.get(key))) else inf)


def contenders(rows: Sequence[Row], policies: Sequence[Policy]) -> list[Row]:
    """Those compared with the baseline. `clairvoyant` is a bound: it counts only if it is alone."""
    pairs = [(row, policy) for row, policy in zip(rows, policies, strict=True) if row.changes]
    real = [row for row, policy in pairs if policy.optimizer != "clairvoyant"]
    return real or [row for row, _ in pairs]


def is_saving(row: Row, key: str) -> bool:
    """Not where the interval spans zero."""
    change = row.changes.get(key)
    return bool(change and known(change["change"]) < 0 and change["significant"] is not False)


def best_of(rivals: Sequence[Row], energy: str) -> Row:
    """The least energy among those that saved some, or else among those that saved reshuffles."""
    save_energy, save_reshuffles = (
        [row for row in rivals if is_saving(row, key)]
        for key in (energy, reshuffle_measure(rivals).key)
    )
    return least(save_energy or save_reshuffles or rivals, energy)


def verdict(
    baseline: Row,
    rivals: Sequence[Row],
    energy: str,
    category: str | None = None,
    what: str = "policy",
) -> tuple[str, str]:
    """A headline about the best rival, and what else should be said, ending in a space.

    `energy` is the key of the energy to judge by; `category` names the second baseline, if any.
    `what` is what the rows are.
    """
    reshuffles = reshuffle_measure([baseline]).key
    per_box = energy.endswith("_per_box")
    if not rivals:
        lifts, kwh = number(baseline.values["reshuffles"]), baseline.values[energy]
        amount = f"{number(kwh, 2)} kWh per box moved" if per_box else f"{number(kwh)} kWh"
        if not isfinite(known(kwh)):
            return f"Under “{baseline.name}”, no box was moved.", ""
        return f"“{baseline.name}” needed {lifts} reshuffles and {amount}.", ""

    def gave(changes: Mapping[str, ChangeFields], against: str = "") -> str:
        noun = "energy per box" if per_box else "energy"
        return f"gave {outcome(changes[reshuffles], changes[energy], against, noun)}."

    best, details = best_of(rivals, energy), []
    headline = f"“{best.name}” {gave(best.changes, baseline.name)}"
    saves_energy, saves_reshuffles = (is_saving(best, key) for key in (energy, reshuffles))
    if len(rivals) > 1 and not saves_energy:
        if saves_reshuffles:
            details.append(f"No {what} clearly saved energy against {baseline.name}.")
        else:
            headline = f"No {what} clearly saved energy or reshuffles against {baseline.name}."
    if category and (others := [row for row in rivals if row.vs_category]):
        second = [row._replace(changes=row.vs_category) for row in others]
        other = next((row for row in second if row.name == best.name), best_of(second, energy))
        who = "It" if headline.startswith(f"“{other.name}”") else f"“{other.name}”"
        headline += f" {who} {gave(other.changes, category)}"
    if best.changes[energy]["significant"] is None:
        details.append("With no interval, any change may be chance.")
    savers = [row for row in rivals if is_saving(row, reshuffles)]
    if savers and (fewest := least(savers, reshuffles)) is not best:
        details.append(f"If reshuffles matter most: “{fewest.name}” {gave(fewest.changes)}")
    return headline, "".join(f"{sentence} " for sentence in details)


def refusals(rows: Sequence[Row]) -> list[str]:
    """A warning, if any boxes were refused: a policy that stacks fewer only seems to save."""
    refused = [
        f"{number(row.values['refused'])} under {row.name}"
        for row in rows
        if known(row.values.get("refused")) > 0
    ]
    if not refused:
        return []
    return [
        f"Boxes found no room and were never stacked, so totals omit them: {', '.join(refused)}."
    ]


def interval_caption(rows: Sequence[Row]) -> str:
    """What the intervals beside these rows' figures are taken over."""
    sample = max((row.sample for row in rows), key=lambda one: one.get("size", 0))
    of, size, recorded = (sample.get(key) for key in ("of", "size", "recorded"))
    if known(size) > 1:
        over = {
            "spans": "spans of the recorded period (batch means)",
            "replications": "replications" + " of the same recorded days" * bool(recorded),
        }
        return f"± is a 95% interval over {size} {over.get(str(of), of)}, paired for changes."
    if recorded:
        return "There is no interval: the record has too few independent spans."
    return "There is no interval: that takes --replications that differ."
