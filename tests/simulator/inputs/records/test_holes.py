"""What is said of a history that shows its boxes only leaving."""

import yardsim
from simulator.inputs.load import load_scenario
from simulator.notes import Note, NoteKind
from tests.simulator.inputs.samples import has, noted, save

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


def test_a_record_that_breaks_a_stacking_rule_is_run_and_replayed_with_a_note(tmp_path):
    rows = [
        ["containerID", "weight", "moveKind", "registryDate", "finalPosition", "OOG"],
        ["A", "9000", "discharge", "2025-06-04 10:00", "02-009-011", "Y"],
        ["B", "9000", "discharge", "2025-06-04 11:00", "02-009-012", "N"],
        ["B", "9000", "gate out", "2025-06-05 11:00", "", "N"],
    ]
    scenario = {"layout": "teaching", "arrivals": {"jobs": save(tmp_path / "moves.csv", rows)}}
    run = yardsim.run(scenario, policies=["recorded"], workers=1)
    replay = yardsim.replay(scenario, overrides={"optimizer": "nearest"}, workers=1)
    for result in (run, replay):
        assert noted(result, "slots_not_kept") == [{"it breaks a stacking rule": 1}]
    first, second = run.moves().query("kind == 'stack'").to
    assert first == "02-009-011" and second.endswith("1")
