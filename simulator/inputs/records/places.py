"""The gates and slots that a terminal's files name."""

import re
from fnmatch import fnmatchcase
from typing import Any

from simulator.errors import quoted, suggestion
from simulator.inputs.tables.grids import as_text, fold
from simulator.inputs.tables.spellings import is_like_a_slot
from simulator.notes import Note, NoteKind
from simulator.scenario.table_settings import TableSettings
from simulator.terminal.terminal import Terminal

# In place of a gate: imports come by sea and leave by road, exports the reverse.
BY_FLOW = "by-flow"
# Navis N4 starts a position with V for a vessel, T for a truck, R for a railcar and Y for the yard,
# where Q01 is a quay crane's.
_N4_POSITIONS = {
    "berth": re.compile(r"V-.+|Y-[^-]+-QC?\d+", re.IGNORECASE),
    "road": re.compile(r"T-.+", re.IGNORECASE),
    "rail": re.compile(r"R-.+", re.IGNORECASE),
}


def n4_gate_kind(position: str) -> str | None:
    return next((kind for kind, form in _N4_POSITIONS.items() if form.fullmatch(position)), None)


class Places:
    """A name at fault raises ValueError. A history names each place often, so answers are kept."""

    def __init__(self, terminal: Terminal, settings: TableSettings) -> None:
        self.terminal, self.pattern = terminal, settings.pattern
        self.taken_for_gates: dict[str, str] = {}  # for each gate, one N4 position that led to it
        self._mapped = {fold(a): b for a, b in settings.gates.items() if "*" not in a}
        self._wildcards = {a.casefold(): b for a, b in settings.gates.items() if "*" in a}
        self._slots: dict[tuple[str, int], tuple[int, int]] = {}
        self._bays: dict[str, int] = {}

    def gate(self, cell: Any) -> int:
        text, names = as_text(cell), self.terminal.site.gate_names
        if (gate := self._named_gate(self._mapped.get(fold(text), text))) is not None:
            return gate
        if kind := n4_gate_kind(text):
            gate = self.gate_of_kind(kind)
            self.taken_for_gates[names[gate]] = min(
                text, self.taken_for_gates.get(names[gate], text)
            )
            return gate
        for form, name in self._wildcards.items():
            if fnmatchcase(text.casefold(), form) and (gate := self._named_gate(name)) is not None:
                return gate
        text = self._mapped.get(fold(text), text)
        raise ValueError(
            f"unknown gate {quoted(text)}{suggestion(text, names)} (tables.gates maps other names)"
        )

    def gate_of_kind(self, kind: str) -> int:
        """The layout's first. Without a rail gate, trains' boxes use the road."""
        gates = self.terminal.gates_of_kind(kind)
        gates = gates or self.terminal.gates_of_kind("road" if kind == "rail" else kind)
        if not gates:
            raise ValueError(f"it needs a gate of kind {kind}, and the layout has none")
        return gates[0]

    def is_slot(self, position: str) -> bool:
        """Whether this is meant as a slot code, rather than as a gate's name."""
        is_mapped = self._mapped and fold(position) in self._mapped
        if is_mapped or position in self.terminal.site.gate_names:
            return False
        if self.pattern and self.pattern.matches(position):
            return True
        # R-045-043 is a slot of block R, and R-TRAIN7-12 is a railcar.
        is_ours = position.partition("-")[0].upper() in self.terminal.site.block_ids
        return is_like_a_slot(position) and (is_ours or not n4_gate_kind(position))

    def slot(self, code: str, length_ft: int) -> tuple[int, int]:
        """The stack index and the tier."""
        if (slot := self._slots.get((code, length_ft))) is None:
            slot = self.terminal.slots.slot(code, length_ft, self.pattern)
            self._slots[code, length_ft] = slot
        return slot

    def bay(self, code: str) -> int:
        if (bay := self._bays.get(code)) is None:
            bay = self._bays[code] = self.terminal.slots.bay(code, self.pattern)
        return bay

    def notes(self) -> list[Note]:
        pairs = [
            f"{quoted(name)} for {gate}" for gate, name in sorted(self.taken_for_gates.items())
        ]
        note = (
            f"Positions were taken for gates, such as {', '.join(pairs)}; tables.gates sets that."
        )
        return [Note(note, NoteKind.DETAIL)] if pairs else []

    def _named_gate(self, text: str) -> int | None:
        names = self.terminal.site.gate_names
        for same in (str.casefold, fold):
            found = [index for index, name in enumerate(names) if same(name) == same(text)]
            if len(found) == 1 and text:
                return found[0]
        return None
