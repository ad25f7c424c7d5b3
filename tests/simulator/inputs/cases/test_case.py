import runpy
from math import isnan
from pathlib import Path

import pytest

from simulator.errors import InputError
from simulator.inputs.cases.case import load_case
from tests.cases import CRANES, HISTORY, YARD, history_case, jobs, write_files

ROOT = Path(__file__).parents[4]
HEADER = HISTORY.partition("\n")[0]
HOUR = 3600


def slots(case, boxes):
    return {box.id: case.terminal.site.slot_code(box.stack, box.tier) for box in boxes}


def crane_bays(case, batch):
    return {name: case.terminal.bays[bay].number for name, bay in batch.cranes.items()}


def job_ids(case):
    return ["".join(box.id for box in batch.jobs) for batch in case.records.batches]


def history(*rows):
    return "\n".join([HEADER, *(f"2025-06-02 {row}" for row in rows)])


def test_a_history_gives_each_batch_the_yard_and_cranes_of_its_first_job(tmp_path):
    case = load_case(history_case(tmp_path))
    first, second = case.records.batches
    assert slots(case, first.jobs) == {"D": "01-005-012", "E": "01-005-013"}
    assert slots(case, first.yard) == {"A": "01-001-011", "B": "01-001-012", "C": "01-005-011"}
    assert crane_bays(case, first) == {"West": 1, "East": 19}
    assert slots(case, second.jobs) == {"A": "01-017-012"}
    assert slots(case, second.yard) == {
        "B": "01-001-021",
        "C": "01-005-011",
        "D": "01-005-012",
        "E": "01-005-013",
        "S": "01-017-011",
    }
    assert crane_bays(case, second) == {"West": 1, "East": 15}


def test_each_stay_has_its_own_departure_counted_from_the_batch(tmp_path):
    case = load_case(history_case(tmp_path))
    first, second = (case.only(batch).workload(0)[0] for batch in case.records.batches)
    assert {box.id: box.departure_s for box in first.yard}["A"] == 62 * 60
    assert first.batches[0].boxes[1].departure_s == 23 * HOUR
    assert {box.id: box.departure_s for box in second.yard}["E"] == 21 * HOUR
    assert isnan(second.batches[0].boxes[0].departure_s)


def test_a_box_that_outlasts_the_history_leaves_after_its_end(tmp_path):
    case = load_case(history_case(tmp_path, departures={"dwell_days": 1}))
    workload, _ = case.only(case.records.batches[0]).workload(0)
    assert workload.batches[0].boxes[0].departure_s == (23 + 24) * HOUR


def test_the_window_and_the_gates_decide_the_batches(tmp_path):
    history_case(tmp_path)
    assert job_ids(load_case(tmp_path, {"history.batch_minutes": 14})) == ["D", "E", "A"]
    assert job_ids(load_case(tmp_path, {"history.gates": None})) == ["DSE", "A"]
    workload, own = load_case(tmp_path).workload(0)
    assert [batch.boxes[0].id for batch in workload.batches] == list("DSA")
    assert own == [0, 2]


@pytest.mark.parametrize(
    ("between", "last"),
    [
        ("09:01,C,01-005-011,GATE,,", "E,INSPECTION,01-005-011"),
        ("09:01,S,BERTH,01-009-011,,20000", "E,INSPECTION,01-009-012"),
        ("09:01,C,01-005-011,INSPECTION,,", "C,INSPECTION,01-009-011"),
    ],
)
def test_a_job_that_depends_on_another_move_starts_a_new_batch(tmp_path, between, last):
    rows = history("09:00,D,INSPECTION,01-003-011,,20000", between, f"09:02,{last},,20000")
    assert job_ids(load_case(history_case(tmp_path, rows))) == ["D", last[0]]


def test_a_history_may_list_the_newest_move_first(tmp_path):
    rows = history(
        "10:00,F,INSPECTION,01-003-013,,20000",
        "09:00,E,INSPECTION,01-003-012,,20000",
        "09:00,D,INSPECTION,01-003-011,,20000",
    )
    case = load_case(history_case(tmp_path, rows))
    assert job_ids(case) == ["DE", "F"]
    assert crane_bays(case, case.records.batches[1]) == {"West": 3, "East": 19}
    assert any("nearest crane" in note for note in case.notes)


