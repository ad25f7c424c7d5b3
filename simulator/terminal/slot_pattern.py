"""A terminal's own way of writing slots, such as `Y-DEMO-{block:2}{bay:2}{stack:2}.{tier}`."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from simulator.errors import quoted
from simulator.terminal.schema import block_id

FIELDS = ("block", "bay", "stack", "tier")

_FIELD = re.compile(r"\{([^{}:]*)(?::([^{}]*))?\}")
_MOST_CHARACTERS = {"block": 20, "bay": 3, "stack": 2, "tier": 2}  # of a field with no width
_LETTERED = ("stack", "tier")  # these may be a letter: A is 1


class SlotError(ValueError):
    """A code that names no slot of this terminal. The caller adds the file and row."""


class SlotParts(NamedTuple):
    block: str
    bay: int
    stack: int
    tier: int


class SlotPattern:
    """A number after a field's name is its width. Raises ValueError for a pattern at fault."""

    def __init__(self, text: str, lettered: Iterable[str] = ()) -> None:
        """`lettered` are the fields to write as letters."""
        self.text, self._lettered = text, frozenset(lettered)
        pieces = _FIELD.split(text)
        self._literals, names, widths = pieces[::3], pieces[1::3], pieces[2::3]
        if sorted(names) != sorted(FIELDS) or set("{}") & set("".join(self._literals)):
            raise ValueError(
                "it needs {block}, {bay}, {stack} and {tier} once each, like "
                "Y-{block:2}{bay:2}{stack:2}.{tier}"
            )
        for width in widths:
            if width is not None and not re.fullmatch("1?[1-9]|[12]0", width):
                raise ValueError(f"a field's width is a number from 1 to 20, not {quoted(width)}")
        self._widths = {name: int(width or 0) for name, width in zip(names, widths, strict=True)}
        # A code is ambiguous if fields that take all they can read it otherwise than modest ones.
        self._greedy, self._modest = self._compiled(""), self._compiled("?")

    def matches(self, code: str) -> bool:
        return bool(self._greedy.fullmatch(code.strip()))

    def parts(self, code: str) -> SlotParts | None:
        """None for a code of another form."""
        code = code.strip()
        match = self._greedy.fullmatch(code)
        if not match:
            return None
        other = self._modest.fullmatch(code)
        if other and other.groups() != match.groups():
            raise SlotError(
                f"{quoted(code)} can be read in two ways; give the fields of tables.slot_pattern "
                "their widths, like {bay:2}"
            )
        return SlotParts(block_id(match["block"]), *(_number(match[name]) for name in FIELDS[1:]))

    def code(self, parts: SlotParts) -> str | None:
        """None if the pattern cannot spell this slot so that it reads back."""
        texts = {
            name: chr(ord("@") + int(value)) if name in self._lettered else str(value)
            for name, value in parts._asdict().items()
        }
        if parts.block.isdigit():
            texts["block"] = str(int(parts.block))
        fields = [texts[name].zfill(width) for name, width in self._widths.items()]
        code = "".join(a + b for a, b in zip(self._literals, [*fields, ""], strict=True))
        try:
            return code if self.parts(code) == parts else None
        except SlotError:
            return None

    def spelled_like(self, codes: Iterable[str]) -> "SlotPattern":
        """The pattern that writes letters where the first of these codes that it reads does."""
        for match in filter(None, map(self._greedy.fullmatch, codes)):
            return SlotPattern(self.text, [name for name in _LETTERED if match[name].isalpha()])
        return self

    def _compiled(self, modesty: str) -> re.Pattern[str]:
        regex = re.escape(self._literals[0])
        for (name, width), before, after in zip(
            self._widths.items(), self._literals, self._literals[1:], strict=False
        ):
            # No yard is ten tiers high, so a tier that nothing sets apart is one digit.
            width = width or int(name == "tier" and not before)
            count = f"{{{width}}}" if width else f"{{1,{_MOST_CHARACTERS[name]}}}{modesty}"
            body = f"[A-Z0-9]{count}" if name == "block" else f"[0-9]{count}"
            letter = "|[A-Z]" if name in _LETTERED and width <= 1 else ""
            regex += f"(?P<{name}>{body}{letter}){re.escape(after)}"
        return re.compile(regex, re.ASCII | re.IGNORECASE)


def code_from_parts(block: str, bay: str, stack: str, tier: str) -> str:
    """Our own code, from four cells. Parts at fault give a code that no reader accepts."""
    numbers = [
        _number(text) if re.fullmatch("[A-Za-z]|[0-9]{1,3}", text) else 0 for text in (stack, tier)
    ]
    if not all(numbers) or numbers[1] > 9:
        return f"{block}/{bay}/{stack}/{tier}"
    return f"{block}-{bay}-{numbers[0]:02d}{numbers[1]}"


def _number(text: str) -> int:
    return int(text) if text.isdigit() else ord(text.upper()) - ord("@")
