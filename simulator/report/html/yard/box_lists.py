"""Boxes as the rows of a yard list or a job list, which `yardsim validate` reads back."""

from collections.abc import Sequence
from typing import Any

from simulator.terminal.box import Box

_COLUMNS = ("containerID", "weight", "reeferPlug", "length", "containerType")
# These are written only if a box has one.
RARE_COLUMNS = ("bill", "consignee", "call", "pod", "hazardous", "oversize", "empty")


def box_rows(
    boxes: Sequence[Box], place_columns: Sequence[str], places: Sequence[Sequence[str]]
) -> list[list[Any]]:
    """The header, and then a row for each box, which ends with the box's `places`."""
    rare = [name for name in RARE_COLUMNS if any(getattr(box, name) for box in boxes)]
    rows: list[list[Any]] = [[*_COLUMNS, *rare, *place_columns]]
    for box, place in zip(boxes, places, strict=True):
        # The unit is spelled out, so that no setting for the user's own tables can misread it.
        weight = f"{box.weight_t * 1000:.10g} kg"
        cells = [box.id, weight, box.reefer, box.length_ft, box.flow.upper()]
        cells += [*(getattr(box, name) for name in rare), *place]
        rows.append(
            [("yes" if cell else "no") if isinstance(cell, bool) else cell for cell in cells]
        )
    return rows
