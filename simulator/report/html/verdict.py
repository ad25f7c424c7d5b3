"""The sentences that say what a comparison of policies found."""

from collections.abc import Sequence
from math import inf, isfinite

from simulator.report.console import number
from simulator.report.html.scoreboard import Row
from simulator.report.html.wording import known, outcome
from simulator.scenario.schema import Policy

RESHUFFLE_MEANING = "A reshuffle is an extra lift to free a buried box."
WHOLE_STAY = "Energy runs from a box's arrival to its retrieval, without idling or empty trucks."
UNCLEAR = "“No clear change”: the interval spans zero."


def least(rows: Sequence[Row], key: str) -> Row:
    return min(rows, key=lambda row: v if isfinite(v := known(row.values.get(key))) else inf)


def contenders(rows: Sequence[Row], policies: Sequence[Policy]) -> list[Row]:
    """All but the baseline. A bound is no policy to recommend, so it counts only if it is alone."""
    pairs = zip(rows[1:], policies[1:], strict=True)
    return [row for row, policy in pairs if policy.optimizer != "clairvoyant"] or list(rows[1:])


def is_saving(row: Row, key: str) -> bool:
    """Not where the interval spans zero."""
    change = row.changes.get(key)
    return bool(change and known(change["change"]) < 0 and change["significant"] is not False)


def best_of(rivals: Sequence[Row], energy: str) -> Row:
    """The least energy among those that saved some, or else among those that saved reshuffles."""
    savers, calm = ([r for r in rivals if is_saving(r, key)] for key in (energy, "reshuffles"))
    return least(savers or calm or rivals, energy)


def verdict(baseline: Row, rivals: Sequence[Row], energy: str) -> tuple[str, str]:
    """A headline about the best rival, and what else should be said."""
    if not rivals:
        reshuffles, kwh = (number(baseline.values[key]) for key in ("reshuffles", energy))
        return f"“{baseline.name}” needed {reshuffles} reshuffles and {kwh} kWh.", ""

    def gave(row: Row, against: str = "") -> str:
        changes = outcome(row.changes["reshuffles"], row.changes[energy], against)
        return f"“{row.name}” gave {changes}."

    best, detail = best_of(rivals, energy), ""
    calm = [row for row in rivals if is_saving(row, "reshuffles")]
    if not is_saving(best, energy) and len(rivals) > 1:
        detail = "No policy clearly saved energy. "
    if calm and (calmest := least(calm, "reshuffles")) is not best:
        detail += f"If reshuffles matter most: {gave(calmest)} "
    if best.changes[energy]["significant"] is None:
        detail = f"With a sample of one, any change may be chance. {detail}"
    return gave(best, baseline.name), detail


def refusals(rows: Sequence[Row]) -> list[str]:
    """A policy that stacks fewer boxes only seems to save."""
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


def interval_caption(replications: int) -> str:
    if replications == 1:
        return f"One replication gives no interval. {WHOLE_STAY}"
    return (
        f"Means of {replications} replications; ± is a 95% interval, paired for changes. "
        f"{UNCLEAR} {WHOLE_STAY}"
    )
