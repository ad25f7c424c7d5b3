"""Plug-ins that are named by their file, as in `./optimizer.py:place`.

The file is loaded under a name of its own, so it may share its name with any package.
"""

import hashlib
import os
import re
import sys
from pathlib import Path
from types import ModuleType

MODULE_PREFIX = "yardsim_plugin_"  # of the name under which such a file is loaded

# On a cluster's worker: the copy that stands in for each path, which is on another machine.
copies: dict[str, Path] = {}


def split_name(name: str) -> tuple[str, str]:
    """A plug-in's module or path, and its function or class. A Windows path has a colon too."""
    source, _, attribute = name.rpartition(":")
    return source, attribute


def file_of(name: str) -> Path | None:
    """The file, from the working folder; None if the plug-in is named by its module."""
    source, _ = split_name(name)
    if not source.endswith(".py"):
        return None
    return copies.get(name) or _path(source).absolute()


def seen_from(folder: Path, name: str) -> str:
    """The name, with a relative path in it made absolute from this folder."""
    source, attribute = split_name(name)
    if not source.endswith(".py"):
        return name
    return f"{folder.absolute() / _path(source)}:{attribute}"


def import_file(path: Path) -> ModuleType:
    """Run the file once, and again after it has changed. It may import its neighbours."""
    source = path.read_bytes()
    name = MODULE_PREFIX + hashlib.sha256(bytes(path) + source).hexdigest()[:16]
    if name not in sys.modules:
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))  # last, so that it hides no library
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            exec(compile(source, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def clash(module: str, attribute: str) -> str:
    """What to do if `import module` does not give the working folder's file; else empty."""
    own = Path(module.replace(".", "/") + ".py")
    first_name = module.partition(".")[0]
    taken_by = getattr(sys.modules.get(first_name), "__file__", None)
    if not taken_by or not own.is_file():
        return ""
    if Path(taken_by).resolve() in (own.resolve(), Path(first_name, "__init__.py").resolve()):
        return ""
    return (
        f"The name {first_name!r} is taken by {taken_by}, so name your file by its path: "
        f"./{own.as_posix()}:{attribute}"
    )


def refuse_if_meant_for_own_file(attribute: str) -> None:
    """Explain `from optimizer import place`, where the user's optimizer.py defines `place`."""
    if advice := clash("optimizer", attribute):
        source = Path("optimizer.py").read_text("utf-8", "replace")
        if re.search(rf"^(def|class) {re.escape(attribute)}\b", source, re.MULTILINE):
            raise ImportError(f"{advice}. To import it, rename it.")


def is_ours(file: str) -> bool:
    root = Path(__file__).parents[2]
    return any(Path(file).is_relative_to(root / package) for package in ("optimizer", "simulator"))


def _path(typed: str) -> Path:
    """A path as typed on any system."""
    return Path(os.path.expanduser(typed.replace("\\", "/")))  # noqa: PTH111 (Path's may raise)
