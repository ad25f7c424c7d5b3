"""How each box came, where a list has neither flows nor moves nor gates that can be read."""

import json
import shlex
from collections import Counter
from collections.abc import Mapping

from simulator.inputs.survey import words
from simulator.inputs.survey.choices import Column, ColumnChoices
from simulator.inputs.tables import spellings
from simulator.inputs.tables.cells import labels

ANY_OTHER, BLANK = "*", ""

_MEANS_OF_TRANSPORT = (
    "mode|modo|modal|means|via$|^(arrived|came|in|left|out)by|verkehr|방식|수단|구분|方式|手段"
)
_MOST_CODES = 5


def take_way_in(choices: ColumnChoices, gates: Mapping[str, str]) -> dict[str, str]:
    """Takes a column for initialPosition, or asks. Returns the kind of gate for each of its names.

    A box with an inbound voyage came by ship. One with only an outbound call came by land.
    """
    if {"initialPosition", "containerType", "moveKind"} & {*choices.found}:
        return {}
    coded = choices.free(_could_be_means)
    voyages = choices.free(lambda column: spellings.is_inbound_voyage(column.title))
    if not voyages or not _has_exports(voyages[0], choices):
        if coded and "initialPosition" not in choices.table.settings.defaults:
            _ask(choices, coded[0], gates)
        return {}
    kinds = {name: _kind_of_carrier(name) for name in labels(voyages[0].texts())}
    column = coded[0] if coded else voyages[0]
    choices.found["initialPosition"] = column
    choices.reasons[column] = "a box with no inbound voyage came by road"
    if not coded:
        # Other voyages need no line each, unless the reader would take one for a slot.
        odd = {
            v: kind for v, kind in kinds.items() if kind != "berth" or spellings.is_like_a_slot(v)
        }
        return odd | {ANY_OTHER: "berth"}
    came = map(kinds.__getitem__, labels(voyages[0].texts()))
    pairs = Counter(zip(labels(column.texts()), came, strict=True))
    return {code: words.gate_kind(code) or kind for (code, kind), _ in pairs.most_common()[::-1]}


def ways_in_and_out(choices: ColumnChoices) -> list[Column]:
    """Where one column says how a box came and another how it left, neither is a kind of move."""
    means = choices.free(lambda column: column.is_like(_MEANS_OF_TRANSPORT))
    ways_in = [c for c in means if c.says("registryDate") and not c.says("departure")]
    ways_out = [c for c in means if c.says("departure") and not c.says("registryDate")]
    return ways_in + ways_out if ways_in and ways_out else []


def _kind_of_carrier(voyage: str) -> str:
    """Some systems write TRUCK or RAIL in place of a voyage."""
    kind = words.gate_kind(voyage) if voyage else "road"
    return kind if kind in ("road", "rail") else "berth"


def _has_exports(voyage: Column, choices: ColumnChoices) -> bool:
    """Whether the boxes that no ship brought are mostly those that a ship takes."""
    rows = zip(labels(voyage.texts()), labels(choices.texts("call")), strict=True)
    calls = [call for inbound, call in rows if _kind_of_carrier(inbound) != "berth"]
    return sum(map(bool, calls)) > len(calls) / 2


def _could_be_means(column: Column) -> bool:
    is_way_out = column.says("departure") and not column.says("registryDate")
    is_titled = column.is_like(_MEANS_OF_TRANSPORT) and not is_way_out
    return is_titled and 1 < len(set(column.sample)) <= _MOST_CODES


def _ask(choices: ColumnChoices, column: Column, gates: Mapping[str, str]) -> None:
    if not {"berth", "road"} <= {*gates}:
        return
    codes, answers = list(dict.fromkeys(column.sample)), []
    for by_ship in codes:
        pairs = (f"{_yaml(c)}: {_yaml(gates['berth' if c == by_ship else 'road'])}" for c in codes)
        mapped = shlex.quote(f"tables.gates={{{', '.join(pairs)}}}")
        answers.append(f"{column.flag('initialPosition')} --set {mapped}")
    doubt = f"{column} could say how each box came; which of its codes is a ship?"
    choices.stop(f"{doubt} The others then come by road", [*answers, column.flag("ignore")])


def _yaml(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
