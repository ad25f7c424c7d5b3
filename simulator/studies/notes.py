"""What must be said wherever a policy's figures are shown."""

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
