"""Keeping our packages' plain names when a user has an optimizer.py or a simulator.py.

Python looks in a script's or notebook's folder first, so that file would be imported in place
of ours. This file imports nothing of yardsim's, so that it can be run before any of it.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path

_PACKAGES = ("optimizer", "simulator")
_ROOT = Path(__file__).resolve().parents[1]


def claim_package_names() -> None:
    """Make both names import our packages, or explain why it is too late for that."""
    for name in _PACKAGES:
        file = getattr(sys.modules.get(name), "__file__", None)
        if file and not _is_ours(name, file):
            raise ImportError(
                f"yardsim needs the name {name!r} for its own package, but {file} was imported "
                "under that name. Rename that file; or do not import it, and name a plug-in in it "
                f"by its path, as in ./{name}.py:place"
            )
    if any(map(_hides_a_package, sys.path)):
        sys.meta_path.insert(0, _OurPackagesFirst())


@contextmanager
def user_files_last() -> Iterator[None]:
    """Within the block, the folders that would hide one of our packages are last on `sys.path`."""
    whole = sys.path
    sys.path = sorted(whole, key=_hides_a_package)
    try:
        yield
    finally:
        sys.path = whole


class _OurPackagesFirst:
    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(_ROOT)]) if name in _PACKAGES else None


def _hides_a_package(folder: str) -> bool:
    specs = (PathFinder.find_spec(name, [folder]) for name in _PACKAGES)
    return any(spec and spec.origin and not _is_ours(spec.name, spec.origin) for spec in specs)


def _is_ours(name: str, file: str) -> bool:
    return Path(file).resolve().parent == _ROOT / name
