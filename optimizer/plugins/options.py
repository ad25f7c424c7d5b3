"""Checks for the options of the built-in optimizers."""

import math

from optimizer.errors import OptimizerError


def whole(name: str, value: object, least: int, most: int = 10**9) -> int:
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        raise OptimizerError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return value


def number(name: str, value: object, least: float = 0.0, most: float = math.inf) -> float:
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float)
        or not math.isfinite(value)
        or not least <= value <= most
    ):
        limits = f"of at least {least:g}" if math.isinf(most) else f"from {least:g} to {most:g}"
        raise OptimizerError(f"{name} must be a number {limits}, not {value!r}")
    return float(value)


def time_limit(value: object) -> float | None:
    return None if value is None else number("time_limit_s", value)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise OptimizerError(f"{name} must be true or false, not {value!r}")
    return value
