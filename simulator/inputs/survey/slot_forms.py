"""Works out a `tables.slot_pattern` from a column of slot codes.

Every way to cut the codes into block, bay, stack and tier is tried. A wrong cut scatters the boxes
over a yard far larger than the true one, so the cut that needs the smallest yard wins. Unusual
cuts pay a penalty, as do those that do not give 20-ft boxes odd bays and longer ones even bays.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, product
from math import inf
from statistics import fmean
from typing import NamedTuple

from simulator.inputs.survey.words import gate_kind
from simulator.terminal.slot_pattern import FIELDS, SlotError, SlotParts, SlotPattern
from simulator.terminal.slots import slot_parts

MOST_BAY, MOST_STACK, MOST_TIER = 499, 40, 9
PARITY_SHARE = 0.9  # of the boxes, that have an odd bay if 20 ft long and an even one if longer

_WORD = re.compile(r"([A-Za-z0-9]+)")
_WIDTHS = {"bay": (2, 3, 1), "stack": (2, 1), "tier": (1, 2)}  # the commonest first
_LEAST_READ_SHARE = 0.95  # of the codes of one shape; a few may be mistyped
_LONGEST_CODE, _SHAPES_TRIED = 60, 3
_LEAST_SLOT_SHARE = 0.25  # of the rows with a code; the others may be trucks' plates
_USUAL_MOST_STACKS = 12  # a rail-mounted crane spans about this many
# A less common form must fit the codes in a yard this many times smaller.
_STACK_FIRST_PENALTY, _ONE_DIGIT_BAY_PENALTY = 1.5, 10.0
_NO_PARITY_PENALTY = 20.0  # chance hardly ever gives each length its own parity of bay
_PENALTY_A_PERCENT_UNREAD = 1.0
_PADDED_BLOCK_PENALTY = 1.1  # A00311 is bay 003 of block A, and not bay 03 of block A0
_THREE_PART_BLOCK_PENALTY = 10.0  # blocks are named like A, 12, A1 or 3A, and seldom like 3A3
# Without a title to go by, it takes this many codes to tell slots from other numbers.
_CONVINCING_CODES, _CONVINCING_MOST_TIER = 30, 7


class SlotForm(NamedTuple):
    pattern: str | None  # None: our own codes
    slots: list[SlotParts]  # of the distinct codes that it reads

    @property
    def slot_pattern(self) -> SlotPattern | None:
        return SlotPattern(self.pattern) if self.pattern else None

    @property
    def is_convincing(self) -> bool:
        """Other numbers end in any digit, where tiers run from 1 to a few."""
        tiers = {slot.tier for slot in self.slots}
        is_low = 1 < max(tiers) == len(tiers) <= _CONVINCING_MOST_TIER
        return is_low and len(self.slots) >= _CONVINCING_CODES


def slot_form(
    texts: Sequence[str], given: SlotPattern | None, holds_long: Mapping[str, bool]
) -> SlotForm | None:
    """The form that reads most of these cells, among which may be gates' names.

    `holds_long` says, where it is known, whether a code's box is over 20 ft long.
    """
    rows = Counter(text for text in texts if len(text) < _LONGEST_CODE)
    if given:
        slots = _read(list(rows), given)
        return SlotForm(given.text, slots) if slots else None
    by_shape = defaultdict(list)
    for code in rows:
        if re.search(r"\d", code) and not gate_kind(code) and not {*"{}"} & {*code}:
            by_shape[_shape(code)].append(code)
    fewest = _LEAST_SLOT_SHARE * sum(rows[code] for alike in by_shape.values() for code in alike)
    ours = [code for code in rows if read_slot(code, None)]
    for alike in sorted(by_shape.values(), key=len, reverse=True)[:_SHAPES_TRIED]:
        if (
            len(ours) >= _LEAST_READ_SHARE * len(alike)
            or sum(map(rows.__getitem__, alike)) < fewest
        ):
            continue
        forms = [(_form(alike, text), penalty) for text, penalty in _patterns(alike)]
        scored = [
            (_yard_size(form.slots) * penalty * _misfit(form, alike, holds_long), form)
            for form, penalty in forms
            if form
        ]
        if scored:
            return min(scored, key=lambda pair: pair[0])[1]
    is_ours = ours and sum(map(rows.__getitem__, ours)) >= fewest
    return SlotForm(None, _read(ours, None)) if is_ours else None


def read_slot(code: str, pattern: SlotPattern | None) -> SlotParts | None:
    """None unless a layout could have this slot."""
    try:
        slot = slot_parts(code, pattern)
    except SlotError:
        return None
    fits = 1 <= slot.bay <= MOST_BAY and 1 <= slot.stack <= MOST_STACK
    return slot if fits and 1 <= slot.tier <= MOST_TIER else None


def _read(codes: Sequence[str], pattern: SlotPattern | None) -> list[SlotParts]:
    return [slot for code in codes if (slot := read_slot(code, pattern))]


def _form(codes: Sequence[str], text: str) -> SlotForm | None:
    pattern = SlotPattern(text)
    slots = _read([code for code in codes if pattern.matches(code)], pattern)
    return SlotForm(text, slots) if len(slots) >= _LEAST_READ_SHARE * len(codes) else None


def _shape(code: str) -> tuple[str, ...]:
    """Its separators; and where fields run together, which of its last characters are digits."""
    separators = _WORD.split(code)[::2]
    ending = re.sub("[^0-9]", "a", re.sub("[0-9]", "9", code[-4:]))
    return *separators, ending * (len(separators) <= len(FIELDS))


def _patterns(codes: Sequence[str]) -> Iterator[tuple[str, float]]:
    """Each with its penalty. Words before the block, such as a terminal's name, must not vary."""
    separators = _WORD.split(codes[0])[::2]
    words = list(zip(*(_WORD.findall(code.upper()) for code in codes), strict=True))
    orders = {FIELDS: 1.0, ("block", "stack", "bay", "tier"): _STACK_FIRST_PENALTY}
    for first in reversed(range(len(words))):
        if any(len(set(word)) > 1 for word in words[:first]):
            continue
        for (order, penalty), cuts in product(
            orders.items(), combinations(range(1, len(FIELDS)), len(words) - first - 1)
        ):
            groups = [order[a:b] for a, b in zip((0, *cuts), (*cuts, len(FIELDS)), strict=True)]
            for spelled in product(*map(_spellings, words[first:], groups)):
                pieces = [*(word[0] for word in words[:first]), *spelled, ""]
                text = "".join(map(str.__add__, separators, pieces))
                yield text, penalty * (_ONE_DIGIT_BAY_PENALTY if "{bay:1}" in text else 1.0)


