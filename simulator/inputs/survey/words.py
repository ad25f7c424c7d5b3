"""Fair guesses at a terminal's own words for gates, flows and moves.

The readers refuse a word that they do not know. These guesses are written into the scenario, where
the user sees them.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any

from simulator.inputs.records.places import n4_gate_kind
from simulator.inputs.tables import date_forms, values
from simulator.inputs.tables.date_forms import time_of_day_s
from simulator.inputs.tables.grids import fold, is_blank

# The first that is found wins: an inspection gate is not the road gate.
_GATE_WORDS = {
    "inspection": r"insp|customs|aduan|douane|zoll|scan|查验",
    "rail": r"rail|train|wagon|tren\b|ferro|bahn|\bzug|铁路|火车|철도",
    "berth": r"berth|vessel|vsl|ship|quay|wharf|barge|\bsea\b|\b(qc|sts)[ _-]?\d|muelle|buque|"
    r"navi[or]|\bcais|\bquai|schiff|\bkai\b|\bkade|kapal|船|岸|泊|선박|본선",
    "road": r"gate|truck|\btrk|road|lorry|puerta|cami[oó]n|caminh|port[aã]o|lkw|\btor\b|闸|集卡|门|"
    r"트럭|차량|게이트",
}
# N4's gate transactions are R (receive) or D (deliver), then E, I or M: export, import, empty.
_MOVE_WORDS = {
    "shift": r"shift|shuffl|rehand|restack|housek|yard ?move|remo[cvç]|umstap|移|翻|"
    r"シフト|^[rs]h$|^restows?$",
    "discharge": r"disch|dsch|unload|descarg|desembar|l[öo]e?sch|d[ée]charg|卸|^ds$",
    "load": r"load|carga|embar|verlad|charg|装船|^ld$",
    "rail in": r"rail.*in\b",
    "rail out": r"rail.*out\b",
    "gate out": r"out\b|^out|deliv|pick|exit|depart|sali|sa[ií]da|entrega|^aus|sorti|^o$|出|提|"
    r"^d[eim]$",
    "gate in": r"\bin\b|^in|receiv|arriv|drop|entr|^ein|^i$|进|入|^r[eim]$",
}
_FLOW_WORDS = {
    "import": r"imp|^strge$|storage|inbound",
    "export": r"exp|^x$|^thrgh$|trans|outbound",
}
_REEFER_WORDS = re.compile("REEF|REFRI|FRIGO|KÜHL|РЕФ|冷|냉동")
_REEFER_NOT_IN_USE = re.compile(r"\bNOR\b|NON.?OP")
_TOTAL = re.compile(
    r"((sub|grand)[ -]?)?(total(e|es|s)?|sum(a|me)?|gesamt|итого|"
    r"[合小总總][计計]|[합소총]계)[\W\d]*",
    re.IGNORECASE,
)
_FULL_OR_EMPTY = re.compile("empty|mty?|full|laden|fcl|vac[ií]o|vazio|leer|vide|空箱?")


def gate_kind(position: str) -> str | None:
    """A list may name the way that a box came by its move: `discharge` is a berth."""
    with suppress(ValueError):
        return values.move_kind(position).gate_kind or None
    return n4_gate_kind(position) or _meaning(position, _GATE_WORDS)


def say_full_or_empty(texts: Iterable[str]) -> bool:
    """In such a column, `loaded` is a box's state and not a move."""
    distinct = set(map(fold, set(texts)))
    return distinct == {"loaded"} or any(map(_FULL_OR_EMPTY.fullmatch, distinct))


def says_load(title: str) -> bool:
    return _meaning(title, _MOVE_WORDS) == "load"


def move_words(texts: Iterable[str]) -> dict[str, str]:
    """Rows with a word that stays unknown are left out."""
    guesses = {text: _meaning(text, _MOVE_WORDS) for text in _unread(texts, values.move_kind)}
    return {text: move for text, move in guesses.items() if move}


def flow_words(texts: Iterable[str]) -> dict[str, str]:
    """A blank leaves the flow to the box's gate."""
    return {text: _meaning(text, _FLOW_WORDS) or "" for text in _unread(texts, values.flow)}


def size_words(texts: Iterable[str]) -> dict[str, str]:
    """TEU, local codes that start with the feet, and what `size_type_words` knows."""
    unread = _unread(texts, values.size_type)
    starts = {text: re.match(r"20|40|45|[12]$", text) for text in unread}
    feet = {"1": "20", "2": "40"}
    guesses = {text: feet.get(match[0], match[0]) for text, match in starts.items() if match}
    return guesses | size_type_words(unread)


