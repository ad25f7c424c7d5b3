"""What an experiment is asked to do."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import Field

from optimizer.errors import OptimizerError
from optimizer.plugins.loader import load, option_names
from optimizer.plugins.solver import Solver
from simulator.errors import Faults
from simulator.inputs.documents.document import Document, validate
from simulator.scenario.rule_names import RULES
from simulator.scenario.schema import Count, Policy
from simulator.scenario.value_types import LayoutFile, Positive
from simulator.terminal.schema import Section

TIME_LIMIT = "time_limit_s"
_FLAGS = {"optimizers": "--optimizer", "groups": "--group", TIME_LIMIT: "--time-limit"}
_OF_A_SIMULATION = ("choose", "count", *RULES)


class Settings(Section):
    version: Literal[1] = 1
    optimizers: list[Policy] = Field(min_length=1)
    layout: LayoutFile = "vigo-like"
    instances: str | None = None
    groups: list[Annotated[int, Field(ge=1, le=9)]] = Field(default=[*range(1, 10)], min_length=1)
    per_group: int = Field(default=50, ge=1, le=10_000)
    count: Count = "pairs"
    fill: Literal["scattered", "packed"] = "scattered"
    seed: int = Field(default=1, ge=0)
    time_limit_s: Positive | None = None
    equal_time: bool = False
    parameter_study: bool = True

    def described(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude={"version"}) | {
            "optimizers": [
                entry.model_dump(exclude=set(_OF_A_SIMULATION)) for entry in self.optimizers
            ]
        }


def checked_settings(values: Mapping[str, Any]) -> Settings:
    """Every fault of the options, under its flag's name, before any work starts."""
    document = Document("the options", dict(values))
    document.flags = {(key,): _FLAGS.get(key, f"--{key.replace('_', '-')}") for key in values}
    settings, faults = validate(Settings, document), Faults()
    names = [entry.name for entry in settings.optimizers]
    for name in dict.fromkeys(name for name in names if names.count(name) > 1):
        faults.add("--optimizer", f"{name} is named twice; give each a `name` of its own")
    if settings.equal_time and settings.time_limit_s is not None:
        faults.add("--equal-time and --time-limit", "give one of them, not both")
    if settings.equal_time and len(names) < 2:
        faults.add("--equal-time", "needs two optimizers or more; the first sets the time")
    for entry in settings.optimizers:
        for key in _OF_A_SIMULATION:
            if getattr(entry, key) is not None:
                faults.add(f"--optimizer {entry.name}", f"{key} is not an optimizer's option")
        try:
            Solver(entry.optimizer, entry.options)
        except OptimizerError as error:
            faults.add("--optimizer", str(error))
    faults.check()
    return settings


def takes_time_limit(entry: Policy) -> bool:
    known = option_names(load(entry.optimizer))
    return known is None or TIME_LIMIT in known
