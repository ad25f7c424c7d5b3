"""What must be said wherever a policy's figures are shown."""

from simulator.report.policy_rows import Summaries

BASELINE_NOTE = (
    "current-practice is our assumption of how yards are commonly worked, "
    "not any terminal's recorded rule."
)
_RULES = ("dispatch", "relocation", "count")  # that a policy may set for itself
_NOTES = {
    "current-practice": BASELINE_NOTE,
    "category": "category is our assumption of how terminals stack bills and export groups.",
    "clairvoyant": "clairvoyant sees true departures: it is a bound, and no terminal can run it.",
}


def optimizer_notes(optimizers: list[str]) -> list[str]:
    return [note for name, note in _NOTES.items() if name in optimizers]


def own_rules(summaries: Summaries) -> dict[str, str]:
    """By policy, a sentence if it did not run under the baseline's rules."""
    baseline = next(iter(summaries.values()))["settings"]
    sentences = {}
    for name, summary in summaries.items():
        own = summary["settings"]
        # Choosing where a reshuffled box goes is part of a stacking policy's own work.
        differing = [key for key in _RULES if own[key] not in (baseline[key], "own")]
        if differing:
            rules = (f"{key} {own[key]} (the baseline: {baseline[key]})" for key in differing)
            sentences[name] = (
                f"{name} runs with {' and '.join(rules)}, so the two are not like for like."
            )
    return sentences
