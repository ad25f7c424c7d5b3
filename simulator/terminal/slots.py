"""Slot codes, `block-bay-stacktier`: 01-045-043 is block 1, bay 45, stack 4, tier 3."""

import re

from optimizer.site import Site
from simulator.terminal.bays import Bay
from simulator.terminal.schema import Block, block_id
from simulator.terminal.slot_pattern import SlotError, SlotParts, SlotPattern

__all__ = ["SlotCodes", "SlotError", "own_code", "slot_parts"]

# Word processors turn hyphens into dashes, and spaces into unbreakable ones.
_DASH = r"[\s\xa0]*[-\u2010-\u2015\u2212][\s\xa0]*"
_CODE = re.compile(rf"\s*(\w{{1,20}}){_DASH}(\d{{1,9}}){_DASH}(\d{{1,9}})(\d)\s*", re.ASCII)


def slot_parts(code: str, pattern: SlotPattern | None = None) -> SlotParts:
    """Reads a code in the terminal's own pattern, or else in ours."""
    if pattern and (parts := pattern.parts(code)):
        return parts
    if match := _CODE.fullmatch(code):
        return SlotParts(block_id(match[1]), int(match[2]), int(match[3]), int(match[4]))
    form = "block-bay-stacktier, like 01-045-043; tables.slot_pattern gives another form"
    raise SlotError(f"{code[:60]!r} is not a slot code ({pattern.text if pattern else form})")


def own_code(code: str, pattern: SlotPattern | None) -> str:
    """One of our codes in the terminal's own pattern, if it has one that can spell it."""
    return (pattern and pattern.code(slot_parts(code))) or code


class SlotCodes:
    """Finds the slots of one terminal by their codes; `Site.slot_code` writes them."""

    def __init__(self, blocks: list[Block], bays: list[Bay], site: Site) -> None:
        self._bays = bays
        self._block_ids = dict.fromkeys(site.block_ids)
        self._first_stack: list[int] = site.bay_first_stack.tolist()
        self._index = {
            (blocks[bay.block].id, bay.number, bool(bay.covers)): index
            for index, bay in enumerate(bays)
        }

    def slot(
        self, code: str, length_ft: int = 20, pattern: SlotPattern | None = None
    ) -> tuple[int, int]:
        """The stack index and tier of a box of this length."""
        block, number, row, tier = self._parts(code, pattern)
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
        return self._first_stack[index] + row - 1, tier

    def bay(self, code: str, pattern: SlotPattern | None = None) -> int:
        """The bay index of a crane's position; the stack and tier do not count."""
        block, number, _, _ = self._parts(code, pattern)
        index = self._index.get((block, number, False), self._index.get((block, number, True)))
        if index is None:
            raise SlotError(f"position {code}: block {block} has no bay {number}")
        return index

    def _parts(self, code: str, pattern: SlotPattern | None) -> SlotParts:
        parts = slot_parts(code, pattern)
        if parts.block not in self._block_ids:
            blocks = ", ".join(list(self._block_ids)[:40])
            raise SlotError(f"slot {code}: there is no block {parts.block} (blocks: {blocks})")
        return parts
