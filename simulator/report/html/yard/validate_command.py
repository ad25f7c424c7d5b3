"""The `yardsim validate` command that repeats a page's batch."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from simulator.errors import shown
from simulator.inputs.documents.document import Document
from simulator.inputs.load import OF_A_RUN
from simulator.scenario.schema import Scenario

# Keys that `validate` takes from its flags, or does not take at all.
_NOT_SET = {"version", "name", "layout", "learn_from", "arrivals", "policies"}
_WITH_A_FILE = ("yard", "cranes")  # sections whose `file` has a flag of the section's name


def validate_command(
    scenario: Scenario,
    document: Document,
    files: Mapping[str, str | None],
    *,
    as_given: bool,
    boxes_leave: bool,
    out: str,
) -> list[str]:
    """Its words, up to the name of the plan's file. `files` are the layout, yard and cranes.

    It names the scenario's file, if there is one, and sets all that this file does not hold.
    `as_given`: the batch starts from the scenario's own yard and cranes.
    """
    paths = {key: shown(Path(file)) for key, file in files.items() if file}
    command, keys = ["yardsim", "validate"], Scenario.model_fields.keys() - _NOT_SET
    replaced_whole = set()
    if document.source:
        command += ["--scenario", document.source]
        changed = {str(flagged[0]) for flagged in document.flags}
        replaced_whole = {str(flagged[0]) for flagged in document.flags if len(flagged) == 1}
        keys &= changed
        if "layout" not in changed:
            paths.pop("layout", None)
    if not as_given:
        keys -= set(OF_A_RUN)
    for key, path in paths.items():
        command += [f"--{key}", path]
    for key, value in scenario.model_dump(mode="json", exclude_unset=True).items():
        if key in keys:
            for dotted, inner in _settings(key, value, paths.get(key), key in replaced_whole):
                command += ["--set", f"{dotted}={json.dumps(inner, ensure_ascii=False)}"]
    if not boxes_leave:  # else `validate` assumes that they do, and its baseline keeps room free
        command += ["--set", "departures.dwell_days=null"]
    return [*command, "--out", out, "--jobs"]


def _settings(key: str, value: Any, file: str | None, is_whole: bool) -> Iterator[tuple[str, Any]]:
    """A section is set key by key, unless it has to replace the whole of the scenario file's.

    `--set` goes on top of the other flags, so it must never undo the one that names `file`.
    """
    if key in _WITH_A_FILE and isinstance(value, dict):
        stands_for_file = ("file", "count", "utilisation") if file else ("file",)
        value = {inner: value[inner] for inner in value if inner not in stands_for_file}
        if is_whole:
            yield key, value | ({"file": file} if file else {})
        else:
            yield from ((f"{key}.{inner}", value[inner]) for inner in value)
    elif is_whole or not isinstance(value, dict) or not value or key == "gates":
        yield key, value  # a gate's name may have a dot
    else:
        yield from ((f"{key}.{inner}", value[inner]) for inner in value)
