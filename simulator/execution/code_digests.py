"""Which code a result came from: yardsim's own, its libraries, and a user's plug-in."""

import ast
import hashlib
import importlib.metadata
import importlib.util
import re
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

from optimizer.plugins.catalogue import BUILT_IN
from optimizer.plugins.loader import ObjectName, load
from optimizer.plugins.paths import file_of, split_name

_OUR_PACKAGES = ("optimizer", "simulator")
_ONLY_SHOWS_RESULTS = re.compile(
    r"simulator/(cli/|report/|studies/\w+/(command|console|page|\w*plots)\.py$)"
)
_LIBRARIES = ("moocore", "networkx", "numba", "numpy", "pandas", "scipy", "simpy")


@cache
def own_code_digest() -> str:
    return code_digest(Path(__file__).parents[2])


def code_digest(root: Path) -> str:
    """Of the yardsim in this folder. It changes with any source that can change a result."""
    paths = {
        path.relative_to(root).as_posix(): path
        for package in _OUR_PACKAGES
        for path in (root / package).rglob("*.py")
    }
    return files_digest(
        {
            name: path.read_bytes()
            for name, path in paths.items()
            if not _ONLY_SHOWS_RESULTS.match(name)
        }
    )


@cache
def library_versions() -> dict[str, str]:
    return {name: importlib.metadata.version(name) for name in _LIBRARIES}


def plugin_digest(optimizer: str) -> str:
    """Changes when the plug-in's code does; empty for a built-in optimizer."""
    if optimizer in BUILT_IN:
        return ""
    files = plugin_files(optimizer)
    if in_main(optimizer) or isinstance(optimizer, ObjectName):
        files["pickled"] = pickled_by_value(optimizer)
    return files_digest(files)


def in_main(optimizer: str) -> bool:
    """Whether the plug-in is defined in a script or notebook, which no worker can import."""
    return optimizer.startswith("__main__:")


def pickled_by_value(optimizer: str) -> bytes:
    import cloudpickle

    return bytes(cloudpickle.dumps(load(optimizer)))


def plugin_files(optimizer: str) -> dict[str, bytes]:
    """The plug-in's module and all that it imports, but for installed libraries.

    Names are paths below an entry of `sys.path`. A plug-in that is named by its path comes first.
    """
    if optimizer in BUILT_IN or in_main(optimizer):
        return {}
    files: dict[str, bytes] = {}
    if file := file_of(optimizer):
        load(optimizer)  # says if it is missing, and lets its neighbours be found
        source = file.read_bytes()
        # In a folder of its own, where it can hide no package.
        files[f"plug-in-{files_digest({file.name: source})[:16]}/{file.name}"] = source
        own_package, waiting = "", list(_imports(source, ""))
    else:
        module = optimizer.partition(":")[0]
        own_package, waiting = module.partition(".")[0], [module]
    seen = {""}
    while waiting:
        name = waiting.pop()
        package = name.partition(".")[0]
        if name in seen or package in _OUR_PACKAGES:
            continue
        seen.add(name)
        waiting.append(name.rpartition(".")[0])
        spec = _find(name)
        if spec is None or spec.origin is None or not (path := Path(spec.origin)).is_file():
            continue
        if package == own_package or not _installed(path):
            folders = name.split(".") if path.stem == "__init__" else name.split(".")[:-1]
            source = files["/".join([*folders, path.name])] = path.read_bytes()
            waiting += _imports(source, ".".join(folders))
    return files


def loose_plugin_files(optimizer: str) -> dict[str, bytes]:
    """The files of a plug-in that would also run from a copy of them, its own first; else none.

    That leaves out an installed one, a module of a package, and one that looks beside itself.
    """
    module = split_name(optimizer)[0]
    if not file_of(optimizer):
        spec = None if "." in module or in_main(optimizer) else _find(module)
        if not (spec and spec.origin) or spec.submodule_search_locations:
            return {}
        if _installed(Path(spec.origin)):
            return {}
    found = plugin_files(optimizer)
    if not found or any(b"__file__" in source for source in found.values()):
        return {}
    own, *others = found
    return {Path(own).name: found[own]} | {name: found[name] for name in others}


def files_digest(files: Mapping[str, bytes]) -> str:
    digest = hashlib.sha256()
    for name in sorted(files):
        digest.update(name.encode() + b"\0" + files[name].replace(b"\r\n", b"\n") + b"\0")
    return digest.hexdigest()


def _find(name: str) -> ModuleSpec | None:
    """Where a module lies, without importing it or its parents."""
    parent, _, child = name.rpartition(".")
    if not parent:
        try:
            return importlib.util.find_spec(name)
        except (ImportError, ValueError):
            return None
    above = _find(parent)
    if above is None or not above.submodule_search_locations:
        return None
    return PathFinder.find_spec(child, list(above.submodule_search_locations))


def _installed(path: Path) -> bool:
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    return any(path.is_relative_to(folder) for folder in folders)


def _imports(source: bytes, package: str) -> Iterator[str]:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return  # compiled, or broken: loading the plug-in says which
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            parts = package.split(".")
            above = parts[: len(parts) - node.level + 1] if node.level else []
            base = [part for part in (*above, node.module) if part]
            names = [".".join([*base, alias.name]) for alias in node.names]
        else:
            continue
        yield from (name for name in names if name.partition(".")[0] not in sys.stdlib_module_names)
