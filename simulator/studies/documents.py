"""Results as JSON values."""

import math
from typing import Any

from simulator import __version__

RESULT_VERSION = 1


def plain(value: Any) -> Any:
    """Strict JSON has no NaN: an undefined figure becomes null."""
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def document(**sections: Any) -> dict[str, Any]:
    return {"version": RESULT_VERSION, "yardsim_version": __version__, **plain(sections)}
