"""From a layout file to a terminal."""

import re
from pathlib import Path

from simulator import limits
from simulator.errors import Faults, InputError
from simulator.inputs.documents.document import Document, read_document, validate
from simulator.inputs.documents.locate import builtin_names, find
from simulator.inputs.documents.yaml_parser import parse_yaml
from simulator.scenario.value_types import InMemory
from simulator.terminal.schema import Layout
from simulator.terminal.terminal import Terminal


def load_terminal(source: str | Path, place: str = "") -> Terminal:
    """`source` is a path or a built-in name; `place` is where it was named."""
    if isinstance(source, InMemory):
        return terminal_of(source.content.decode(), source.argument)
    return build_terminal(read_document(find("layouts", source, place)))


def assumed_dimensions(layout: str) -> list[str]:
    """A sentence for a built-in layout, and none for a user's own."""
    is_built_in = layout in builtin_names("layouts")
    return [f"The built-in layout {layout} has assumed dimensions."] if is_built_in else []


def terminal_of(text: str, name: str) -> Terminal:
    """From YAML that is in no file yet."""
    return build_terminal(Document(name, parse_yaml(text, name)[0]))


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
        raise InputError(*(_with_line(fault, document) for fault in error.faults)) from None


def _with_line(fault: str, document: Document) -> str:
    """A terminal's faults start with their key, like `blocks[2].lane`."""
    item = re.match(r"(\w+)\[(\d+)\]", fault)
    line = document.lines.get((item[1], int(item[2]))) if item else None
    return f"{document.name}{f', line {line}' if line else ''}: {fault}"
