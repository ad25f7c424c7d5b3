"""A grid of settings: `--vary dotted.key=a,b,c`, or `first..last:step`."""

import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import product
from typing import Any

from simulator.errors import InputError, quoted
from simulator.inputs.documents.overrides import parse_value, plain_copy
from simulator.inputs.tables.frames import frame_in_memory
from simulator.scenario.value_types import layout_in_memory, typed

MOST_SETTINGS = 10_000
_NUMBER = r"\s*([-+]?[0-9]{1,15}(?:\.[0-9]{1,9})?)\s*"
_RANGE = re.compile(rf"{_NUMBER}\.\.{_NUMBER}(?::{_NUMBER})?")


def parse_variations(texts: Iterable[str]) -> dict[str, list[Any]]:
    vary: dict[str, list[Any]] = {}
    for text in texts:
        key, equals, listed = (part.strip() for part in text.partition("="))
        if not key or not equals:
            raise InputError(
                f"--vary {quoted(text)}: expected dotted.key=a,b,c, like trucks.count=4,8,12"
            )
        if key in vary:
            raise InputError(f"--vary {key}: it is given twice; list all its values at once")
        items = list(_split(listed))
        if not all(map(str.strip, items)):
            raise InputError(f"--vary {key}: a value is empty; write null to leave the key unset")
        vary[key] = [value for item in items for value in _values(key, item)]
    return vary


def grid(vary: Mapping[str, Iterable[Any]], fixed: Iterable[str]) -> list[dict[str, Any]]:
    """Every combination, with the last key changing fastest. `fixed` keys are set elsewhere."""
    axes = axes_of(vary, fixed)
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def axes_of(vary: Mapping[str, Iterable[Any]], fixed: Iterable[str]) -> dict[str, list[Any]]:
    axes = {key: _axis(key, values) for key, values in vary.items()}
    for key in fixed:
        if key in axes:
            raise InputError(f"--vary {key}: it is also set to one value; drop one of the two")
    if (size := math.prod(map(len, axes.values()))) > MOST_SETTINGS:
        raise InputError(f"--vary: {size} settings are over the limit of {MOST_SETTINGS}")
    return axes


def as_cell(value: Any) -> Any:
    """A value as one cell of a table: a number or a flag as it is, anything else as text."""
    if isinstance(value, int | float):
        return value
    if value is None or isinstance(value, dict | list):
        return json.dumps(typed(value), default=str, ensure_ascii=False)
    return str(value)


def describe(setting: Mapping[str, Any]) -> str:
    return ", ".join(f"{key}={as_cell(value)}" for key, value in setting.items())


def _values(key: str, text: str) -> list[Any]:
    """One value, or those of a range. Decimals add up exactly, as floats would not."""
    if not (match := _RANGE.fullmatch(text)):
        return [parse_value(key, text)]
    first, last, step = (Decimal(number or 1) for number in match.groups())
    place, is_whole = f"--vary {key}={text.strip()}", "." not in "".join(match.groups(""))
    if last < first:
        raise InputError(f"{place}: the range is empty; write its lower end first")
    if step <= 0 or not (is_whole or match[3]):
        raise InputError(f"{place}: give a step above 0, like 12..40:4 or 1..1.5:0.1")
    if (count := int((last - first) // step) + 1) > MOST_SETTINGS:
        raise InputError(f"{place}: {count} values are over the limit of {MOST_SETTINGS}")
    return [(int if is_whole else float)(first + n * step) for n in range(count)]


def _axis(key: str, values: Iterable[Any]) -> list[Any]:
    values = frame_in_memory(values, key)
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
        raise InputError(f"--vary {key}: give a list of values, not {quoted(values)}")
    # numpy's numbers become Python's, which JSON can hold.
    axis = [plain_copy(value.tolist() if hasattr(value, "tolist") else value) for value in values]
    axis = [_in_memory(key, value) for value in axis]
    if not axis:
        raise InputError(f"--vary {key}: give at least one value")
    seen = set()
    for cell in map(as_cell, axis):
        if cell in seen:
            raise InputError(f"--vary {key}: the value {quoted(cell)} is there twice")
        seen.add(cell)
    return axis


def _in_memory(key: str, value: Any) -> Any:
    """A frame or a layout's mapping gets a short name, which follows its content."""
    if isinstance(value, list):
        return [frame_in_memory(item, key) for item in value]
    return layout_in_memory(value) if key == "layout" else frame_in_memory(value, key)


def _split(text: str) -> Iterator[str]:
    """At the commas that are outside brackets and quotes."""
    start, depth, quote = 0, 0, ""
    for index, letter in enumerate(text):
        if quote:
            quote = "" if letter == quote else quote
        elif letter in "\"'" and text[:index].rstrip()[-1:] in ",:[{":
            quote = letter
        elif letter == "," and depth <= 0:
            yield text[start:index]
            start = index + 1
        else:
            depth += (letter in "[{") - (letter in "]}")
    yield text[start:]


def are_numbers(values: Sequence[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)
