"""From a layout file to a terminal."""

from pathlib import Path

from simulator.errors import InputError
from simulator.inputs import limits
from simulator.inputs.documents import Document, read_document, validate
from simulator.inputs.faults import Faults
from simulator.inputs.locate import find
from simulator.terminal.schema import Layout
from simulator.terminal.terminal import Terminal


def load_terminal(source: str | Path, place: str = "") -> Terminal:
    """`source` is a path or a built-in name; `place` is where it was named."""
    return build_terminal(read_document(find("layouts", source, place)))


def build_terminal(document: Document) -> Terminal:
    layout = validate(Layout, document)
    blocks = layout.full_blocks()
    slots = sum((block.bays or 0) * (block.stacks or 0) * (block.tiers or 0) for block in blocks)
    faults = Faults()
    for key, what, count, limit in (
        ("junctions", "junctions", len(layout.junctions), limits.JUNCTIONS),
        ("gates", "gates", len(layout.gates), limits.GATES),
        ("blocks", "bays", sum(block.bays or 0 for block in blocks), limits.BAYS),
        ("blocks", "slots", slots, limits.SLOTS),
    ):
        if count > limit:
            faults.add(document.place(key), f"{count} {what} are over the limit of {limit}")
    faults.check()
    try:
        return Terminal(layout)
    except InputError as error:
        for fault in error.faults:
            faults.add(document.name, fault)
    faults.check()
    raise AssertionError("an InputError has at least one fault")
