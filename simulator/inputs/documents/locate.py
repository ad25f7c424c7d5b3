"""Finding the files that a scenario names, and the built-in ones."""

import glob
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

from optimizer.plugins.paths import seen_from
from simulator.errors import InputError, shown, suggestion
from simulator.inputs.tables.frames import frame_in_memory
from simulator.scenario.rule_names import RULES
from simulator.scenario.value_types import InMemory

Kind = Literal["layouts", "scenarios", "cases"]

# The keys of scenarios and cases that name tables. A few take several, or a pattern.
_SEVERAL_TABLES = ("arrivals.jobs", "history.file")
_ONE_TABLE = ("yard.file", "cranes.file", "learn_from", "arrivals.schedule.file")
_FOLDER = "arrivals.conflowgen"


def _builtin_files(kind: Kind) -> dict[str, Path]:
    package = Path(__file__).parents[2]
    top = package / "builtin" if (package / "builtin").is_dir() else package.parent
    folder = top / "scenarios" / kind if kind == "cases" else top / kind
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def builtin_names(kind: Kind) -> dict[str, str]:
    """Each built-in's name, and its description: the comment on its first line."""
    return {
        name: path.read_text("utf-8").partition("\n")[0].lstrip("# ")
        for name, path in _builtin_files(kind).items()
    }


def find(kind: Kind, source: str | Path, place: str = "") -> Path:
    """The file at this path, else the built-in of this name."""
    path, built_in = absolute(str(source), Path.cwd()), _builtin_files(kind)
    if str(source) in built_in and not os.path.isfile(path):  # noqa: PTH113
        return built_in[str(source)]
    if not _exists(path):
        raise InputError(
            f"{place + ': ' if place else ''}{shown(path)}: there is no such file, and no "
            f"built-in {kind[:-1]} of that name{suggestion(path.name, built_in)}"
        )
    return path


def path_entries(data: dict[str, Any]) -> Iterator[tuple[dict[str, Any], str, str]]:
    """Each key that names tables and has a value: its section, its name and its dotted name."""
    for dotted in (*_SEVERAL_TABLES, *_ONE_TABLE, _FOLDER):
        *parents, key = dotted.split(".")
        section: Any = data
        for parent in parents:
            section = section.get(parent) if isinstance(section, dict) else None
        if isinstance(section, dict) and section.get(key) is not None:
            yield section, key, dotted


def anchor_paths(data: dict[str, Any], folder: Path) -> None:
    """Makes a scenario's paths absolute, writes its patterns out, and takes in its frames."""
    if _is_path(layout := data.get("layout")):
        path = absolute(str(layout), folder)
        if layout not in _builtin_files("layouts") or os.path.isfile(path):  # noqa: PTH113
            data["layout"] = str(path)
    for section, key, dotted in path_entries(data):
        value = section[key] if dotted == _FOLDER else frame_in_memory(section[key], dotted)
        if dotted in _SEVERAL_TABLES:
            section[key] = [
                source
                for at, item in enumerate(value if isinstance(value, list) else [value])
                for source in _sources(item, f"{dotted}[{at}]", folder)
            ]
        else:
            section[key] = str(absolute(str(value), folder)) if _is_path(value) else value
    _anchor_plugins(data, folder)


def _is_path(value: Any) -> bool:
    return isinstance(value, str | Path) and not isinstance(value, InMemory) and value != ""


def _sources(item: Any, argument: str, folder: Path) -> list[Any]:
    return matches(str(item), folder) if _is_path(item) else [frame_in_memory(item, argument)]


def _anchor_plugins(data: dict[str, Any], folder: Path) -> None:
    """A plug-in such as `./mine.py:place` is found from the folder, and keeps its typed name."""
    if isinstance(data.get("optimizer"), str):  # of a case
        data["optimizer"] = seen_from(folder, data["optimizer"])
    _anchor_rules(data, folder)
    policies = data.get("policies")
    if isinstance(policies, str):
        policies = data["policies"] = [policies]
    if not isinstance(policies, list):
        return
    for index, policy in enumerate(policies):
        entry = policy if isinstance(policy, dict) else {"name": policy}
        _anchor_rules(entry, folder)
        typed = entry.get("optimizer", entry.get("name"))
        if isinstance(typed, str) and (anchored := seen_from(folder, typed)) != typed:
            policies[index] = {"name": typed, **entry, "optimizer": anchored}


def _anchor_rules(data: dict[str, Any], folder: Path) -> None:
    for decision in RULES:
        if isinstance(data.get(decision), str):
            data[decision] = seen_from(folder, data[decision])


def natural_order(name: str) -> list[str | int]:
    """A sort key that puts jobs_2 before jobs_10."""
    parts = re.split(r"([0-9]{1,18})", name)
    return [int(part) if index % 2 else part.casefold() for index, part in enumerate(parts)]


def _exists(path: Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110 (Path.exists raises on an overlong name)


def absolute(text: str, folder: Path) -> Path:
    """A path as typed on any system, seen from this folder."""
    path = folder / os.path.expanduser(text.strip())  # noqa: PTH111 (Path's raises on `~x`)
    if "\\" in text and not _exists(path):
        return absolute(text.replace("\\", "/"), folder)
    return Path(os.path.realpath(path.parent), path.name) if _exists(path) else path


def matches(pattern: str, folder: Path) -> list[str]:
    """The files of a path or pattern, in natural order; without any, the path itself."""
    path = absolute(pattern, folder)
    if _exists(path) or "\0" in pattern:
        return [str(path)]
    relative = path.relative_to(folder) if path.is_relative_to(folder) else path
    found = glob.glob(str(relative), root_dir=folder, recursive=True)  # noqa: PTH207
    # Excel keeps a lock file, ~$name, beside an open workbook.
    found = [name for name in found if not Path(name).name.startswith("~$")]
    return [str(absolute(name, folder)) for name in sorted(found, key=natural_order)] or [str(path)]
