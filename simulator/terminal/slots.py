"""Slot codes, `block-bay-stacktier`: 01-045-043 is block 1, bay 45, stack 4, tier 3."""

import re

from optimizer.site import Site
from simulator.terminal.bays import Bay
from simulator.terminal.schema import Block, block_id

# Word processors turn hyphens into dashes, and spaces into unbreakable ones.
_DASH = r"[\s\xa0]*[-\u2010-\u2015\u2212][\s\xa0]*"
_CODE = re.compile(rf"\s*(\w{{1,20}}){_DASH}(\d{{1,9}}){_DASH}(\d{{1,9}})(\d)\s*", re.ASCII)


class SlotError(ValueError):
    """A code that names no slot of this terminal. The caller adds the file and row."""


class SlotCodes:
    """Reads the codes of one terminal; `Site.slot_code` writes them."""

    def __init__(self, blocks: list[Block], bays: list[Bay], site: Site) -> None:
        self._bays = bays
        self._block_ids = site.block_ids
        self._first_stack: list[int] = site.bay_first_stack.tolist()
        self._index = {
            (blocks[bay.block].id, bay.number, bool(bay.covers)): index
            for index, bay in enumerate(bays)
        }
        # A large yard names each bay, and each place within a bay, many times over.
        self._seen_bays: dict[tuple[str, int], tuple[int, int, int]] = {}
        self._seen_places: dict[str, tuple[int, int]] = {}

    def slot(self, code: str, length_ft: int = 20) -> tuple[int, int]:
        """The stack index and tier of a box of this length."""
        head, _, tail = code.rpartition("-")
        bay, place = self._seen_bays.get((head, length_ft)), self._seen_places.get(tail)
        if bay and place:
            (first_stack, stacks, tiers), (row, tier) = bay, place
            if row <= stacks and tier <= tiers:
                return first_stack + row - 1, tier
        index, row, tier = self._read(code, length_ft)
        if tail.strip().isdigit():
            found = self._bays[index]
            self._seen_bays[head, length_ft] = self._first_stack[index], found.stacks, found.tiers
            self._seen_places[tail] = row, tier
        return self._first_stack[index] + row - 1, tier

    def _read(self, code: str, length_ft: int) -> tuple[int, int, int]:
        block, number, row, tier = self._split(code)
        long = length_ft > 20
        index = self._index.get((block, number, long))
        if index is None and (block, number, not long) in self._index:
            needs = "a bay between two 20-ft bays" if long else "a 20-ft bay"
            raise SlotError(f"slot {code}: a {length_ft}-ft box needs {needs}, not bay {number}")
        if index is None:
            raise SlotError(f"slot {code}: block {block} has no bay {number}")
        bay = self._bays[index]
        if not bay.stacks:
            raise SlotError(f"slot {code}: bay {number} spans a gap, or a reefer and a dry bay")
        if not 1 <= row <= bay.stacks:
            raise SlotError(f"slot {code}: block {block} has stacks 1 to {bay.stacks}, not {row}")
        if not 1 <= tier <= bay.tiers:
            raise SlotError(f"slot {code}: block {block} has tiers 1 to {bay.tiers}, not {tier}")
        return index, row, tier

    def bay(self, code: str) -> int:
        """The bay index of a crane's position; the stack and tier do not count."""
        block, number, _, _ = self._split(code)
        index = self._index.get((block, number, False), self._index.get((block, number, True)))
        if index is None:
            raise SlotError(f"position {code}: block {block} has no bay {number}")
        return index

    def _split(self, code: str) -> tuple[str, int, int, int]:
        match = _CODE.fullmatch(code)
        if not match:
            raise SlotError(
                f"{code[:60]!r} is not a slot code (block-bay-stacktier, like 01-045-043)"
            )
        block = block_id(match[1])
        if block not in self._block_ids:
            blocks = ", ".join(self._block_ids[:40])
            raise SlotError(f"slot {code}: there is no block {block} (blocks: {blocks})")
        return block, int(match[2]), int(match[3]), int(match[4])
