"""The decisions that a rule takes in a run, and the names of the built-in rules for each."""

from collections.abc import Collection
from typing import Annotated, Any

from pydantic import Field, PlainSerializer, PlainValidator, TypeAdapter

from optimizer.plugins.loader import ObjectName
from simulator.errors import quoted, suggestion

_IN = "simulator.engine.control."
# Empty where the engine has nothing to ask, or asks the optimizer.
RULES = {
    "dispatch": {
        "soonest": _IN + "dispatch.soonest:Soonest",
        "nearest-available": _IN + "dispatch.nearest_available:NearestAvailable",
        "nearest": _IN + "dispatch.dispatcher:Dispatcher",
        "blocks": _IN + "dispatch.blocks:Blocks",
        "zones": _IN + "dispatch.zones:Zones",
    },
    "relocation": {
        "levelling": _IN + "relocation:Levelling",
        "nearest": _IN + "relocation:Nearest",
        "random": _IN + "relocation:Random",
        "min-max": _IN + "relocation:MinMax",
        "own": "",
    },
    "appointments": {"none": "", "as-wished": _IN + "appointments:as_wished", "own": ""},
    "housekeeping": {"none": "", "ahead": _IN + "housekeeping:Ahead"},
    "engines": {"timer": _IN + "engines:timer", "planned": _IN + "engines:Planned"},
    "roster": {"all": "", "auto": _IN + "roster:Auto"},
}
OWN_METHODS = {"relocation": "relocate", "appointments": "offer"}  # of an optimizer, under `own`

_SHIFTS = TypeAdapter(Annotated[list[Annotated[int, Field(ge=0)]], Field(min_length=1)])


def plugin_name(value: Any, built_in: Collection[str], what: str) -> str:
    if isinstance(value, ObjectName):
        return value
    if callable(value):
        return ObjectName.of(value)
    if isinstance(value, bool):
        raise ValueError(f"name a {what}, not on or off: {', '.join(built_in)}")
    name = str(value).strip()
    if not isinstance(value, str) or (name not in built_in and ":" not in name):
        raise ValueError(
            f"{quoted(name)} is neither a built-in {what} nor a plug-in "
            f"(package.module:name or ./file.py:name){suggestion(name, built_in)}"
        )
    return name


def rule(decision: str, *, of_policy: bool = True) -> Any:
    """Validates a rule's name. Only a policy has an optimizer, and so can have `own`."""
    names = [name for name in RULES[decision] if of_policy or name != "own"]

    def checked(value: Any) -> str | list[int]:
        if decision == "roster" and isinstance(value, list | tuple):
            shifts: list[int] = _SHIFTS.validate_python(value)
            if not any(shifts):
                raise ValueError("no crane would ever be on duty")
            return shifts
        return plugin_name(value, names, f"{decision} rule")

    return PlainValidator(checked)


AS_TEXT = PlainSerializer(lambda value: str(value) if isinstance(value, str) else value)
