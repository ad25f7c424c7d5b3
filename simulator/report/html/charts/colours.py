"""Colours that colour-blind readers can tell apart: Okabe and Ito's, and Paul Tol's."""

from collections.abc import Sequence

INK, MUTED, GRID = "#16212e", "#566272", "#e3e7ec"
PARTS = ("#332288", "#88ccee", "#44aa99", "#ddcc77", "#cc6677", "#882255")
HEIGHTS = ("#c9dcee", "#7fa8d1", "#3f73ab", "#163d6b")
HEAT = ("#fee8a6", "#fdae4b", "#e2571e", "#7f1d0c")
YARD = {
    "street": "#d5d9df",
    "empty": "#eef0f3",
    "ink": INK,
    "muted": MUTED,
    "new": "#e8710a",
    "crane": "#f0c419",
    "yardTruck": "#009e73",
    "roadTruck": "#6a1b7a",
    "reshuffle": "#d02c0c",
    "housekeeping": "#56b4e9",
    "offDuty": "#b9c2cd",
    "ship": "#dfe5ec",
    "shipDone": "#7f8fa3",
    "quayWaits": "#cc79a7",
}
_BASELINE = "#6b7684"
_POLICIES = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000")


def policy_colour(index: int) -> str:
    return _POLICIES[(index - 1) % len(_POLICIES)] if index else _BASELINE


def ramp(stops: Sequence[str], steps: int) -> list[str]:
    """Evenly spaced colours from the first stop to the last."""
    channels = [bytes.fromhex(stop[1:]) for stop in stops]
    colours = []
    for step in range(steps):
        at = (len(stops) - 1) * (step / (steps - 1) if steps > 1 else 0.5)
        low = min(int(at), len(stops) - 2)
        pairs = zip(channels[low], channels[low + 1], strict=True)
        colours.append("#" + bytes(round(a + (b - a) * (at - low)) for a, b in pairs).hex())
    return colours
