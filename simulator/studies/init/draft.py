"""A scenario in the making: its keys, and beside each a word on where it came from."""

import json
import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from simulator.inputs.documents.document import Document
from simulator.inputs.documents.locate import anchor_paths, path_entries
from simulator.inputs.documents.overrides import apply_overrides, plain_copy
from simulator.report.safe import printable
from simulator.scenario.schema import Scenario
from simulator.scenario.value_types import Bare

Keys = tuple[str, ...]

ASSUMED, FITTED = "assumed", "fitted"

_PLAIN_TEXT = re.compile(r"[\w./][\w ./()-]*(?<! )")
_KEY_ORDER = [*Scenario.model_fields]


class Remark(NamedTuple):
    key: str  # as `--set` spells it
    value: Any
    source: str  # ASSUMED or FITTED; empty for a mere explanation
    reason: str


class ScenarioDraft:
    """Keys are dotted, or tuples where a name may hold a dot."""

    def __init__(self, heading: str) -> None:
        self._heading = heading
        self._document = Document("scenario.yaml", {})
        self._remarks: dict[Keys, Remark] = {}
        self._hints: dict[Keys, list[str]] = {}
        self.set("version", 1)

    @property
    def assumptions(self) -> list[Remark]:
        return [remark for remark in self._remarks.values() if remark.source == ASSUMED]

    def copy(self, heading: str = "", without: Collection[str] = ()) -> "ScenarioDraft":
        """`without` are keys of the top level. Hints are not copied."""
        other = ScenarioDraft(heading)
        data = plain_copy(self._document.data)
        other._document.data = {key: value for key, value in data.items() if key not in without}
        other._document.flags = dict(self._document.flags)
        other._remarks = {k: remark for k, remark in self._remarks.items() if k[0] not in without}
        return other

    def set(self, key: str | Keys, value: Any, reason: str = "", source: str = "") -> None:
        keys, node = _keys(key), self._document.data
        for name in keys[:-1]:
            node = node.setdefault(name, {})
        node[keys[-1]] = value
        self._remarks[keys] = Remark(".".join(keys), value, source, reason)

    def assume(self, key: str | Keys, value: Any, reason: str) -> None:
        self.set(key, value, reason, ASSUMED)

    def fit(self, key: str | Keys, value: Any, reason: str) -> None:
        self.set(key, value, reason, FITTED)

    def hint(self, after_key: str, line: str) -> None:
        """A commented-out line below this key."""
        self._hints.setdefault(_keys(after_key), []).append(line)

    def override(self, overrides: Mapping[str, Any]) -> None:
        """What the user has set is no longer assumed. Its paths start from the working folder."""
        given = Document("the options", {})
        for key, value in overrides.items():
            if not key.startswith("policies."):
                apply_overrides(given, {key: value})
        typed = plain_copy(given.data)
        anchor_paths(given.data, Path.cwd())
        apply_overrides(self._document, {**overrides, **dict(_changes(typed, given.data))})
        for flagged in self._document.flags:
            for keys in self._remarks:
                if keys[: len(flagged)] == flagged[: len(keys)]:
                    self._remarks[keys] = Remark(".".join(keys), None, "", "")

    def document(self, folder: Path) -> Document:
        """As it will be read from this folder, which need not exist yet."""
        document = Document(self._document.name, plain_copy(self._document.data))
        document.flags = self._document.flags
        for section, key, _ in path_entries(document.data):
            section[key] = _from(folder, section[key])
        anchor_paths(document.data, folder)
        return document

    def as_yaml(self) -> str:
        data = self._document.data
        lines = [f"# {printable(line)}" for line in self._heading.splitlines()]
        for key in sorted(data, key=[*_KEY_ORDER, *data].index):
            lines += self._lines((key,), data[key])
        return "\n".join([*lines, ""])

    def _lines(self, keys: Keys, value: Any) -> list[str]:
        indent = "  " * (len(keys) - 1)
        start, remark = f"{indent}{inline(keys[-1])}:", self._remarks.get(keys)
        if isinstance(value, dict) and value and not remark:
            inner = [line for name in value for line in self._lines((*keys, name), value[name])]
            lines = [start, *inner]
        else:
            comment = ": ".join(filter(None, remark[2:])) if remark else ""
            lines = [f"{start} {inline(value)}" + (f"  # {printable(comment)}" if comment else "")]
        return lines + [f"{indent}# {printable(line)}" for line in self._hints.get(keys, ())]


def inline(value: Any) -> str:
    """On one line of YAML."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{inline(k)}: {inline(item)}" for k, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(inline, value)) + "]"
    if isinstance(value, Path):
        value = str(value)
    is_plain = isinstance(value, str) and _PLAIN_TEXT.fullmatch(value)
    if is_plain and (isinstance(value, Bare) or _reads_back(value)):
        return str(value)
    return "".join(
        letter if letter.isprintable() else json.dumps(letter)[1:-1]
        for letter in json.dumps(value, ensure_ascii=False, default=str)
    )


def _from(folder: Path, paths: Any) -> Any:
    """The system cannot follow `..` out of a folder that is not there."""
    if isinstance(paths, list):
        return [_from(folder, path) for path in paths]
    return os.path.normpath(folder / paths) if isinstance(paths, str) else paths


def _reads_back(text: str) -> bool:
    """Whether any YAML reader takes it for this text, and not for a number or a flag."""
    try:
        return bool(yaml.safe_load(text) == text)
    except (yaml.YAMLError, ValueError):
        return False


def _keys(key: str | Keys) -> Keys:
    return tuple(key.split(".")) if isinstance(key, str) else key


def _changes(before: Any, after: Any, key: str = "") -> list[tuple[str, Any]]:
    """The dotted keys whose values differ."""
    if not isinstance(before, dict) or not isinstance(after, dict):
        return [(key[1:], after)] if before != after else []
    return [one for name in after for one in _changes(before[name], after[name], f"{key}.{name}")]
