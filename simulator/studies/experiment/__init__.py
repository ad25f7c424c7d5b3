"""The paper's computational study: its section 5 and Appendix A."""

from simulator.studies.experiment.result import Experiment
from simulator.studies.experiment.study import experiment

__all__ = ["Experiment", "experiment"]
