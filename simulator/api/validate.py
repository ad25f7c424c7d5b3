"""`simulator.validate`."""

from simulator.api.run import RunResult
from simulator.api.shown import returning
from simulator.studies import validate as study


class ValidateResult(RunResult, study.ValidateResult):
    """A run of current practice, then of the user's plan."""


validate = returning(ValidateResult, study.validate)
