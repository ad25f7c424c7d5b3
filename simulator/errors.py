"""The errors that a user is meant to see, and the parts that their messages share."""

import difflib
from collections.abc import Iterable
from pathlib import Path

from simulator import limits


class InputError(Exception):
    """Bad input. Each fault names its place (file, and row or key) and its cause."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class SimulationError(Exception):
    """A simulation could not finish."""


class Faults:
    """Collects what is wrong with an input, to report it all at once."""

    def __init__(self) -> None:
        self._shown: list[str] = []
        self.count = 0

    def add(self, place: str, cause: str) -> None:
        self.count += 1
        if self.count <= limits.FAULTS_SHOWN:
            self._shown.append(f"{place}: {cause}")

    def check(self) -> None:
        """Raises if there is any fault."""
        hidden = self.count - len(self._shown)
        if self._shown:
            raise InputError(*self._shown, *([f"... and {hidden} more"] if hidden else []))


def suggestion(name: str, known: Iterable[str], lead: str = "known") -> str:
    """The end of a message about an unknown name."""
    names = {other.casefold(): other for other in known}
    nearest = difflib.get_close_matches(name[:80].casefold(), names, n=1)
    if nearest:
        return f"; did you mean {names[nearest[0]]!r}?"
    listed = list(names.values())
    return f" ({lead}: {', '.join(listed[:20])}{', ...' * (len(listed) > 20)})" if listed else ""


def quoted(value: object) -> str:
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def shown(path: Path) -> str:
    """A path as messages spell it: short, if it lies below the working folder."""
    here = Path.cwd()
    return str(path.relative_to(here) if path.is_relative_to(here) else path)
