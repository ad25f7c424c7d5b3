"""From a path to its text, whatever it was saved as."""

import codecs
import unicodedata
from pathlib import Path

from simulator.errors import InputError
from simulator.inputs.faults import shown

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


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


def decode(data: bytes, place: str, fallback: str | None = None) -> tuple[str, str]:
    """The text and its encoding. `fallback` is for a file that is no kind of Unicode."""
    marked = _marked_encoding(data)
    for encoding in [marked] if marked else ["utf-8", fallback or "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeError:
            continue
        if "\0" not in text:
            # Joined files carry marks in their middle; old DOS programs end with Ctrl-Z.
            text = text.replace("\ufeff", "").rstrip("\x1a")
            return unicodedata.normalize("NFC", text), encoding
    raise InputError(
        f"{place}: this is not text in UTF-8, UTF-16 or {fallback or 'Windows-1252'}; "
        "save it as UTF-8"
    )


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(head) / 4:
            return encoding
    return None