def _spellings(words: Sequence[str], fields: Sequence[str]) -> list[str]:
    """The ways in which one word of the codes may hold these fields."""
    label = ""  # as in B12-R03-T2
    if fields[0] != "block" and all(word[-1].isdigit() for word in words):
        starts = {re.split(r"\d", word)[0] for word in words}
        label = starts.pop() if len(starts) == 1 else ""
    lengths = {len(word) - len(label) for word in words}
    length = min(lengths) if len(lengths) == 1 else inf
    if len(fields) == 1:
        is_padded = 1 < length <= (20 if fields[0] == "block" else max(_WIDTHS[fields[0]]))
        return [f"{label}{{{fields[0]}{f':{length}' * is_padded}}}"]
    spellings = []
    for widths in product(*(_WIDTHS[name] for name in fields[1:])):
        rest = length - sum(widths)
        if 0 < rest <= 20 or rest == inf:
            others = [f"{{{name}:{n}}}" for name, n in zip(fields[1:], widths, strict=True)]
            spellings.append(f"{label}{{{fields[0]}{f':{rest}' * (rest < inf)}}}{''.join(others)}")
    return [text.replace("{tier:1}", "{tier}") for text in spellings]


def _misfit(form: SlotForm, codes: Sequence[str], holds_long: Mapping[str, bool]) -> float:
    """A factor from 1, for what speaks against a form apart from the yard's size."""
    pattern = form.slot_pattern
    has_parity = [
        holds_long[code] == (slot.bay % 2 == 0)
        for code in codes
        if code in holds_long and (slot := read_slot(code, pattern))
    ]
    factor = 1 + _PENALTY_A_PERCENT_UNREAD * 100 * (1 - len(form.slots) / len(codes))
    if len(has_parity) >= _CONVINCING_CODES and fmean(has_parity) < PARITY_SHARE:
        factor *= _NO_PARITY_PENALTY
    blocks = {slot.block for slot in form.slots}
    if all(re.fullmatch(r"\d+\D+\d+", block) for block in blocks):
        factor *= _THREE_PART_BLOCK_PENALTY
    is_padded = all(block.endswith("0") for block in blocks)
    return factor * (_PADDED_BLOCK_PENALTY if is_padded else 1.0)


def _yard_size(slots: Sequence[SlotParts]) -> float:
    """In slots, were all blocks as large as the largest. Very wide blocks count extra."""
    blocks, bays, stacks, tiers = zip(*slots, strict=True)
    widest: int = max(stacks)
    size: int = len(set(blocks)) * max(bays) * widest * max(tiers)
    return size * max(1.0, widest / _USUAL_MOST_STACKS)
