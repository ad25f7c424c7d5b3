"""A study's result folder: checked before the work, and written after it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from pydantic import BaseModel

from simulator.inputs.documents.locate import absolute
from simulator.report.files import check_folder, staged
from simulator.report.safe import write_csv

if TYPE_CHECKING:
    import pandas as pd

# By a file's name, what makes its content from the result; None for a file that this result does
# not have, so that an earlier one of ours is removed.
Files: TypeAlias = (
    "Mapping[str, Callable[[Any], bytes | pd.DataFrame | Iterable[pd.DataFrame]] | None]"
)
SUMMARY, REPORT = "summary.json", "report.html"  # every result has these


def source_files(source: object, settings: BaseModel) -> list[Path]:
    """The files that a study reads: its scenario's or case's own, and all that this names."""
    own = [absolute(str(source), Path.cwd())] if isinstance(source, str | Path) else []
    return [*own, *_paths_in(settings.model_dump())]


def check_out(out: str | Path | None, files: Files, sources: Iterable[Path] = ()) -> None:
    if out is not None:
        names = [name for name, content in files.items() if content]
        check_folder(Path(out), [SUMMARY, REPORT, *names], list(sources))


def write_folder(out: Path, files: Files, result: object, sources: Iterable[Path]) -> None:
    outdated = [name for name, content in files.items() if not content]
    with staged(out, outdated, list(sources)) as folder:
        for name, make in files.items():
            if not make:
                continue
            if isinstance(content := make(result), bytes):
                (folder / name).write_bytes(content)
            else:
                write_csv(folder / name, content)


def _paths_in(value: Any) -> Iterator[Path]:
    """Checked settings hold every path as an absolute one."""
    if isinstance(value, str) and Path(value).is_absolute():
        yield Path(value)
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _paths_in(item)
