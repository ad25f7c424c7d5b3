"""What held a run up, in a form that can be saved with the run's figures."""

import json
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from simulator.engine.logs import Trace
from simulator.measures.bottleneck import Waiting, where_and_when
from simulator.measures.hold_ups import hold_ups
from simulator.notes import Note, NoteKind


class Causes(NamedTuple):
    hold_ups: list[Note]
    waiting: Waiting


def find_causes(trace: Trace) -> dict[str, Any]:
    """As JSON values, so that a fresh run and a saved one are alike."""
    found = {
        "hold_ups": [(note, note.kind, note.values) for note in hold_ups(trace)],
        "waiting": where_and_when(trace),
    }
    return dict(json.loads(json.dumps(found, default=lambda array: array.tolist())))


def read_causes(found: Mapping[str, Any]) -> Causes:
    notes = [Note(said, NoteKind(kind), **values) for said, kind, values in found["hold_ups"]]
    return Causes(notes, Waiting(*map(np.array, found["waiting"])))
