"""YAML as people type it. Only mappings, lists and text are built, so loading runs no code."""

from typing import Any

import yaml

from simulator import limits
from simulator.errors import InputError, quoted
from simulator.scenario.value_types import Bare

Keys = tuple[str | int, ...]

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = {"", "~", "null", "Null", "NULL"}
_TAGS = {None, "!"} | {
    f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "map", "seq")
}


def parse_yaml(text: str, place: str) -> tuple[Any, dict[Keys, int]]:
    """The document, and the line of each key."""
    try:
        builder = _Builder(text, place)
        return builder.document(), builder.lines
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = mark.line if mark else 0
        cause = f"this is not valid YAML: {error.problem}"
        if error.context_mark and error.context_mark.line != line:
            cause += f" ({error.context} from line {error.context_mark.line + 1})"
        if "\t" in "".join(text.split("\n")[line : line + 1]):
            cause += "; indent with spaces, not tabs"
        raise InputError(f"{place}, line {line + 1}: {cause}") from None
    except (yaml.YAMLError, UnicodeError) as error:
        raise InputError(f"{place}: this is not valid YAML: {str(error).splitlines()[0]}") from None


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


class _Builder:
    def __init__(self, text: str, place: str) -> None:
        self._events = yaml.parse(text, _LOADER)
        self._place = place
        self._anchors: dict[str, Any] = {}
        self._values = 0
        self.lines: dict[Keys, int] = {}

    def document(self) -> Any:
        found = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self._value(next(self._events), ())
                if found is not None and value is not None:
                    raise self._fault(event, "a second document starts here; a file holds one")
                found = found if value is None else value
        return found

    def _fault(self, event: Any, cause: str) -> InputError:
        return InputError(f"{self._place}, line {_line(event)}: {cause}")

    def _count(self, event: Any, depth: int) -> None:
        self._values += 1
        if depth > limits.YAML_DEPTH:
            raise self._fault(event, f"nested deeper than the limit of {limits.YAML_DEPTH}")
        if self._values > limits.YAML_VALUES:
            raise self._fault(
                event, f"over the limit of {limits.YAML_VALUES} values, with aliases written out"
            )

    def _value(self, event: Any, keys: Keys) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._fault(event, f"*{event.anchor} has no finished anchor before it")
            return self._copy(self._anchors[event.anchor], event, len(keys))
        self._count(event, len(keys))
        if event.tag not in _TAGS:
            raise self._fault(event, f"the tag {quoted(event.tag)} is not allowed")
        value: Any
        if isinstance(event, yaml.MappingStartEvent):
            value = self._mapping(keys)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._list(keys)
        elif event.style or (event.tag or "").endswith("str"):
            value = event.value
        else:
            value = None if event.value in _NULLS else Bare(event.value)
        if event.anchor:
            self._anchors[event.anchor] = value
        return value

    def _copy(self, value: Any, event: Any, depth: int) -> Any:
        self._count(event, depth)
        if isinstance(value, dict):
            return {key: self._copy(item, event, depth + 1) for key, item in value.items()}
        if isinstance(value, list):
            return [self._copy(item, event, depth + 1) for item in value]
        return value

    def _list(self, keys: Keys) -> list[Any]:
        items: list[Any] = []
        while not isinstance(event := next(self._events), yaml.SequenceEndEvent):
            self.lines[(*keys, len(items))] = _line(event)
            items.append(self._value(event, (*keys, len(items))))
        return items

    def _mapping(self, keys: Keys) -> dict[str, Any]:
        own: dict[str, Any] = {}
        while not isinstance(event := next(self._events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._fault(event, "a key must be a plain name")
            key = event.value.strip()
            if key in own:
                first = self.lines[(*keys, key)]
                raise self._fault(
                    event, f"the key {quoted(key)} is given twice (first on line {first})"
                )
            self.lines[(*keys, key)] = _line(event)
            own[key] = self._value(next(self._events), (*keys, key))
        merged = own.pop("<<", [])
        for other in merged if isinstance(merged, list) else [merged]:
            if not isinstance(other, dict):
                raise self._fault(event, "<< needs a mapping to merge")
            own = other | own
        return own
