"""Standard output and error, as pipes need them."""

import errno
import io
import os
import stat
from typing import Any, TextIO


class _Pipe(io.FileIO):
    """When its reader has had enough, as `head` has, the rest is dropped and the work goes on."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # the second is Windows'
                raise
            return len(data)


def tolerant(stream: TextIO) -> TextIO:
    """The stream, made to take any letter and to outlast its reader."""
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    # A pipe on Windows has a code page, which may lack the letters of a user's names.
    stream.reconfigure(errors="backslashreplace")
    try:
        mode = os.fstat(stream.fileno()).st_mode
    except OSError:
        return stream
    if not stat.S_ISFIFO(mode) and not stat.S_ISSOCK(mode):
        return stream
    pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(pipe, stream.encoding, stream.errors, line_buffering=True)
