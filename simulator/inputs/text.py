"""From a path to its text, whatever it was saved as."""

import codecs
import re
from pathlib import Path
from typing import Any

from simulator.errors import InputError, shown
from simulator.notes import Note, NoteKind
from simulator.scenario.value_types import InMemory

Source = str | Path  # a path, or a frame or mapping that is held `InMemory`

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Western words have few accents in a row; and an accent in UTF-8 betrays a file of mixed parts.
_NOT_WESTERN = re.compile(rb"[\xa1-\xff]{4}|(?:[\x81-\x9f][\x40-\xff]){3}|\xc3[\x80-\xbf]")


class EncodingError(InputError):
    """The bytes are no text in the encoding that was tried. Another one may fit."""


def content_of(source: Source, limit: int) -> bytes:
    return source.content if isinstance(source, InMemory) else read_bytes(Path(source), limit)


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = path.stat().st_size > limit
            data = b"" if too_large else file.read(limit + 1)  # a pipe has no size
    except FileNotFoundError:
        raise InputError(f"{shown(path)}: there is no such file") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{shown(path)}: cannot be read: {cause}") from None
    if too_large or len(data) > limit:
        raise InputError(f"{shown(path)}: the file is over the limit of {limit // 2**20} MB")
    return data


def decode(data: bytes, place: str, fallback: str | None, remedy: str) -> tuple[str, str]:
    """The text and its encoding. `fallback` is for a file that is no kind of Unicode."""
    marked = _marked_encoding(data)
    try:
        encoding = marked or _unmarked_encoding(data, fallback)
        text = data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        known = marked or fallback or "UTF-8, UTF-16 or Windows-1252"
        cause = f"this is not text in {known}; {remedy}"
        raise EncodingError(f"{place}, line {line}: {cause}") from None
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{place}, line {line}: it holds a NUL character, which text does not")
    # Joined files carry marks in their middle; old DOS programs end with Ctrl-Z.
    return text.replace("\ufeff", "").rstrip("\x1a"), encoding


def decode_table(data: bytes, name: str, code_page: str | None) -> tuple[str, str, list[Note]]:
    """The text, its encoding, and a note if that was assumed."""
    remedy = "save it as UTF-8, or name its code page with tables.encoding"
    text, encoding = decode(data, name, code_page, remedy)
    said = "it was read as Windows-1252; tables.encoding sets another code page."
    is_assumed = encoding == "cp1252" and not code_page
    return text, encoding, ([file_note(name, said, NoteKind.DETAIL)] if is_assumed else [])


def file_note(file: str, sentence: str, kind: NoteKind, **values: Any) -> Note:
    """It names the file once, without its folder."""
    return Note(f"{Path(file).name}: {sentence}", kind, file=file, **values)


def _unmarked_encoding(data: bytes, fallback: str | None) -> str:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        if not fallback and _NOT_WESTERN.search(data):
            raise
        return fallback or "cp1252"
    return "utf-8"


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 4:
            return encoding
    return None
