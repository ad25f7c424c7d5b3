"""A scenario or layout file, checked against its schema with faults that name line and key."""

import unicodedata
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from simulator import limits
from simulator.errors import Faults, InputError, quoted, shown, suggestion
from simulator.inputs.documents.yaml_parser import Keys, parse_yaml
from simulator.inputs.text import decode, read_bytes

Model = TypeVar("Model", bound=BaseModel)
_PYDANTIC_STEPS = ("[key]", "<name>", "<price>")  # in an error's path, but not in the file


@dataclass
class Document:
    name: str
    data: dict[str, Any]
    lines: dict[Keys, int] = field(default_factory=dict)
    flags: dict[Keys, str] = field(default_factory=dict)  # keys that the command line set
    path: Path | None = None  # of its file
    source: str = ""  # what `--scenario` takes to find it again

    def place(self, *keys: str | int) -> str:
        dotted = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys)[1:]
        prefixes = [keys[:length] for length in range(len(keys), 0, -1)]
        for prefix in prefixes:
            if prefix in self.flags:
                return self.flags[prefix] + (f": {dotted}" if prefix != keys else "")
        below = [flag for at, flag in self.flags.items() if keys and at[: len(keys)] == keys]
        if below and keys not in self.lines:
            return below[0]
        line = next((self.lines[prefix] for prefix in prefixes if prefix in self.lines), None)
        return ": ".join(filter(None, [self.name + (f", line {line}" if line else ""), dotted]))


def read_document(path: Path) -> Document:
    name = shown(path)
    text, _ = decode(read_bytes(path, limits.YAML_BYTES), name, None, "save it as UTF-8")
    data, lines = parse_yaml(unicodedata.normalize("NFC", text).replace("\xa0", " "), name)
    if not isinstance(data, dict):
        found = "is empty" if data is None else "holds something else"
        raise InputError(f"{name}: expected YAML lines of `key: value`, but the file {found}")
    return Document(name, data, lines, path=path)


def validate(model: type[Model], document: Document) -> Model:
    version = document.data.get("version", 1)
    if str(version) not in ("1", "1.0"):
        raise InputError(
            f"{document.place('version')}: this yardsim reads version 1, not {quoted(version)}; "
            "a newer file needs a newer yardsim"
        )
    try:
        return model.model_validate(document.data | {"version": 1})
    except ValidationError as error:
        faults = Faults()
        for details in error.errors(include_url=False)[: 10 * limits.FAULTS_SHOWN]:
            *parents, last = details["loc"] or ("[key]",)
            keys = tuple(key for key in parents if key not in _PYDANTIC_STEPS)
            if last not in _PYDANTIC_STEPS or details["type"] == "extra_forbidden":
                keys += (last,)
            faults.add(document.place(*keys), _cause(model, keys, details))
        faults.check()
        raise


def _cause(model: type[BaseModel], keys: Keys, details: ErrorDetails) -> str:
    kind, value = details["type"], details["input"]
    if kind == "extra_forbidden":
        return "unknown key" + suggestion(str(keys[-1]), _known_keys(model, keys[:-1]))
    if kind == "missing":
        return "this is needed"
    if kind == "value_error":
        return details["msg"].removeprefix("Value error, ")
    if kind in ("model_type", "dict_type"):
        cause = "should hold `key: value` pairs"
    else:
        cause = details["msg"].removeprefix("Input ").replace(" after validation", "")
    if isinstance(value, dict | list):
        return cause
    if kind in ("float_parsing", "int_parsing"):
        cause = "should be a number" if kind == "float_parsing" else "should be a whole number"
        if "," in str(value):
            cause += " (with a decimal point, and no thousands separator)"
    return f"{cause}, not {'empty' if value is None else quoted(value)}"


def _known_keys(model: type[BaseModel], keys: Keys) -> list[str]:
    for key in keys:
        # A list's index and a mapping's name are no fields: they leave the model as it is.
        if key in model.model_fields:
            model = _model_in(model.model_fields[str(key)].annotation) or model
    return [entry.alias or name for name, entry in model.model_fields.items()]


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)
