"""Changing a scenario's keys from outside its file: `--set dotted.key=value`."""

from collections.abc import Mapping
from typing import Any

from simulator.errors import InputError, quoted, suggestion
from simulator.inputs.documents.document import Document
from simulator.inputs.documents.yaml_parser import Keys, parse_yaml
from simulator.scenario.schema import DEFAULT_POLICIES, EXCLUSIVE_KEYS
from simulator.scenario.value_types import PARAMETER_OF, typed

_TEXT_KEYS = {
    "name",
    "layout",
    "file",
    "jobs",
    "conflowgen",
    "optimizer",
    "sheet",
    "port",
    "learn_from",
}
_ALTERNATIVES = EXCLUSIVE_KEYS | {"arrivals.schedule": ("file", "services")}
_PATTERN_KEYS = ("tables.slot_pattern", "tables.date_format")  # their { and % are not YAML's


def parse_override(text: str) -> tuple[str, Any]:
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"--set {quoted(text)}: expected dotted.key=value, like trucks.count=12")
    return key.strip(), parse_value(key.strip(), value)


def parse_value(key: str, text: str) -> Any:
    """A value as YAML spells it."""
    text = text.strip()
    if key in _PATTERN_KEYS and text != "null" and not text.startswith(('"', "'")):
        return text
    is_text = key.rpartition(".")[2] in _TEXT_KEYS or key.startswith(
        ("tables.columns.", "tables.gates.", "tables.defaults.", "tables.values.")
    )
    if is_text and text != "null" and not text.startswith(("[", "{", '"', "'")):
        return text
    value = parse_yaml(text, f"--set {key}")[0]
    # Within a list or mapping there may be names, which the schema tells from numbers.
    return value if isinstance(value, dict | list) else typed(value)


def plain_copy(value: Any) -> Any:
    """New mappings and lists. All else, such as a frame or a plug-in, is passed on as it is."""
    if callable(value):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain_copy(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_copy(item) for item in value]
    return value


def apply_overrides(document: Document, overrides: Mapping[str, Any]) -> None:
    for dotted, value in overrides.items():
        flag = f"--set {dotted}"
        parts = [part.strip() for part in dotted.replace("[", ".").replace("]", "").split(".")]
        if not all(parts):
            raise InputError(f"{flag}: expected a dotted key, like trucks.count")
        if parts[0] == "policies":
            document.data.setdefault("policies", list(DEFAULT_POLICIES))
        keys = _set(document.data, parts, plain_copy(value), flag)
        document.flags[keys] = flag
        if value is not None:
            _drop_alternatives(document, keys)


def _drop_alternatives(document: Document, keys: Keys) -> None:
    """Of keys that exclude each other, one that is set from outside replaces the file's."""
    section: Any = document.data
    for depth, key in enumerate(keys[:2]):
        section, path = section[key], keys[: depth + 1]
        choices = _ALTERNATIVES.get(".".join(map(str, path)), ())
        if len(keys) > len(path) and (chosen := keys[len(path)]) in choices:
            for other in choices:
                if other != chosen and (*path, other) not in document.flags:
                    section.pop(other, None)


def _set(node: Any, parts: list[str], value: Any, flag: str) -> Keys:
    key: Any
    key, rest = _item(node, parts, flag) if isinstance(node, list) else (parts[0], parts[1:])
    if not rest:
        if key == "distribution":
            for distribution, parameter in PARAMETER_OF.items():
                if node.get(key) == distribution != value:
                    node.pop(parameter, None)
        node[key] = value
        return (key,)
    child = node[key] if isinstance(node, list) else node.get(key)
    if child is None:
        node[key] = {}
    elif isinstance(child, dict | list):
        pass
    elif isinstance(node, list):
        node[key] = {"name": child, "optimizer": child}  # a policy given by its name
    elif rest[0] in ("distribution", "mean", *PARAMETER_OF.values()):
        node[key] = {"mean": child}  # a constant given as a bare number
    elif key == "choose":
        node[key] = {}
    else:
        raise InputError(f"{flag}: {key} is a single value, and has no key {quoted(rest[0])}")
    return (key, *_set(node[key], rest, value, flag))


def _item(items: list[Any], parts: list[str], flag: str) -> tuple[int, list[str]]:
    names = [
        str(item.get("name", item.get("optimizer")) if isinstance(item, dict) else item)
        for item in items
    ]
    if parts[0] in map(str, range(len(items))):
        return int(parts[0]), parts[1:]
    for length in range(len(parts), 0, -1):  # a plug-in's name has dots of its own
        if (name := ".".join(parts[:length])) in names:
            return names.index(name), parts[length:]
    raise InputError(
        f"{flag}: the list has no item {quoted(parts[0])}; give an index from 0 to "
        f"{len(items) - 1} or a name{suggestion(parts[0], names)}"
    )