def test_without_a_crane_list_cranes_start_where_they_are_first_seen(tmp_path):
    case = load_case(history_case(tmp_path, cranes={}))
    assert crane_bays(case, case.records.batches[0]) == {"West": 5, "East": 17}


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("X,01-005-011,GATE,,", "X is lifted, but is not in the yard"),
        ("A,01-001-011,GATE,,", "B is on top of it"),
        ("C,01-007-011,GATE,,", "but is at 01-005-011"),
        ("C,01-005-011,GAET,,", "did you mean 'GATE'"),
        ("C,01-005-011,01-005-022,,", "floating"),
        ("C,01-005-011,,,", "finalPosition is empty"),
        ("C,INSPECTION,01-007-011,,20000", "is in the yard at 01-005-011"),
        ("X,INSPECTION,01-005-011,,20000", "used twice"),
        ("X,INSPECTION,09-005-011,,20000", "no block 09"),
        ("X,INSPECTION,01-007-011,,", "weight"),
        ("X,INSPECTION,01-007-011,Wets,20000", "did you mean 'West'"),
        ("X,,01-007-011,West,20000", "initialPosition is empty"),
        (",INSPECTION,01-007-011,West,20000", "containerID is empty"),
        (",,GATE,West,", "not a slot code"),
    ],
)
def test_a_wrong_move_is_named_by_its_row(tmp_path, row, cause):
    rows = history("09:00,D,INSPECTION,01-003-011,,20000", f"09:01,{row}")
    with pytest.raises(InputError, match=f"history.csv, row 3: .*{cause}"):
        load_case(history_case(tmp_path, rows))


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ({"version": 2}, "reads version 1"),
        ({"optimiser": "paes"}, "did you mean 'optimizer'"),
        ({"policies": ["paes"]}, "a case has no such key"),
        ({"history": None}, "one of batches"),
        ({"batches": "x"}, "one of batches"),
        ({"history.gates": ["GATE"]}, "nothing to plan"),
        ({"history.gates": ["DOOR"]}, "history.gates: unknown gate"),
        ({"history.file": "lost.csv"}, "lost.csv"),
        ({"yard.utilisation": 0.5}, "recorded yard"),
    ],
)
def test_a_wrong_key_is_refused(tmp_path, overrides, cause):
    with pytest.raises(InputError, match=cause):
        load_case(history_case(tmp_path), overrides)


FOLDERS = {
    "b2/yard.csv": YARD,
    "b2/CraneInfo_2.csv": CRANES,
    "b2/CPM_jobs_2.csv": jobs("D,01-005-012"),
    "b10/jobs.csv": jobs("E,01-005-013"),
    "b11/yard.csv": YARD.replace("B,", "N,") + "E,01-009-011,23000\n",
    "b11/jobs.csv": jobs("F,01-009-012"),
}


def test_folders_need_no_case_file_and_go_on_from_each_other(tmp_path):
    case = load_case(write_files(tmp_path, FOLDERS))
    assert [batch.name for batch in case.records.batches] == ["b2", "b10", "b11"]
    second = case.records.batches[1]
    assert set(slots(case, second.yard)) == set("ABCD")
    assert crane_bays(case, second) == {"West": 5, "East": 19}


def test_differences_between_yards_are_the_traffic_of_a_carried_state(tmp_path):
    workload, own = load_case(write_files(tmp_path, FOLDERS)).workload(0)
    assert [batch.boxes[0].id for batch in workload.batches] == list("DENF")
    assert own == [0, 1, 3]
    boxes = workload.yard + [box for batch in workload.batches for box in batch.boxes]
    leaving = {box.id: box.departure_s for box in boxes if not isnan(box.departure_s)}
    assert leaving == {"B": 36 * HOUR, "D": 36 * HOUR}


def test_dated_folders_are_taken_by_date(tmp_path):
    files = {
        "case.yaml": {"layout": "layout.yaml", "batches": "*", "yard": {"file": "yard.csv"}},
        "yard.csv": YARD,
        "a/jobs.csv": jobs("E,01-005-013,13/06/2025 09:00", columns=",registryDate"),
        "b/jobs.csv": jobs("D,01-005-012,12/06/2025 09:00", columns=",registryDate"),
    }
    assert job_ids(load_case(write_files(tmp_path, files) / "case.yaml")) == ["D", "E"]


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"b10/jobs.csv": jobs("E,01-007-012")}, r"b10.jobs.csv, row 2: finalPosition: .*floating"),
        ({"b10/jobs.csv": jobs("E,")}, "row 2: finalPosition: it is missing"),
        ({"b10/jobs.csv": jobs("A,01-007-011")}, "'A' is there twice"),
        ({"b10/jobs.csv": jobs()}, "no jobs"),
        ({"b10/old jobs.csv": jobs()}, "could each be"),
        ({"b1/jobs.csv": jobs("E,01-007-011")}, "no yard.csv"),
        ({"case.yaml": {"layout": "layout.yaml", "batches": "c*x"}}, "cannot read this folder"),
    ],
)
def test_a_wrong_folder_is_named(tmp_path, files, cause):
    with pytest.raises(InputError, match=cause):
        load_case(write_files(tmp_path, FOLDERS | files))


def test_the_built_in_case_has_the_papers_shape_and_says_that_it_is_synthetic():
    case = load_case("inspections")
    sizes = [len(batch.jobs) for batch in case.records.batches]
    assert (len(sizes), sum(sizes), min(sizes), max(sizes)) == (30, 315, 4, 18)
    gates = {box.gate for batch in case.records.batches for box in batch.jobs}
    assert gates == set(case.terminal.gates_of_kind("inspection"))
    assert "synthetic" in case.notes[0]
    assert "our assumption" in case.notes[1]


def test_the_script_makes_the_built_in_case(tmp_path):
    runpy.run_path(str(ROOT / "benchmarks/make_case.py"))["write_case"](tmp_path)
    shipped = ROOT / "scenarios/cases/inspections"
    made = {path.name: path.read_text() for path in tmp_path.iterdir()}
    assert made == {path.name: path.read_text() for path in shipped.iterdir()}
