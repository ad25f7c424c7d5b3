"""What a log's words for its moves mean, by where those moves start and end."""

from collections import Counter, defaultdict
from contextlib import suppress
from functools import cache

from simulator.inputs.records.places import n4_gate_kind
from simulator.inputs.survey import words
from simulator.inputs.survey.choices import ColumnChoices
from simulator.inputs.survey.slot_forms import read_slot
from simulator.inputs.tables import values
from simulator.inputs.tables.grids import is_blank
from simulator.terminal.slot_pattern import SlotPattern

EACH_BY_ITS_POSITIONS = ""  # a blank moveKind, for a word that stands for several kinds of move

_SLOT = "slot"
_MOVE_BETWEEN = {
    ("berth", _SLOT): "discharge",
    ("road", _SLOT): "gate in",
    ("rail", _SLOT): "rail in",
    (_SLOT, "berth"): "load",
    (_SLOT, "road"): "gate out",
    (_SLOT, "rail"): "rail out",
    (_SLOT, _SLOT): "shift",
    ("berth", "berth"): "shift on board",
}
_STRAY_SHARE = 0.1  # of a word's rows: so few may be mistyped


def meanings(choices: ColumnChoices, pattern: SlotPattern | None) -> dict[str, str]:
    """For `tables.values.moveKind`: the words that the reader would refuse, or would misread."""

    @cache
    def place(position: str) -> str | None:
        is_slot = read_slot(position, pattern) and not n4_gate_kind(position)
        return _SLOT if is_slot else words.gate_kind(position)

    shown: defaultdict[str, Counter[str]] = defaultdict(Counter)
    columns = map(choices.texts, ("moveKind", "initialPosition", "finalPosition"))
    for (word, start, end), rows in Counter(zip(*columns, strict=True)).items():
        if not is_blank(word):
            shown[word][_MOVE_BETWEEN.get((place(start) or "", place(end) or ""), "")] += rows
    spelled = words.move_words(shown)
    found = {word: _meaning(word, spelled.get(word, word), moves) for word, moves in shown.items()}
    return {word: meaning for word, meaning in found.items() if meaning is not None}


def _meaning(word: str, spelled: str, moves: Counter[str]) -> str | None:
    """None if the positions say too little, or the same as a word that the reader knows."""
    rows, said = moves.total(), _direction(spelled)
    del moves[""]
    if said in (values.ARRIVAL, values.DEPARTURE):
        # A cell on board can look like a slot, so only a gate can speak against such a word.
        del moves["shift"], moves["shift on board"]
    if moves.total() <= rows / 2:
        return None
    (usual, _), *_ = moves.most_common()
    others = sum(n for move, n in moves.items() if _direction(move) != _direction(usual))
    if others > min(1, _STRAY_SHARE * rows):
        return EACH_BY_ITS_POSITIONS if moves.total() >= (1 - _STRAY_SHARE) * rows else None
    return None if _direction(word) == _direction(usual) else usual


def _direction(word: str) -> str | None:
    with suppress(ValueError):
        return values.move_kind(word).direction
    return None
