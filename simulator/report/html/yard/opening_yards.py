"""The yards that a page's batches start from, for the maps and the downloads of front.js.

A case has hundreds of batches on much the same yard. So a box is stored once for all the batches
in a row in which it stands in one slot.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from optimizer.site import Site
from simulator.inputs.tables.formats.delimited import csv_text
from simulator.report.html.markup import Html, data
from simulator.report.html.packing import pack, pack_json
from simulator.report.html.yard.box_lists import RARE_COLUMNS, box_rows
from simulator.report.html.yard.viewer import OwnCodes, box_facts
from simulator.terminal.box import Box

_ALL_THAT_IS_SHOWN = attrgetter(
    *("id", "stack", "tier", "weight_t", "length_ft", "reefer", "flow", "group"), *RARE_COLUMNS
)


@dataclass
class _Stand:
    box: Box
    first: int  # of the yards that have the box in this slot
    last: int


class OpeningYards:
    def __init__(self, site: Site, own_codes: OwnCodes) -> None:
        self._site, self._own_codes = site, own_codes
        self._stands: list[_Stand] = []
        self._in_last_yard: dict[tuple[Any, ...], _Stand] = {}
        self._yards = 0

    @property
    def stored_boxes(self) -> int:
        return len(self._stands)

    def add(self, yard: Iterable[Box]) -> int:
        """Returns the number by which the page's script finds this yard."""
        number, standing = self._yards, {}
        for box in yard:
            key = _ALL_THAT_IS_SHOWN(box)
            if (stand := self._in_last_yard.get(key)) is None:
                self._stands.append(stand := _Stand(box, number, number))
            stand.last, standing[key] = number, stand
        self._in_last_yard, self._yards = standing, number + 1
        return number

    def data(self, with_files: bool = True) -> list[Html]:
        """Needed once on the page. `with_files`, each yard can also be downloaded."""
        stands = sorted(self._stands, key=lambda stand: (stand.box.stack, stand.box.tier))
        boxes = [stand.box for stand in stands]
        content: dict[str, Any] = {"facts": box_facts(boxes)}
        if with_files:
            slots = self._own_codes([self._site.slot_code(box.stack, box.tier) for box in boxes])
            rows = box_rows(boxes, ["position"], [[slot] for slot in slots])
            content["header"], *content["lines"] = (csv_text([row]) for row in rows)
        columns = {
            "stack": [box.stack for box in boxes],
            "tier": [box.tier for box in boxes],
            "first": [stand.first for stand in stands],
            "last": [stand.last for stand in stands],
        }
        return [
            data("yard-boxes", pack_json(content)),
            data("yard-slots", pack(columns, gradual=["stack"])),
        ]
