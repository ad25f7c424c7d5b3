"""File formats, one a module. To add one, add a module with these functions:

`recognises(data: bytes) -> bool` says whether a file's first bytes are in the format.
`read(data, name, settings, score) -> list[Sheet]` gives its rows. `name` is for messages, and
`score` rates a row as a header, for formats that do not mark theirs.
`rows_within_limits(head, chunks, name) -> int`, if it has one, counts rows without keeping them.

A file that no module recognises is read as delimited text.
"""

import pkgutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import replace
from functools import cache, partial
from importlib import import_module
from itertools import chain
from pathlib import Path
from types import ModuleType
from typing import Any

from simulator import limits
from simulator.errors import shown
from simulator.inputs.tables.formats import delimited
from simulator.inputs.tables.grids import HeaderScore, Sheet
from simulator.scenario.table_settings import TableSettings

_CHUNK_BYTES = 2**18
_kept: ContextVar[dict[tuple[Any, ...], list[Sheet]]] = ContextVar("sheets that were read")


def read_sheets(data: bytes, name: str, settings: TableSettings, score: HeaderScore) -> list[Sheet]:
    kept, key = _kept.get(None), (data, name, settings.port)
    if kept and key in kept:
        return kept[key]
    sheets: list[Sheet] = _format_of(data).read(data, name, settings, score) or [Sheet([], [])]
    if kept is not None:
        sheets = kept[key] = [replace(sheet, rows=list(sheet.rows)) for sheet in sheets]
    return sheets


@contextmanager
def each_file_parsed_once() -> Iterator[None]:
    """For reading the same files again and again, as their columns become known."""
    token = _kept.set({})
    try:
        yield
    finally:
        _kept.reset(token)


def rows_within_limits(path: Path) -> int:
    """Refuses a file that is too large before it fills the memory. 0 if only reading can tell."""
    with suppress(OSError, ValueError):  # reading it will say what is wrong
        if path.is_file() and path.stat().st_size <= limits.TABLE_BYTES:
            with path.open("rb") as file:
                head, rest = file.read(_CHUNK_BYTES), iter(partial(file.read, _CHUNK_BYTES), b"")
                if count := getattr(_format_of(head), "rows_within_limits", None):
                    return int(count(head, chain([head], rest), shown(path)))
    return 0


def _format_of(data: bytes) -> ModuleType:
    return next((module for module in _marked_formats() if module.recognises(data)), delimited)


@cache
def _marked_formats() -> list[ModuleType]:
    modules = [import_module(f"{__name__}.{info.name}") for info in pkgutil.iter_modules(__path__)]
    return [module for module in modules if module is not delimited]
