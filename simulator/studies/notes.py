"""What must be said wherever a policy's figures are shown."""

from simulator.report.policy_rows import Summaries

BASELINE_NOTE = (
    "current-practice is our assumption of how yards are commonly worked, "
    "not any terminal's recorded rule."
)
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
        rules = [
            f"{key} {own[key]} (the baseline: {baseline[key]})"
            for key in ("dispatch", "relocation", "count")
            if own[key] != baseline[key]
        ]
        if rules:
            mixed = ", so its changes are not from stacking alone"
            mixed = mixed if own["dispatch"] != baseline["dispatch"] else ""
            sentences[name] = f"{name} runs with {' and '.join(rules)}{mixed}."
    return sentences
