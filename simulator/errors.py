"""The errors that a user is meant to see."""


class InputError(Exception):
    """Bad input. Each fault names its place (file, and row or key) and its cause."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class SimulationError(Exception):
    """A simulation could not finish."""
