"""`report.html`: one file that opens offline and can be mailed."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from simulator.report.html.page import Kind

_KINDS = {
    "ReplayResult": "replay",
}


def kind_of(result: object) -> "Kind":
    """Found by name and loaded late: a plan's page must not wait for the simulator's imports."""
    name = next(_KINDS[cls.__name__] for cls in type(result).__mro__ if cls.__name__ in _KINDS)
    kind: Kind = import_module(f"simulator.studies.{name}.page").KIND
    return kind


def write_report(result: object, path: Path, **options: Any) -> None:
    """`options` are those of the kind's sections."""
    from simulator.report.html.page import render

    kind = kind_of(result)
    path.write_bytes(render(kind.answer(result), kind.sections(result, **options)).encode())
