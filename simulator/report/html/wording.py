"""Moved to `simulator.report.wording`."""

from simulator.report.wording import CO2, MINUS, STACKING_PARTS, counted, known, signed_percent

__all__ = ["CO2", "MINUS", "STACKING_PARTS", "counted", "known", "signed_percent"]
