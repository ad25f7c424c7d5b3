"""A study's result folder: checked before the work, and written after it."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from pydantic import BaseModel

from simulator.inputs.documents.document import Document
from simulator.report.files import check_folder, staged
from simulator.report.safe import write_csv
from simulator.scenario.value_types import InMemory

if TYPE_CHECKING:
    import pandas as pd

# By a file's name, what makes its content from the result; None for a file that this result does
# not have, so that an earlier one of ours is removed.
Files: TypeAlias = (
    "Mapping[str, Callable[[Any], bytes | pd.DataFrame | Iterable[pd.DataFrame]] | None]"
)
SUMMARY, REPORT = "summary.json", "report.html"  # every result has these


def source_files(document: Document, settings: BaseModel) -> list[Path]:
    """The files that a study reads: its scenario's or case's own, and all that this names."""
    own = [document.path] if document.path else []
    # Checked settings hold every path as an absolute one.
    named = (Path(value) for value in _values_in(settings) if isinstance(value, str))
    return [*own, *filter(Path.is_absolute, named)]


def files_in_memory(settings: BaseModel) -> Files:
    """The frames and mappings that stand for files, under the names that the settings give them."""
    held = (value for value in _values_in(settings) if isinstance(value, InMemory))
    return {str(file): partial(_content, file) for file in held}


def check_out(out: str | Path | None, files: Files, sources: Iterable[Path] = ()) -> None:
    if out is not None:
        names = [name for name, content in files.items() if content]
        check_folder(Path(out), [SUMMARY, REPORT, *names], list(sources))


def write_folder(
    out: Path, files: Files, result: object, sources: Iterable[Path], keep_earlier: bool = False
) -> None:
    """With `keep_earlier`, the files that these replace or outdate are moved aside."""
    outdated = [name for name, content in files.items() if not content]
    with staged(out, outdated, list(sources), keep_earlier) as folder:
        for name, make in files.items():
            if not make:
                continue
            if isinstance(content := make(result), bytes):
                (folder / name).write_bytes(content)
            else:
                write_csv(folder / name, content)


def _content(file: InMemory, _: object) -> bytes:
    return file.content


def _values_in(value: Any) -> Iterator[Any]:
    if isinstance(value, BaseModel | dict | list):
        for item in value if isinstance(value, list) else dict(value).values():
            yield from _values_in(item)
    else:
        yield value
