"""Moved to `simulator.report.verdict`."""

from simulator.report.verdict import RESHUFFLE_MEANING, UNCLEAR, WHOLE_STAY, refusals, verdict

__all__ = ["RESHUFFLE_MEANING", "UNCLEAR", "WHOLE_STAY", "refusals", "verdict"]
