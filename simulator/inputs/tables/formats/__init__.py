"""File formats, one a module. To add one, add a module with these two functions:

`recognises(data: bytes) -> bool` says whether a file's bytes are in the format.
`read(data, name, settings, score) -> list[Sheet]` gives its rows. `name` is for messages, and
`score` rates a row as a header, for formats that do not mark theirs.

A file that no module recognises is read as delimited text.
"""

import pkgutil
from functools import cache
from importlib import import_module
from types import ModuleType

from simulator.inputs.tables.formats import delimited
from simulator.inputs.tables.grids import HeaderScore, Sheet
from simulator.scenario.table_settings import TableSettings


def read_sheets(data: bytes, name: str, settings: TableSettings, score: HeaderScore) -> list[Sheet]:
    module = next((module for module in _marked_formats() if module.recognises(data)), delimited)
    sheets: list[Sheet] = module.read(data, name, settings, score)
    return sheets or [Sheet([], [])]


@cache
def _marked_formats() -> list[ModuleType]:
    modules = [import_module(f"{__name__}.{info.name}") for info in pkgutil.iter_modules(__path__)]
    return [module for module in modules if module is not delimited]
