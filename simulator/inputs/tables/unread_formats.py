"""Formats that we do not read. They are named, so that none is taken for a badly written CSV."""

import re

from simulator.errors import InputError

# How each starts. A title such as [Unit] or <ID> must match none of them.
_STARTS = {
    "an HTML page with no table": rb"\s*<(?i:!doctype html|html|table|meta|script)",
    "XML": rb"\s*<(\?xml|!--|[\w:.-]+(\s[^<>]*)?>\s*<)",
    "JSON": rb"""\s*(\{\s*["}]|\[\s*[\[{\]])""",
    "a PDF file": rb"%PDF-",
    "rich text": rb"\{\\rtf",
    "ANSI X12": rb"\s*ISA(\W)\d\d\1",
    "a Parquet file": rb"PAR1[\x00-\x1f]",
    "an SQLite database": rb"SQLite format",
    "a picture": rb"\x89PNG|\xff\xd8\xff|GIF8[79]a",
    "a compressed archive": rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ",
}


def check_is_no_other_format(data: bytes, name: str) -> None:
    start = re.sub(rb"^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)", b"", data[:2000].replace(b"\0", b""))
    for format_name, form in _STARTS.items():
        if re.match(form, start):
            raise InputError(
                f"{name}: this is {format_name}, a format that yardsim does not read; export the "
                "table as text (CSV) or .xlsx, or send the message as EDIFACT"
            )
