"""What is said of a history that shows its boxes only leaving."""

from simulator.inputs.load import load_scenario
from simulator.notes import Note, NoteKind
from tests.simulator.inputs.samples import has, save

LOADS = [
    ["containerID", "weight", "moveKind", "registryDate", "initialPosition"],
    ["A", "9000", "load", "2025-06-04 10:00", "02-009-011"],
    ["B", "9000", "load", "2025-06-06 10:00", "02-009-011"],  # it came after A had left
]


def loads(folder):
    jobs = save(folder / "loads.csv", LOADS)
    return load_scenario({"layout": "teaching", "arrivals": {"jobs": jobs}})


def test_invented_arrivals_are_a_caveat(tmp_path):
    notes = loads(tmp_path).reading.notes
    assert all(isinstance(note, Note) for note in notes)
    (caveat,) = [note for note in notes if note.kind == NoteKind.CAVEAT]
    assert caveat.values == {"invented": "arrivals", "boxes": 1, "share": 1}


def test_recorded_is_refused_for_the_true_cause(tmp_path):
    (fault,) = loads(tmp_path).plan_faults()
    assert has(fault, "history has no arrival", "yardsim replay")
