"""File formats, one a module. To add one, add a module with these functions:

`recognises(data: bytes) -> bool` says whether a file's first bytes are in the format.
`read(data, name, settings, score) -> list[Sheet]` gives its rows. `name` is for messages, and
`score` rates a row as a header, for formats that do not mark theirs.
`rows_within_limits(head, chunks, name) -> int`, if it has one, counts rows without keeping them.

A file that no module recognises is read as delimited text.
"""

import pkgutil
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from itertools import chain
from pathlib import Path
from types import ModuleType

from simulator import limits
from simulator.errors import shown
from simulator.inputs.tables.formats import delimited
from simulator.inputs.tables.grids import HeaderScore, Sheet
from simulator.scenario.table_settings import TableSettings

_CHUNK_BYTES = 2**18


def read_sheets(data: bytes, name: str, settings: TableSettings, score: HeaderScore) -> list[Sheet]:
    sheets: list[Sheet] = _format_of(data).read(data, name, settings, score)
    return sheets or [Sheet([], [])]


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
