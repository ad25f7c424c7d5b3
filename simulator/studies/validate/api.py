"""`simulator.validate`."""

from simulator.studies.run.api import RunResult
from simulator.studies.shown import returning
from simulator.studies.validate import study


class ValidateResult(RunResult, study.ValidateResult):
    """A run of current practice, then of the user's plan."""


validate = returning(ValidateResult, study.validate)