def size_type_words(texts: Iterable[str]) -> dict[str, str]:
    """Local forms that start with the feet or hold an ISO code, such as 40/RF(45R1)."""
    worded = (text for text in _unread(texts, values.size_type) if any(map(str.isalpha, text)))
    guesses = {text: _size_code(text.upper()) for text in worded if not date_forms.is_date(text)}
    return {text: code for text, code in guesses.items() if code}


def _size_code(text: str) -> str:
    """The length, with RF for a reefer; empty if the text gives no length."""
    sizes = []
    for part in re.findall(r"[A-Z0-9]+", text[:80]):
        with suppress(ValueError):
            sizes.append(values.size_type(part))
    starts = re.match(r"(20|40|45)(?!\d)(R[FHEQT])?", text)
    # A code such as 45G1 is of a 40-ft box, so a whole code comes before the first two digits.
    feet = next((size.length_ft for size in sizes if size.length_ft), starts and starts[1])
    is_reefer = any(s.reefer for s in sizes) or _REEFER_WORDS.search(text) or (starts and starts[2])
    suffix = "RF" if is_reefer and not _REEFER_NOT_IN_USE.search(text) else ""
    return f"{feet}{suffix}" if feet else ""


def zeros(texts: Iterable[str]) -> dict[str, str]:
    """Many systems write 0 for a figure that they lack."""
    return {text: "" for text in texts if re.fullmatch(r"0+([.,]0*)?", text)}


def bare_hours(texts: Iterable[str]) -> dict[str, str]:
    """Unless nearly all numbers are hours, 8 is 00:08 as a spreadsheet leaves it."""
    numbers = [text for text in texts if text.isdecimal()]
    hours = [number for number in numbers if len(number) <= 2 and int(number) <= 24]
    is_hours = len(hours) > 0.8 * len(numbers)
    return {hour: f"{int(hour):02}:00" for hour in sorted(set(hours))} if is_hours else {}


def window_starts(texts: Iterable[str]) -> dict[str, str]:
    """Of berth windows like 06:00-18:00."""
    windows = {text: date_forms.window_ends(text) for text in _unread(texts, time_of_day_s)}
    return {text: ends[0] for text, ends in windows.items() if not _unread(ends, time_of_day_s)}


def arrival_times(texts: Iterable[str]) -> dict[str, str]:
    texts = list(texts)
    return bare_hours(texts) | window_starts(texts)


def totals(texts: Iterable[str]) -> dict[str, str]:
    """A row that has such a word for its name is no ship and no box, even with a date."""
    return {text: "" for text in dict.fromkeys(texts) if _TOTAL.fullmatch(text)}


def open_berths(texts: Iterable[str]) -> dict[str, str]:
    """To be advised, confirmed or decided; a spreadsheet's error; or one word among numbers."""
    uses = Counter(text for text in texts if not is_blank(text))
    words = [text for text in uses if not any(map(str.isdigit, text))]
    is_stray = len(words) == 1 < len(uses) - 1 and uses[words[0]] == 1
    return {
        text: ""
        for text in uses
        if re.fullmatch(r"tb[acdn]|any|미정|待定|未定|", fold(text))
        or re.fullmatch(r"#[A-Z][A-Z/0]+[!?]?", text)
        or (is_stray and text in words)
    }


# For `tables.values`, by column.
MEANINGS: dict[str, Callable[[Iterable[str]], dict[str, str]]] = {
    "moveKind": move_words,
    "containerType": flow_words,
    "length": size_words,
    "sizeType": size_type_words,
    "weight": zeros,
    "registryTime": bare_hours,
    "departureTime": bare_hours,
    "arrivalTime": arrival_times,
    "containerID": totals,
    "ship": totals,
    "call": totals,
    "quayCranes": zeros,
    "berth": open_berths,
}


def _unread(texts: Iterable[str], parse: Callable[[str], Any]) -> list[str]:
    """The distinct words that the reader would refuse."""
    refused = dict.fromkeys(text for text in dict.fromkeys(texts) if not is_blank(text))
    for text in list(refused):
        with suppress(ValueError):
            parse(text)
            del refused[text]
    return list(refused)


def _meaning(text: str, patterns: dict[str, str]) -> str | None:
    words = text.casefold().replace("_", " ") if fold(text) else ""
    return next((name for name, pattern in patterns.items() if re.search(pattern, words)), None)
