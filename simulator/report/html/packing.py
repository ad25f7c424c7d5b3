"""Columns of whole numbers, compressed for the page. `unpack` in data.js reads them."""

import base64
import json
import zlib
from collections.abc import Container, Mapping
from typing import Any

import numpy as np


def pack(columns: Mapping[str, Any], gradual: Container[str] = ()) -> dict[str, Any]:
    """Values are rounded. The `gradual` columns are stored as steps from the value before.

    All the low bytes of a column go first, then the next: the high ones are mostly zero.
    """
    layout, planes = [], []
    for name, column in columns.items():
        values = np.rint(np.asarray(column, np.float64)).astype(np.int64)
        if name in gradual:
            values = np.diff(values, prepend=0)
        unsigned = np.where(values < 0, -2 * values - 1, 2 * values).astype("<u8")
        width = (int(unsigned.max(initial=0)).bit_length() + 7) // 8
        planes.append(unsigned.view(np.uint8).reshape(-1, 8)[:, :width].T.tobytes())
        layout.append([name, len(values), width, name in gradual])
    return {"columns": layout, "bytes": _deflated(b"".join(planes))}


def pack_json(value: Any) -> str:
    return _deflated(json.dumps(value, separators=(",", ":"), allow_nan=False).encode())


def _deflated(content: bytes) -> str:
    return base64.b64encode(zlib.compress(content)).decode()
