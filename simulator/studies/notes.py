"""What must be said wherever a policy's figures are shown."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

from simulator.measures.reality_check import TURN_TIME_NOTE, reality_checks
from simulator.notes import Note, NoteKind
from simulator.report.policy_rows import Row, Summaries
from simulator.report.wording import known, number
from simulator.scenario.rule_names import RULES
from simulator.scenario.schema import Scenario

if TYPE_CHECKING:  # it imports pandas, which `plan` does without
    from simulator.measures.spans import Spans

BASELINE_NOTE = (
    "current-practice is our assumption of how yards are commonly worked, "
    "not any terminal's recorded rule."
)
_MOSTLY_IDLE = 0.25  # a crane utilisation so low that it explains unusual fuel and lifts
_RULES = (*RULES, "count")  # that a policy may set for itself
_NOTES = {
    "current-practice": BASELINE_NOTE,
    "category": "category is our assumption of how terminals stack bills and export groups.",
    "clairvoyant": "clairvoyant sees true departures: it is a bound, and no terminal can run it.",
}


def optimizer_notes(optimizers: list[str]) -> list[str]:
    return [note for name, note in _NOTES.items() if name in optimizers]


def span_notes(spans: "Spans | None") -> list[Note]:
    if spans is None:
        return []
    said = "The traffic is recorded, so replications repeat the same days. " + (
        f"Intervals are taken over {len(spans.starts_s)} spans of the period (batch means)."
        if spans.starts_s
        else "It is too short to cut into independent spans, so no interval covers other days."
    )
    return [Note(said, NoteKind.DETAIL, spans=len(spans.starts_s))]


def hold_up_warnings(
    runs: Sequence[tuple[str, Sequence[Note]]], saturated: Collection[str]
) -> list[Note]:
    """One for each kind of hold-up. `runs` are policies' names, each with a replication's.

    It tells of the worst replication of the first policy that has it, and names the other policies.
    """
    warnings, policies = [], list(dict.fromkeys(policy for policy, _ in runs))
    for what in ("full", "ships", "queue"):
        found: dict[str, list[Note]] = {}
        for policy, notes in runs:
            for note in notes:
                if note.values["what"] == what and not (what == "queue" and policy in saturated):
                    found.setdefault(policy, []).append(note)
        if not found:
            continue
        (first, notes), *others = found.items()
        worst, replications = (
            max(notes, key=lambda n: n.values["hours"]),
            len(runs) // len(policies),
        )
        share = f" (in {len(notes)} of {replications} replications)" * (len(notes) < replications)
        said = f"Under {first}{share}, {worst}"
        if others:
            said += f" The like happened under {', '.join(policy for policy, _ in others)}."
        if first == policies[0] and len(policies) > 1 and what != "full":
            said += " Savings against this baseline may only reflect that."
        warnings.append(Note(said, NoteKind.OVERLOAD, policy=first, **worst.values))
    return warnings


def own_rules(summaries: Summaries) -> dict[str, str]:
    """By policy, a sentence if it did not run under the baseline's rules."""
    baseline = next(iter(summaries.values()))["settings"]
    sentences = {}
    for name, summary in summaries.items():
        own = summary["settings"]
        # Choosing where a reshuffled box goes is part of a stacking policy's own work.
        differing = [key for key in _RULES if own[key] != baseline[key]]
        if "relocation" in differing and "own" in (own["relocation"], baseline["relocation"]):
            differing.remove("relocation")
        if differing:
            rules = (f"{key} {own[key]} (the baseline: {baseline[key]})" for key in differing)
            sentences[name] = (
                f"{name} runs with {' and '.join(rules)}, so the two are not like for like."
            )
    return sentences


def unusual_figures(rows: Sequence[Row], scenario: Scenario) -> list[str]:
    """One warning for all figures outside their range, each with the first policy that has it."""
    outside: dict[str, str] = {}
    for row in rows:
        whose = "" if row is rows[0] else f" under {row.name}"
        for check in reality_checks(row.values, scenario):
            if check.warning and check.figure not in outside:
                usual = f"{check.low:.3g} to {check.high:.3g}"
                outside[check.figure] = (
                    f"{check.figure}: {number(check.value)}{whose} (reported: {usual})."
                )
    if not outside:
        return []
    sentences = ["Outside what real terminals report.", *outside.values()]
    if any(figure.startswith("Truck turn") for figure in outside):
        sentences.append(TURN_TIME_NOTE)
    if any(figure.startswith(("Crane", "Lifts")) for figure in outside):
        if (busy := known(rows[0].values.get("crane_utilisation"))) < _MOSTLY_IDLE:
            sentences.append(f"The cranes work only {busy:.0%} of the time here.")
        if scenario.equipment == "paper":
            sentences.append(
                "The machines are the paper's; --set equipment=diesel gives real ones."
            )
    return [" ".join(sentences)]
